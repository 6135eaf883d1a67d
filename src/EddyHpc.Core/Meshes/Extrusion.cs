namespace EddyHpc.Meshes;

/// <summary>
/// The cells of a solid that are right prisms along one axis, each as a section times an interval of that axis.
/// Grids and extruded shapes have far fewer sections and intervals than cells.
/// </summary>
internal sealed class Extrusion
{
    // Fewer cells to a section than this do not repay its tables.
    private const int FewestUses = 8, SampledCells = 32;

    // Coordinates that differ by less than this share of the solid's size are the same.
    private const double Resolution = 1e-11;

    private readonly Solid solid;
    private readonly List<int> firstCells = [];
    private readonly List<(double Low, double High)> intervals = [];

    private Extrusion(Solid solid, Vec3 axis, int[] order)
    {
        Vec3 across = axis.Perpendicular();
        (this.solid, Frame) = (solid, new Mat3(across, axis.Cross(across), axis));
        (SectionOf, IntervalOf) = (new int[order.Length], new int[order.Length]);
        (int[] spots, int[] levels) = NumberNodes();
        Dictionary<FaceKey, int> sectionOfSpots = [];
        Dictionary<long, int> intervalOfLevels = [];
        Span<int> cap = stackalloc int[4];
        foreach (int cell in order)
        {
            int[] nodes = solid.Cells[cell].Nodes;
            if (CapOf(solid.Cells[cell], spots, levels, cap) is not var (low, high))
            {
                SectionOf[cell] = IntervalOf[cell] = -1;
                continue;
            }
            FaceKey section = FaceKey.Of(cap[..(nodes.Length / 2)]);
            if (sectionOfSpots.TryAdd(section, firstCells.Count))
            {
                firstCells.Add(cell);
            }
            (low, high) = HeightOf(low) < HeightOf(high) ? (low, high) : (high, low);
            long interval = levels[low] * (long)int.MaxValue + levels[high];
            if (intervalOfLevels.TryAdd(interval, intervals.Count))
            {
                intervals.Add((HeightOf(low), HeightOf(high)));
            }
            (SectionOf[cell], IntervalOf[cell]) = (sectionOfSpots[section], intervalOfLevels[interval]);
            CellCount++;
        }
    }

    /// <summary>Two directions across the axis, and then the axis.</summary>
    public Mat3 Frame { get; }

    /// <summary>For each cell; −1 if it is no such prism. Sections that are near each other have near numbers.</summary>
    public int[] SectionOf { get; }

    public int[] IntervalOf { get; }
    public int SectionCount => firstCells.Count;
    public IReadOnlyList<(double Low, double High)> Intervals => intervals;

    private int CellCount { get; }

    /// <summary>Along the axis that needs the fewest sections; null if none repays the trouble.</summary>
    /// <param name="solid">The cells.</param>
    /// <param name="order">Their numbers, with neighbours near each other.</param>
    public static Extrusion? Find(Solid solid, int[] order) => order.Length == 0 ? null : Axes(solid)
        .Select(axis => new Extrusion(solid, axis, order))
        .Where(found => found.CellCount >= FewestUses * found.SectionCount && 2 * found.CellCount > order.Length)
        .MinBy(found => FewestUses * found.SectionCount + order.Length - found.CellCount);

    /// <summary>A cell that has the section.</summary>
    public int CellOf(int section) => firstCells[section];

    /// <summary>A section's corners in turn, in the first two coordinates of the frame.</summary>
    public Vec3[] CornersOf(int section)
    {
        Cell cell = solid.Cells[CellOf(section)];
        Vec3[] Corners(int[] face) => Array.ConvertAll(face, corner => Frame * solid.Mesh.Nodes[cell.Nodes[corner]]);
        Vec3[] cap = cell.Kind.Faces.Select(Corners).MinBy(corners => Box.Around(corners).Size.Z)!;
        return Array.ConvertAll(cap, corner => corner with { Z = 0 });
    }

    /// <summary>The directions along which most of some cells have a whole set of parallel edges.</summary>
    private static IEnumerable<Vec3> Axes(Solid solid)
    {
        static bool IsAlong(Vec3 a, Vec3 b) => a.Cross(b).Length < 1e-8;
        IEnumerable<Vec3> Directions(int cell)
        {
            CellKind kind = solid.Cells[cell].Kind;
            Vec3[] cube = solid.Points(Array.ConvertAll(kind.CubeCorners, corner => solid.Cells[cell].Nodes[corner]));
            int[] steps = kind == CellKind.Hexahedron ? [1, 2, 4] : kind == CellKind.Prism ? [4] : [];
            return steps.Where(step => IsAlong((cube[step] - cube[0]).Unit, (cube[7] - cube[7 - step]).Unit)).Select(step => (cube[step] - cube[0]).Unit);
        }
        Vec3[] all = [.. Enumerable.Range(0, SampledCells).SelectMany(i => Directions((int)((long)i * solid.Cells.Length / SampledCells)))];
        return all.Where((axis, i) => !all.Take(i).Any(other => IsAlong(axis, other)) && 2 * all.Count(other => IsAlong(axis, other)) > SampledCells);
    }

    /// <summary>If a cell is a right prism, writes the spots of its section and returns a node at each of its two levels.</summary>
    private static (int, int)? CapOf(Cell cell, int[] spots, int[] levels, Span<int> cap)
    {
        int[] nodes = cell.Nodes;
        int count = 0, other = -1;
        foreach (int node in nodes)
        {
            if (levels[node] == levels[nodes[0]] && count < cap.Length)
            {
                cap[count++] = spots[node];
            }
            else
            {
                other = node;
            }
        }
        if (nodes.Length < 6 || 2 * count != nodes.Length)
        {
            return null;
        }
        foreach (int node in nodes)
        {
            if ((levels[node] != levels[nodes[0]] && levels[node] != levels[other]) || !cap[..count].Contains(spots[node]))
            {
                return null;
            }
        }
        return (nodes[0], other);
    }

    private double HeightOf(int node) => Frame.C.Dot(solid.Mesh.Nodes[node]);

    /// <summary>For each node, a number for its place across the axis and one for its place along it.</summary>
    private (int[] Spots, int[] Levels) NumberNodes()
    {
        Vec3[] nodes = solid.Mesh.Nodes;
        double scale = 1 / (Resolution * solid.Bounds.Size.Length);
        // The odd offset keeps round numbers away from the steps.
        long Step(double coordinate) => (long)Math.Floor(scale * coordinate + 0.37);
        static int Number(Dictionary<long, int> known, long key) => known.TryAdd(key, known.Count) ? known.Count - 1 : known[key];
        Dictionary<long, int> xs = [], ys = [], zs = [], pairs = [];
        int[] spots = new int[nodes.Length], levels = new int[nodes.Length];
        for (int node = 0; node < nodes.Length; node++)
        {
            Vec3 local = Frame * (nodes[node] - solid.Bounds.Center);
            spots[node] = Number(pairs, Number(xs, Step(local.X)) * (long)int.MaxValue + Number(ys, Step(local.Y)));
            levels[node] = Number(zs, Step(local.Z));
        }
        return (spots, levels);
    }
}
