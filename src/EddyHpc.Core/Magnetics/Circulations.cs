using EddyHpc.Algebra;
using EddyHpc.Basis;
using EddyHpc.Meshes;

namespace EddyHpc.Magnetics;

/// <summary>
/// Edge fields T in the magnetic cells: one whose curl is each of some currents, and a basis of those without curl that circle
/// a hole. T is 0 on a spanning tree, and each face with one edge left gives that edge. Where none has, an edge becomes an unknown,
/// and the faces that are left over settle those unknowns. This is Dłotko and Specogna's extended spanning tree technique.
/// </summary>
internal sealed class Circulations
{
    private readonly EdgeRings rings;
    private readonly SparseMatrix fluxes;
    private readonly int[] unknownEdges;
    private readonly bool[] isKnown;
    private readonly Queue<int> ready = new();
    private readonly List<Dictionary<int, double>> conditions = [];

    // An edge's value, as a combination of the currents and then of the unknowns. Most are 0, and have none.
    private readonly Dictionary<int, Dictionary<int, double>> values = [];

    /// <param name="solid">The cells.</param>
    /// <param name="rings">Their edges.</param>
    /// <param name="susceptibility">For each cell.</param>
    /// <param name="currents">A row for each, with its flux through each face.</param>
    public Circulations(Solid solid, EdgeRings rings, double[] susceptibility, SparseMatrix currents)
    {
        (this.rings, fluxes) = (rings, currents.Transposed());
        bool IsMagnetic(Face face) => susceptibility[face.Back] > 0 || (!face.IsBoundary && susceptibility[face.Front] > 0);
        unknownEdges = Array.ConvertAll(solid.Faces, face => IsMagnetic(face) ? face.NodeCount : int.MaxValue);
        isKnown = [.. Enumerable.Range(0, rings.Ends.Length).Select(edge => rings.Rings.IndicesOf(edge).ToArray().All(face => unknownEdges[face] == int.MaxValue))];
        foreach (int edge in Tree(solid.Mesh.Nodes.Length))
        {
            Set(edge, []);
        }
        int count = currents.Rows;
        for (int edge = 0; edge < isKnown.Length; edge++)
        {
            Propagate();
            if (!isKnown[edge])
            {
                Set(edge, new() { [count++] = 1 });
            }
        }
        Propagate();
        (Dictionary<int, double>[] settled, int free) = Settled(currents.Rows, count);
        Fields = Combined(settled, free);
    }

    /// <summary>Edges × (currents, and then holes).</summary>
    public SparseMatrix Fields { get; }

    /// <summary>False if a current leaves a cavity for the outside, so that no T has it for its curl.</summary>
    public bool IsConsistent { get; private set; } = true;

    private static void Add(Dictionary<int, double> sum, Dictionary<int, double> term, double factor)
    {
        foreach ((int key, double value) in term)
        {
            sum[key] = sum.GetValueOrDefault(key) + factor * value;
            if (Math.Abs(sum[key]) < 1e-9)
            {
                sum.Remove(key);
            }
        }
    }

    /// <summary>Breadth first, since faces then seldom run out.</summary>
    private int[] Tree(int nodes)
    {
        ILookup<int, int> edgesAt = Enumerable.Range(0, isKnown.Length).Where(edge => !isKnown[edge])
            .SelectMany(edge => new[] { rings.Ends[edge].Low, rings.Ends[edge].High }, (edge, node) => (edge, node)).ToLookup(end => end.node, end => end.edge);
        bool[] isReached = new bool[nodes];
        List<int> tree = [];
        foreach (int root in edgesAt.Select(edges => edges.Key).Where(node => !isReached[node]))
        {
            isReached[root] = true;
            for (var queue = new Queue<int>([root]); queue.TryDequeue(out int node);)
            {
                foreach (int edge in edgesAt[node])
                {
                    int other = rings.Ends[edge].Low + rings.Ends[edge].High - node;
                    if (!isReached[other])
                    {
                        isReached[other] = true;
                        tree.Add(edge);
                        queue.Enqueue(other);
                    }
                }
            }
        }
        return [.. tree];
    }

    private void Set(int edge, Dictionary<int, double> value)
    {
        isKnown[edge] = true;
        if (value.Count > 0)
        {
            values[edge] = value;
        }
        foreach (int face in rings.Rings.IndicesOf(edge))
        {
            if (--unknownEdges[face] == 1)
            {
                ready.Enqueue(face);
            }
        }
    }

    private void Propagate()
    {
        while (ready.TryDequeue(out int face))
        {
            Dictionary<int, double> missing = [];
            for (int i = fluxes.Starts[face]; i < fluxes.Starts[face + 1]; i++)
            {
                missing[fluxes.Indices[i]] = fluxes.Values[i];
            }
            (int open, double sign) = (-1, 0);
            for (int i = rings.FaceEdges.Starts[face]; i < rings.FaceEdges.Starts[face + 1]; i++)
            {
                int edge = rings.FaceEdges.Indices[i];
                (open, sign) = isKnown[edge] ? (open, sign) : (edge, rings.FaceEdges.Values[i]);
                if (values.TryGetValue(edge, out Dictionary<int, double>? known))
                {
                    Add(missing, known, -rings.FaceEdges.Values[i]);
                }
            }
            if (open >= 0)
            {
                Set(open, missing.ToDictionary(term => term.Key, term => sign * term.Value));
            }
            else if (missing.Count > 0)
            {
                conditions.Add(missing);
            }
        }
    }

    /// <summary>Each current and unknown as a combination of the currents and of the unknowns that stay free, numbered anew.</summary>
    private (Dictionary<int, double>[] Combinations, int Free) Settled(int currents, int count)
    {
        Dictionary<int, double>[] settled = [.. Enumerable.Range(0, count).Select(key => new Dictionary<int, double> { [key] = 1 })];
        List<int> free = [.. Enumerable.Range(0, count)];
        foreach (Dictionary<int, double> given in conditions)
        {
            Dictionary<int, double> condition = Substituted(given, settled);
            IsConsistent &= condition.Count == 0 || condition.Keys.Max() >= currents;
            if (condition.Keys.Where(key => key >= currents).OrderBy(key => Math.Abs(condition[key])).ToArray() is [int pivot, ..])
            {
                free.Remove(pivot);
                Array.ForEach(settled, own => Add(own, condition, -own.GetValueOrDefault(pivot) / condition[pivot]));
            }
        }
        return (Array.ConvertAll(settled, own => own.ToDictionary(term => free.BinarySearch(term.Key), term => term.Value)), free.Count);
    }

    private static Dictionary<int, double> Substituted(Dictionary<int, double> combination, Dictionary<int, double>[] settled)
    {
        Dictionary<int, double> sum = [];
        foreach ((int key, double value) in combination)
        {
            Add(sum, settled[key], value);
        }
        return sum;
    }

    private SparseMatrix Combined(Dictionary<int, double>[] settled, int columns)
    {
        var fields = new SparseBuilder(columns);
        for (int edge = 0; edge < isKnown.Length; edge++)
        {
            foreach ((int column, double value) in values.TryGetValue(edge, out Dictionary<int, double>? own) ? Substituted(own, settled) : [])
            {
                fields.Add(column, value);
            }
            fields.EndRow();
        }
        return fields.Build();
    }
}
