using System.Numerics;
using static System.FormattableString;
using static EddyHpc.Benchmarks.Truth.Draw;

namespace EddyHpc.Benchmarks.Truth;

/// <summary>A round coil over a plate or in a tube, which may have a flaw.</summary>
internal static class CoilVariations
{
    /// <summary>Two layers, of which the lower may be steel.</summary>
    public static Variation Plate(Draw draw, bool isSteel)
    {
        var plate = WidePlate.Of(draw, isSteel);
        return new Variation(plate.Geo, plate.Conductors + plate.CoilTable, CoilTruth(plate.Change(plate.Layers)));
    }

    /// <summary>The lower layer is lost, so the signature is a difference of two closed forms.</summary>
    public static Variation ThinnedPlate(Draw draw)
    {
        var plate = WidePlate.Of(draw, isSteel: false);
        Complex signature = plate.Change(plate.Layers[..1]) - plate.Change(plate.Layers);
        string text = plate.Conductors + Flaw("2") + plate.CoilTable + Scan(plate.Center);
        return new Variation(plate.Geo, text, [.. CoilTruth(plate.Change(plate.Layers)), .. ScanTruth(signature)]);
    }

    /// <summary>The loss beyond its ends falls as the fifth power of its length, and is about 1e-5.</summary>
    public static Variation Tube(Draw draw)
    {
        (double bore, Metal metal, Vec3 axis) = (draw.Between(3e-3, 0.3), draw.Metal(), draw.Direction());
        (double wall, Coil coil) = (bore * draw.Between(0.02, 0.4), Bobbin(draw, bore));
        double hz = metal.HzFor(draw.Skin * wall);
        Complex change = ExactSolutions.InTube(coil, bore, wall, metal.Conductivity, hz);
        string text = $"conductor = [{Conductor("3", metal)}]\n{CoilTable(coil, default, axis, hz)}";
        return new Variation(TubeShape(bore, wall, 15 * bore * axis), text, CoilTruth(change));
    }

    /// <summary>A short one, with the coil off its middle.</summary>
    public static Variation SteelTube(Draw draw)
    {
        (double bore, Metal metal, Vec3 axis) = (draw.Between(3e-3, 0.3), draw.Metal(isSteel: true), draw.Direction());
        (double wall, double half, Coil coil) = (bore * draw.Between(0.05, 0.4), bore * draw.Between(1, 8), Bobbin(draw, bore));
        (double hz, double place) = (metal.HzFor(draw.Skin * wall), half * draw.Between(0.1, 0.8));
        var tube = new BodyOfRevolution([new(bore, bore + wall, -half, half, metal)], hz, draw.Order);
        string text = $"conductor = [{Conductor("3", metal)}]\n{CoilTable(coil, place * axis, axis, hz)}";
        return new Variation(TubeShape(bore, wall, half * axis), text, CoilTruth(tube.Change(coil, place)));
    }

    /// <summary>A full groove in either face of a tube, with the coil under its middle and beside it.</summary>
    public static Variation Groove(Draw draw)
    {
        (double bore, Metal metal, bool isInner) = (draw.Between(3e-3, 0.1), draw.Metal(), draw.Toss());
        (double wall, double half, Coil coil) = (bore * draw.Between(0.05, 0.3), bore * draw.Between(2, 6), Bobbin(draw, bore));
        (double width, double depth) = (bore * draw.Between(0.05, 1), wall * draw.Between(0.15, 0.7));
        double hz = metal.HzFor(draw.Skin * wall);
        Vec3[] places = [half * Vec3.UnitZ, (half + bore * draw.Between(0.2, 0.6)) * Vec3.UnitZ];
        string mesh = Invariant($$"""
            mesh.tube.outer_diameter = {{2 * (bore + wall):R}}
            mesh.tube.wall = {{wall:R}}
            mesh.tube.length = {{2 * half:R}}
            mesh.tube.slot = [{ name = "groove", z = {{half:R}}, width = {{width:R}}, depth = {{depth:R}}, side = "{{(isInner ? "inner" : "outer")}}" }]
            conductor = [{{Conductor("\"tube\"", metal)}}]

            """);
        double floor = isInner ? bore : bore + wall - depth;
        Annulus[] parts =
        [
            new(bore, bore + wall, 0, 2 * half, metal),
            new(floor, floor + depth, half - width / 2, half + width / 2, Metal.Air),
        ];
        var grooved = new BodyOfRevolution(parts, hz, draw.Order);
        string text = mesh + Flaw("\"groove\"") + CoilTable(coil, places[0], Vec3.UnitZ, hz) + Scan(places);
        return new Variation("", text, ScanTruth([.. places.Select(place => grooved.Signature(coil, place.Z))]));
    }

    /// <summary>A flat-bottomed hole in the middle of either face of a disc.</summary>
    public static Variation Pit(Draw draw, bool isSteel)
    {
        (double thickness, Metal metal, Vec3 up) = (draw.Between(1e-3, 0.03), draw.Metal(isSteel), draw.Direction());
        double radius = thickness * draw.Between(1, 4);
        var coil = new Coil(radius * draw.Between(0.3, 0.8), radius, radius * draw.Between(0.2, 1), 100);
        (double rim, double middle) = (radius * draw.Between(2, 6), radius * draw.Between(0.1, 0.4) + coil.Height / 2);
        (double hole, double depth) = (radius * draw.Between(0.3, 1.2), thickness * draw.Between(0.2, 0.7));
        (double floor, double hz) = (draw.Toss() ? -depth : -thickness, metal.HzFor(draw.Skin * thickness));
        string geo = Invariant($$"""
            Cylinder(1) = {{{List(-thickness * up)}}, {{List(thickness * up)}}, {{rim:R}}};
            Cylinder(2) = {{{List(floor * up)}}, {{List(depth * up)}}, {{hole:R}}};
            """);
        Annulus[] parts = [new(0, rim, -thickness, 0, metal), new(0, hole, floor, floor + depth, Metal.Air)];
        Complex change = new BodyOfRevolution(parts[..1], hz, draw.Order).Change(coil, middle);
        Complex signature = new BodyOfRevolution(parts, hz, draw.Order).Signature(coil, middle);
        string text = $"conductor = [{Conductor("1", metal)}]\n{Flaw("2")}{CoilTable(coil, middle * up, up, hz)}";
        return new Variation(geo, text + Scan(middle * up), [.. CoilTruth(change), .. ScanTruth(signature)]);
    }

    private static Coil Bobbin(Draw draw, double bore)
    {
        double radius = bore * draw.Between(0.5, 0.9);
        return new Coil(radius * draw.Between(0.6, 0.9), radius, radius * draw.Between(0.15, 1), 100);
    }

    private static string TubeShape(double bore, double wall, Vec3 end) => Invariant($$"""
        Cylinder(1) = {{{List(-1 * end)}}, {{List(2 * end)}}, {{bore + wall:R}}};
        Cylinder(2) = {{{List(-1 * end)}}, {{List(2 * end)}}, {{bore:R}}};
        BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };
        """);

    private static string Flaw(string region) => $"flaw = [{{ name = \"loss\", region = {region}, kind = \"volume\" }}]\n";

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

    private static string Scan(params Vec3[] places) => $"\nscan.points = [[{string.Join("], [", places.Select(List))}]]";

    /// <summary>dZ to itself, and its real part, which is the coil's resistance, to itself too.</summary>
    private static TrueValue[] CoilTruth(Complex change) =>
    [
        new("/background/frequency/dZ", [0, 0, 0], change.Real, change.Imaginary),
        new("/background/frequency/Z", [0, 0, 0], change.Real, null),
    ];

    private static TrueValue[] ScanTruth(params Complex[] signature) =>
    [
        .. signature.Select((value, position) => new TrueValue(
            "/loss/frequency/scan_signature/probe", [0, position], value.Real, value.Imaginary,
            signature.Max(other => other.Magnitude))),
    ];

    /// <summary>A square plate of two layers, turned by an angle about an axis, and a coil above its middle.</summary>
    internal sealed record WidePlate(
        (double Thickness, Metal Metal)[] Layers, Coil Coil, double LiftOff, double Hz, Vec3 About, double Angle)
    {
        /// <summary>
        /// Half its side. A coil at a height h leaves at most 2 h² / R² of the loss beyond a radius R, so this leaves 4e-4.
        /// </summary>
        public double Half => 70 * double.Hypot(Coil.Outer, LiftOff + Coil.Height / 2 + Thickness);

        public Vec3 Center => (LiftOff + Coil.Height / 2) * Up;

        public string Geo => Invariant($$"""
            Box(1) = {{{-Half:R}}, {{-Half:R}}, {{-Layers[0].Thickness:R}}, {{2 * Half:R}}, {{2 * Half:R}}, {{Layers[0].Thickness:R}}};
            Box(2) = {{{-Half:R}}, {{-Half:R}}, {{-Thickness:R}}, {{2 * Half:R}}, {{2 * Half:R}}, {{Layers[1].Thickness:R}}};
            Rotate { { {{List(About)}} }, {0, 0, 0}, {{Angle:R}} } { Volume{1, 2}; }
            """);

        public string Conductors => $"conductor = [{Conductor("1", Layers[0].Metal)}, {Conductor("2", Layers[1].Metal)}]\n";

        public string CoilTable => CoilVariations.CoilTable(Coil, Center, Up, Hz);

        public double Thickness => Layers.Sum(layer => layer.Thickness);

        private Vec3 Up =>
            Math.Cos(Angle) * Vec3.UnitZ + Math.Sin(Angle) * About.Cross(Vec3.UnitZ) + (1 - Math.Cos(Angle)) * About.Z * About;

        /// <summary>The skin depth is that of the steel, or else of the top layer.</summary>
        public static WidePlate Of(Draw draw, bool isSteel)
        {
            (double thickness, double share, Metal top) = (draw.Between(2e-4, 0.05), draw.Between(0.2, 0.7), draw.Metal());
            Metal lower = isSteel ? draw.Metal(isSteel: true) : new Metal(top.Conductivity * draw.Between(0.1, 3));
            double radius = thickness * draw.Between(0.7, 6);
            double liftOff = radius * draw.Between(0.1, 0.5);
            var coil = new Coil(radius * draw.Between(0.3, 0.8), radius, radius * draw.Between(0.2, 1), 100);
            double hz = (isSteel ? lower : top).HzFor(draw.Skin * thickness);
            (double angle, Vec3 about) = (draw.Between(0.1, 3), draw.Direction());
            return new WidePlate([(share * thickness, top), ((1 - share) * thickness, lower)], coil, liftOff, hz, about, angle);
        }

        public Complex Change((double Thickness, Metal Metal)[] layers) => ExactSolutions.OverLayers(Coil, LiftOff, layers, Hz);
    }
}
