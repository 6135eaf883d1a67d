using System.Numerics;
using EddyHpc.Algebra;
using EddyHpc.Elements;

namespace EddyHpc.Accuracy.Adaptive;

/// <summary>
/// Where one goal's error arises. In each cell and direction, the ratio q of the top layer of the hierarchy to the next is the
/// measured rate. Where the field is smooth the layers go on falling so, and the rest is q/(1 − q) of the top one.
/// At an edge or a front the error is C/order^α instead. There q gives α, and the rest is far larger.
/// </summary>
internal sealed class Indicator
{
    // A crack's front has the least α of any field here. The rest is then about as large as the top layer.
    private const double LeastExponent = 2, MostExponent = 40;

    // A real or an imaginary part may vanish in a cell by chance, so this share of the magnitude always counts.
    private const double OfMagnitude = 0.03;

    // The α that a cut at a quarter must have for its smallest piece to keep a tenth of the error.
    private const double SingularExponent = 3.5;

    // The cells' top layers usually add up to this share of their magnitudes. Their errors need not cancel where they do.
    private const double UsualSum = 0.5, MostCancellation = 3;

    /// <param name="mesh">The cells.</param>
    /// <param name="products">Two columns of <see cref="LayerProducts"/>.</param>
    /// <param name="part">What counts of them.</param>
    public Indicator(RefinedMesh mesh, Matrix products, ComplexPart part)
    {
        (Errors, IsSingular) = (new double[3 * mesh.Count], new bool[3 * mesh.Count]);
        Complex sum = 0;
        double[] d = new double[8];
        for (int i = 0; i < Errors.Length; i++)
        {
            (int cell, int axis) = Math.DivRem(i, 3);
            int row = LayerProducts.RowOf(cell, axis, 0);
            double top = double.Hypot(products[row, 0], products[row, 1]), next = double.Hypot(products[row + 1, 0], products[row + 1, 1]);
            double counted = part == ComplexPart.Whole ? top : Math.Abs(products[row, part == ComplexPart.Real ? 0 : 1]) + OfMagnitude * top;
            bool isAtEdge = mesh.Leans(cell, axis) && (mesh.Leans(cell, (axis + 1) % 3) || mesh.Leans(cell, (axis + 2) % 3));
            double rate = top < next ? top / next : 1, exponent = isAtEdge ? ExponentOf(rate) : MostExponent;
            Errors[i] = counted * Math.Min(Rest(LeastExponent), isAtEdge ? Rest(exponent) : rate / (1 - rate));
            IsSingular[i] = mesh.Leans(cell, axis) && Errors[i] > Rest(SingularExponent) * counted;
            Top += counted;
            Total += Errors[i];
            sum += part == ComplexPart.Whole ? new Complex(products[row, 0], products[row, 1]) : products[row, part == ComplexPart.Real ? 0 : 1];
            Signed += new System.Numerics.Complex(products[row, 0], products[row, 1]);
            d[isAtEdge ? 0 : 4] += counted; d[isAtEdge ? 1 : 5] += Errors[i]; d[isAtEdge ? 2 : 6] += top; d[isAtEdge ? 3 : 7] += next;
        }
        Cancellation = Top > 0 ? Math.Clamp(UsualSum * Top / sum.Magnitude, 1, MostCancellation) : 1;
        Debug = $"edge {d[0] / Top:F2} f {d[1] / d[0]:F3} q {d[2] / d[3]:F3} smooth f {d[5] / d[4]:F3} q {d[6] / d[7]:F3}";
    }

    public System.Numerics.Complex Signed { get; }
    public string Debug { get; }

    /// <summary>For each cell and axis, in the units of the products.</summary>
    public double[] Errors { get; }

    /// <summary>Likewise, whether the error falls so slowly there that a second cut would pay.</summary>
    public bool[] IsSingular { get; }

    public double Total { get; }

    /// <summary>What the top layers add in all.</summary>
    public double Top { get; }

    /// <summary>How many times smaller the difference from the order below is than usual, since the cells' shares of it cancel.</summary>
    public double Cancellation { get; }

    /// <summary>The error of this order over its difference from the order below.</summary>
    public double Factor => Top > 0 ? Cancellation * Total / Top : Rest(LeastExponent);

    /// <summary>The error of order 3 over its top layer.</summary>
    private static double Rest(double exponent) => 1 / (Math.Pow(1.5, exponent) - 1);

    /// <summary>Solves q = (2^−α − 3^−α)/(1 − 2^−α) by a few steps of iteration.</summary>
    private static double ExponentOf(double rate)
    {
        double exponent = LeastExponent;
        for (int step = 0; step < 4; step++)
        {
            double rest = (1 - Math.Pow(1.5, -exponent)) / (1 - Math.Pow(2, -exponent));
            exponent = Math.Clamp(Math.Log2(rest / rate), LeastExponent, MostExponent);
        }
        return exponent;
    }
}
