using System.Runtime.CompilerServices;

namespace EddyHpc.Integrals.Extruded;

/// <summary>A rule whose arrays go on, with no weight, to the end of a vector.</summary>
internal sealed class PaddedRule(GaussRule rule)
{
    public int Count { get; } = rule.Points.Length;

    public double[] Points { get; } = [.. rule.Points, .. new double[Lanes.Widest]];

    public double[] Weights { get; } = [.. rule.Weights, .. new double[Lanes.Widest]];
}

/// <summary>
/// Rules on (0, 1) for a function with a pole at a distance ε beside 0: Gauss's, after t = ε sinh u. The pole is then at u = iπ/2,
/// so the order grows only with ln ε.
/// </summary>
/// <param name="tolerance">The relative error to allow.</param>
internal sealed class GradedRules(double tolerance)
{
    // Levels are an octave apart, from ε = 2 down.
    private const int Levels = 24;

    private readonly PaddedRule?[] known = new PaddedRule?[Levels];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PaddedRule For(double distance)
    {
        int octave = (int)(BitConverter.DoubleToInt64Bits(distance) >> 52 & 0x7FF) - 1023;
        int level = Math.Min(Math.Max(1 - octave, 0), Levels - 1);
        return known[level] ??= Build(Math.ScaleB(2, -level));
    }

    private PaddedRule Build(double distance)
    {
        double end = Math.Asinh(1 / distance), height = Math.PI / end;
        double order = -0.5 * Math.Log(tolerance) / Math.Asinh(height);
        GaussRule plain = GaussRule.Of(Math.Clamp((int)Math.Ceiling(order), 3, GaussRule.MaxOrder));
        return new PaddedRule(new GaussRule(
            Array.ConvertAll(plain.Points, u => distance * Math.Sinh(end * u)),
            [.. plain.Points.Zip(plain.Weights, (u, weight) => weight * distance * end * Math.Cosh(end * u))]));
    }
}
