using EddyHpc.Meshes;

namespace EddyHpc.Meshing;

/// <summary>Halves every edge of a mesh, and keeps the shapes of its cells. Each becomes eight, and a pyramid ten.</summary>
internal static class Halving
{
    private static readonly int[][] TriangleQuarters = [[1, 3, 5], [3, 2, 6], [5, 6, 4], [3, 6, 5]];

    private static readonly Piece[] OfTriangle = [.. TriangleQuarters.Select(corners => new Piece(Element.Triangle, corners))];
    private static readonly Piece[] OfQuadrangle = InEveryDirection(Element.Quadrangle), OfHexahedron = InEveryDirection(Element.Hexahedron);

    private static readonly Piece[] OfPrism =
    [
        .. TriangleQuarters.SelectMany(corners =>
            new Piece(Element.Prism, [.. corners, .. corners.Select(corner => corner << 3)]).Halves(0)),
    ];

    private static readonly Piece[] OfPyramid =
    [
        .. OfQuadrangle.Select(quarter => new Piece(Element.Pyramid, [.. quarter.Corners, quarter.Corners.Single(int.IsPow2) | 16])),
        new(Element.Pyramid, [17, 18, 20, 24, 16]),
        new(Element.Pyramid, [17, 24, 20, 18, 15]),
        .. Enumerable.Range(0, 4).Select(side => (First: 1 << side, Second: 1 << (side + 1) % 4))
            .Select(ends => new Piece(Element.Tetrahedron, [ends.First | ends.Second, ends.First | 16, ends.Second | 16, 15])),
    ];

    // For each diagonal of the octahedron inside a tetrahedron: one end, and then the ring round it.
    private static readonly (int End, int[] Ring)[] Diagonals = [(3, [5, 9, 10, 6]), (5, [3, 6, 12, 9]), (9, [3, 10, 12, 5])];

    public static Mesh Of(Mesh mesh) => Subdivision.Of(mesh, (element, nodes) =>
        element == Element.Hexahedron ? OfHexahedron
        : element == Element.Prism ? OfPrism
        : element == Element.Pyramid ? OfPyramid
        : element == Element.Triangle ? OfTriangle
        : element == Element.Quadrangle ? OfQuadrangle
        : OfTetrahedron(Array.ConvertAll(nodes, node => mesh.Nodes[node])));

    private static Piece[] InEveryDirection(Element element) => Enumerable.Range(0, element.Groups.Length)
        .Aggregate(new[] { Piece.Whole(element) }, (pieces, group) => [.. pieces.SelectMany(piece => piece.Halves(group))]);

    /// <summary>Four at the corners, and four round the shortest diagonal of what is left.</summary>
    private static IEnumerable<Piece> OfTetrahedron(Vec3[] corners)
    {
        // The odd factor keeps rounding from choosing between equal diagonals.
        double Length(int end) => (1 + 1e-6 * end) * corners.Select((point, i) => (end >> i & 1) != 0 ? point : -point).Aggregate((a, b) => a + b).Length;
        (int end, int[] ring) = Diagonals.MinBy(diagonal => Length(diagonal.End));
        for (int i = 0; i < 4; i++)
        {
            int corner = 1 << i;
            yield return new Piece(Element.Tetrahedron, [corner | 1, corner | 2, corner | 4, corner | 8]);
            yield return new Piece(Element.Tetrahedron, [end, 15 - end, ring[i], ring[(i + 1) % 4]]);
        }
    }
}
