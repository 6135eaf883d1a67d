using System.Numerics;
using EddyHpc.Benchmarks.Truth;

namespace EddyHpc.Tests;

/// <summary>The true values that judge the solver agree with each other, and with those from other programs.</summary>
public class TruthTests : Sandbox
{
    [Test]
    public void TheSteelSphereGivesItsTrueValues()
    {
        double[] hz = [1e-6, 1, 10, 100];
        IEnumerable<Complex> found = hz.Select(
            own => -ExactSolutions.SphereResponse(0.05 / new Metal(1e7, 100).SkinDepth(own), 100) / 8);
        Assert.That(Compare.Error(found, Known("steel-sphere")), Is.LessThan(1e-4));
    }

    [Test]
    public void MagneticLayersGiveTheCoatingsTrueValue()
    {
        (double, Metal)[] layers = [(1e-5, new(1.7e7)), (1e-3, new(6e6, 150))];
        Complex found = ExactSolutions.OverLayers(new Coil(1e-3, 2e-3, 2e-3, 100), 3e-4, layers, 2e5);
        Assert.That(Compare.Error(found, Known("solids/coating")[0]), Is.LessThan(1e-4));
    }

    [Test]
    public void FiniteElementsGiveThePancakesTrueValue()
    {
        // A disc of the square plate's area.
        var disc = new BodyOfRevolution([new(0, 0.0169, -0.002, 0, new(1e6))], 1e5);
        Assert.That(Compare.Error(disc.Change(new Coil(5e-4, 1.5e-3, 1e-3, 50), 7e-4), Known("pancake")[0]), Is.LessThan(1e-4));
    }

    [Test]
    public void FiniteElementsGiveTheClosedFormOfALongTube()
    {
        var coil = new Coil(7.5e-3, 9e-3, 1.5e-3, 100);
        Complex found = new BodyOfRevolution([new(0.01, 0.012, -0.15, 0.15, new(1e6))], 1e3).Change(coil, 0);
        Assert.That(Compare.Error(found, ExactSolutions.InTube(coil, 0.01, 0.002, 1e6, 1e3)), Is.LessThan(1e-4));
    }

    /// <summary>The disc lies within the square, so it loses more of the infinite plate's value.</summary>
    [Test]
    public void APlateIsWideEnoughForItsClosedForm([Values] bool isSteel, [Values(0.1, 10)] double skin)
    {
        var plate = CoilVariations.WidePlate.Of(new Draw(new Random(7), 4) { Skin = skin }, isSteel);
        Annulus[] layers =
        [
            new(0, plate.Half, -plate.Layers[0].Thickness, 0, plate.Layers[0].Metal),
            new(0, plate.Half, -plate.Thickness, -plate.Layers[0].Thickness, plate.Layers[1].Metal),
        ];
        Complex finite = new BodyOfRevolution(layers, plate.Hz).Change(plate.Coil, plate.LiftOff + plate.Coil.Height / 2);
        Complex infinite = plate.Change(plate.Layers);
        Assert.That(Compare.Error(finite, infinite), Is.LessThan(5e-4));
        Assert.That(finite.Real, Is.EqualTo(infinite.Real).Within(0.05).Percent);
    }

    /// <summary>2π / σ h ln(b / a), and Maxwell's μ0 r (ln(8 r / 0.44705 s) − 2) for a thin square section.</summary>
    [Test]
    public void ASlowRingHasItsResistanceAndInductance()
    {
        Complex found = new BodyOfRevolution([new(0.995, 1.005, 0, 0.01, new(1e6))], 1).RingImpedance();
        Assert.That(found.Real, Is.EqualTo(Math.Tau / (1e4 * Math.Log(1.005 / 0.995))).Within(1e-3).Percent);
        Assert.That(found.Imaginary, Is.EqualTo(Math.Tau * Physics.Mu0 * (Math.Log(800 / 0.44705) - 2)).Within(0.01).Percent);
    }

    [Test]
    public void AShortWireFallsShortOfTheClosedFormByItsEnds()
    {
        const double Radius = 5e-4, Length = 0.02;
        Complex[] known = Known("wire");
        Assert.That(ExactSolutions.WireImpedance(0, Radius, Length, 5.8e7, 0).Real, Is.EqualTo(known[0].Real).Within(0.01).Percent);
        Complex fast = ExactSolutions.WireImpedance(0, Radius, Length, 5.8e7, 1e7);
        Assert.That(1 - known[3].Real / fast.Real, Is.InRange(0, 1.2 * Radius / Length));
        Assert.That(fast.Imaginary, Is.EqualTo(known[5].Imaginary).Within(1).Percent);
    }

    /// <summary>A half disc has π/2 − 4/π, and a slit one Saint-Venant's 0.878.</summary>
    [Test]
    public void SectorsHaveTheirTorsionConstants()
    {
        Assert.That(ExactSolutions.SectorConstant(Math.PI), Is.EqualTo(Math.PI / 2 - 4 / Math.PI).Within(1e-8));
        Assert.That(ExactSolutions.SectorConstant(Math.Tau), Is.EqualTo(0.878).Within(5e-4));
    }

    /// <summary>Half of a slit in a plane adds π a² / 2 w to the strip's length.</summary>
    [Test]
    public void AShortCrackInAStripIsHalfASlitInAPlane() =>
        Assert.That(new CrackedStrip(1, 0.1, 0.01).AddedLength, Is.EqualTo(Math.PI * 1e-4 / 2).Within(0.01).Percent);

    /// <summary>Its change of current has the moment −π a² / 4, to first order in a / w.</summary>
    [Test]
    public void FromAfarAShortCrackIsADipole()
    {
        double dipole = Physics.Mu0 / Math.Tau * (-Math.PI * 1e-4 / 4) / Math.Pow(100, 3);
        Assert.That(new CrackedStrip(1, 0.1, 0.01).Signature(new Vec3(0, 0, 99.95)), Is.EqualTo(dipole).Within(1).Percent);
    }

    [Test]
    public void FiniteElementsHaveConverged([Values(7, 8, 13)] int seed)
    {
        static Complex Number(TrueValue value) => new(value.Real ?? 0, value.Imaginary ?? 0);
        foreach ((TrueValue usual, TrueValue finer) in Variation.Of(seed).Truth.Zip(Variation.Of(seed, order: 5).Truth))
        {
            double scale = finer.Scale ?? Number(finer).Magnitude;
            Assert.That((Number(usual) - Number(finer)).Magnitude / scale, Is.LessThan(2e-4), usual.Path);
        }
    }

    [Test]
    public void AVariationIsWrittenWithItsTrueValues()
    {
        var variation = Variation.Of(14);
        variation.WriteTo(Folder);
        TrueValue[] read = TrueValue.Read(PathOf("truth.csv"));
        Assert.That(read.Select(value => value.Real), Is.EqualTo(variation.Truth.Select(value => value.Real)).Within(1e-5).Percent);
        Assert.That(read.Select(value => value.Scale is null), Is.EqualTo(new[] { true, false, false, false }));
        Assert.That(Check(EddyCase.Load(PathOf("case.toml"))), Does.Contain("unknowns"));
    }

    private static Complex[] Known(string name) => Array.ConvertAll(
        TrueValue.Read(Path.Combine(Repository, "tests", "accuracy", name, "truth.csv")),
        value => new Complex(value.Real ?? 0, value.Imaginary ?? 0));
}
