using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Meshes;

namespace EddyHpc.Basis;

/// <summary>For each edge of a solid, the current that circles it through the faces that meet there.</summary>
internal sealed class EdgeRings
{
    public EdgeRings(Solid solid)
    {
        (Ends, FaceEdges) = Number(solid);
        Rings = FaceEdges.Transposed();
        Stiffest = ByStiffness(solid);
    }

    public (int Low, int High)[] Ends { get; }

    /// <summary>The discrete curl: a row for each face, with ±1 for each of its edges.</summary>
    public SparseMatrix FaceEdges { get; }

    /// <summary>Its transpose: a row for each edge, with the ring's flux through each face.</summary>
    public SparseMatrix Rings { get; }

    /// <summary>The edges, from the ring of most resistance to that of least.</summary>
    public int[] Stiffest { get; }

    /// <summary>The edge between two nodes of a cell with the given faces, and 1 if it runs from the first, or else −1.</summary>
    public (int Edge, int Sign) Find(int[] faces, int from, int to)
    {
        foreach (int face in faces)
        {
            foreach (int edge in FaceEdges.IndicesOf(face))
            {
                if (Ends[edge] == (Math.Min(from, to), Math.Max(from, to)))
                {
                    return (edge, from < to ? 1 : -1);
                }
            }
        }
        throw new ArgumentException("The faces have no such edge.");
    }

    /// <summary>Whether current can circle an edge: through cells alone, or in and out of one electrode.</summary>
    public bool IsOpen(int edge, ConductionGraph graph)
    {
        int electrode = -1;
        foreach (int face in Rings.IndicesOf(edge))
        {
            int head = graph.Head[face];
            bool isElectrode = head >= graph.NodeOf(0);
            if (head < 0 || (isElectrode && electrode >= 0 && head != electrode))
            {
                return false;
            }
            electrode = isElectrode ? head : electrode;
        }
        return true;
    }

    /// <summary>Edges are numbered as the faces meet them. Those at one lower node form a short chain, which stays in the cache.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static ((int Low, int High)[] Ends, SparseMatrix Curl) Number(Solid solid)
    {
        int[] starts = new int[solid.Faces.Length + 1];
        for (int face = 0; face < solid.Faces.Length; face++)
        {
            starts[face + 1] = starts[face] + solid.Faces[face].NodeCount;
        }
        (int[] edges, double[] signs) = (GC.AllocateUninitializedArray<int>(starts[^1]), GC.AllocateUninitializedArray<double>(starts[^1]));

        // A link is an edge's number plus one, so that 0 ends a chain.
        int[] latest = new int[solid.Mesh.Nodes.Length];
        List<(int Low, int High)> ends = new(solid.Faces.Length + latest.Length);
        List<int> earlier = new(ends.Capacity);
        for (int face = 0; face < solid.Faces.Length; face++)
        {
            Face own = solid.Faces[face];
            for (int i = 0; i < own.NodeCount; i++)
            {
                int from = own.Node(i), to = own.Node(i + 1 == own.NodeCount ? 0 : i + 1), low = Math.Min(from, to), high = Math.Max(from, to);
                int edge = latest[low] - 1;
                while (edge >= 0 && ends[edge].High != high)
                {
                    edge = earlier[edge] - 1;
                }
                if (edge < 0)
                {
                    edge = ends.Count;
                    ends.Add((low, high));
                    earlier.Add(latest[low]);
                    latest[low] = edge + 1;
                }
                int place = starts[face] + i;
                for (; place > starts[face] && edges[place - 1] > edge; place--)
                {
                    (edges[place], signs[place]) = (edges[place - 1], signs[place - 1]);
                }
                (edges[place], signs[place]) = (edge, from < to ? 1 : -1);
            }
        }
        return ([.. ends], new SparseMatrix(ends.Count, starts, edges, signs));
    }

    /// <summary>Estimates resistance as length over area, to half an octave, so that rounding does not reorder equal rings.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[] ByStiffness(Solid solid)
    {
        Span<Vec3> room = stackalloc Vec3[8];
        var centers = new Vec3[solid.Cells.Length];
        for (int cell = 0; cell < centers.Length; cell++)
        {
            centers[cell] = Vec3.Mean(solid.Points(solid.Cells[cell].Nodes, room));
        }
        double[] ofRings = new double[Ends.Length];
        for (int number = 0; number < solid.Faces.Length; number++)
        {
            Face face = solid.Faces[number];
            Span<Vec3> corners = solid.Points(face, room);
            double resistance = ((face.IsBoundary ? Vec3.Mean(corners) : centers[face.Front]) - centers[face.Back]).Length / Polygon.Area(corners).Length;
            foreach (int edge in FaceEdges.IndicesOf(number))
            {
                ofRings[edge] += resistance;
            }
        }
        int[] levels = Array.ConvertAll(ofRings, resistance => (int)Math.Floor(0.37 - 2 * Math.Log2(resistance)));
        int lowest = levels.DefaultIfEmpty().Min();
        TensorPrimitives.Subtract(levels, lowest, levels);
        return CountingSort.Of(levels, levels.DefaultIfEmpty().Max() + 1).Order;
    }
}
