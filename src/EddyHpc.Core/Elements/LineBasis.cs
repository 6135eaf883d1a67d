using EddyHpc.Algebra;
using EddyHpc.Integrals;

namespace EddyHpc.Elements;

/// <summary>
/// The hierarchical polynomials on [0, 1] whose products are a cell's functions. Values are spanned by 1 − t, t,
/// and the bubbles ∫₀ᵗ pₖ₋₁ for k ≥ 2. Derivatives are spanned by Legendre's pₖ.
/// </summary>
internal static class LineBasis
{
    public const int HighestOrder = 3;

    /// <summary>The functions of the highest order, and the Gauss points along an edge.</summary>
    public const int Size = HighestOrder + 1;

    public static GaussRule Rule => GaussRule.Of(Size);

    public static void At(double t, bool isDerivative, Span<double> values)
    {
        if (isDerivative)
        {
            Legendre.At(t, values[..Size]);
            return;
        }
        values[0] = 1 - t;
        values[1] = t;
        values[2] = Math.Sqrt(3) * t * (t - 1);
        values[3] = Math.Sqrt(5) * t * (t - 1) * (2 * t - 1);
    }

    /// <summary>Points × functions.</summary>
    public static Matrix AtPoints(double[] points, bool isDerivative)
    {
        var table = new Matrix(points.Length, Size);
        for (int i = 0; i < points.Length; i++)
        {
            At(points[i], isDerivative, table[i]);
        }
        return table;
    }

    /// <summary>The matrix that keeps of some coefficients those that an order adds to the one below. Order 1 adds the slope.</summary>
    public static Matrix Layer(int order, bool isDerivative) => Matrix.Of(Size, Size, (i, j) =>
        isDerivative || order >= 2 ? (i == j && i == order - (isDerivative ? 1 : 0) ? 1 : 0)
        : order == 1 && i < 2 && j < 2 ? (i == j ? 0.5 : -0.5)
        : 0);

    /// <summary>Entry (k, j) is the share of pₖ ds in pⱼ dt, where t = from + (to − from) s.</summary>
    public static void Restrict(double from, double to, Span<double> shares)
    {
        // pⱼ(from + h s) is expanded about the middle, so that the small shares of a short piece keep their digits.
        double h = to - from, x = from + to - 1;
        shares[..(Size * Size)].Clear();
        shares[0] = h;
        shares[1] = h * Math.Sqrt(3) * x;
        shares[2] = h * Math.Sqrt(5) * (3 * x * x + h * h - 1) / 2;
        shares[Size + 1] = h * h;
        shares[Size + 2] = h * h * Math.Sqrt(15) * x;
        shares[2 * Size + 2] = h * h * h;
    }
}
