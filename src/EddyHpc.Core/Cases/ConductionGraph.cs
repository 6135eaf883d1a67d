using EddyHpc.Meshes;

namespace EddyHpc.Cases;

/// <summary>Where current can flow in one configuration. The nodes are the cells and then the electrodes; the arcs are faces.</summary>
internal sealed class ConductionGraph
{
    public ConductionGraph(Solid solid, Configuration configuration, Electrode[] electrodes)
    {
        (Solid, NodeCount) = (solid, solid.Cells.Length + electrodes.Length);
        Head = new int[solid.Faces.Length];
        for (int face = 0; face < Head.Length; face++)
        {
            (_, int back, int front) = solid.Faces[face];
            Head[face] = configuration.Conducts(back) && configuration.Conducts(front) ? front : -1;
        }
        foreach (int face in configuration.ClosedFaces)
        {
            Head[face] = -1;
        }
        for (int electrode = 0; electrode < electrodes.Length; electrode++)
        {
            foreach (int face in electrodes[electrode].Faces.Where(face => configuration.Conducts(Tail(face))))
            {
                Head[face] = NodeOf(electrode);
            }
        }
    }

    public Solid Solid { get; }
    public int NodeCount { get; }

    /// <summary>For each face, the node that its normal points to; −1 if no current crosses it.</summary>
    public int[] Head { get; }

    public IEnumerable<int> Arcs => Enumerable.Range(0, Head.Length).Where(face => Head[face] >= 0);

    public int Tail(int face) => Solid.Faces[face].Back;

    public int NodeOf(int electrode) => Solid.Cells.Length + electrode;

    /// <summary>The node across an arc from a given one.</summary>
    public int Across(int face, int node) => Head[face] + Tail(face) - node;

    public DisjointSets Parts()
    {
        var parts = new DisjointSets(NodeCount);
        for (int face = 0; face < Head.Length; face++)
        {
            if (Head[face] >= 0)
            {
                parts.Join(Tail(face), Head[face]);
            }
        }
        return parts;
    }

    /// <summary>The number of independent loops: arcs − nodes + connected parts.</summary>
    public int CycleCount()
    {
        var parts = new DisjointSets(NodeCount);
        return Arcs.Count(arc => !parts.Join(Tail(arc), Head[arc]));
    }
}
