using EddyHpc.Cases;
using EddyHpc.Meshes;
using EddyHpc.Meshing;
using EddyHpc.Parallel;
using EddyHpc.Solvers;

namespace EddyHpc.Accuracy;

/// <summary>The mesh that a fixed one is compared with: a coarser copy, or a finer one if it is tiny. One rank makes it.</summary>
internal sealed class SecondMesh
{
    // In densities: a mesh this small is always halved, and one of up to this size if it cannot be coarsened below the given share.
    private const int Tiny = 1000, Small = 3000;
    private const double UsefulShare = 0.5;

    // The outputs' error for a given error in volume lies between a half, for inductances, and 5/3, for moments.
    private const double VolumeWeight = 0.8;

    private readonly Problem problem;
    private readonly int densities, maker;
    private readonly Lazy<Choice> choice;

    public SecondMesh(Problem problem, Preparation prepared)
    {
        (this.problem, densities) = (problem, prepared.Space.DensityCount);
        maker = (prepared.Loops.Keeper + World.Size / 2) % World.Size;
        choice = new Lazy<Choice>(Make);
    }

    /// <summary>Whether every mode of eight times the unknowns can be afforded. They take hundreds of times as long.</summary>
    public bool AffordsDenseHalf => densities <= Tiny / 4;

    /// <summary>The outputs' error if a solid's curved faces are taken as flat.</summary>
    public static double FloorOf(Solid curved) => VolumeWeight * Math.Abs(SmoothSurface.VolumeChange(curved));

    /// <summary>This rank's part of the work, which any thread may do beforehand.</summary>
    public void Prepare()
    {
        try
        {
            _ = Own();
        }
        catch (EddyHpcException)
        {
            // It is thrown again in Shared, where it costs only the estimate.
        }
    }

    /// <summary>Gives it to every rank. Collective.</summary>
    public Choice Shared()
    {
        Choice? own = null;
        World.Together(() => own = Own());
        Mesh mesh = MeshTables.From(maker, problem.Solid.Mesh.Source, () => own!.Mesh);
        return new Choice(mesh, World.Any(own?.IsFiner == true), World.Max(own?.Floor ?? 0));
    }

    private Choice? Own() => World.Rank == maker ? choice.Value : null;

    private Choice Make()
    {
        Mesh mesh = SmoothSurface.Of(MeshParts.Of(problem.Solid), bendsLayers: densities <= Small);
        Solid whole = MeshParts.Whole(mesh);
        Mesh? coarser = densities > Tiny ? Coarsening.Of(whole) : null;
        bool halves = problem.HasIdealConductors ? AffordsDenseHalf : coarser is null || (densities <= Small && coarser.Cells.Length > UsefulShare * mesh.Cells.Length);
        return new Choice(halves ? Halving.Of(mesh) : WithWallsCut(coarser ?? Coarsening.Of(whole), whole), halves, FloorOf(whole));
    }

    /// <summary>A wall of one cell cannot be coarsened, and would hide its error. The second mesh has two there.</summary>
    private static Mesh WithWallsCut(Mesh coarser, Solid whole)
    {
        if (!ThinWalls(whole).Any())
        {
            return coarser;
        }
        var classes = new EdgeClasses(coarser);
        return Bisection.Of(classes, ThinWalls(MeshParts.Whole(coarser)).Select(wall => classes.Of(wall.Cell, wall.Group)));
    }

    /// <summary>The cells that reach from one surface to the other in their thinnest direction.</summary>
    private static IEnumerable<(Cell Cell, int Group)> ThinWalls(Solid solid)
    {
        bool IsBoundary(int cell, int side) => side >= 0 && solid.Faces[solid.CellFaces[cell][side]].IsBoundary;
        return
            from cell in solid.Faces.Where(face => face.IsBoundary).Select(face => face.Back).Distinct()
            let element = Element.Of(solid.Cells[cell])
            from side in Enumerable.Range(0, solid.CellFaces[cell].Length)
            where IsBoundary(cell, side) && IsBoundary(cell, element.Opposite(side))
            let lengths = Sizes.OfSlots(solid.Mesh, solid.Cells[cell])
            where lengths[Roughness.SlotOf(element, element.GroupAcross(side))] < lengths.Max()
            select (solid.Cells[cell], element.GroupAcross(side));
    }

    /// <param name="Mesh">The mesh.</param>
    /// <param name="IsFiner">Whether it is the first one halved.</param>
    /// <param name="Floor">As <see cref="MeshEstimate.Floor"/>.</param>
    internal sealed record Choice(Mesh Mesh, bool IsFiner, double Floor);
}
