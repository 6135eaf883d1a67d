using EddyHpc.Algebra;

namespace EddyHpc.Integrals;

/// <summary>A rule for ∫₀¹ f(t) dt.</summary>
internal sealed record GaussRule(double[] Points, double[] Weights)
{
    public const int MaxOrder = 24;

    private static readonly GaussRule?[,] Known = new GaussRule?[MaxOrder + 1, 3];

    /// <summary>The Gauss–Jacobi rule, exact when f is (1 − t)^power times a polynomial of degree below 2 × order.</summary>
    public static GaussRule Of(int order, int power = 0) => Known[order, power] ??= Compute(order, power);

    /// <summary>Golub and Welsch's method: the points are the eigenvalues of the polynomials' recurrence matrix.</summary>
    private static GaussRule Compute(int order, int power)
    {
        double a = power;
        (double[] roots, Matrix vectors) = Blas.Eigen(Matrix.Of(order, order, (i, j) =>
        {
            double k = Math.Max(i, j), s = 2 * k + a;
            return i == j ? (power == 0 ? 0 : -a * a / (s * (s + 2))) : Math.Abs(i - j) == 1 ? 2 * k * (k + a) / (s * Math.Sqrt(s * s - 1)) : 0;
        }));
        double[] points = [.. roots.Select(root => (root + 1) / 2)];
        return new GaussRule(points, [.. points.Select((t, i) => vectors[i, 0] * vectors[i, 0] / (a + 1) / Math.Pow(1 - t, a))]);
    }
}
