using EddyHpc.Algebra;
using EddyHpc.Cases;

namespace EddyHpc.Basis;

/// <summary>Breadth-first trees over some arcs of a conduction graph, and the currents along them.</summary>
internal sealed class SpanningForest
{
    private readonly ConductionGraph graph;
    private readonly int[] arcToParent, depth;

    public SpanningForest(ConductionGraph graph, Func<int, bool> mayUse)
    {
        this.graph = graph;
        arcToParent = [.. Enumerable.Repeat(-1, graph.NodeCount)];
        depth = new int[graph.NodeCount];
        int cells = graph.NodeOf(0);
        ILookup<int, int> electrodeFaces = graph.Arcs.Where(arc => graph.Head[arc] >= cells).ToLookup(arc => graph.Head[arc]);
        var queue = new Queue<int>();
        for (int root = 0; root < graph.NodeCount; root++)
        {
            if (depth[root] == 0)
            {
                depth[root] = 1;
                queue.Enqueue(root);
            }
            while (queue.TryDequeue(out int node))
            {
                foreach (int arc in node < cells ? graph.Solid.CellFaces[node] : [.. electrodeFaces[node]])
                {
                    if (graph.Head[arc] >= 0 && mayUse(arc) && graph.Across(arc, node) is var next && depth[next] == 0)
                    {
                        (arcToParent[next], depth[next]) = (arc, depth[node] + 1);
                        queue.Enqueue(next);
                    }
                }
            }
        }
    }

    public bool Holds(int arc) => arcToParent[graph.Head[arc]] == arc || arcToParent[graph.Tail(arc)] == arc;

    /// <summary>Adds to the current row the fluxes of a unit current between two nodes of one tree.</summary>
    public void AddPath(int from, int to, SparseBuilder fluxes)
    {
        while (from != to)
        {
            bool climbsFromStart = depth[from] >= depth[to];
            ref int node = ref climbsFromStart ? ref from : ref to;
            int arc = arcToParent[node];
            fluxes.Add(arc, graph.Tail(arc) == node == climbsFromStart ? 1 : -1);
            node = graph.Across(arc, node);
        }
    }
}
