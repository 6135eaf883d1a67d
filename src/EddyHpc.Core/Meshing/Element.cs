using EddyHpc.Meshes;

namespace EddyHpc.Meshing;

/// <summary>
/// A kind of cell or facet, as refinement sees it. Its edges come in groups that can only be cut together,
/// because they lie opposite each other in quadrangles.
/// </summary>
internal sealed class Element
{
    public static readonly Element Triangle = new(null, [[(0, 1)], [(1, 2)], [(2, 0)]]);
    public static readonly Element Quadrangle = new(null, [[(0, 1), (3, 2)], [(0, 3), (1, 2)]]);

    public static readonly Element Tetrahedron =
        new(CellKind.Tetrahedron, [[(0, 1)], [(1, 2)], [(2, 0)], [(0, 3)], [(1, 3)], [(2, 3)]]);

    public static readonly Element Hexahedron = new(
        CellKind.Hexahedron,
        [[(0, 1), (3, 2), (4, 5), (7, 6)], [(0, 3), (1, 2), (4, 7), (5, 6)], [(0, 4), (1, 5), (2, 6), (3, 7)]]);

    /// <summary>The first group rises from one triangle to the other.</summary>
    public static readonly Element Prism =
        new(CellKind.Prism, [[(0, 3), (1, 4), (2, 5)], [(0, 1), (3, 4)], [(1, 2), (4, 5)], [(2, 0), (5, 3)]]);

    public static readonly Element Pyramid =
        new(CellKind.Pyramid, [[(0, 1), (3, 2)], [(0, 3), (1, 2)], [(0, 4)], [(1, 4)], [(2, 4)], [(3, 4)]]);

    private static readonly int[] GroupAcrossHexahedronFace = [2, 2, 1, 0, 1, 0];

    private Element(CellKind? kind, (int From, int To)[][] groups)
    {
        (Kind, Groups) = (kind, groups);
        Edges = [.. groups.SelectMany(group => group)];
        Corners = Edges.Max(edge => Math.Max(edge.From, edge.To)) + 1;
        Links = [.. Enumerable.Range(0, Corners).Select(Link[] (corner) =>
        [
            .. from own in Enumerable.Range(0, groups.Length)
               from edge in groups[own]
               where edge.From == corner || edge.To == corner
               select new Link(edge.From + edge.To - corner, own, IsForward: edge.From == corner),
        ])];
    }

    /// <summary>Null for a facet.</summary>
    public CellKind? Kind { get; }

    public int Corners { get; }

    /// <summary>The edges of one group all point the same way.</summary>
    public (int From, int To)[][] Groups { get; }

    public (int From, int To)[] Edges { get; }

    /// <summary>For each corner, the edges that meet there.</summary>
    public Link[][] Links { get; }

    public static Element Of(Cell cell) => OfCell(cell.Nodes);

    public static Element OfCell(int[] corners) => corners.Length switch
    {
        4 => Tetrahedron,
        5 => Pyramid,
        6 => Prism,
        _ => Hexahedron,
    };

    public static Element OfFacet(int[] facet) => facet.Length == 3 ? Triangle : Quadrangle;

    /// <summary>Whether a group's edges are sides of triangles.</summary>
    public bool IsInTriangles(int group) => this != Hexahedron && this != Quadrangle && !(this == Prism && group == 0);

    /// <summary>Null if no edge joins the two corners.</summary>
    public Link? LinkBetween(int corner, int other)
    {
        foreach (Link link in Links[corner])
        {
            if (link.Other == other)
            {
                return link;
            }
        }
        return null;
    }

    /// <summary>The group that leads from a face to the opposite one; −1 if no face is opposite.</summary>
    public int GroupAcross(int face) =>
        this == Hexahedron ? GroupAcrossHexahedronFace[face] : this == Prism && face < 2 ? 0 : -1;

    /// <summary>The face opposite another; −1 if there is none.</summary>
    public int Opposite(int face) => GroupAcross(face) < 0 ? -1 : face < 2 ? 1 - face : 2 + face % 4;

    /// <summary>
    /// The share of an edge's bulge in the point with the given weights of the corners.
    /// These are the edge functions of the quadratic serendipity elements, so neighbours agree on their common face.
    /// </summary>
    public double BulgeShare(int from, int to, ReadOnlySpan<double> weights)
    {
        double product = 4 * weights[from] * weights[to], line = weights[from] + weights[to];
        if (product == 0 || this == Triangle || this == Tetrahedron)
        {
            return product;
        }
        if (this == Pyramid)
        {
            return to == 4 ? product : product * (1 - weights[4]) / line;
        }
        int level = from / 3 * 3;
        bool isInTriangle = this == Prism && level == to / 3 * 3;
        return product / (isInTriangle ? weights[level] + weights[level + 1] + weights[level + 2] : line);
    }

    /// <summary>An edge from a corner: its other end, its group, and whether that points away from the corner.</summary>
    internal readonly record struct Link(int Other, int Group, bool IsForward);
}
