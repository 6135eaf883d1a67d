using System.Numerics;
using EddyHpc.Integrals;

namespace EddyHpc.Benchmarks.Truth;

/// <summary>
/// A strip with 0 &lt; y &lt; Width and −Thickness &lt; z &lt; 0 that carries 1 A of direct current along x, and has a
/// closed crack through it at x = 0, from y = 0 to Depth. Electrodes at x = ±d change that by exp(−2πd / Width).
/// </summary>
internal sealed record CrackedStrip(double Width, double Thickness, double Depth)
{
    private double Opening => Math.Cos(Math.PI * Depth / (2 * Width));

    /// <summary>The length of sound strip that has the crack's resistance.</summary>
    public double AddedLength => -4 * Width / Math.PI * Math.Log(Opening);

    /// <summary>
    /// What the crack adds to B along z, above the strip. The change of current is the curl of a magnetisation along z,
    /// whose charges lie on the two faces. Good to 1e-4 from a tenth of the width up.
    /// </summary>
    public double Signature(Vec3 point)
    {
        double Charges(double x, double y)
        {
            double across = (x - point.X) * (x - point.X) + (y - point.Y) * (y - point.Y);
            double Face(double height) => height / Math.Pow(across + height * height, 1.5);
            return Face(point.Z) - Face(point.Z + Thickness);
        }
        (double At, double Weight)[] along = [.. Rule(0, Width), .. Rule(Width, 5 * Width)];
        (double At, double Weight)[] wide = [.. Rule(Depth, 0), .. Rule(Depth, Width)];
        double sum = along.Sum(x => wide.Sum(y =>
            x.Weight * y.Weight * StreamChange(x.At, y.At) * (Charges(x.At, y.At) + Charges(-x.At, y.At))));
        return Physics.Mu0 / (4 * Math.PI) * sum / Thickness;
    }

    /// <summary>Gauss's rule in the square root of the distance from the start, where the crack's tip is.</summary>
    private static IEnumerable<(double At, double Weight)> Rule(double from, double to)
    {
        const int Panels = 4;
        GaussRule rule = GaussRule.Of(12);
        return Enumerable.Range(0, Panels).SelectMany(panel => rule.Points.Zip(rule.Weights, (t, weight) =>
        {
            double root = (panel + t) / Panels;
            return (double.Lerp(from, to, root * root), 2 * root * weight / Panels * Math.Abs(to - from));
        }));
    }

    /// <summary>
    /// The current that passes below y, less its value without the crack, for x > 0. The complex potential is
    /// (2/π) asinh(sinh ζ / Opening), with ζ = π (x + i (Width − y)) / 2 Width.
    /// </summary>
    private double StreamChange(double x, double y)
    {
        Complex zeta = Math.PI / (2 * Width) * new Complex(x, Width - y);
        Complex mapped = Complex.Sinh(zeta) / Opening;
        return 2 / Math.PI * (zeta.Imaginary - (mapped + Complex.Sqrt(mapped * mapped + 1)).Phase);
    }
}
