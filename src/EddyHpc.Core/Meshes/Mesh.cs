namespace EddyHpc.Meshes;

/// <summary>A mesh as read or generated, in metres. It may hold air, and cells of either handedness.</summary>
/// <param name="Source">The file or generator, for messages.</param>
/// <param name="Nodes">The coordinates.</param>
/// <param name="Cells">The volume elements.</param>
/// <param name="Facets">The triangles and quadrangles that surface regions refer to.</param>
/// <param name="Regions">The named or numbered groups, which may overlap.</param>
internal sealed record Mesh(string Source, Vec3[] Nodes, Cell[] Cells, int[][] Facets, Region[] Regions)
{
    public const int MaxCells = 50_000_000, MaxNodes = 200_000_000;

    /// <summary>The largest coordinate, and the reciprocal of the smallest cell size, in metres.</summary>
    public const double MaxExtent = 1e9;

    /// <summary>How the true shape departs from the straight edges, where that is known. Few runs ask for it.</summary>
    public Lazy<Bulges> Curvature { get; init; } = new(new Bulges());

    /// <summary>The names of a file's physical groups if no element is in any, as Gmsh's SaveAll leaves them in format 2.2.</summary>
    public string[] LostGroups { get; init; } = [];
}

/// <summary>A volume element, with the number that its file gives it.</summary>
internal readonly record struct Cell(CellKind Kind, int[] Nodes, long Number);

/// <summary>A group of cells, or of facets.</summary>
internal sealed record Region(bool IsVolume, int Number, string? Name, int[] Members)
{
    public string Label => string.IsNullOrEmpty(Name) ? Number.ToString(System.Globalization.CultureInfo.InvariantCulture) : Name;
}

/// <summary>A face's nodes in ascending order; a triangle's first is −1.</summary>
internal readonly record struct FaceKey(int A, int B, int C, int D)
{
    public static (int A, int B, int C, int D) Padded(ReadOnlySpan<int> nodes) => (nodes[0], nodes[1], nodes[2], nodes.Length == 4 ? nodes[3] : -1);

    public static FaceKey Of(ReadOnlySpan<int> nodes) => Of(Padded(nodes));

    public static FaceKey Of((int A, int B, int C, int D) nodes)
    {
        (int a, int b) = Ordered(nodes.A, nodes.B);
        (int c, int d) = Ordered(nodes.C, nodes.D);
        (a, c) = Ordered(a, c);
        (b, d) = Ordered(b, d);
        (b, c) = Ordered(b, c);
        return new FaceKey(a, b, c, d);
    }

    private static (int, int) Ordered(int a, int b) => (Math.Min(a, b), Math.Max(a, b));
}
