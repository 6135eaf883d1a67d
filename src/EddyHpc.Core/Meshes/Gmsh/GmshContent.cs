namespace EddyHpc.Meshes.Gmsh;

/// <summary>Collects what a Gmsh file of any version holds, and makes a mesh of it.</summary>
internal sealed class GmshContent(string file, GmshScanner scanner, double metresPerUnit)
{
    private readonly Dictionary<long, int> nodeOfTag = [];
    private readonly List<Vec3> nodes = [];
    private readonly List<Cell> cells = [];
    private readonly List<int[]> facets = [];
    private readonly Dictionary<int[], int> cellOfNodes = new(new SameNodes());
    private readonly Dictionary<(int Dimension, int Tag), List<int>> physical = [], elementary = [];
    private readonly Bulges bulges = new();

    public Dictionary<(int Dimension, int Tag), string> Names { get; } = [];

    public void ReadNode(long tag)
    {
        Vec3 point = metresPerUnit * new Vec3(scanner.Real(), scanner.Real(), scanner.Real());
        if (!(point.Length < Mesh.MaxExtent))
        {
            throw scanner.Damaged($"node {tag} lies at {point} m");
        }
        if (!nodeOfTag.TryAdd(tag, nodes.Count))
        {
            throw scanner.Damaged($"node {tag} is defined twice");
        }
        nodes.Add(point);
    }

    public ElementType Type(int number) =>
        ElementType.Find(number) ?? throw scanner.Error($"element type {number} is not known here. Mesh with elements of order 5 or less: gmsh -3 -order 1.");

    public void ReadElement(long number, ElementType type, Func<long> readNode, int? entity, ReadOnlySpan<int> groups)
    {
        Span<int> all = stackalloc int[type.Nodes];
        for (int i = 0; i < type.Nodes; i++)
        {
            long tag = readNode();
            if (!nodeOfTag.TryGetValue(tag, out all[i]))
            {
                throw scanner.Damaged($"element {number} uses the undefined node {tag}");
            }
        }
        int[] corners = [.. all[..type.Corners]];
        // A quadrangle with a node repeated is a triangle.
        corners = type.Kind is null && CellShapes.HasRepeats(corners) ? [.. corners.Distinct()] : corners;
        if (type.Dimension < 2 || corners.Length < 3 || entity is null)
        {
            return;
        }
        int index = type.Kind is null ? AddFacet(corners) : AddCell(CellShapes.Collapsed(new Cell(type.Kind, corners, number)));
        if (type.Order > 1)
        {
            AddBulges(type, all);
        }
        Join(elementary, type.Dimension, entity.Value, index);
        foreach (int group in groups)
        {
            if (group != 0)
            {
                // A negative tag is the same group, with this face turned over.
                bool isTurned = group < 0 && type.Kind is null;
                Join(physical, type.Dimension, group, isTurned ? AddFacet([corners[0], .. Enumerable.Reverse(corners[1..])]) : index);
            }
        }
    }

    public Mesh ToMesh(bool needsCells)
    {
        if (needsCells && cells.Count == 0)
        {
            throw new InputException(
                file,
                $"the mesh has no volume cells{(facets.Count > 0 ? $", only {facets.Count:N0} triangles or quadrangles" : "")}. "
                + "EddyHpc needs a solid: mesh in 3D with gmsh -3, and put the volumes in a Physical Volume.");
        }
        // Cells are put in the order of their numbers, which does not depend on how the file groups them.
        int[] order = [.. Enumerable.Range(0, cells.Count).OrderBy(cell => cells[cell].Number)], place = new int[cells.Count];
        for (int i = 0; i < order.Length; i++)
        {
            place[order[i]] = i;
        }
        IEnumerable<Region> volumes = Regions(3).Select(region => region with { Members = [.. region.Members.Select(cell => place[cell]).Order()] });
        return new Mesh(file, [.. nodes], [.. order.Select(cell => cells[cell])], [.. facets], [.. volumes, .. Regions(2)])
        {
            Curvature = new(bulges),
            LostGroups = physical.Count > 0 ? [] : [.. Names.Where(name => name.Key.Dimension >= 2).Select(name => name.Value).Distinct()],
        };
    }

    /// <summary>Fits a parabola, 4t(1 − t) times the bulge, to the nodes inside each edge by least squares.</summary>
    private void AddBulges(ElementType type, ReadOnlySpan<int> all)
    {
        int[] ends = type.EdgeEnds;
        for (int edge = 0; edge < ends.Length / 2; edge++)
        {
            (int from, int to) = (all[ends[2 * edge]], all[ends[2 * edge + 1]]);
            Vec3 middle = 0.5 * (nodes[from] + nodes[to]), sum = default;
            double squares = 0;
            for (int i = 1; i < type.Order; i++)
            {
                double weight = 4.0 * i * (type.Order - i) / (type.Order * type.Order);
                sum += weight * (nodes[all[type.Corners + edge * (type.Order - 1) + i - 1]] - middle);
                squares += weight * weight;
            }
            bulges.Set(from, to, sum / squares, (nodes[to] - nodes[from]).Length);
        }
        bulges.IsKnown = true;
    }

    /// <summary>The physical groups of a dimension or, where it has none, its elementary entities.</summary>
    private IEnumerable<Region> Regions(int dimension)
    {
        bool isPhysical = physical.Keys.Any(key => key.Dimension == dimension);
        return (isPhysical ? physical : elementary).Where(group => group.Key.Dimension == dimension).OrderBy(group => group.Key.Tag)
            .Select(group => new Region(dimension == 3, group.Key.Tag, isPhysical ? Names.GetValueOrDefault(group.Key) : null, [.. group.Value.Distinct()]));
    }

    private static void Join(Dictionary<(int, int), List<int>> groups, int dimension, int tag, int member)
    {
        (int, int) key = (dimension, Math.Abs(tag));
        (groups.GetValueOrDefault(key) ?? (groups[key] = [])).Add(member);
    }

    private int AddFacet(int[] corners)
    {
        facets.Add(corners);
        return facets.Count - 1;
    }

    /// <summary>Format 2.2 repeats a cell for each physical group that holds it.</summary>
    private int AddCell(Cell cell)
    {
        int[] sorted = [.. cell.Nodes];
        Array.Sort(sorted);
        if (cellOfNodes.TryAdd(sorted, cells.Count))
        {
            cells.Add(cell);
            return cells.Count - 1;
        }
        return cellOfNodes[sorted];
    }

    private sealed class SameNodes : IEqualityComparer<int[]>
    {
        public bool Equals(int[]? a, int[]? b) => a.AsSpan().SequenceEqual(b);

        public int GetHashCode(int[] nodes) => HashCode.Combine(nodes[0], nodes[1], nodes[2], nodes[^1]);
    }
}
