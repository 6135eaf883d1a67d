using EddyHpc.Elements;

namespace EddyHpc.Operators.Curved;

/// <summary>
/// The operators on one refined mesh. Making this is collective, and divides the surface's integrals among the ranks.
/// A rank makes those of an order, or of a material, when it first needs them.
/// </summary>
internal sealed class CurvedOperators
{
    private readonly Incidence incidence;
    private readonly Dictionary<int, Interior> interiors = [];
    private readonly List<(double[] Susceptibility, FieldInductance Inductance)> inductances = [];

    /// <param name="part">The case.</param>
    /// <param name="mesh">The cells.</param>
    /// <param name="earlier">Those of a mesh from which this one was cut, whose integrals are used again.</param>
    public CurvedOperators(CurvedPart part, RefinedMesh mesh, (Metric Metric, Exterior Exterior)? earlier)
    {
        (Part, incidence) = (part, new Incidence(mesh));
        Metric = new Metric(mesh, earlier?.Metric);
        Exterior = new Exterior(part, incidence, earlier?.Exterior);
    }

    public CurvedPart Part { get; }
    public Metric Metric { get; }
    public Exterior Exterior { get; }

    public RefinedMesh Mesh => incidence.Mesh;

    public CurvedProbes Probes => field ??= new CurvedProbes(Part.Problem, Mesh, Exterior);

    /// <param name="order">That of the fields.</param>
    /// <param name="susceptibility">For each root cell.</param>
    public FieldInductance InductanceOf(int order, double[] susceptibility)
    {
        int known = inductances.FindIndex(own => own.Inductance.Interior.Space.Order == order && own.Susceptibility.SequenceEqual(susceptibility));
        if (known >= 0)
        {
            return inductances[known].Inductance;
        }
        if (!interiors.TryGetValue(order, out Interior? interior))
        {
            interiors[order] = interior = new Interior(Part, incidence, Metric, Exterior.Surface, order);
        }
        Magnetization? magnetization = susceptibility.Any(value => value > 0) ? new(interior, Exterior, susceptibility) : null;
        inductances.Add((susceptibility, new FieldInductance(interior, Exterior, magnetization)));
        return inductances[^1].Inductance;
    }
}
