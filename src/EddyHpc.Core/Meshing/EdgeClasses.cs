using EddyHpc.Meshes;

namespace EddyHpc.Meshing;

/// <summary>
/// The sets of edges that must be cut together for a mesh to stay conforming. In a grid a class is a slab of cells,
/// in a stack of prisms it is a layer or a column, and in tetrahedra it is one edge.
/// </summary>
internal sealed class EdgeClasses
{
    private readonly Dictionary<Edge, int> indexOfEdge = [];
    private readonly int[] classOfEdge, columnOfEdge;
    private readonly double[] columnLengths;
    private readonly bool[] hasHexahedra;

    public EdgeClasses(Mesh mesh)
    {
        Mesh = mesh;
        foreach (Cell cell in mesh.Cells)
        {
            foreach ((int from, int to) in Element.Of(cell).Edges)
            {
                indexOfEdge.TryAdd(Edge.Of(cell.Nodes[from], cell.Nodes[to]), indexOfEdge.Count);
            }
        }
        Count = indexOfEdge.Count;
        classOfEdge = Joined((_, _) => true);
        columnOfEdge = Joined((element, group) => element.IsInTriangles(group));
        columnLengths = new double[Count];
        foreach ((Edge edge, int index) in indexOfEdge)
        {
            ref double longest = ref columnLengths[columnOfEdge[index]];
            longest = Math.Max(longest, (mesh.Nodes[edge.High] - mesh.Nodes[edge.Low]).Length);
        }
        hasHexahedra = new bool[Count];
        foreach (Cell cell in mesh.Cells.Where(cell => cell.Kind == CellKind.Hexahedron))
        {
            hasHexahedra[Of(cell, 0)] = hasHexahedra[Of(cell, 1)] = hasHexahedra[Of(cell, 2)] = true;
        }
    }

    public Mesh Mesh { get; }

    /// <summary>Classes have numbers below this, though not every number is in use.</summary>
    public int Count { get; }

    /// <summary>The class of an edge; −1 if no cell has it.</summary>
    public int Of(int from, int to) => indexOfEdge.TryGetValue(Edge.Of(from, to), out int index) ? classOfEdge[index] : -1;

    public int Of(Cell cell, int group) => classOfEdge[IndexOf(cell, group)];

    /// <summary>
    /// Where several sides of a triangle are cut, the one of highest priority goes first. That is the longest,
    /// and it is the same one all the way up a column of prisms. Lengths are rounded, so that equal ones stay equal.
    /// </summary>
    public (double Length, int Column) Priority(int from, int to)
    {
        int column = columnOfEdge[indexOfEdge[Edge.Of(from, to)]];
        return (Math.Round(1e5 * Math.Log(columnLengths[column])), column);
    }

    /// <summary>The group with the longest of the edges that a cell has in triangles; −1 for a hexahedron.</summary>
    public int LongestInTriangles(Cell cell)
    {
        var element = Element.Of(cell);
        int longest = -1;
        (double, int) highest = (double.NegativeInfinity, 0);
        for (int group = 0; group < element.Groups.Length; group++)
        {
            (int from, int to) = element.Groups[group][0];
            if (element.IsInTriangles(group) && Priority(cell.Nodes[from], cell.Nodes[to]) is var own && own.CompareTo(highest) > 0)
            {
                (longest, highest) = (group, own);
            }
        }
        return longest;
    }

    /// <summary>
    /// Adds each cell's longest edge to any other that is to be cut in its triangles, which is Rivara's rule for keeping
    /// their angles. A cut that comes from hexahedra is left alone, since it is meant to make cells thin.
    /// </summary>
    public void Close(HashSet<int> marked)
    {
        Cell[] cells = [.. Mesh.Cells.Where(cell => cell.Kind != CellKind.Hexahedron)];
        bool IsCut(Cell cell, int group) =>
            Element.Of(cell).IsInTriangles(group) && Of(cell, group) is var own && marked.Contains(own) && !hasHexahedra[own];
        for (int before = 0; before != marked.Count;)
        {
            before = marked.Count;
            foreach (Cell cell in cells)
            {
                if (Enumerable.Range(0, Element.Of(cell).Groups.Length).Any(group => IsCut(cell, group)))
                {
                    marked.Add(Of(cell, LongestInTriangles(cell)));
                }
            }
        }
    }

    private int IndexOf(Cell cell, int group, int member = 0)
    {
        (int from, int to) = Element.Of(cell).Groups[group][member];
        return indexOfEdge[Edge.Of(cell.Nodes[from], cell.Nodes[to])];
    }

    private int[] Joined(Func<Element, int, bool> joins)
    {
        var sets = new DisjointSets(Count);
        foreach (Cell cell in Mesh.Cells)
        {
            var element = Element.Of(cell);
            for (int group = 0; group < element.Groups.Length; group++)
            {
                for (int member = 1; member < element.Groups[group].Length && joins(element, group); member++)
                {
                    sets.Join(IndexOf(cell, group), IndexOf(cell, group, member));
                }
            }
        }
        return [.. Enumerable.Range(0, Count).Select(sets.Find)];
    }
}
