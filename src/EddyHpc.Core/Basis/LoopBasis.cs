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

        var currents = new SparseBuilder(graph.Head.Length);
        var rest = new SpanningForest(graph, arc => !isPivot[arc]);
        foreach (int arc in graph.Arcs.Where(arc => !isPivot[arc] && !rest.Holds(arc)))
        {
            currents.Add(arc, 1);
            rest.AddPath(graph.Head[arc], graph.Tail(arc), currents);
            currents.EndRow();
        }
        SparseMatrix others = currents.Build();
        var cycles = SparseMatrix.OfRows(
            others.Columns, [.. RingEdges.Select(edge => (rings.Rings, edge)), .. Enumerable.Range(0, others.Rows).Select(row => (others, row))]);
        if (cycles.Rows != graph.CycleCount())
        {
            throw new InvalidOperationException($"The basis has {cycles.Rows} loops, but the conductor has {graph.CycleCount()} independent currents.");
        }

        var paths = new SparseBuilder(graph.Head.Length);
        foreach (Port port in ports)
        {
            if (port.Cut is null)
            {
                rest.AddPath(graph.NodeOf(port.From), graph.NodeOf(port.To), paths);
            }
            paths.EndRow();
        }
        (Loops, Paths) = (cycles, paths.Build());
        foreach ((int index, Port port) in ports.Index().Where(port => port.Item.Cut is not null))
        {
            (Loops, Paths) = WithCut(index, port.Cut!);
        }
    }

    /// <summary>A row for each loop, with its flux through each face. The rings come first.</summary>
    public SparseMatrix Loops { get; }

    /// <summary>The edge of each ring.</summary>
    public int[] RingEdges { get; }

    /// <summary>A row for each port: some unit current from its first electrode to its second, or round through its cut.</summary>
    public SparseMatrix Paths { get; }

    public int Count => Loops.Rows;

    /// <summary>One loop that crosses a cut becomes its port's path. With that the others, and the other paths, lose their net current through it.</summary>
    private (SparseMatrix Loops, SparseMatrix Paths) WithCut(int port, CrossSection cut)
    {
        var signs = new Matrix(Loops.Columns, 1);
        Array.ForEach(cut.Faces, face => signs[face.Face, 0] = face.Sign);
        (Matrix ofLoops, Matrix ofPaths) = (Loops * signs, Paths * signs);
        int taken = Enumerable.Range(RingEdges.Length, Count - RingEdges.Length).Where(loop => ofLoops[loop, 0] != 0).MinBy(loop => Math.Abs(ofLoops[loop, 0]));
        SparseMatrix Adjusted(SparseMatrix currents, IEnumerable<int> rows, Func<int, double> excess)
        {
            var adjusted = new SparseBuilder(currents.Columns);
            foreach (int row in rows)
            {
                adjusted.AddRowOf(currents, row, 1);
                if (excess(row) != 0)
                {
                    adjusted.AddRowOf(Loops, taken, -excess(row) / ofLoops[taken, 0]);
                }
                adjusted.EndRow();
            }
            return adjusted.Build();
        }
        return (
            Adjusted(Loops, Enumerable.Range(0, Count).Where(loop => loop != taken), loop => ofLoops[loop, 0]),
            Adjusted(Paths, Enumerable.Range(0, Paths.Rows), path => path == port ? -1 : ofPaths[path, 0]));
    }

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
