using System.Numerics;
using EddyHpc.Algebra;

namespace EddyHpc.Accuracy.Adaptive;

/// <summary>
/// f(t) = Re Σ w F(s), by the midpoint rule on Weideman and Trefethen's parabola round the negative axis. A late sample of a decay
/// is a small difference between frequencies, so no single one shows where its error arises. It is good to about 1e-4 of F/t.
/// </summary>
internal static class LaplaceInverse
{
    private const int Points = 8;

    /// <summary>The points above the real axis. Those below are their conjugates.</summary>
    public static IEnumerable<(Complex Rate, Complex Weight)> Contour(double time) =>
        from point in Enumerable.Range(0, Points / 2)
        let angle = Math.Tau * (point + 0.5) / Points
        let z = Points * new Complex(0.1309 - 0.1194 * angle * angle, 0.25 * angle)
        let slope = Points * new Complex(-2 * 0.1194 * angle, 0.25)
        select (z / time, 2 * Complex.Exp(z) * slope / (Complex.ImaginaryOne * Points * time));

    /// <summary>Of values with a real and an imaginary column. The sum's second column is 0.</summary>
    public static Matrix Sum(Matrix[] values, Complex[] weights) => values
        .Zip(weights, (value, weight) => value * new Matrix(2, 2, [weight.Real, 0, -weight.Imaginary, 0]))
        .Aggregate((sum, term) => sum.Add(term));
}
