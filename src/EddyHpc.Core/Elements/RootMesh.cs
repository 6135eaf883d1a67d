using EddyHpc.Meshes;

namespace EddyHpc.Elements;

/// <summary>
/// A part of a root cell as all cells round it see it: a corner, an edge, a face or the interior, with axes of its own.
/// </summary>
/// <param name="Entity">Its number in the mesh.</param>
/// <param name="Axes">For each of its own axes, the cube's.</param>
/// <param name="Reversed">A bit for each of its own axes that runs against the cube's.</param>
/// <param name="Collapsed">A bit for each of the cube's axes that it spans with no length.</param>
internal sealed record Frame(int Entity, int[] Axes, int Reversed, int Collapsed)
{
    /// <summary>Takes a coordinate along one of its axes from the cube to the entity, or back.</summary>
    public double Turned(int axis, double value) => (Reversed >> axis & 1) == 1 ? 1 - value : value;
}

/// <summary>
/// The conforming curved cells that refinement starts from. Each is a cube: prisms, pyramids and tetrahedra are cubes
/// with collapsed faces, so that all take the same functions and can be cut in any one direction.
/// </summary>
internal sealed class RootMesh
{
    private readonly Dictionary<(int, int, int, int), int> entities = [];
    private readonly Frame[] frames;
    private readonly int[] sides;

    /// <param name="solid">The cells, with the curvature of their mesh.</param>
    public RootMesh(Solid solid)
    {
        Solid = solid;
        (Cell[] cells, Bulges bulges, bool mayBePolar) = (WithApexesLast(solid), solid.Mesh.Curvature.Value, HasOnlyColumns(solid));
        Corners = Array.ConvertAll(cells, cell => Array.ConvertAll(cell.Kind.CubeCorners, corner => cell.Nodes[corner]));
        Maps = Array.ConvertAll(cells, cell =>
            new RootMap(cell.Kind, solid.Points(cell.Nodes), (from, to) => bulges[cell.Nodes[from], cell.Nodes[to]], mayBePolar));
        frames = new Frame[Cube.Parts * cells.Length];
        sides = new int[6 * cells.Length];
        for (int root = 0; root < cells.Length; root++)
        {
            for (int part = 0; part < Cube.Parts; part++)
            {
                frames[Cube.Parts * root + part] = FindFrame(root, part);
            }
            for (int side = 0; side < 6; side++)
            {
                int[] nodes = NodesRound(Corners[root], side / 2, side % 2);
                sides[6 * root + side] = nodes.Length < 3 ? -1 : solid.FaceOf(nodes);
            }
        }
        IsConforming = frames.Where(frame => frame.Axes.Length == 2).DistinctBy(frame => frame.Entity).Count() == solid.Faces.Length;
    }

    public Solid Solid { get; }
    public RootMap[] Maps { get; }

    /// <summary>For each cell, the node at each corner i + 2j + 4k of its cube.</summary>
    public int[][] Corners { get; }

    /// <summary>False if two cells collapse their common triangle at different corners, which some mixed meshes force.</summary>
    public bool IsConforming { get; }

    public int Count => Maps.Length;
    public int EntityCount => entities.Count;

    public Frame FrameOf(int root, int part) => frames[Cube.Parts * root + part];

    /// <summary>The solid's face at one end of an axis; −1 if that side is collapsed.</summary>
    public int FaceAt(int root, int axis, int end) => sides[6 * root + 2 * axis + end];

    public int EntityOf(int node) => entities[(node, -1, -1, -1)];

    public int EntityOf(Edge edge) => entities[(edge.Low, edge.High, -1, -1)];

    /// <summary>The solid's cells, each turned so that it collapses at its last corners, where its neighbours do.</summary>
    public static Cell[] WithApexesLast(Solid solid)
    {
        long[] ranks = ApexRanks(solid);
        return Array.ConvertAll(solid.Cells, cell => WithApexLast(cell, ranks));
    }

    public static bool HasOnlyColumns(Solid solid) => solid.Cells.All(cell => cell.Kind == CellKind.Hexahedron || cell.Kind == CellKind.Prism);

    /// <summary>The distinct nodes of a side of a cube, in turn.</summary>
    public static int[] NodesRound(int[] corners, int axis, int end)
    {
        (int first, int u, int v) = (end << axis, 1 << (axis + 1) % 3, 1 << (axis + 2) % 3);
        return [.. new[] { corners[first], corners[first + u], corners[first + u + v], corners[first + v] }.Distinct()];
    }

    /// <summary>
    /// A triangle collapses at its node of highest rank. The nodes of a column of prisms rank alike, so that both ends of
    /// each agree. Those with many prisms rank high, so that wedges collapse on their axis.
    /// </summary>
    private static long[] ApexRanks(Solid solid)
    {
        int count = solid.Mesh.Nodes.Length;
        var columns = new DisjointSets(count);
        int[] weights = new int[count];
        foreach (Cell cell in solid.Cells.Where(cell => cell.Kind == CellKind.Prism))
        {
            for (int corner = 0; corner < 3; corner++)
            {
                columns.Join(cell.Nodes[corner], cell.Nodes[corner + 3]);
            }
        }
        foreach (Cell cell in solid.Cells)
        {
            foreach (int node in cell.Kind == CellKind.Prism ? cell.Nodes : [])
            {
                weights[columns.Find(node)]++;
            }
            if (cell.Kind == CellKind.Pyramid)
            {
                weights[columns.Find(cell.Nodes[4])] += 1 << 16;
            }
        }
        return [.. Enumerable.Range(0, count).Select(columns.Find).Select(column => ((long)weights[column] << 32) + column)];
    }

    private static Cell WithApexLast(Cell cell, long[] ranks)
    {
        int[] nodes = cell.Nodes;
        if (cell.Kind == CellKind.Prism)
        {
            int apex = Enumerable.Range(0, 3).MaxBy(corner => ranks[nodes[corner]]);
            return cell with { Nodes = [.. Enumerable.Range(0, 6).Select(i => nodes[i / 3 * 3 + (i + apex + 1) % 3])] };
        }
        if (cell.Kind != CellKind.Tetrahedron)
        {
            return cell;
        }
        int[] order = [.. Enumerable.Range(0, 4).OrderBy(corner => (ranks[nodes[corner]], nodes[corner]))];
        int inversions = Enumerable.Range(0, 4).Sum(i => order[..i].Count(earlier => earlier > order[i]));
        if (inversions % 2 == 1)
        {
            (order[0], order[1]) = (order[1], order[0]);
        }
        return cell with { Nodes = Array.ConvertAll(order, corner => nodes[corner]) };
    }

    private Frame FindFrame(int root, int part)
    {
        if (part == Cube.Interior)
        {
            return new Frame(Number((-1, root, -1, -1)), [0, 1, 2], 0, 0);
        }
        int[] corners = Corners[root];
        (int origin, int spanned, int collapsed) = (0, 0, 0);
        for (int axis = 0; axis < 3; axis++)
        {
            origin |= Cube.Place(part, axis) == 1 ? 1 << axis : 0;
            spanned |= Cube.Place(part, axis) == Cube.Spans ? 1 << axis : 0;
        }
        List<int> axes = [];
        for (int axis = 0, bit = 1; axis < 3; axis++, bit *= 2)
        {
            int far = origin + (spanned & ~bit);
            if ((spanned & bit) != 0 && corners[origin] == corners[origin + bit] && corners[far] == corners[far + bit])
            {
                collapsed |= bit;
            }
            else if ((spanned & bit) != 0)
            {
                axes.Add(axis);
            }
        }
        (int[] own, int reversed, var nodes) = LowestTurn(corners, origin, [.. axes]);
        return new Frame(Number(nodes), own, reversed, collapsed);
    }

    /// <summary>Of all ways to lay axes on a corner, an edge or a face, the one that lists the lowest nodes first.</summary>
    private static (int[] Axes, int Reversed, (int, int, int, int) Nodes) LowestTurn(int[] corners, int origin, int[] axes)
    {
        (int[] Axes, int Reversed, (int, int, int, int) Nodes) best = (axes, 0, (int.MaxValue, 0, 0, 0));
        foreach (int[] order in axes.Length == 2 ? [axes, [axes[1], axes[0]]] : new[] { axes })
        {
            for (int reversed = 0; reversed < 1 << order.Length; reversed++)
            {
                int Node(int corner)
                {
                    int place = origin;
                    for (int i = 0; i < order.Length; i++)
                    {
                        place += ((corner ^ reversed) >> i & 1) << order[i];
                    }
                    return corner < 1 << order.Length ? corners[place] : -1;
                }
                var nodes = (Node(0), Node(1), Node(2), Node(3));
                best = nodes.CompareTo(best.Nodes) < 0 ? (order, reversed, nodes) : best;
            }
        }
        return best;
    }

    private int Number((int, int, int, int) nodes)
    {
        entities.TryAdd(nodes, entities.Count);
        return entities[nodes];
    }
}
