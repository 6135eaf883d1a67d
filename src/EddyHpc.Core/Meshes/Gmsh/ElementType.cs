namespace EddyHpc.Meshes.Gmsh;

/// <summary>One of Gmsh's element types. Its corners come first among its nodes, and then those inside each edge.</summary>
internal sealed record ElementType(int Dimension, int Corners, int Nodes, CellKind? Kind, int Order = 1)
{
    // The types of order 2, 3, 4 and 5, complete or not, other than lines.
    private static readonly int[][] HigherOrders =
    [
        [9, 10, 16, 11, 12, 17, 13, 18, 14, 19],
        [20, 21, 36, 39, 29, 137, 92, 99, 90, 111, 118, 125],
        [22, 23, 37, 40, 30, 32, 93, 100, 91, 112, 119, 126],
        [24, 25, 38, 41, 31, 33, 94, 101, 106, 113, 120, 127],
    ];

    private static readonly Dictionary<int, ElementType> ByNumber = new[]
    {
        Family(0, null, (15, 1)),
        Family(1, null, (1, 2), (8, 3), (26, 4), (27, 5), (28, 6)),
        Family(2, null, (2, 3), (9, 6), (20, 9), (21, 10), (22, 12), (23, 15), (24, 15), (25, 21)),
        Family(2, null, (3, 4), (10, 9), (16, 8), (36, 16), (37, 25), (38, 36), (39, 12), (40, 16), (41, 20)),
        Family(3, CellKind.Tetrahedron, (4, 4), (11, 10), (29, 20), (30, 35), (31, 56), (32, 22), (33, 28), (137, 16)),
        Family(3, CellKind.Hexahedron, (5, 8), (12, 27), (17, 20), (92, 64), (93, 125), (94, 216), (99, 32), (100, 44), (101, 56)),
        Family(3, CellKind.Prism, (6, 6), (13, 18), (18, 15), (90, 40), (91, 75), (106, 126), (111, 24), (112, 33), (113, 42)),
        Family(3, CellKind.Pyramid, (7, 5), (14, 14), (19, 13), (118, 30), (119, 55), (120, 91), (125, 21), (126, 29), (127, 37)),
    }.SelectMany(family => family).ToDictionary();

    /// <summary>The corners at the ends of each edge of a face or cell, in the order of their inner nodes.</summary>
    public int[] EdgeEnds => (Dimension, Corners) switch
    {
        (2, 3) => [0, 1, 1, 2, 2, 0],
        (2, 4) => [0, 1, 1, 2, 2, 3, 3, 0],
        (3, 4) => [0, 1, 1, 2, 2, 0, 3, 0, 3, 2, 3, 1],
        (3, 5) => [0, 1, 0, 3, 0, 4, 1, 2, 1, 4, 2, 3, 2, 4, 3, 4],
        (3, 6) => [0, 1, 0, 2, 0, 3, 1, 2, 1, 4, 2, 5, 3, 4, 3, 5, 4, 5],
        (3, 8) => [0, 1, 0, 3, 0, 4, 1, 2, 1, 5, 2, 3, 2, 6, 3, 7, 4, 5, 4, 7, 5, 6, 6, 7],
        _ => [],
    };

    public static ElementType? Find(int number) => ByNumber.GetValueOrDefault(number);

    /// <summary>The types of one shape, the first-order one first.</summary>
    private static IEnumerable<(int, ElementType)> Family(int dimension, CellKind? kind, params (int Number, int Nodes)[] types) =>
        types.Select(type => (type.Number, new ElementType(dimension, types[0].Nodes, type.Nodes, kind, OrderOf(type.Number))));

    private static int OrderOf(int number) => Array.FindIndex(HigherOrders, types => types.Contains(number)) + 2;
}
