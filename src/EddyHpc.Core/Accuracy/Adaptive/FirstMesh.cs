using EddyHpc.Cases;
using EddyHpc.Elements;
using EddyHpc.Operators.Curved;

namespace EddyHpc.Accuracy.Adaptive;

/// <summary>
/// Cuts the outline until its cells can see the skin, the windings and the flaws. Two orders on a mesh that cannot may agree by chance.
/// The sizes here decide only how many rounds are needed, not the answer.
/// </summary>
internal sealed class FirstMesh
{
    // The deepest cell under a surface, in skin depths. Three polynomials follow that much of an exponential to a few percent.
    private const double SkinCell = 3.5;

    // How much a cell may grow for each unit of its distance from what drives it.
    private const double Growth = 2;

    private readonly CurvedPart part;
    private readonly Problem problem;
    private readonly double hz, nearestGap;
    private readonly Zone[] windings, flaws;
    private readonly HashSet<int> electrodes;

    private FirstMesh(CurvedPart part)
    {
        (this.part, problem) = (part, part.Problem);
        hz = WatchedFrequencies.Of(problem).DefaultIfEmpty().Max();
        windings = Zone.OfWindings(problem);
        flaws = Zone.OfFlaws(problem);
        electrodes = [.. problem.Electrodes.SelectMany(electrode => electrode.Faces)];
        nearestGap = problem.Solid.Faces.Where(face => face.IsBoundary).Min(face => GapTo(problem.Solid.Points(face)));
    }

    private bool IsDrivenEverywhere => problem.Ports.Length > 0 || problem.Inputs.Length > problem.Terminals || windings.Length == 0;

    /// <param name="part">The case.</param>
    /// <param name="mostCells">Where to stop.</param>
    public static RefinedMesh Of(CurvedPart part, int mostCells)
    {
        var sizes = new FirstMesh(part);
        for (RefinedMesh mesh = part.Outline; ;)
        {
            int[] axes = [.. Enumerable.Range(0, mesh.Count).Select(cell => sizes.AxesToCut(mesh, cell))];
            RefinedMesh finer = mesh.Cut(axes);
            if (finer.Count == mesh.Count || finer.Count > mostCells)
            {
                return mesh;
            }
            mesh = finer;
        }
    }

    private double GapTo(Vec3[] face) => IsDrivenEverywhere ? 0 : windings.Min(zone => zone.GapTo(face));

    /// <summary>A cell first takes the size of what is near it. Its layers are cut last, so that they stay where they are needed.</summary>
    private int AxesToCut(RefinedMesh mesh, int cell)
    {
        int Where(Func<RefinedMesh, int, int, bool> test) =>
            Enumerable.Range(0, 3).Where(axis => mesh.MayCut(cell, axis) && test(mesh, cell, axis)).Sum(axis => 1 << axis);
        return Where(HidesZone) is > 0 and int axes ? axes : Where(HidesSkin) | Where(HidesOddPart);
    }

    private bool HidesZone(RefinedMesh mesh, int cell, int axis)
    {
        CellMap map = mesh.Maps[cell];
        Vec3 chord = map.Chord(axis);
        return windings.Concat(flaws).Any(zone => chord.Length > zone.SizeAlong(chord.Unit) + Growth * zone.Bounds.GapsTo(map.Bounds).Length);
    }

    private bool HidesSkin(RefinedMesh mesh, int cell, int axis)
    {
        (int root, CellMap map) = (mesh.Cells[cell].Root, mesh.Maps[cell]);
        Configuration background = problem.Configurations[0];
        for (int end = 0; end < 2 && background.Conducts(root); end++)
        {
            int face = mesh.RootFaceAt(cell, axis, end);
            if (face < 0 || electrodes.Contains(face) || !part.IsSurface(face, background))
            {
                continue;
            }
            Vec3[] points = map.Face(axis, end).Points;
            double remoteness = Math.Max(0, GapTo([points[0], points[2], points[8], points[6]]) - nearestGap);
            if (map.Chord(axis).Length > SkinCell * background.SkinDepth(root, hz) + Growth * remoteness)
            {
                return true;
            }
        }
        return false;
    }

    /// <summary>
    /// Between two surfaces the current may be odd, and the top functions, which are even, would then add nothing whatever the error.
    /// Across a wall that is thinner than its skin the current is all but linear.
    /// </summary>
    private bool HidesOddPart(RefinedMesh mesh, int cell, int axis)
    {
        const double Slender = 4;
        (int root, CellMap map) = (mesh.Cells[cell].Root, mesh.Maps[cell]);
        bool IsSurface(int end) => mesh.RootFaceAt(cell, axis, end) is >= 0 and int face && problem.Solid.Faces[face].IsBoundary;
        double length = map.Chord(axis).Length, breadth = Math.Min(map.Chord((axis + 1) % 3).Length, map.Chord((axis + 2) % 3).Length);
        bool isThinWall = Slender * length < breadth && !(length > problem.Configurations[0].SkinDepth(root, hz));
        return IsSurface(0) && IsSurface(1) && !isThinWall;
    }
}
