using System.Numerics;
using EddyHpc.Integrals;

namespace EddyHpc.Benchmarks.Truth;

/// <summary>A round coil: its radii, its height and its turns.</summary>
internal sealed record Coil(double Inner, double Outer, double Height, double Turns);

/// <summary>Solutions by separation of variables, which share nothing with the solver but Gauss's rule.</summary>
internal static class ExactSolutions
{
    /// <summary>A sphere's own B on the field's axis is minus this, times the applied B and (radius / distance)³.</summary>
    public static Complex SphereResponse(double radiusInSkinDepths)
    {
        var x = new Complex(radiusInSkinDepths, radiusInSkinDepths);
        Complex decay = Complex.Exp(-2 * x);
        return 1 - 3 * (1 + decay) / (1 - decay) / x + 3 / (x * x);
    }

    /// <summary>Dodd and Deeds's change of impedance for a coil over wide layers, listed from the top.</summary>
    public static Complex OverLayers(Coil coil, double liftOff, (double Thickness, double Conductivity)[] layers, double hz)
    {
        Complex Integrand(double k)
        {
            // A′/A, carried up from the air below.
            Complex slope = k;
            foreach ((double thickness, double conductivity) in Enumerable.Reverse(layers))
            {
                Complex own = Complex.Sqrt(new Complex(k * k, Math.Tau * hz * Physics.Mu0 * conductivity)), decay = Complex.Exp(-2 * own * thickness);
                Complex tangent = (1 - decay) / (1 + decay);
                slope = own * (slope + own * tangent) / (own + slope * tangent);
            }
            double radial = MeanOverRadius(coil, r => r * BesselJ1(k * r)), axial = Math.Exp(-k * liftOff) * (1 - Math.Exp(-k * coil.Height)) / (k * coil.Height);
            return radial * radial * axial * axial * (k - slope) / (k + slope);
        }
        return new Complex(0, Math.Tau * hz) * Math.PI * Physics.Mu0 * coil.Turns * coil.Turns * OverWavenumbers(Integrand, coil.Outer, 8 / liftOff);
    }

    /// <summary>The same for a coil on the axis of a long tube.</summary>
    public static Complex InTube(Coil coil, double bore, double wall, double conductivity, double hz)
    {
        const int Steps = 4000;
        Complex Integrand(double k)
        {
            // y = (r A)′ / (r A) obeys y′ = κ² + y/r − y², which is stable from the outside in.
            var squared = new Complex(k * k, Math.Tau * hz * Physics.Mu0 * conductivity);
            Complex y = -k * BesselK(0, k * (bore + wall)) / BesselK(1, k * (bore + wall));
            Complex Slope(double r, Complex value) => squared + value / r - value * value;
            for (int i = 0; i < Steps; i++)
            {
                double h = -wall / Steps, r = bore + wall + i * h;
                Complex a = Slope(r, y), b = Slope(r + h / 2, y + h / 2 * a), c = Slope(r + h / 2, y + h / 2 * b), d = Slope(r + h, y + h * c);
                y += h / 6 * (a + 2 * b + 2 * c + d);
            }
            double x = k * bore, radial = MeanOverRadius(coil, r => r * BesselI(1, k * r)), axial = Math.Sin(k * coil.Height / 2) / (k * coil.Height / 2);
            return radial * radial * axial * axial * (k * BesselK(0, x) + y * BesselK(1, x)) / (k * BesselI(0, x) - y * BesselI(1, x));
        }
        return new Complex(0, Math.Tau * hz) * 2 * Physics.Mu0 * coil.Turns * coil.Turns * OverWavenumbers(Integrand, bore, 8 / (bore - coil.Outer));
    }

    private static double MeanOverRadius(Coil coil, Func<double, double> integrand) =>
        GaussRule.Of(20).Points.Zip(GaussRule.Of(20).Weights, (t, weight) => weight * integrand(double.Lerp(coil.Inner, coil.Outer, t))).Sum();

    /// <summary>In panels that grow from near zero, until they are as wide as the Bessel functions of a radius allow.</summary>
    private static Complex OverWavenumbers(Func<double, Complex> integrand, double radius, double highest)
    {
        GaussRule rule = GaussRule.Of(8);
        Complex sum = 0;
        for (double k = 1e-5 / radius, width = k; k < highest; k += width, width = Math.Min(k, 1 / radius))
        {
            for (int i = 0; i < rule.Points.Length; i++)
            {
                sum += width * rule.Weights[i] * integrand(k + width * rule.Points[i]);
            }
        }
        return sum;
    }

    /// <summary>The midpoint rule over half a period, which converges geometrically on these integrals.</summary>
    private static double MeanOverAngle(double x, Func<double, double> integrand)
    {
        int count = 20 + (int)x;
        return Enumerable.Range(0, count).Average(i => integrand(Math.PI * (i + 0.5) / count));
    }

    private static double BesselJ1(double x) => MeanOverAngle(x, t => Math.Cos(t - x * Math.Sin(t)));

    private static double BesselI(int order, double x) => MeanOverAngle(x, t => Math.Exp(x * Math.Cos(t)) * Math.Cos(order * t));

    private static double BesselK(int order, double x)
    {
        const double Step = 0.02;
        return Enumerable.Range(0, 1000).Select(i => (i + 0.5) * Step).Sum(t => Step * Math.Exp(-x * Math.Cosh(t)) * Math.Cosh(order * t));
    }
}
