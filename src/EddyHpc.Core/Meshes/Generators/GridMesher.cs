using EddyHpc.Parallel;

namespace EddyHpc.Meshes.Generators;

/// <summary>Turns a tensor grid, less some cells, into a mesh of hexahedra. Regions are given in grid coordinates.</summary>
internal sealed class GridMesher
{
    private static readonly (int From, int To)[] CubeEdges =
        [.. from corner in Enumerable.Range(0, 8) from bit in new[] { 1, 2, 4 } where (corner & bit) == 0 select (corner, corner | bit)];

    private readonly string source;
    private readonly double[][] lines;
    private readonly Func<Vec3, Vec3> map;
    private readonly List<Vec3> centers = [];
    private readonly List<Vec3> nodes = [];
    private readonly List<Cell> cells = [];
    private readonly List<int[]> facets = [];
    private readonly List<Region> regions = [];

    /// <param name="source">The generator's place in the case file.</param>
    /// <param name="lines">The grid lines of each axis.</param>
    /// <param name="keeps">Whether to make the cell with a given centre.</param>
    /// <param name="map">From grid coordinates to space, keeping handedness.</param>
    /// <param name="periodicAxis">The axis whose last line is its first, if any. It is an angle, and axis 0 is then the radius.</param>
    public GridMesher(string source, double[][] lines, Func<Vec3, bool> keeps, Func<Vec3, Vec3> map, int periodicAxis = -1)
    {
        (this.source, this.lines, this.map) = (source, lines, map);
        int[] counts = [.. lines.Select(axis => axis.Length - 1)];
        double total = (double)counts[0] * counts[1] * counts[2];
        if (total > Mesh.MaxCells)
        {
            throw new InputException(source, $"this would make {total:N0} cells; the limit is {Mesh.MaxCells:N0}. Lower the refinement.");
        }
        MemoryBudget.RequireRoomForCells(source, total);
        int[] nodeAt = new int[(counts[0] + 1) * (counts[1] + 1) * (counts[2] + 1)];
        int Line(int axis, int line) => axis == periodicAxis && line == counts[axis] ? 0 : line;
        double Middle(int axis, int line) => (lines[axis][line] + lines[axis][line + 1]) / 2;
        int Node(int i, int j, int k)
        {
            j = periodicAxis >= 0 && lines[0][i] == 0 ? 0 : j;
            ref int number = ref nodeAt[i + (counts[0] + 1) * (j + (counts[1] + 1) * k)];
            if (number == 0)
            {
                nodes.Add(map(new Vec3(lines[0][i], lines[1][j], lines[2][k])));
                number = nodes.Count;
            }
            return number - 1;
        }

        for (int flat = 0; flat < total; flat++)
        {
            int i = flat % counts[0], j = flat / counts[0] % counts[1], k = flat / counts[0] / counts[1];
            var center = new Vec3(Middle(0, i), Middle(1, j), Middle(2, k));
            if (keeps(center))
            {
                int[] corners = [.. CellKind.Hexahedron.CubeCorners];
                foreach (ref int corner in corners.AsSpan())
                {
                    corner = Node(Line(0, i + (corner & 1)), Line(1, j + (corner >> 1 & 1)), Line(2, k + (corner >> 2)));
                }
                centers.Add(center);
                cells.Add(new Cell(CellKind.Hexahedron, corners, cells.Count + 1));
            }
        }
        if (cells.Count == 0)
        {
            throw new InputException(source, "the holes leave nothing of the part. Make them smaller.");
        }
    }

    public void AddVolume(string name, Func<Vec3, bool> holds) =>
        AddRegion(true, name, [.. Enumerable.Range(0, cells.Count).Where(cell => holds(centers[cell]))]);

    /// <summary>Names the faces on one grid line, of the cells that pass a test. Their normals point along the axis.</summary>
    public void AddSurface(string name, int axis, double position, Func<Vec3, bool> holds)
    {
        int line = Enumerable.Range(0, lines[axis].Length).MinBy(i => Math.Abs(lines[axis][i] - position));
        int u = 1 << (axis + 1) % 3, v = 1 << (axis + 2) % 3;
        var seen = new HashSet<FaceKey>();
        List<int> members = [];
        double below = lines[axis][Math.Max(line - 1, 0)], above = lines[axis][Math.Min(line + 1, lines[axis].Length - 1)];
        for (int cell = 0; cell < cells.Count; cell++)
        {
            if (centers[cell][axis] > below && centers[cell][axis] < above && holds(centers[cell]))
            {
                (int[] corners, int side) = (cells[cell].Nodes, centers[cell][axis] < lines[axis][line] ? 1 : 0);
                int[] facet = [.. new[] { 0, u, u + v, v }.Select(corner => corners[CellKind.Hexahedron.CubeCorners[corner + (side << axis)]]).Distinct()];
                if (facet.Length > 2 && seen.Add(FaceKey.Of(facet)))
                {
                    members.Add(facets.Count);
                    facets.Add(facet);
                }
            }
        }
        AddRegion(false, name, [.. members]);
    }

    public Mesh ToMesh() => new(source, [.. nodes], [.. cells.Select(WedgeOnAxis)], [.. facets], [.. regions]) { Curvature = new(Curvature) };

    /// <summary>A cell on the axis of a cylindrical grid has two corners twice.</summary>
    private static Cell WedgeOnAxis(Cell cell) => cell.Nodes[0] != cell.Nodes[3]
        ? cell
        : cell with { Kind = CellKind.Prism, Nodes = [.. cell.Nodes[..3], .. cell.Nodes[4..7]] };

    /// <summary>Where the map takes the middle of each edge.</summary>
    private Bulges Curvature()
    {
        var bulges = new Bulges { IsKnown = true };

        // Four cells share an edge. For each node and axis, the end of the last one that started there.
        int[] lastEnds = [.. Enumerable.Repeat(-1, 3 * nodes.Count)];
        foreach ((Cell cell, Vec3 center) in cells.Zip(centers))
        {
            double Half(int axis) => lines[axis][~Array.BinarySearch(lines[axis], center[axis])] - center[axis];
            var half = new Vec3(Half(0), Half(1), Half(2));
            foreach ((int from, int to) in CubeEdges)
            {
                double Offset(int axis) => ((from >> axis & 1) + (to >> axis & 1) - 1) * half[axis];
                (int start, int end) = (cell.Nodes[CellKind.Hexahedron.CubeCorners[from]], cell.Nodes[CellKind.Hexahedron.CubeCorners[to]]);
                ref int lastEnd = ref lastEnds[3 * start + (from ^ to) / 2];
                if (start != end && lastEnd != end)
                {
                    Vec3 middle = map(center + new Vec3(Offset(0), Offset(1), Offset(2)));
                    bulges.Set(start, end, middle - 0.5 * (nodes[start] + nodes[end]), (nodes[end] - nodes[start]).Length);
                }
                lastEnd = end;
            }
        }
        return bulges;
    }

    /// <summary>Features of one name make one region.</summary>
    private void AddRegion(bool isVolume, string name, int[] members)
    {
        int same = regions.FindIndex(region => region.Name == name && region.IsVolume == isVolume);
        if (same >= 0)
        {
            regions[same] = regions[same] with { Members = [.. regions[same].Members.Union(members)] };
        }
        else if (members.Length > 0)
        {
            regions.Add(new Region(isVolume, regions.Count + 1, name, members));
        }
    }
}
