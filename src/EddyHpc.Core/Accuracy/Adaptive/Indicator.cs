using EddyHpc.Algebra;

namespace EddyHpc.Accuracy.Adaptive;

/// <summary>
/// Where one goal's error arises. In each cell and direction the layers of the hierarchy fall at some rate q, measured from the top two.
/// What the next orders would add is then the top layer times q/(1 − q).
/// </summary>
internal sealed class Indicator
{
    // At a crack's front the error falls as 1/order², the slowest that any field here has. The rest is then about as large as the top.
    private const double SlowestRate = 0.5;

    // A real or an imaginary part may vanish in a cell by chance, so this share of the magnitude always counts.
    private const double OfMagnitude = 0.03;

    /// <param name="products">Two columns of <see cref="LayerProducts"/>.</param>
    /// <param name="part">What counts of them.</param>
    public Indicator(Matrix products, ComplexPart part)
    {
        Errors = new double[products.Rows / LayerProducts.Layers];
        for (int i = 0; i < Errors.Length; i++)
        {
            int row = LayerProducts.Layers * i;
            double top = double.Hypot(products[row, 0], products[row, 1]), next = double.Hypot(products[row + 1, 0], products[row + 1, 1]);
            double rate = top < SlowestRate * next ? top / next : SlowestRate;
            double counted = part == ComplexPart.Whole ? top : Math.Abs(products[row, part == ComplexPart.Real ? 0 : 1]) + OfMagnitude * top;
            Errors[i] = counted * rate / (1 - rate);
            Top += counted;
            Total += Errors[i];
            Signed += new System.Numerics.Complex(products[row, 0], products[row, 1]);
        }
    }

    public System.Numerics.Complex Signed { get; }

    /// <summary>For each cell and axis, in the units of the products.</summary>
    public double[] Errors { get; }

    public double Total { get; }

    /// <summary>What the top layers add in all.</summary>
    public double Top { get; }

    /// <summary>The error of this order over its difference from the order below.</summary>
    public double Factor => Top > 0 ? Total / Top : SlowestRate / (1 - SlowestRate);
}
