namespace EddyHpc.Integrals.Extruded;

/// <summary>
/// Rules on (0, 1) for a function with a pole at a distance ε beside 0: Gauss's, after t = ε sinh u. The pole is then at u = iπ/2,
/// so the order grows only with ln ε.
/// </summary>
/// <param name="tolerance">The relative error to allow.</param>
internal sealed class GradedRules(double tolerance)
{
    // Levels are an octave apart, from ε = 2 down.
    private const int Levels = 24;

    private readonly GaussRule?[] known = new GaussRule?[Levels];

    public GaussRule For(double distance)
    {
        int level = distance >= 2 ? 0 : Math.Min(1 - Math.ILogB(double.MaxNative(distance, 1e-30)), Levels - 1);
        return known[level] ??= Build(Math.ScaleB(2, -level));
    }

    private GaussRule Build(double distance)
    {
        double end = Math.Asinh(1 / distance), height = Math.PI / end;
        double order = -0.5 * Math.Log(tolerance) / Math.Asinh(height);
        GaussRule plain = GaussRule.Of(Math.Clamp((int)Math.Ceiling(order), 3, GaussRule.MaxOrder));
        return new GaussRule(
            Array.ConvertAll(plain.Points, u => distance * Math.Sinh(end * u)),
            [.. plain.Points.Zip(plain.Weights, (u, weight) => weight * distance * end * Math.Cosh(end * u))]);
    }
}
