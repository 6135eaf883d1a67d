using EddyHpc.Cases;
using EddyHpc.Meshes;
using EddyHpc.Meshing;
using EddyHpc.Models;
using EddyHpc.Solvers;

namespace EddyHpc.Accuracy;

/// <summary>Estimates the error of a mesh that may not change, against a coarser copy; or a finer one, if the mesh is tiny.</summary>
internal static class FixedMeshEstimate
{
    /// <summary>The solver's tolerance on a second mesh.</summary>
    public const double Tolerance = 1e-3;

    // In densities: a mesh this small is always halved, and one of up to this size if it cannot be coarsened below the given share.
    private const int Tiny = 1000, Small = 3000;
    private const double UsefulShare = 0.5;

    // The outputs' error for a given error in volume lies between a half, for inductances, and 5/3, for moments.
    private const double VolumeWeight = 0.8;

    /// <summary>Judges a case's mesh. The direct method has no models, so a rough one is made for it. Collective.</summary>
    public static Judged Of(Problem problem, Preparation prepared, ModalModel[]? models, Func<Mesh, Problem> bind, bool keepsAllModes, RunLog log)
    {
        Trial own = models is null ? Trial.Roughly(problem, Tolerance / 10, prepared: prepared) : new Trial(problem, prepared, models);
        MeshEstimate? estimate = Of(own, bind, keepsAllModes, log);
        return new Judged(own, estimate, estimate is null ? null : new MeshErrors(problem, own.Models, estimate));
    }

    /// <summary>Null, with a warning, if no second mesh can be solved. Collective.</summary>
    /// <param name="own">The case on its mesh.</param>
    /// <param name="bind">Puts the case on another mesh.</param>
    /// <param name="keepsAllModes">Whether the second model is to hold for any drive, as the first does.</param>
    /// <param name="log">Where that warning goes.</param>
    public static MeshEstimate? Of(Trial own, Func<Mesh, Problem> bind, bool keepsAllModes, RunLog log)
    {
        try
        {
            int densities = own.Space.DensityCount;
            Mesh mesh = SmoothSurface.Of(MeshParts.Of(own.Problem.Solid), bendsLayers: densities <= Small);
            Solid whole = MeshParts.Whole(mesh);
            Mesh? coarser = densities > Tiny ? Coarsening.Of(whole) : null;
            // Every mode of eight times the unknowns would take hundreds of times as long.
            bool isDense = own.Problem.HasIdealConductors;
            bool halves = isDense ? densities <= Tiny / 4 : coarser is null || (densities <= Small && coarser.Cells.Length > UsefulShare * mesh.Cells.Length);
            Problem other = bind(halves ? Halving.Of(mesh) : WithWallsCut(coarser ?? Coarsening.Of(whole), whole));
            double floor = VolumeWeight * Math.Abs(SmoothSurface.VolumeChange(whole));
            Trial companion = Trial.Roughly(other, Tolerance, keepsAllModes && (!halves || densities <= Tiny / 4) ? Method.Modal : null);
            return MeshEstimate.Of(own, companion, halves, floor);
        }
        catch (EddyHpcException error)
        {
            log.Warn($"the error of the mesh is unknown, since the case cannot be solved on a second one: {error.Message}");
            return null;
        }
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
}
