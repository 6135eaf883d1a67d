using System.Numerics;
using System.Runtime.CompilerServices;
using EddyHpc.Algebra;

namespace EddyHpc.Integrals.Extruded;

/// <summary>
/// The mean of sₘ(z) sₙ(z′)/√(ρ² + (z − z′)²) over two intervals of parallel lines, where s₀ = 1 and s₁ is linear, as a function of ρ.
/// The closed forms cancel badly at a distance, so it is a Gauss sum over z − z′.
/// </summary>
internal static class LineKernels
{
    public const int Count = 4;

    private const int Order = 8;

    // Each piece of the range of z − z′ reaches this many times as far from 0 as the one before.
    private const double Growth = 3;

    /// <summary>The coefficients in each bin, for (m, n) = (0, 0), (0, 1), (1, 0) and (1, 1) in turn.</summary>
    public static float[] Between((double Low, double High) first, (double Low, double High) second, DistanceBins bins)
    {
        var values = new Matrix(Count, bins.SquaredDistances.Length);
        double shortest = Math.Sqrt(bins.SquaredDistances.Min());
        // The intervals' overlap is a polynomial between the shifts at which two of their ends meet.
        double[] kinks = [first.Low - second.High, first.Low - second.Low, first.High - second.High, first.High - second.Low];
        Array.Sort(kinks);
        foreach (int sign in (int[])[-1, 1])
        {
            for (int i = 1; i < kinks.Length; i++)
            {
                double near = Math.Max(0, Math.Min(sign * kinks[i - 1], sign * kinks[i])), far = Math.Max(sign * kinks[i - 1], sign * kinks[i]);
                while (near < far)
                {
                    double end = Math.Min(far, Math.Max(Growth * near, shortest));
                    AddPiece(first, second, sign * near, sign * end, bins.SquaredDistances, values);
                    near = end;
                }
            }
        }
        return Array.ConvertAll((values.Reshaped(Count * bins.Count, DistanceBins.Terms) * bins.ToCoefficients).Packed(), value => (float)value);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddPiece((double Low, double High) first, (double Low, double High) second, double from, double to, double[] squares, Matrix values)
    {
        GaussRule rule = GaussRule.Of(Order);
        double length = first.High - first.Low, otherLength = second.High - second.Low;
        Span<double> weights = stackalloc double[Count];
        for (int point = 0; point < Order; point++)
        {
            double shift = from + (to - from) * rule.Points[point];
            double low = Math.Max(first.Low, second.Low + shift), high = Math.Min(first.High, second.High + shift), overlap = high - low;
            double own = Math.Sqrt(3) * (low + high - first.Low - first.High) / length;
            double other = Math.Sqrt(3) * (low + high - 2 * shift - second.Low - second.High) / otherLength;
            weights[0] = rule.Weights[point] * Math.Abs(to - from) * overlap / (length * otherLength);
            (weights[1], weights[2]) = (weights[0] * other, weights[0] * own);
            weights[3] = weights[0] * (own * other + overlap * overlap / (length * otherLength));
            for (int i = 0; i < squares.Length; i += Vector<double>.Count)
            {
                Vector<double> inverse = Vector<double>.One / Vector.SquareRoot(new Vector<double>(squares, i) + new Vector<double>(shift * shift));
                for (int k = 0; k < Count; k++)
                {
                    Span<double> sums = values[k][i..];
                    (new Vector<double>(sums) + weights[k] * inverse).CopyTo(sums);
                }
            }
        }
    }
}
