namespace EddyHpc.Elements;

/// <summary>
/// A curved edge, taken as the circle through its ends and its middle. A parabola would be off by θ⁴/500 of the radius,
/// which no refinement would mend.
/// </summary>
internal readonly struct Arc
{
    private readonly Vec3 chord, sag, slip;

    /// <param name="chord">From one end to the other.</param>
    /// <param name="bulge">From the middle of the chord to the middle of the edge.</param>
    public Arc(Vec3 chord, Vec3 bulge)
    {
        (this.chord, sag) = (chord, bulge.Across(chord.Unit));
        slip = bulge - sag;
        Angle = 4 * Math.Atan(2 * sag.Length / chord.Length);
    }

    /// <summary>In radians.</summary>
    public double Angle { get; }

    public double Length => chord.Length * (Angle > 0 ? Angle / 2 / Math.Sin(Angle / 2) : 1);

    /// <summary>The edge's offset from its chord over 1 − s², where s runs from −1 to 1. Its series is good to 1e-8 up to 60°.</summary>
    public Vec3 BulgeAt(double s)
    {
        double a = Angle * Angle / 4, t = s * s;
        double Across(double t) => 1 - a / 12 * (1 + t - a / 30 * (1 + t + t * t - a / 56 * (1 + t) * (1 + t * t)));
        double along = s * a / 6 * (1 - a / 20 * (1 + t - a / 42 * (1 + t + t * t))) / (1 - a / 6 * (1 - a / 20 * (1 - a / 42)));
        return slip + Across(t) / Across(0) * sag + along / 2 * chord;
    }
}
