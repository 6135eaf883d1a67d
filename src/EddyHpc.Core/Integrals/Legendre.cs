namespace EddyHpc.Integrals;

/// <summary>Legendre's polynomials on [0, 1], scaled so that ∫ pⱼ pₖ dt = δⱼₖ. So p₀ = 1, and pₖ(1) = √(2k + 1).</summary>
internal static class Legendre
{
    /// <summary>The first few of them at a point.</summary>
    public static void At(double t, Span<double> values)
    {
        double x = 2 * t - 1, previous = 0, current = 1;
        for (int k = 0; k < values.Length; k++)
        {
            values[k] = Math.Sqrt(2 * k + 1) * current;
            double next = ((2 * k + 1) * x * current - k * previous) / (k + 1);
            (previous, current) = (current, next);
        }
    }
}
