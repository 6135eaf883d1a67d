using System.Numerics;
using EddyHpc.Integrals;

namespace EddyHpc.Benchmarks.Truth;

/// <summary>A round coil: its radii, its height and its turns.</summary>
internal sealed record Coil(double Inner, double Outer, double Height, double Turns);

/// <summary>A conductivity and a relative permeability.</summary>
internal sealed record Metal(double Conductivity, double Permeability = 1)
{
    public static Metal Air { get; } = new(0);

    public double SkinDepth(double hz) => 1 / Math.Sqrt(Math.PI * hz * Physics.Mu0 * Permeability * Conductivity);

    public double HzFor(double skinDepth) => 1 / (Math.PI * Physics.Mu0 * Permeability * Conductivity * skinDepth * skinDepth);
}

/// <summary>Solutions by separation of variables, which share nothing with the solver but Gauss's rule.</summary>
internal static class ExactSolutions
{
    /// <summary>A sphere's own B on the field's axis is minus this, times the applied B and (radius / distance)³.</summary>
    public static Complex SphereResponse(double radiusInSkinDepths, double permeability = 1)
    {
        var x = new Complex(radiusInSkinDepths, radiusInSkinDepths);
        Complex decay = Complex.Exp(-2 * x);
        // r (r A)′ / (r A) just inside the surface.
        Complex slope = x * x / (x * (1 + decay) / (1 - decay) - 1) - 1;
        return (slope - 2 * permeability) / (slope + permeability);
    }

    /// <summary>
    /// The partial impedance of a round wire, which may be hollow: its surface's E over its current, and the inductance
    /// of that surface. Its ends lower the resistance by about 1.2 radius / length, which is left out.
    /// </summary>
    public static Complex WireImpedance(double bore, double radius, double length, double conductivity, double hz)
    {
        // u = I / 2πσE within r obeys u′ = r − κ² u² / r, from 0 at the bore.
        var squared = new Complex(0, Math.Tau * hz * Physics.Mu0 * conductivity);
        Complex u = RungeKutta((r, value) => r == 0 ? 0 : r - squared * value * value / r, bore, radius, 0);
        double outside = Physics.Mu0 / Math.Tau * (Math.Log(2 * length / radius) - 1 + 4 / Math.PI * radius / length);
        return length * (1 / (Math.Tau * conductivity * u) + new Complex(0, Math.Tau * hz * outside));
    }

    /// <summary>
    /// Saint-Venant's torsion constant of a sector of radius 1. A plate of that outline in a slow field across it loses
    /// σ ω² B² t / 8 times this. An angle of 2π is a disc with a closed crack from its centre to its rim.
    /// </summary>
    public static double SectorConstant(double angle) => Enumerable.Range(0, 2000).Select(i => 2 * i + 1).Sum(n =>
    {
        double power = n * Math.PI / angle;
        return 8 / (n * Math.PI * power * (power + 2) * (power + 2));
    });

    /// <summary>Dodd and Deeds's change of impedance for a coil over wide layers, listed from the top.</summary>
    public static Complex OverLayers(Coil coil, double liftOff, (double Thickness, double Conductivity)[] layers, double hz) =>
        OverLayers(coil, liftOff, [.. layers.Select(layer => (layer.Thickness, new Metal(layer.Conductivity)))], hz);

    /// <summary>The same for layers that may be magnetic.</summary>
    public static Complex OverLayers(Coil coil, double liftOff, (double Thickness, Metal Metal)[] layers, double hz)
    {
        Complex Integrand(double k)
        {
            // A′ / μr A, carried up from the air below.
            Complex slope = k;
            foreach ((double thickness, (double conductivity, double permeability)) in Enumerable.Reverse(layers))
            {
                Complex wave = Complex.Sqrt(new Complex(k * k, Math.Tau * hz * Physics.Mu0 * permeability * conductivity));
                Complex decay = Complex.Exp(-2 * wave * thickness);
                Complex tangent = (1 - decay) / (1 + decay);
                Complex own = wave / permeability;
                slope = own * (slope + own * tangent) / (own + slope * tangent);
            }
            double radial = MeanOverRadius(coil, r => r * BesselJ1(k * r)), axial = Math.Exp(-k * liftOff) * (1 - Math.Exp(-k * coil.Height)) / (k * coil.Height);
            return radial * radial * axial * axial * (k - slope) / (k + slope);
        }
        return new Complex(0, Math.Tau * hz) * Math.PI * Physics.Mu0 * coil.Turns * coil.Turns * OverWavenumbers(Integrand, coil.Outer, 8 / liftOff);
    }

    /// <summary>The change for a coil on the axis of a long tube that is not magnetic.</summary>
    public static Complex InTube(Coil coil, double bore, double wall, double conductivity, double hz)
    {
        Complex Integrand(double k)
        {
            // y = (r A)′ / (r A) obeys y′ = κ² + y/r − y², which is stable from the outside in.
            var squared = new Complex(k * k, Math.Tau * hz * Physics.Mu0 * conductivity);
            Complex outside = -k * BesselK(0, k * (bore + wall)) / BesselK(1, k * (bore + wall));
            Complex y = RungeKutta((r, value) => squared + value / r - value * value, bore + wall, bore, outside);
            double x = k * bore, radial = MeanOverRadius(coil, r => r * BesselI(1, k * r)), axial = Math.Sin(k * coil.Height / 2) / (k * coil.Height / 2);
            return radial * radial * axial * axial * (k * BesselK(0, x) + y * BesselK(1, x)) / (k * BesselI(0, x) - y * BesselI(1, x));
        }
        return new Complex(0, Math.Tau * hz) * 2 * Physics.Mu0 * coil.Turns * coil.Turns * OverWavenumbers(Integrand, bore, 8 / (bore - coil.Outer));
    }

    /// <summary>The classical method, in steps that serve a few hundred skin depths.</summary>
    private static Complex RungeKutta(Func<double, Complex, Complex> slope, double from, double to, Complex y)
    {
        const int Steps = 4000;
        double h = (to - from) / Steps;
        for (int i = 0; i < Steps; i++)
        {
            double r = from + i * h;
            Complex a = slope(r, y);
            Complex b = slope(r + h / 2, y + h / 2 * a);
            Complex c = slope(r + h / 2, y + h / 2 * b);
            Complex d = slope(r + h, y + h * c);
            y += h / 6 * (a + 2 * b + 2 * c + d);
        }
        return y;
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
