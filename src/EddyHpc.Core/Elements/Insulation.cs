using EddyHpc.Meshes;
using EddyHpc.Meshing;

namespace EddyHpc.Elements;

/// <summary>
/// The faces of a root mesh that no current crosses, and the cells that none enters. There T is the gradient of a potential,
/// plus cocycles: circulations along the edges that add up to nothing round each face, and yet are no gradient.
/// Those hold all the topology: holes, and the paths between electrodes.
/// </summary>
internal sealed class Insulation
{
    private const double Zero = 1e-9;

    private readonly Dictionary<Edge, int> edges = [];
    private readonly List<(int Edge, int Sign)[]> faces = [];

    /// <param name="roots">The mesh.</param>
    /// <param name="insulatesFace">For each face of its solid. It must hold for all faces of a cell that insulates.</param>
    /// <param name="insulatesCell">For each cell.</param>
    /// <param name="rims">Further edges along which T is to be a gradient or a cocycle.</param>
    public Insulation(RootMesh roots, Func<int, bool> insulatesFace, Func<int, bool> insulatesCell, IEnumerable<Edge> rims)
    {
        Holds = new bool[roots.EntityCount];
        for (int root = 0; root < roots.Count; root++)
        {
            Holds[roots.FrameOf(root, Cube.Interior).Entity] = insulatesCell(root);
            for (int side = 0; side < 6; side++)
            {
                if (roots.FaceAt(root, side / 2, side % 2) is >= 0 and int face && insulatesFace(face))
                {
                    Holds[roots.FrameOf(root, Cube.Face(side / 2, side % 2)).Entity] = true;
                }
            }
        }
        foreach (int face in Enumerable.Range(0, roots.Solid.Faces.Length).Where(insulatesFace))
        {
            int[] nodes = roots.Solid.Faces[face].Nodes;
            faces.Add([.. Outline.SidesOf(nodes).Select((edge, i) => (Number(edge), nodes[i] == edge.Low ? 1 : -1))]);
        }
        foreach (Edge edge in rims)
        {
            Number(edge);
        }
        foreach (Edge edge in edges.Keys)
        {
            Holds[roots.EntityOf(edge)] = Holds[roots.EntityOf(edge.Low)] = Holds[roots.EntityOf(edge.High)] = true;
        }
        (bool[] isInTree, int[] firstNodes) = SpanningForest(roots.Solid.Mesh.Nodes.Length);
        Grounded = [.. firstNodes.Select(roots.EntityOf)];
        Cocycles = FindCocycles(isInTree);
    }

    /// <summary>For each entity of the root mesh, whether it lies in or borders on what insulates.</summary>
    public bool[] Holds { get; }

    /// <summary>One corner of each connected piece, where the potential is 0.</summary>
    public HashSet<int> Grounded { get; }

    /// <summary>A basis of them.</summary>
    public double[][] Cocycles { get; }

    /// <summary>A cocycle's circulation from one node to the next.</summary>
    public double Along(double[] cocycle, int from, int to) =>
        edges.TryGetValue(Edge.Of(from, to), out int edge) ? (from < to ? cocycle[edge] : -cocycle[edge]) : 0;

    /// <summary>
    /// Changes a basis so that one vector has a value of 1 and the others 0, and takes that one out. Null if all have 0.
    /// </summary>
    public static double[]? Eliminate(List<double[]> basis, Func<double[], double> value)
    {
        double[] values = [.. basis.Select(value)];
        int pivot = Array.FindIndex(values, own => Math.Abs(own) > Zero);
        if (pivot < 0)
        {
            return null;
        }
        double[] unit = Array.ConvertAll(basis[pivot], entry => entry / values[pivot]);
        for (int i = pivot + 1; i < basis.Count; i++)
        {
            basis[i] = values[i] == 0 ? basis[i] : Sum(basis[i], unit, -values[i]);
        }
        basis.RemoveAt(pivot);
        return unit;
    }

    public static double[] Sum(double[] first, double[] second, double factor) =>
        [.. first.Zip(second, (a, b) => Math.Abs(a + factor * b) > Zero ? a + factor * b : 0)];

    private int Number(Edge edge)
    {
        edges.TryAdd(edge, edges.Count);
        return edges[edge];
    }

    /// <summary>Grown breadth first, so that the cocycles are short.</summary>
    private (bool[] IsInTree, int[] FirstNodes) SpanningForest(int nodeCount)
    {
        ILookup<int, Edge> meeting = edges.Keys.SelectMany(edge => new[] { (edge.Low, edge), (edge.High, edge) })
            .ToLookup(pair => pair.Item1, pair => pair.edge);
        (bool[] isInTree, bool[] isReached) = (new bool[edges.Count], new bool[nodeCount]);
        List<int> firstNodes = [];
        foreach (int first in meeting.Select(group => group.Key).Where(node => !isReached[node]))
        {
            firstNodes.Add(first);
            isReached[first] = true;
            for (Queue<int> waiting = new([first]); waiting.TryDequeue(out int node);)
            {
                foreach (Edge edge in meeting[node].Where(edge => !isReached[edge.Low + edge.High - node]))
                {
                    isInTree[edges[edge]] = isReached[edge.Low + edge.High - node] = true;
                    waiting.Enqueue(edge.Low + edge.High - node);
                }
            }
        }
        return (isInTree, [.. firstNodes]);
    }

    /// <summary>
    /// A face with one open edge fixes that edge. Where none is left, an edge is set free. Each free edge gives a candidate,
    /// and the faces that fixed nothing pick the cocycles from those.
    /// </summary>
    private double[][] FindCocycles(bool[] isKnown)
    {
        ILookup<int, int> facesAt = faces.SelectMany((face, index) => face.Select(side => (side.Edge, index)))
            .ToLookup(pair => pair.Edge, pair => pair.index);
        List<(int Edge, int Face)> steps = [];
        List<int> free = [];
        Queue<int> waiting = new(Enumerable.Range(0, faces.Count));
        void Fix(int edge)
        {
            isKnown[edge] = true;
            foreach (int face in facesAt[edge])
            {
                waiting.Enqueue(face);
            }
        }
        for (int open = 0; open >= 0;)
        {
            while (waiting.TryDequeue(out int face))
            {
                if (Array.FindAll(faces[face], side => !isKnown[side.Edge]) is [var only])
                {
                    steps.Add((only.Edge, face));
                    Fix(only.Edge);
                }
            }
            open = Array.IndexOf(isKnown, false, open);
            if (open >= 0)
            {
                free.Add(open);
                Fix(open);
            }
        }
        List<double[]> candidates = [.. free.Select(edge => Candidate(edge, steps))];
        for (int face = 0; face < faces.Count && candidates.Count > 0; face++)
        {
            Eliminate(candidates, candidate => Round(candidate, face));
        }
        return [.. candidates];
    }

    private double[] Candidate(int freeEdge, List<(int Edge, int Face)> steps)
    {
        double[] values = new double[edges.Count];
        values[freeEdge] = 1;
        foreach ((int edge, int face) in steps)
        {
            values[edge] = -Round(values, face) * Array.Find(faces[face], side => side.Edge == edge).Sign;
        }
        return values;
    }

    private double Round(double[] values, int face)
    {
        double sum = 0;
        foreach ((int edge, int sign) in faces[face])
        {
            sum += sign * values[edge];
        }
        return sum;
    }
}
