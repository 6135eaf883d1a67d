using System.Numerics;
using static System.FormattableString;
using static EddyHpc.Benchmarks.Truth.Draw;

namespace EddyHpc.Benchmarks.Truth;

/// <summary>Parts that are fed through a port.</summary>
internal static class PortVariations
{
    private const string Impedance = "/background/frequency/Z";

    /// <summary>A hollow one, so long that its ends change the resistance by about 3e-4.</summary>
    public static Variation Wire(Draw draw)
    {
        (double radius, Metal metal) = (draw.Between(1e-4, 1e-2), draw.Metal());
        (double wall, double length) = (radius * draw.Between(0.2, 0.8), radius * draw.Between(4000, 8000));
        double hz = metal.HzFor(draw.Skin * wall);
        string text = Invariant($$"""
            mesh.tube = { outer_diameter = {{2 * radius:R}}, wall = {{wall:R}}, length = {{length:R}} }
            conductor = [{{Conductor("\"tube\"", metal)}}]
            port = [{ name = "feed", from = "bottom", to = "top" }]
            frequency.hz = [{{hz:R}}]
            """);
        Complex impedance = ExactSolutions.WireImpedance(radius - wall, radius, length, metal.Conductivity, hz);
        return new Variation("", text, EachPart(impedance));
    }

    /// <summary>A closed turn of rectangular section, driven across a cut.</summary>
    public static Variation Ring(Draw draw, bool isSteel)
    {
        (double outer, Metal metal) = (draw.Between(3e-3, 0.3), draw.Metal(isSteel));
        double wall = outer * draw.Between(0.05, 0.5);
        double height = wall * draw.Between(0.2, 5);
        double hz = metal.HzFor(draw.Skin * Math.Min(wall, height));
        string text = Invariant($$"""
            conductor = [{{Conductor("\"tube\"", metal)}}]
            port = [{ name = "feed", cut = "cut", normal = [0, 1, 0] }]
            frequency.hz = [{{hz:R}}]
            [mesh.tube]
            outer_diameter = {{2 * outer:R}}
            wall = {{wall:R}}
            length = {{height:R}}
            slot = [{ name = "cut", z = {{height / 2:R}}, width = {{height:R}}, arc = 0, depth = {{wall:R}} }]
            """);
        var ring = new BodyOfRevolution([new(outer - wall, outer, 0, height, metal)], hz, draw.Order);
        return new Variation("", text, EachPart(ring.RingImpedance()));
    }

    /// <summary>A bar that is bent on edge, whose resistance to direct current is θ / σ h ln(b / a).</summary>
    public static Variation Bend(Draw draw)
    {
        (double outer, Metal metal, double angle) = (draw.Between(0.01, 0.3), draw.Metal(), draw.Between(0.8, 4.5));
        (double inner, double height) = (outer * draw.Between(0.1, 0.7), outer * draw.Between(0.05, 0.5));
        string EndAt(double turn)
        {
            (double sine, double cosine) = Math.SinCos(turn);
            double margin = height / 10;
            (double[] x, double[] y) = ([inner * cosine, outer * cosine], [inner * sine, outer * sine]);
            var low = new Vec3(x.Min() - margin, y.Min() - margin, -margin);
            var high = new Vec3(x.Max() + margin, y.Max() + margin, height + margin);
            return $"Surface In BoundingBox{{{List(low)}, {List(high)}}}";
        }
        string geo = Invariant($$"""
            Cylinder(1) = {0, 0, 0, 0, 0, {{height:R}}, {{outer:R}}, {{angle:R}}};
            Cylinder(2) = {0, 0, 0, 0, 0, {{height:R}}, {{inner:R}}};
            BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };
            Physical Volume("bar") = {3};
            Physical Surface("in") = {{EndAt(0)}};
            Physical Surface("out") = {{EndAt(angle)}};
            """);
        string text = $$"""
            conductor = [{{Conductor("\"bar\"", metal)}}]
            port = [{ name = "feed", from = "in", to = "out" }]
            frequency.hz = [0]
            """;
        double resistance = angle / (metal.Conductivity * height * Math.Log(outer / inner));
        return new Variation(geo, text, [new(Impedance, [0, 0, 0], resistance, null)]);
    }

    /// <summary>Direct current round a closed crack at an edge: the resistance, and the signature in B above it.</summary>
    public static Variation CrackedStrip(Draw draw)
    {
        (double width, Metal metal) = (draw.Between(2e-3, 0.2), draw.Metal());
        var strip = new CrackedStrip(width, width * draw.Between(0.03, 0.5), width * draw.Between(0.1, 0.7));
        (double half, double lift) = (width * draw.Between(2, 4), width * draw.Between(0.1, 0.4));
        Vec3[] points = [new(0, strip.Depth / 2, lift), new(0, strip.Depth, lift), new(width / 4, strip.Depth, lift)];
        string text = Invariant($$"""
            conductor = [{{Conductor("\"plate\"", metal)}}]
            flaw = [{ name = "crack", region = "crack" }]
            port = [{ name = "feed", from = "xmin", to = "xmax" }]
            sensor = [{ name = "above", component = "z", points = [[{{string.Join("], [", points.Select(List))}}]] }]
            frequency.hz = [0]
            [mesh.plate]
            from = [{{-half:R}}, 0, {{-strip.Thickness:R}}]
            to = [{{half:R}}, {{width:R}}, 0]
            slot = [{ name = "crack", from = [0, 0, {{-strip.Thickness:R}}], to = [0, {{strip.Depth:R}}, 0] }]
            """);
        double resistance = (2 * half + strip.AddedLength) / (metal.Conductivity * width * strip.Thickness);
        double[] signature = Array.ConvertAll(points, strip.Signature);
        double peak = signature.Max(Math.Abs);
        TrueValue[] truth =
        [
            new("/crack/frequency/Z", [0, 0, 0], resistance, null),
            .. signature.Select((tesla, i) => new TrueValue("/crack/frequency/signature/above", [0, i], tesla, null, peak)),
        ];
        return new Variation("", text, truth);
    }

    private static TrueValue[] EachPart(Complex impedance) =>
        [new(Impedance, [0, 0, 0], impedance.Real, null), new(Impedance, [0, 0, 0], null, impedance.Imaginary)];
}
