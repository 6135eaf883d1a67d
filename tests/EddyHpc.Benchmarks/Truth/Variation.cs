using System.Numerics;
using static System.FormattableString;

namespace EddyHpc.Benchmarks.Truth;

/// <summary>
/// A case with a closed form, drawn from a seed: a sphere, a plate of two layers or a long tube, of any size, metal and
/// orientation, with a skin depth from ten times its radius or wall down to a hundredth of it.
/// </summary>
/// <param name="Name">Its kind, and that skin depth.</param>
/// <param name="Geo">The shape, for the file part.geo.</param>
/// <param name="Case">The case, which asks for no particular accuracy.</param>
/// <param name="Truth">What it should give.</param>
internal sealed record Variation(string Name, string Geo, string Case, TrueValue[] Truth)
{
    private const string Change = "/background/frequency/dZ", Opening = "mesh = { file = \"part.geo\", unit = \"m\" }\n";

    /// <param name="seed">It also picks the kind, in turn.</param>
    /// <param name="skinDepth">In radii or walls, in place of a random one.</param>
    public static Variation Of(int seed, double? skinDepth = null)
    {
        var draw = new Draw(new Random(seed));
        double drawn = draw.Between(0.01, 10);
        Func<Draw, double, Variation> kind = (seed % 3) switch { 0 => Sphere, 1 => Plate, _ => Tube };
        Variation variation = kind(draw, skinDepth ?? drawn);
        return variation with { Name = Invariant($"{variation.Name} {seed}, skin {skinDepth ?? drawn:g2}") };
    }

    public void WriteTo(string folder)
    {
        Directory.CreateDirectory(folder);
        File.WriteAllText(Path.Combine(folder, "part.geo"), $"SetFactory(\"OpenCASCADE\");\n{Geo}\n");
        File.WriteAllText(Path.Combine(folder, "case.toml"), Opening + Case);
    }

    private static double HzFor(double skinDepth, double conductivity) => 1 / (Math.PI * Physics.Mu0 * conductivity * skinDepth * skinDepth);

    private static string List(Vec3 v) => Invariant($"{v.X:R}, {v.Y:R}, {v.Z:R}");

    private static string CoilTable(Coil coil, Vec3 center, Vec3 axis, double hz) => Invariant($$"""
        frequency.hz = [{{hz:R}}]
        [[coil]]
        name = "probe"
        center = [{{List(center)}}]
        axis = [{{List(axis)}}]
        inner_radius = {{coil.Inner:R}}
        outer_radius = {{coil.Outer:R}}
        height = {{coil.Height:R}}
        turns = {{coil.Turns}}
        """);

    /// <summary>dZ to itself, and its real part, which is the coil's resistance, to itself too.</summary>
    private static TrueValue[] CoilTruth(Complex change) =>
        [new(Change, [0, 0, 0], change.Real, change.Imaginary), new("/background/frequency/Z", [0, 0, 0], change.Real, null)];

    private static Variation Sphere(Draw draw, double skinDepth)
    {
        (double radius, double conductivity, double distance) = (draw.Between(1e-3, 1), draw.Conductivity(), draw.Between(1.5, 4));
        (Vec3 center, Vec3 direction) = (radius * draw.Direction(), draw.Direction());
        double hz = HzFor(skinDepth * radius, conductivity);
        Complex response = ExactSolutions.SphereResponse(1 / skinDepth), field = -response / Math.Pow(distance, 3);
        int axis = Enumerable.Range(0, 3).MaxBy(own => Math.Abs(direction[own]));
        string text = Invariant($$"""
            conductor = [{ region = 1, conductivity = {{conductivity:R}} }]
            field = [{ name = "applied", uniform = [{{List(direction)}}] }]
            sensor = [{ name = "axis", points = [[{{List(center + distance * radius * direction)}}]], field = "conductor" }]
            frequency.hz = [{{hz:R}}]
            """);
        return new Variation(
            "sphere",
            Invariant($"Sphere(1) = {{{List(center)}, {radius:R}}};"),
            text,
            [
                new("/background/frequency/B/axis", [0, 0, axis], field.Real * direction[axis], field.Imaginary * direction[axis]),
                new("/background/frequency/loss", [0], Math.Tau * hz * Math.PI * Math.Pow(radius, 3) * response.Imaginary / Physics.Mu0, null),
            ]);
    }

    private static Variation Plate(Draw draw, double skinDepth)
    {
        (double thickness, double share, double conductivity) = (draw.Between(2e-4, 0.05), draw.Between(0.2, 0.7), draw.Conductivity());
        (double Thickness, double Conductivity)[] layers = [(share * thickness, conductivity), ((1 - share) * thickness, conductivity * draw.Between(0.1, 3))];
        double radius = thickness * draw.Between(0.7, 6), liftOff = radius * draw.Between(0.1, 0.5), half = 30 * radius;
        var coil = new Coil(radius * draw.Between(0.3, 0.8), radius, radius * draw.Between(0.2, 1), 100);
        double hz = HzFor(skinDepth * thickness, conductivity), angle = draw.Between(0.1, 3);
        Vec3 about = draw.Direction();
        Vec3 up = Math.Cos(angle) * Vec3.UnitZ + Math.Sin(angle) * about.Cross(Vec3.UnitZ) + (1 - Math.Cos(angle)) * about.Z * about;
        string geo = Invariant($$"""
            Box(1) = {{{-half:R}}, {{-half:R}}, {{-layers[0].Thickness:R}}, {{2 * half:R}}, {{2 * half:R}}, {{layers[0].Thickness:R}}};
            Box(2) = {{{-half:R}}, {{-half:R}}, {{-thickness:R}}, {{2 * half:R}}, {{2 * half:R}}, {{layers[1].Thickness:R}}};
            Rotate { { {{List(about)}} }, {0, 0, 0}, {{angle:R}} } { Volume{1, 2}; }
            """);
        string conductors = Invariant($"conductor = [{{ region = 1, conductivity = {layers[0].Conductivity:R} }}, {{ region = 2, conductivity = {layers[1].Conductivity:R} }}]\n");
        return new Variation(
            "plate", geo, conductors + CoilTable(coil, (liftOff + coil.Height / 2) * up, up, hz), CoilTruth(ExactSolutions.OverLayers(coil, liftOff, layers, hz)));
    }

    private static Variation Tube(Draw draw, double skinDepth)
    {
        (double bore, double conductivity, Vec3 axis) = (draw.Between(3e-3, 0.3), draw.Conductivity(), draw.Direction());
        (double wall, double radius) = (bore * draw.Between(0.02, 0.4), bore * draw.Between(0.5, 0.9));
        var coil = new Coil(radius * draw.Between(0.6, 0.9), radius, radius * draw.Between(0.15, 1), 100);
        double hz = HzFor(skinDepth * wall, conductivity);
        string ends = $"{List(-15 * bore * axis)}, {List(30 * bore * axis)}";
        string geo = Invariant($$"""
            Cylinder(1) = {{{ends}}, {{bore + wall:R}}};
            Cylinder(2) = {{{ends}}, {{bore:R}}};
            BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };
            """);
        string conductors = Invariant($"conductor = [{{ region = 3, conductivity = {conductivity:R} }}]\n");
        return new Variation("tube", geo, conductors + CoilTable(coil, default, axis, hz), CoilTruth(ExactSolutions.InTube(coil, bore, wall, conductivity, hz)));
    }

    private sealed class Draw(Random random)
    {
        /// <summary>Evenly in the logarithm.</summary>
        public double Between(double least, double most) => least * Math.Pow(most / least, random.NextDouble());

        public double Conductivity() => Between(5e5, 6e7);

        public Vec3 Direction() => new Vec3(random.NextDouble() - 0.5, random.NextDouble() - 0.5, random.NextDouble() - 0.5).Unit;
    }
}
