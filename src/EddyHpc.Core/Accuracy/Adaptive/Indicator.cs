using System.Numerics;
using EddyHpc.Algebra;
using EddyHpc.Elements;
using EddyHpc.Meshes;
using EddyHpc.Operators.Curved;

namespace EddyHpc.Accuracy.Adaptive;

/// <summary>
/// Where one goal's error arises. In each cell and direction, the ratio q of the top layer of the hierarchy to the next is the
/// measured rate. Where the field is smooth the layers go on falling so, and the rest is q/(1 − q) of the top one.
/// At an edge or a front the error is C/order^α instead. There q gives α, and the rest is far larger.
/// Order 2 takes the same law, which errs on the safe side for it.
/// </summary>
internal sealed class Indicator
{
    // A crack's front has the least α of any field here. The rest is then about as large as the top layer.
    private const double LeastExponent = 2, MostExponent = 40;

    private const double SlowestRate = 0.8;

    // A real or an imaginary part may vanish in a cell by chance, so this share of the magnitude always counts.
    private const double OfMagnitude = 0.03;

    // The α that a cut at a quarter must have for its smallest piece to keep a tenth of the error.
    private const double SingularExponent = 3.5;

    // The cells' top layers usually add up to this share of their magnitudes. A sum below the second share is small by chance.
    private const double UsualSum = 0.5, LeastSum = 0.17;

    // A field with one scale has layers in the ratios κ²/3, κ²/15 and κ²/35, so the first ratio q foretells this times q² of
    // the next layer beyond the top. That counts where the top is small by chance, as in a cell that has an S for its profile.
    private const double PastTheTop = 3.0 / 15 * 3 / 35;

    /// <param name="mesh">The cells.</param>
    /// <param name="exponents">As <see cref="KnownExponents"/>.</param>
    /// <param name="products">Two columns of <see cref="LayerProducts"/>.</param>
    /// <param name="part">What counts of them.</param>
    public Indicator(RefinedMesh mesh, double[] exponents, Matrix products, ComplexPart part)
    {
        (Errors, IsSingular) = (new double[3 * mesh.Count], new bool[3 * mesh.Count]);
        (Complex sum, double atEdges, double tops) = (0, 0, 0);
        for (int i = 0; i < Errors.Length; i++)
        {
            (int cell, int axis) = Math.DivRem(i, 3);
            int row = LayerProducts.RowOf(cell, axis, 0);
            Complex Layer(int layer) => new(products[row + layer, 0], products[row + layer, 1]);
            (Complex top, Complex next, Complex third) = (Layer(0), Layer(1), Layer(2));
            (Complex own, double counted, double rate) = (PartOf(top, part), Counted(top, part), Ratio(top, next));
            bool isAtEdge = exponents[i] < MostExponent || (mesh.Leans(cell, axis) && (mesh.Leans(cell, (axis + 1) % 3) || mesh.Leans(cell, (axis + 2) % 3)));
            Errors[i] = counted * (isAtEdge ? Rest(Math.Min(exponents[i], ExponentOf(rate))) : SmoothRest(rate, third == 0 ? null : Ratio(top, third)));
            IsSingular[i] = mesh.Leans(cell, axis) && Errors[i] > Rest(SingularExponent) * counted;
            atEdges += isAtEdge ? Errors[i] : 0;
            Errors[i] = Math.Max(Errors[i], third == 0 ? 0 : PastTheTop * Math.Pow(Ratio(next, third), 2) * Counted(next, part));
            (sum, tops, Total) = (sum + own, tops + counted, Total + Errors[i]);
        }
        // The edges' errors have one sign, whatever the other cells take from the difference. Those others' errors partly cancel.
        Expected = atEdges + UsualSum * (Total - atEdges);
        double difference = Math.Max(sum.Magnitude, LeastSum * tops);
        Factor = tops > 0 ? atEdges / difference + (Total - atEdges) * Math.Max(1 / tops, UsualSum / difference) : Rest(LeastExponent);
    }

    /// <summary>For each cell and axis, in the units of the products.</summary>
    public double[] Errors { get; }

    /// <summary>Likewise, whether the error falls so slowly there that a second cut would pay.</summary>
    public bool[] IsSingular { get; }

    public double Total { get; }

    /// <summary>What is left of that where the smooth cells' errors partly cancel.</summary>
    public double Expected { get; }

    /// <summary>The error of this order over its difference from the order below.</summary>
    public double Factor { get; }

    /// <summary>
    /// For each cell and axis, the α that theory gives it: 2 across a crack's front, and 8/3 across a corner of 270°, which a crease has
    /// on one side or the other. A smooth field beside the singular one swells the lower layers, so the measured α would be too high.
    /// </summary>
    public static double[] KnownExponents(CurvedPart part, RefinedMesh mesh)
    {
        double Of(Edge edge) => part.CrackRims.Contains(edge) ? LeastExponent : part.Creases.Contains(edge) ? 8.0 / 3 : MostExponent;
        return [.. Enumerable.Range(0, 3 * mesh.Count).Select(i => mesh.RootEdgesAcross(i / 3, i % 3).Select(Of).Append(MostExponent).Min())];
    }

    private static Complex PartOf(Complex value, ComplexPart part) =>
        part == ComplexPart.Whole ? value : part == ComplexPart.Real ? value.Real : value.Imaginary;

    private static double Counted(Complex value, ComplexPart part) =>
        PartOf(value, part).Magnitude + (part == ComplexPart.Whole ? 0 : OfMagnitude * value.Magnitude);

    private static double Ratio(Complex layer, Complex below) => layer.Magnitude < below.Magnitude ? layer.Magnitude / below.Magnitude : 1;

    /// <summary>
    /// The next layer may be small by chance, so the rate is also taken over two layers where there are three.
    /// Only then can a rate near 1 be trusted, which means a feature far smaller than the cell.
    /// </summary>
    private static double SmoothRest(double rate, double? overTwo)
    {
        rate = overTwo is { } both ? Math.Min(Math.Min(rate, Math.Sqrt(both)), SlowestRate) : Math.Min(rate, 0.5);
        return rate / (1 - rate);
    }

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
