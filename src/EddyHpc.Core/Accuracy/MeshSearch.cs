using EddyHpc.Cases;
using EddyHpc.Meshes;
using EddyHpc.Meshing;
using EddyHpc.Meshing.Shapes;
using EddyHpc.Models;
using EddyHpc.Parallel;
using EddyHpc.Solvers;

namespace EddyHpc.Accuracy;

/// <summary>Takes a case with an accuracy from the mesh or outline that it names to the start of refinement. Collective.</summary>
internal sealed class MeshSearch
{
    private readonly CaseReader reader;
    private readonly Adaptation adaptation;
    private readonly Mesh outline, start;

    /// <param name="reader">The case.</param>
    /// <param name="given">The case on that mesh or outline.</param>
    /// <param name="method">The method that the final mesh must fit in memory with.</param>
    /// <param name="store">Where progress is kept, if anywhere.</param>
    /// <param name="log">Where each round is told.</param>
    public MeshSearch(CaseReader reader, Problem given, Method method, IAdaptationStore? store, RunLog log)
    {
        using RunLog.Phase phase = log.Begin("adapt");
        double accuracy = reader.Plan.Accuracy!.Value;
        this.reader = reader;
        adaptation = new Adaptation(reader.Bind, accuracy, given.HasIdealConductors && method == Method.Krylov ? Method.Modal : method, store, log);
        outline = reader.Plan.HasOwnCells ? Curved(MeshParts.Of(given.Solid), accuracy, log) : MeshParts.Of(given.Solid);
        // A box or a cylinder gets a grid, whatever cells it came with.
        Mesh? grid = reader.Plan.HasOwnCells ? ShapeMesher.GridFor(outline) : null;
        start = StartingMesh.Of(grid ?? outline, reader.Bind, accuracy, Adaptation.MostCoarseCells);
    }

    /// <summary>The case on the first coarse mesh, which is close enough to its shape to warn of slips.</summary>
    public Problem First => reader.Bind(NodeMoves.KeepingVolume(start));

    /// <summary>The method that the case names, or else the one that suits a mesh of any size. An unsuitable one is refused.</summary>
    public static Method MethodFor(Problem problem, Preparation prepared, bool needsModel) => problem.Solver.Method != Method.Auto
        ? MethodChoice.For(problem, prepared.Workload, World.Size, MemoryBudget.OfRank, needsModel).Method
        : problem.Solver.Tolerance < ErrorMonitor.TightestCompression ? Method.Modal : MethodChoice.ForModel(problem);

    /// <summary>The case on the least mesh that a run would solve it on.</summary>
    public Problem FirstHalved() => start.Cells.Length > Adaptation.MostCoarseCells ? First : reader.Bind(NodeMoves.KeepingVolume(Halving.Of(start)));

    public Judged Run() => adaptation.Run(outline, start, reader.Plan.HasOwnCells);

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
