using EddyHpc.Parallel;

namespace EddyHpc.Meshes.Generators;

/// <summary>Turns a tensor grid, less some cells, into a mesh of hexahedra. Regions are given in grid coordinates.</summary>
internal sealed class GridMesher
{
    private readonly string source;
    private readonly double[][] lines;
    private readonly List<(int[] Index, Vec3 Center)> places = [];
    private readonly List<Vec3> nodes = [];
    private readonly List<Cell> cells = [];
    private readonly List<int[]> facets = [];
    private readonly List<Region> regions = [];

    /// <param name="source">The generator's place in the case file.</param>
    /// <param name="lines">The grid lines of each axis.</param>
    /// <param name="keeps">Whether to make the cell with a given centre.</param>
    /// <param name="map">From grid coordinates to space, keeping handedness.</param>
    /// <param name="periodicAxis">The axis whose last line is its first, if any.</param>
    public GridMesher(string source, double[][] lines, Func<Vec3, bool> keeps, Func<Vec3, Vec3> map, int periodicAxis = -1)
    {
        (this.source, this.lines) = (source, lines);
        int[] counts = [.. lines.Select(axis => axis.Length - 1)];
        double total = (double)counts[0] * counts[1] * counts[2];
        if (total > Mesh.MaxCells)
        {
            throw new InputException(source, $"this would make {total:N0} cells; the limit is {Mesh.MaxCells:N0}. Lower the refinement.");
        }
        MemoryBudget.RequireRoomForCells(source, total);
        int[] nodeAt = new int[(counts[0] + 1) * (counts[1] + 1) * (counts[2] + 1)];
        int Node(int[] index, int corner)
        {
            int Line(int axis) => (index[axis] + (corner >> axis & 1)) % (counts[axis] + (axis == periodicAxis ? 0 : 1));
            ref int number = ref nodeAt[Line(0) + (counts[0] + 1) * (Line(1) + (counts[1] + 1) * Line(2))];
            if (number == 0)
            {
                nodes.Add(map(new Vec3(lines[0][Line(0)], lines[1][Line(1)], lines[2][Line(2)])));
                number = nodes.Count;
            }
            return number - 1;
        }

        for (int flat = 0; flat < total; flat++)
        {
            int[] index = [flat % counts[0], flat / counts[0] % counts[1], flat / counts[0] / counts[1]];
            double Middle(int axis) => (lines[axis][index[axis]] + lines[axis][index[axis] + 1]) / 2;
            var center = new Vec3(Middle(0), Middle(1), Middle(2));
            if (keeps(center))
            {
                places.Add((index, center));
                cells.Add(new Cell(CellKind.Hexahedron, Array.ConvertAll(CellKind.Hexahedron.CubeCorners, corner => Node(index, corner)), cells.Count + 1));
            }
        }
        if (cells.Count == 0)
        {
            throw new InputException(source, "the holes leave nothing of the part. Make them smaller.");
        }
    }

    public void AddVolume(string name, Func<Vec3, bool> holds) =>
        AddRegion(true, name, [.. Enumerable.Range(0, cells.Count).Where(cell => holds(places[cell].Center))]);

    /// <summary>Names the faces on one grid line, of the cells that pass a test. Their normals point along the axis.</summary>
    public void AddSurface(string name, int axis, double position, Func<Vec3, bool> holds)
    {
        int line = Enumerable.Range(0, lines[axis].Length).MinBy(i => Math.Abs(lines[axis][i] - position));
        int u = 1 << (axis + 1) % 3, v = 1 << (axis + 2) % 3;
        var seen = new HashSet<FaceKey>();
        List<int> members = [];
        foreach (((int[] index, Vec3 center), Cell cell) in places.Zip(cells))
        {
            int side = line - index[axis];
            if (side is 0 or 1 && holds(center))
            {
                int[] facet = [.. new[] { 0, u, u + v, v }.Select(corner => cell.Nodes[CellKind.Hexahedron.CubeCorners[corner + (side << axis)]])];
                if (seen.Add(FaceKey.Of(facet)))
                {
                    members.Add(facets.Count);
                    facets.Add(facet);
                }
            }
        }
        AddRegion(false, name, [.. members]);
    }

    public Mesh ToMesh() => new(source, [.. nodes], [.. cells], [.. facets], [.. regions]);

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
