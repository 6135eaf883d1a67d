namespace EddyHpc.Meshes.Formats;

/// <summary>Collects nodes, elements and regions, in any order, and makes a mesh of them. Corners are in Gmsh's order.</summary>
internal sealed class MeshBuilder(MeshText text, double metresPerUnit)
{
    private readonly Dictionary<int, int> nodeOfTag = [];
    private readonly List<Vec3> nodes = [];
    private readonly List<Cell> cells = [];
    private readonly List<int[]> facets = [];
    private readonly Dictionary<(bool IsVolume, int Number), List<int>> members = [];
    private readonly Dictionary<(bool IsVolume, int Number), string> names = [];

    public bool HasHigherOrder { get; private set; }

    /// <summary>With the nodes' tags as their corners.</summary>
    public IReadOnlyList<Cell> Cells => cells;

    public IReadOnlyList<int[]> Facets => facets;

    public void AddNode(int tag, Vec3 point)
    {
        if (!((metresPerUnit * point).Length < Mesh.MaxExtent) || !nodeOfTag.TryAdd(tag, nodes.Count))
        {
            throw text.Damaged($"node {tag} is defined twice, or lies at {point}");
        }
        nodes.Add(metresPerUnit * point);
    }

    /// <summary>Adds a cell of first or second order, whose corners come first, and returns its index.</summary>
    public int AddCell(int[] tags, long number)
    {
        (CellKind kind, int corners) = tags.Length switch
        {
            4 or 10 => (CellKind.Tetrahedron, 4),
            5 or 13 or 14 => (CellKind.Pyramid, 5),
            6 or 12 or 15 or 18 => (CellKind.Prism, 6),
            8 or 20 or 27 => (CellKind.Hexahedron, 8),
            _ => throw text.Damaged($"a cell has {tags.Length} nodes"),
        };
        HasHigherOrder |= tags.Length > corners;
        cells.Add(new Cell(kind, tags[..corners], number));
        return cells.Count - 1;
    }

    /// <summary>Likewise for a triangle or quadrangle.</summary>
    public int AddFacet(int[] tags)
    {
        int corners = tags.Length switch
        {
            3 or 6 => 3,
            4 or 8 or 9 => 4,
            _ => throw text.Damaged($"a face has {tags.Length} nodes"),
        };
        facets.Add(tags[..corners]);
        return facets.Count - 1;
    }

    /// <summary>The cells or facets of a region, to be added to.</summary>
    public List<int> Members(bool isVolume, int number) => members.GetValueOrDefault((isVolume, number))
        ?? (members[(isVolume, number)] = []);

    public int NextNumber(bool isVolume) =>
        members.Keys.Where(key => key.IsVolume == isVolume).Select(key => key.Number).DefaultIfEmpty().Max() + 1;

    public void Name(bool isVolume, int number, string name) => names[(isVolume, number)] = name;

    public Mesh ToMesh(string file)
    {
        if (cells.Count == 0)
        {
            throw new InputException(file,
                "the mesh has no volume cells. EddyHpc needs a solid: mesh the volumes, and export them too.");
        }
        int[] Nodes(int[] tags) => Array.ConvertAll(tags, tag => nodeOfTag.TryGetValue(tag, out int node)
            ? node
            : throw new InputException(file, $"an element uses the undefined node {tag}. The file is damaged; export it again."));
        int[][] faces = [.. facets.Select(facet => Nodes(facet).Distinct().ToArray())];
        IEnumerable<Region> regions =
            from region in members
            orderby !region.Key.IsVolume, region.Key.Number
            let kept = region.Value.Distinct().Where(member => region.Key.IsVolume || faces[member].Length > 2).Order().ToArray()
            where kept.Length > 0
            select new Region(region.Key.IsVolume, region.Key.Number, names.GetValueOrDefault(region.Key), kept);
        // A face that has collapsed to a line is in no region, but must still have three corners.
        return new Mesh(
            file,
            [.. nodes],
            [.. cells.Select(cell => CellShapes.Collapsed(cell with { Nodes = Nodes(cell.Nodes) }))],
            [.. faces.Select((face, i) => face.Length > 2 ? face : Nodes(facets[i]))],
            [.. regions]);
    }
}
