using EddyHpc.Cases;
using EddyHpc.Elements;
using EddyHpc.Meshes;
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

    // The longest cell under a winding, over that winding's size. Its field has two poles.
    private const double WindingCell = 0.6;

    // How much a cell may grow for each unit of its distance from what drives it.
    private const double Growth = 2;

    // The share of the accuracy that an error may have if no estimate sees it.
    private const double Unseen = 0.2;

    // Beyond so many cells the estimate is the better guide. Under a limit of time, the first round gets about a third of it.
    private const double MostCells = 2500, CellsInSecond = 60;

    private const int MostSensorPoints = 200;

    private readonly CurvedPart part;
    private readonly Problem problem;
    private readonly double accuracy, hz;
    private readonly Vec3[] sensors;
    private readonly Zone[] windings, flaws;
    private readonly HashSet<int> electrodes;
    private readonly SingularEdges edges;

    // For each skin depth, since steel behind a wall needs its skin as much as the wall does.
    private readonly Dictionary<double, double> nearestGaps;

    private FirstMesh(CurvedPart part, double accuracy)
    {
        (this.part, this.accuracy, problem) = (part, accuracy, part.Problem);
        Vec3[] points = [.. problem.Sensors.SelectMany(sensor => sensor.Points)];
        sensors = Array.ConvertAll(Spread.Of(points.Length, MostSensorPoints), point => points[point]);
        hz = WatchedFrequencies.Of(problem).DefaultIfEmpty().Max();
        windings = Zone.OfWindings(problem);
        flaws = Zone.OfFlaws(problem);
        electrodes = [.. problem.Electrodes.SelectMany(electrode => electrode.Faces)];
        edges = new SingularEdges(part, accuracy, IsDrivenEverywhere);
        nearestGaps = problem.Solid.Faces.Where(face => face.IsBoundary)
            .GroupBy(face => problem.Configurations[0].SkinDepth(face.Back, hz), face => GapTo(problem.Solid.Points(face)))
            .ToDictionary(gaps => gaps.Key, gaps => gaps.Min());
    }

    private bool IsDrivenEverywhere => problem.Ports.Length > 0 || problem.Inputs.Length > problem.Terminals || windings.Length == 0;

    /// <param name="part">The case.</param>
    /// <param name="plan">Its accuracy, order and time.</param>
    /// <param name="fits">Whether there is room for a mesh.</param>
    public static RefinedMesh Of(CurvedPart part, MeshPlan plan, Func<RefinedMesh, bool> fits)
    {
        var sizes = new FirstMesh(part, plan.Accuracy!.Value);
        double mostCells = Math.Min(MostCells, CellsInSecond * plan.Seconds ?? MostCells);
        for (RefinedMesh mesh = part.Outline; ;)
        {
            int[] axes = [.. Enumerable.Range(0, mesh.Count).Select(cell => sizes.AxesToCut(mesh, cell))];
            RefinedMesh finer = mesh.Cut([.. Enumerable.Range(0, 3 * mesh.Count).Select(i => axes[i / 3] >> i % 3 & 1)]);
            if (finer.Count == mesh.Count || finer.Count > mostCells || !fits(finer))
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
        return (Where(HidesZone) | Where(Ripples)) is > 0 and int axes ? axes
            : Where(HidesSkin) | Where(HidesOddPart) | Where(edges.AreHiddenBy);
    }

    private bool HidesZone(RefinedMesh mesh, int cell, int axis)
    {
        CellMap map = mesh.Maps[cell];
        Vec3 chord = map.Chord(axis);
        bool Hides(Zone zone, double share) => chord.Length > share * zone.SizeAlong(chord.Unit) + Growth * zone.Bounds.GapsTo(map.Bounds).Length;

        // Along an arc a cell mostly goes round a winding, and not across its field.
        double ofWindings = map.WidestArc(axis) > Bulges.WidestGridArc / 2 ? 1 : WindingCell;
        return windings.Any(zone => Hides(zone, ofWindings)) || flaws.Any(zone => Hides(zone, 1));
    }

    /// <summary>
    /// A parabola that stands for an arc of θ waves about it, with slopes of θ³/100. Both orders share that error. The field ripples
    /// as much at the surface, and exp(−4πd/h) times that at a distance d from a cell of length h. Other outputs feel its square.
    /// </summary>
    private bool Ripples(RefinedMesh mesh, int cell, int axis)
    {
        CellMap map = mesh.Maps[cell];
        double slope = Math.Pow(map.WidestArc(axis), 3) / 100;
        if (slope < Unseen * accuracy)
        {
            return false;
        }
        double distance = sensors.Select(point => map.Bounds.GapsTo(new Box(point, point)).Length).DefaultIfEmpty(double.MaxValue).Min();
        return slope * Math.Max(slope, Math.Exp(-2 * Math.Tau * distance / map.Chord(axis).Length)) > Unseen * accuracy;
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
            if (map.Chord(axis).Length > DeepestCell(background.SkinDepth(root, hz), GapTo([points[0], points[2], points[8], points[6]])))
            {
                return true;
            }
        }
        return false;
    }

    /// <summary>A thin skin matters as far as the winding's field reaches, and that falls as the cube of the distance.</summary>
    private double DeepestCell(double skin, double gap)
    {
        double nearest = nearestGaps.GetValueOrDefault(skin, nearestGaps.Values.Min()), remoteness = Math.Max(0, gap - nearest);
        double reach = nearest + windings.Select(zone => zone.Size.Median / 4).DefaultIfEmpty(1).Min();
        return Math.Min(SkinCell * skin + Growth * remoteness, SkinCell * skin * Math.Pow(1 + remoteness / reach, 3));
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
