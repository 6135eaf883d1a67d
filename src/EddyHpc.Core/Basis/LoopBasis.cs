using EddyHpc.Algebra;
using EddyHpc.Cases;

namespace EddyHpc.Basis;

/// <summary>
/// A basis of the divergence-free currents of one configuration, on any topology.
/// Most loops are rings round edges. Each ring is taken with a face that no later ring crosses, so they are independent.
/// The cycles of the graph without those faces, which go round holes and between electrodes, make the basis complete.
/// </summary>
internal sealed class LoopBasis
{
    public LoopBasis(EdgeRings rings, ConductionGraph graph, Port[] ports)
    {
        bool[] isPivot = new bool[graph.Head.Length];
        RingEdges = Peel(rings, Gauge(rings, graph), isPivot);

        var currents = new SparseBuilder(graph.Head.Length, 5 * RingEdges.Length);
        foreach (int edge in RingEdges)
        {
            currents.AddRowOf(rings.Rings, edge, 1);
            currents.EndRow();
        }
        var rest = new SpanningForest(graph, arc => !isPivot[arc]);
        foreach (int arc in graph.Arcs.Where(arc => !isPivot[arc] && !rest.Holds(arc)))
        {
            currents.Add(arc, 1);
            rest.AddPath(graph.Head[arc], graph.Tail(arc), currents);
            currents.EndRow();
        }
        Loops = currents.Build();
        if (Loops.Rows != graph.CycleCount())
        {
            throw new InvalidOperationException($"The basis has {Loops.Rows} loops, but the conductor has {graph.CycleCount()} independent currents.");
        }

        var paths = new SparseBuilder(graph.Head.Length);
        foreach (Port port in ports)
        {
            rest.AddPath(graph.NodeOf(port.From), graph.NodeOf(port.To), paths);
            paths.EndRow();
        }
        Paths = paths.Build();
    }

    /// <summary>A row for each loop, with its flux through each face. The rings come first.</summary>
    public SparseMatrix Loops { get; }

    /// <summary>The edge of each ring.</summary>
    public int[] RingEdges { get; }

    /// <summary>A row for each port: some unit current from its first electrode to its second.</summary>
    public SparseMatrix Paths { get; }

    public int Count => Loops.Rows;

    /// <summary>
    /// The open rings, less a spanning tree of their edges with each insulating surface collapsed to a node, since the rings
    /// round a node sum to zero. The tree takes the stiffest rings, so that no soft current is a difference of stiff ones.
    /// </summary>
    private static bool[] Gauge(EdgeRings rings, ConductionGraph graph)
    {
        bool[] isCandidate = [.. Enumerable.Range(0, rings.Ends.Length).Select(edge => rings.IsOpen(edge, graph))];
        var nodes = new DisjointSets(graph.Solid.Mesh.Nodes.Length);
        foreach (int edge in rings.Stiffest.Where(edge => !isCandidate[edge]).Concat(rings.Stiffest))
        {
            isCandidate[edge] &= !nodes.Join(rings.Ends[edge].Low, rings.Ends[edge].High);
        }
        return isCandidate;
    }

    /// <summary>Takes each ring that has a face to itself among those left. If none has, the stiffest is dropped.</summary>
    private static int[] Peel(EdgeRings rings, bool[] isLeft, bool[] isPivot)
    {
        int[] crossings = new int[isPivot.Length];
        for (int edge = 0; edge < isLeft.Length; edge++)
        {
            foreach (int face in isLeft[edge] ? rings.Rings.IndicesOf(edge) : [])
            {
                crossings[face]++;
            }
        }
        var free = new Queue<int>(Enumerable.Range(0, crossings.Length).Where(face => crossings[face] == 1));
        void Remove(int edge)
        {
            isLeft[edge] = false;
            foreach (int face in rings.Rings.IndicesOf(edge))
            {
                if (--crossings[face] == 1)
                {
                    free.Enqueue(face);
                }
            }
        }

        List<int> taken = [];
        foreach (int stiffest in rings.Stiffest)
        {
            while (free.TryDequeue(out int face))
            {
                foreach (int edge in rings.FaceEdges.IndicesOf(face))
                {
                    if (isLeft[edge])
                    {
                        isPivot[face] = true;
                        taken.Add(edge);
                        Remove(edge);
                    }
                }
            }
            if (isLeft[stiffest])
            {
                Remove(stiffest);
            }
        }
        taken.Sort();
        return [.. taken];
    }
}
