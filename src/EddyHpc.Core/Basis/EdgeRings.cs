using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Meshes;

namespace EddyHpc.Basis;

/// <summary>For each edge of a solid, the current that circles it through the faces that meet there.</summary>
internal sealed class EdgeRings
{
    public EdgeRings(Solid solid)
    {
        var edgeOfEnds = new Dictionary<long, int>(solid.Faces.Length);
        List<(int, int)> ends = [];
        var edgesOfFaces = new SparseBuilder(4 * solid.Faces.Length, 4 * solid.Faces.Length);
        foreach (Face face in solid.Faces)
        {
            for (int i = 0; i < face.Nodes.Length; i++)
            {
                int from = face.Nodes[i], to = face.Nodes[(i + 1) % face.Nodes.Length], low = Math.Min(from, to), high = Math.Max(from, to);
                long key = low * (long)int.MaxValue + high;
                if (edgeOfEnds.TryAdd(key, ends.Count))
                {
                    ends.Add((low, high));
                }
                edgesOfFaces.Add(edgeOfEnds[key], from < to ? 1 : -1);
            }
            edgesOfFaces.EndRow();
        }
        Ends = [.. ends];
        SparseMatrix curl = edgesOfFaces.Build();
        FaceEdges = new SparseMatrix(Ends.Length, curl.Starts, curl.Indices, curl.Values);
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

    /// <summary>Estimates resistance as length over area, to half an octave, so that rounding does not reorder equal rings.</summary>
    private int[] ByStiffness(Solid solid)
    {
        Vec3[] centers = [.. Enumerable.Range(0, solid.Cells.Length).Select(cell => Vec3.Mean(solid.Corners(cell)))];
        double[] resistance = [.. solid.Faces.Select(face =>
        {
            Vec3[] corners = solid.Points(face.Nodes);
            return ((face.IsBoundary ? Vec3.Mean(corners) : centers[face.Front]) - centers[face.Back]).Length / Polygon.Area(corners).Length;
        })];
        Matrix ofRings = new SparseMatrix(Rings.Columns, Rings.Starts, Rings.Indices, Array.ConvertAll(Rings.Values, Math.Abs)) * Matrix.Column(resistance);
        int[] edges = [.. Enumerable.Range(0, Ends.Length)];
        Array.Sort(Array.ConvertAll(edges, edge => ((long)Math.Floor(0.37 - 2 * Math.Log2(ofRings[edge, 0])) << 32) + edge), edges);
        return edges;
    }
}
