using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using EddyHpc.Meshes;

namespace EddyHpc.Meshing;

/// <summary>
/// Makes a mesh about twice as coarse in every direction, by merging nodes along whole classes of edges.
/// Corners stay, creases and surfaces keep their own nodes, and no cell is crushed.
/// </summary>
internal sealed class Coarsening
{
    private const double CreaseDegrees = 40, LeastKept = 0.3, MostVolumeChange = 0.15;

    private readonly Mesh mesh;
    private readonly Cell?[] cells;
    private readonly List<int>[] cellsAt;
    private readonly HashSet<int>?[] alongSurface, alongCrease;
    private readonly bool[] isCorner;
    private readonly int[] mergedInto;

    private Coarsening(Solid whole)
    {
        mesh = whole.Mesh;
        cells = Array.ConvertAll(mesh.Cells, cell => (Cell?)cell);
        cellsAt = Array.ConvertAll(mesh.Nodes, _ => new List<int>(8));
        foreach ((int index, Cell cell) in mesh.Cells.Index())
        {
            foreach (int node in cell.Nodes)
            {
                cellsAt[node].Add(index);
            }
        }
        var outline = new Outline(whole, CreaseDegrees);
        (alongSurface, alongCrease) = (Neighbours(outline.FacesAt.Keys), Neighbours(outline.Creases));
        isCorner = [.. alongCrease.Select((ends, node) => ends is not null && !RunsStraight(node, [.. ends]))];
        mergedInto = [.. Enumerable.Range(0, mesh.Nodes.Length)];
    }

    /// <param name="whole">All cells of a mesh whose facets are all faces of them.</param>
    public static Mesh Of(Solid whole)
    {
        var coarsening = new Coarsening(whole);
        coarsening.ThinTriangles();
        coarsening.ThinLayers();
        return coarsening.ToMesh();
    }

    private HashSet<int>?[] Neighbours(IEnumerable<Edge> edges)
    {
        var neighbours = new HashSet<int>?[mesh.Nodes.Length];
        foreach (Edge edge in edges)
        {
            (neighbours[edge.Low] ??= []).Add(edge.High);
            (neighbours[edge.High] ??= []).Add(edge.Low);
        }
        return neighbours;
    }

    private bool RunsStraight(int node, int[] ends) => ends is [int before, int after]
        && (mesh.Nodes[node] - mesh.Nodes[before]).Unit.Dot((mesh.Nodes[after] - mesh.Nodes[node]).Unit)
            > Math.Cos(double.DegreesToRadians(CreaseDegrees));

    private bool MayMove(int node, int target) => !isCorner[node] && (alongCrease[node] ?? alongSurface[node])?.Contains(target) != false;

    /// <summary>The other ends of a node's edges, either those in triangles or the rest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private List<int> Ends(int node, bool inTriangles)
    {
        List<int> ends = [];
        foreach (int index in cellsAt[node])
        {
            int[] nodes = cells[index]!.Value.Nodes;
            var element = Element.OfCell(nodes);
            foreach ((int other, int group, _) in element.Links[nodes.AsSpan().IndexOf(node)])
            {
                if (element.IsInTriangles(group) == inTriangles && !ends.Contains(nodes[other]))
                {
                    ends.Add(nodes[other]);
                }
            }
        }
        return ends;
    }

    /// <summary>Keeps nodes of which no two are neighbours, those on the shape first, and merges each of the rest into one of them.</summary>
    private void ThinTriangles()
    {
        List<int>[] neighbours = [.. mergedInto.Select(node => Ends(node, inTriangles: true))];
        int[] order = [.. mergedInto.Where(node => neighbours[node].Count > 0)
            .OrderBy(node => isCorner[node] ? 0 : alongCrease[node] is not null ? 1 : alongSurface[node] is not null ? 2 : 3)];
        bool[] isKept = new bool[mergedInto.Length], isDropped = new bool[mergedInto.Length];
        foreach (int node in order.Where(node => !isKept[node] && !isDropped[node]))
        {
            bool drops = neighbours[node].Any(other => isKept[other] && MayMove(node, other));
            MarkColumn(node, drops ? isDropped : isKept, other => neighbours[other].Count > 0);
        }
        for (int pass = 0; pass < 3; pass++)
        {
            foreach (int node in order.Where(node => isDropped[node] && mergedInto[node] == node))
            {
                IEnumerable<int> targets = Ends(node, inTriangles: true).Where(target => isKept[target] || pass > 0);
                // Lengths are rounded, so that equal ones stay equal.
                foreach (int target in targets.OrderBy(end => Math.Round(1e5 * Math.Log((mesh.Nodes[end] - mesh.Nodes[node]).Length))))
                {
                    if (MayMove(node, target) && TryMerge(ClassFrom(node, target)))
                    {
                        break;
                    }
                }
            }
        }
    }

    private void MarkColumn(int start, bool[] marks, Func<int, bool> belongs)
    {
        var queue = new Queue<int>([start]);
        marks[start] = true;
        while (queue.TryDequeue(out int node))
        {
            foreach (Cell prism in cellsAt[node].Select(index => cells[index]!.Value).Where(cell => cell.Kind == CellKind.Prism))
            {
                int above = prism.Nodes[(Array.IndexOf(prism.Nodes, node) + 3) % 6];
                if (!marks[above] && belongs(above))
                {
                    marks[above] = true;
                    queue.Enqueue(above);
                }
            }
        }
    }

    /// <summary>Joins the slabs of a grid, and the layers of prisms, in pairs.</summary>
    private void ThinLayers()
    {
        HashSet<Edge> doubled = [];
        HashSet<(int, int)> tried = [];
        for (int node = 0; node < mergedInto.Length; node++)
        {
            List<int> targets = Ends(node, inTriangles: false);
            targets.Sort();
            foreach (int target in targets)
            {
                if (mergedInto[node] != node || mergedInto[target] != target || !MayMove(node, target)
                    || doubled.Contains(Edge.Of(node, target)) || tried.Contains((node, target)) || ClassFrom(node, target) is not { } moves)
                {
                    continue;
                }
                if (Doubling(moves, doubled) is [_, ..] edges && TryMerge(moves))
                {
                    doubled.UnionWith(edges);
                }
                else
                {
                    tried.UnionWith(moves.Select(move => (move.Key, move.Value)));
                }
            }
        }
    }

    /// <summary>The edges that some moves would make of two; none if one of those has been made so already.</summary>
    private List<Edge> Doubling(Dictionary<int, int> moves, HashSet<Edge> doubled)
    {
        List<Edge> edges = [];
        foreach ((int node, int target) in moves)
        {
            foreach (int beyond in Ends(node, inTriangles: false))
            {
                if (beyond == target || moves.ContainsKey(beyond))
                {
                    continue;
                }
                if (doubled.Contains(Edge.Of(node, beyond)))
                {
                    return [];
                }
                edges.Add(Edge.Of(target, beyond));
            }
        }
        return edges;
    }

    /// <summary>Each node that must move if one does, with its target; null if the class crosses itself or a diagonal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Dictionary<int, int>? ClassFrom(int start, int end)
    {
        Dictionary<int, int> moves = new() { [start] = end };
        var queue = new Queue<(int Node, int Target)>([(start, end)]);
        while (queue.TryDequeue(out (int Node, int Target) move))
        {
            foreach (int index in cellsAt[move.Node])
            {
                Cell cell = cells[index]!.Value;
                int other = cell.Nodes.AsSpan().IndexOf(move.Target);
                if (other < 0)
                {
                    continue;
                }
                var element = Element.Of(cell);
                if (element.LinkBetween(cell.Nodes.AsSpan().IndexOf(move.Node), other) is not { } link || cell.Kind == CellKind.Pyramid)
                {
                    return null;
                }
                foreach ((int from, int to) in element.Groups[link.Group])
                {
                    (int mover, int target) = link.IsForward ? (cell.Nodes[from], cell.Nodes[to]) : (cell.Nodes[to], cell.Nodes[from]);
                    ref int known = ref CollectionsMarshal.GetValueRefOrAddDefault(moves, mover, out bool isKnown);
                    if (!isKnown)
                    {
                        known = target;
                        queue.Enqueue((mover, target));
                    }
                    else if (known != target)
                    {
                        return null;
                    }
                }
            }
        }
        return moves.Values.Any(moves.ContainsKey) ? null : moves;
    }

    /// <summary>What some moves make of a cell; null if it vanishes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Cell? Moved(Cell cell, Dictionary<int, int> moves)
    {
        Span<int> nodes = stackalloc int[cell.Nodes.Length];
        for (int corner = 0; corner < nodes.Length; corner++)
        {
            bool isMoved = moves.TryGetValue(cell.Nodes[corner], out int target);
            if (isMoved && cell.Nodes.AsSpan().Contains(target))
            {
                return null;
            }
            nodes[corner] = isMoved ? target : cell.Nodes[corner];
        }
        return cell with { Nodes = [.. nodes] };
    }

    private bool TryMerge(Dictionary<int, int>? moves)
    {
        if (moves is null || !moves.All(move => MayMove(move.Key, move.Value)))
        {
            return false;
        }
        List<(int Index, Cell? After)> changes = [];
        foreach (int index in moves.Keys.SelectMany(node => cellsAt[node]).Distinct())
        {
            Cell? after = Moved(cells[index]!.Value, moves);
            if (after is { } kept && !(NodeMoves.KeptVolume(cells[index]!.Value, mesh.Nodes, kept, mesh.Nodes) >= LeastKept))
            {
                return false;
            }
            changes.Add((index, after));
        }
        if (moves.Keys.Any(node => alongSurface[node] is not null) && !KeepsVolume(changes))
        {
            return false;
        }
        foreach ((int index, Cell? after) in changes)
        {
            foreach (int node in cells[index]!.Value.Nodes)
            {
                cellsAt[node].Remove(index);
            }
            foreach (int node in after?.Nodes ?? [])
            {
                cellsAt[node].Add(index);
            }
            cells[index] = after;
        }
        foreach ((int node, int target) in moves)
        {
            mergedInto[node] = target;
            Rejoin(alongSurface, node, target);
            Rejoin(alongCrease, node, target);
        }
        return true;
    }

    /// <summary>A longer chord on one side of a thin curved wall would cut much of it away.</summary>
    private bool KeepsVolume(List<(int Index, Cell? After)> changes)
    {
        double before = changes.Sum(change => NodeMoves.Volume(cells[change.Index]!.Value, mesh.Nodes));
        double after = changes.Sum(change => change.After is { } cell ? NodeMoves.Volume(cell, mesh.Nodes) : 0);
        return Math.Abs(after - before) <= MostVolumeChange * before;
    }

    private static void Rejoin(HashSet<int>?[] neighbours, int node, int target)
    {
        foreach (int other in neighbours[node] ?? [])
        {
            neighbours[other]!.Remove(node);
            if (other != target)
            {
                neighbours[other]!.Add(target);
                neighbours[target]!.Add(other);
            }
        }
    }

    private Mesh ToMesh()
    {
        int Last(int node) => mergedInto[node] == node ? node : Last(mergedInto[node]);
        int[][] facets = Array.ConvertAll(mesh.Facets, facet => Array.ConvertAll(facet, Last));
        int[] keptCells = [.. Enumerable.Range(0, cells.Length).Where(cell => cells[cell] is not null)];
        int[] keptFacets = [.. Enumerable.Range(0, facets.Length).Where(facet => facets[facet].Distinct().Count() == facets[facet].Length)];
        return MeshParts.WithoutUnusedNodes(new Mesh(
            mesh.Source,
            mesh.Nodes,
            Array.ConvertAll(keptCells, cell => cells[cell]!.Value),
            Array.ConvertAll(keptFacets, facet => facets[facet]),
            MeshParts.RegionsWithin(mesh, region => MeshParts.PlacesIn(region.IsVolume ? keptCells : keptFacets, region))));
    }
}
