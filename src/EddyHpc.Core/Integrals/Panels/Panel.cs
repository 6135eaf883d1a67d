namespace EddyHpc.Integrals.Panels;

/// <summary>
/// A curved quadrangle: the biquadratic map of the unit square through nine points. A triangle has one side collapsed to a point.
/// A density on it is Σ c[a + n b] pₐ(u) p_b(v) for each unit of du dv, in the first n of <see cref="Legendre"/>'s polynomials.
/// Panels with the same points are equal.
/// </summary>
internal sealed class Panel : IEquatable<Panel>
{
    private readonly int hash;

    /// <param name="points">Entry i + 3j is at (u, v) = (i/2, j/2).</param>
    public Panel(Vec3[] points)
    {
        Points = points;
        var code = new HashCode();
        foreach (Vec3 point in points)
        {
            code.Add(point);
        }
        hash = code.ToHashCode();
        Bounds = Box.Around(points);
    }

    public Vec3[] Points { get; }

    /// <summary>The box round the nine points. The curved surface may pass it slightly.</summary>
    public Box Bounds { get; }

    /// <summary>The weights of a parabola's values at 0, ½ and 1 in its value at t.</summary>
    public static Vec3 Weights(double t) => new((1 - t) * (1 - 2 * t), 4 * t * (1 - t), t * (2 * t - 1));

    /// <summary>Their derivatives.</summary>
    public static Vec3 Slopes(double t) => new(4 * t - 3, 4 - 8 * t, 4 * t - 1);

    public Vec3 At(double u, double v) => Combine(Weights(u), Weights(v));

    /// <summary>∂x/∂u and ∂x/∂v.</summary>
    public (Vec3 U, Vec3 V) Tangents(double u, double v) =>
        (Combine(Slopes(u), Weights(v)), Combine(Weights(u), Slopes(v)));

    public bool Equals(Panel? other) => other is not null && hash == other.hash && Points.AsSpan().SequenceEqual(other.Points);

    public override bool Equals(object? obj) => Equals(obj as Panel);

    public override int GetHashCode() => hash;

    private Vec3 Combine(Vec3 u, Vec3 v)
    {
        Vec3[] p = Points;
        return v.X * (u.X * p[0] + u.Y * p[1] + u.Z * p[2])
            + v.Y * (u.X * p[3] + u.Y * p[4] + u.Z * p[5])
            + v.Z * (u.X * p[6] + u.Y * p[7] + u.Z * p[8]);
    }
}
