namespace EddyHpc.Integrals.Panels;

/// <summary>How many Gauss points a cubic times a function with a singularity near the interval needs.</summary>
internal static class GaussOrders
{
    public const int Least = 4, Most = 20;

    // Entry N is the least semi-major axis for N points: the error is about ρ^(3 − 2N), where the axis is (ρ + 1/ρ) / 2.
    private static readonly double[] Axes = Tabulate(11.5);

    /// <summary>
    /// For a singularity on the ellipse with foci at the interval's ends and this semi-major axis, in half intervals.
    /// More than <see cref="Most"/> means that no plain rule serves.
    /// </summary>
    public static int ForEllipse(double axis)
    {
        int order = Least;
        while (order <= Most && !(axis >= Axes[order]))
        {
            order++;
        }
        return order;
    }

    /// <summary>For a singularity anywhere at this distance from an interval of this length.</summary>
    public static int ForGap(double gap, double length) => ForEllipse(Math.Sqrt(1 + 4 * gap * gap / (length * length)));

    private static double[] Tabulate(double exponent)
    {
        double[] axes = new double[Most + 1];
        for (int order = Least; order <= Most; order++)
        {
            axes[order] = Math.Cosh(exponent / (2 * order - 3));
        }
        return axes;
    }
}
