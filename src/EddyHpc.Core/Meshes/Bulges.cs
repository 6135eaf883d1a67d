namespace EddyHpc.Meshes;

/// <summary>The two nodes of an edge, in ascending order.</summary>
internal readonly record struct Edge(int Low, int High)
{
    public static Edge Of(int a, int b) => new(Math.Min(a, b), Math.Max(a, b));
}

/// <summary>
/// The curved edges of a mesh. Each is a parabola, whose bulge leads from the middle of its chord to its own middle.
/// </summary>
internal sealed class Bulges
{
    /// <summary>In radians: the widest arc that one edge stands for. Its parabola is then within 2e-4 of the radius.</summary>
    public const double WidestArc = Math.PI / 6;

    /// <summary>The same for a cylindrical grid, whose rings can only be refined by doubling all their cells.</summary>
    public const double WidestGridArc = Math.PI / 8;

    // Files round their coordinates, which leaves straight edges with bulges below this fraction of their length.
    private const double Straight = 1e-6;

    private readonly Dictionary<Edge, Vec3> bulges = [];

    /// <summary>Whether the edges that are not listed are known to be straight. A first-order file does not say.</summary>
    public bool IsKnown { get; set; }

    public int Count => bulges.Count;

    public IEnumerable<KeyValuePair<Edge, Vec3>> All => bulges;

    public Vec3 this[int from, int to] => bulges.GetValueOrDefault(Edge.Of(from, to));

    public void Set(int from, int to, Vec3 bulge, double length)
    {
        if (bulge.Length > Straight * length)
        {
            bulges[Edge.Of(from, to)] = bulge;
        }
    }

    /// <summary>How far a curved triangle or quadrangle stands off its flat form, on average.</summary>
    public Vec3 MeanOver(ReadOnlySpan<int> face)
    {
        Vec3 sum = default;
        for (int i = 0; i < face.Length; i++)
        {
            sum += this[face[i], face[(i + 1) % face.Length]];
        }
        return sum / 3;
    }

    /// <summary>The outward unit normal of a curved face at one of its corners.</summary>
    public Vec3 NormalAt(Vec3[] nodes, ReadOnlySpan<int> face, int corner)
    {
        int own = face[corner], next = face[(corner + 1) % face.Length];
        int previous = face[(corner + face.Length - 1) % face.Length];
        Vec3 Tangent(int to) => nodes[to] - nodes[own] + 4 * this[own, to];
        return Tangent(next).Cross(Tangent(previous)).Unit;
    }
}
