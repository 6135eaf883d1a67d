using EddyHpc.Cases;
using EddyHpc.Meshes;
using EddyHpc.Meshing;
using EddyHpc.Meshing.Shapes;

namespace EddyHpc.Accuracy;

/// <summary>Takes a case with an accuracy from the mesh or outline that it names to the start of refinement. Collective.</summary>
internal sealed class MeshSearch
{
    // Under a limit of time the first mesh is made for no more than this, so that its round is quick.
    private const double HurriedAccuracy = 0.1;

    private readonly CaseReader reader;
    private readonly RunLog log;
    private readonly Mesh start;

    /// <param name="reader">The case.</param>
    /// <param name="given">The case on that mesh or outline.</param>
    /// <param name="method">The method that the final mesh must fit in memory with.</param>
    /// <param name="store">Where progress is kept, if anywhere.</param>
    /// <param name="log">Where each round is told.</param>
    public MeshSearch(CaseReader reader, Problem given, Method method, IAdaptationStore? store, RunLog log)
    {
        using RunLog.Phase phase = log.Begin("adapt");
        double accuracy = reader.Plan.Accuracy!.Value;
        (this.reader, this.log) = (reader, log);
        (Mesh outline, Mesh roots) = CurvedOutline(reader, given, log);
        double firstAccuracy = reader.Plan.Seconds is null ? accuracy : Math.Max(accuracy, HurriedAccuracy);
        start = StartingMesh.Of(roots, reader.Bind, firstAccuracy, Adaptation.MostCoarseCells);
        method = given.HasIdealConductors && method == Method.Krylov ? Method.Modal : method;
        Refinement = new Adaptation(reader, outline, start, method, store, log);
    }

    public Adaptation Refinement { get; }

    /// <summary>The case on the first coarse mesh, which is close enough to its shape to warn of slips.</summary>
    public Problem First => reader.Bind(NodeMoves.KeepingVolume(start));

    /// <summary>A case's cells with their curved edges, and the cells to refine from. A box or a cylinder gets a grid, whatever it came with.</summary>
    public static (Mesh Own, Mesh Start) CurvedOutline(CaseReader reader, Problem given, RunLog log)
    {
        Mesh own = MeshParts.Of(given.Solid);
        if (!reader.Plan.HasOwnCells)
        {
            return (own, own);
        }
        own = Curved(own, reader.Plan.Accuracy!.Value, log);
        return (own, ShapeMesher.GridFor(own) ?? own);
    }

    /// <summary>The case on the least mesh that a run would solve it on.</summary>
    public Problem FirstHalved() => start.Cells.Length > Adaptation.MostCoarseCells ? First : reader.Bind(NodeMoves.KeepingVolume(Halving.Of(start)));

    /// <summary>Refines without keeping any results, and gives the last round.</summary>
    public Round Run() => new RefinementLoop(Refinement, reader.Plan, log).Run(round => log.Line($"[{log.Seconds,7:F1} s] {round.Summary}")).Round;

    private static Mesh Curved(Mesh mesh, double accuracy, RunLog log)
    {
        Mesh curved = SmoothSurface.Of(mesh, bendsLayers: true);
        if (!mesh.Curvature.Value.IsKnown && curved.Curvature.Value.Count > 0)
        {
            double change = SmoothSurface.VolumeChange(MeshParts.Whole(curved));
            Action<string> tell = Math.Abs(change) > accuracy ? log.Warn : log.Notice;
            tell($"{mesh.Source} has flat faces. Where they turn by less than {SmoothSurface.CreaseDegrees}°, they are taken to stand for a smooth surface, "
                + $"which changes the volume by {100 * change:F2}%. To leave no doubt, give the shape, or cells of second order.");
        }
        return curved;
    }
}
