using System.Numerics;
using EddyHpc.Meshes;

namespace EddyHpc.Meshing;

/// <summary>Refines a mesh where and in the direction that it needs, by cutting some classes of edges in two.</summary>
internal sealed class Bisection
{
    private readonly EdgeClasses classes;
    private readonly HashSet<int> marked;

    private Bisection(EdgeClasses classes, HashSet<int> marked) => (this.classes, this.marked) = (classes, marked);

    public static Mesh Of(EdgeClasses classes, IEnumerable<int> chosen)
    {
        HashSet<int> marked = [.. chosen];
        classes.Close(marked);
        var bisection = new Bisection(classes, marked);
        return Subdivision.Of(classes.Mesh, (element, nodes) => bisection.Divide(Piece.Whole(element), element, nodes));
    }

    /// <summary>A cut towards the apex leaves a lower pyramid, and two tetrahedra above it.</summary>
    private static Piece[] PyramidCutAbove(Piece pyramid, int corner)
    {
        int[] corners = pyramid.Corners;
        int middle = corners[corner] | corners[4];
        Piece Above(int step) =>
            new(Element.Tetrahedron, [corners[(corner + step) % 4], corners[(corner + step + 1) % 4], middle, corners[4]]);
        return [new Piece(Element.Pyramid, [.. corners[..4], middle]), Above(1), Above(2)];
    }

    /// <summary>The whole's edge that a piece's edge runs beside for its full length, if any.</summary>
    private static (int From, int To)? ParallelEdge(Element whole, int start, int end)
    {
        int count = BitOperations.PopCount((uint)start);
        if ((start & end) != 0 || count != BitOperations.PopCount((uint)end))
        {
            return null;
        }
        bool Joins((int From, int To) edge) => (start & (1 << edge.From | 1 << edge.To)) != 0 && (end & (1 << edge.From | 1 << edge.To)) != 0;
        return whole.Groups.FirstOrDefault(group => group.Count(Joins) == count)?.First(Joins);
    }

    private IEnumerable<Piece> Divide(Piece piece, Element whole, int[] nodes)
    {
        int first = -1;
        (double, int) highest = (double.NegativeInfinity, 0);
        foreach ((int index, (int From, int To)[] group) in piece.Element.Groups.Index())
        {
            if (ParallelEdge(whole, piece.Corners[group[0].From], piece.Corners[group[0].To]) is var (from, to)
                && marked.Contains(classes.Of(nodes[from], nodes[to]))
                && classes.Priority(nodes[from], nodes[to]) is var priority && priority.CompareTo(highest) > 0)
            {
                (first, highest) = (index, priority);
            }
        }
        if (first < 0)
        {
            return [piece];
        }
        Piece[] parts = piece.Element == Element.Pyramid && first >= 2 ? PyramidCutAbove(piece, first - 2) : piece.Halves(first);
        return parts.SelectMany(part => Divide(part, whole, nodes));
    }
}
