using System.Numerics;
using static System.FormattableString;
using static EddyHpc.Benchmarks.Truth.Draw;

namespace EddyHpc.Benchmarks.Truth;

/// <summary>Parts in a uniform field of 1 T.</summary>
internal static class FieldVariations
{
    public static Variation Sphere(Draw draw, bool isSteel)
    {
        (double radius, Metal metal, double distance) = (draw.Between(1e-3, 1), draw.Metal(isSteel), draw.Between(1.5, 4));
        (Vec3 center, Vec3 direction) = (radius * draw.Direction(), draw.Direction());
        double hz = metal.HzFor(draw.Skin * radius);
        string text = Invariant($$"""
            conductor = [{{Conductor("1", metal)}}]
            field = [{ name = "applied", uniform = [{{List(direction)}}] }]
            sensor = [{ name = "axis", points = [[{{List(center + distance * radius * direction)}}]], field = "conductor" }]
            frequency.hz = [{{hz:R}}]
            """);
        Complex response = ExactSolutions.SphereResponse(1 / draw.Skin, metal.Permeability);
        int axis = Enumerable.Range(0, 3).MaxBy(own => Math.Abs(direction[own]));
        Complex field = -response / Math.Pow(distance, 3) * direction[axis];
        double loss = Math.Tau * hz * Math.PI * Math.Pow(radius, 3) * response.Imaginary / Physics.Mu0;
        TrueValue[] truth =
        [
            new("/background/frequency/B/axis", [0, 0, axis], field.Real, field.Imaginary),
            new("/background/frequency/loss", [0], loss, null),
        ];
        return new Variation(Invariant($"Sphere(1) = {{{List(center)}, {radius:R}}};"), text, truth);
    }

    /// <summary>The currents' own field changes the loss by under (radius / skin depth)⁴ / 10, which is 1e-5.</summary>
    public static Variation CrackedDisc(Draw draw)
    {
        (double radius, Metal metal) = (draw.Between(3e-3, 0.3), draw.Metal());
        double thickness = radius * draw.Between(0.03, 1);
        double hz = metal.HzFor(draw.Skin * radius);
        string geo = Invariant($$"""
            Cylinder(1) = {0, 0, 0, 0, 0, {{thickness:R}}, {{radius:R}}};
            Rectangle(100) = {0, 0, 0, {{radius:R}}, {{thickness:R}}};
            Rotate { {1, 0, 0}, {0, 0, 0}, Pi / 2 } { Surface{100}; }
            Physical Volume("disc") = {1};
            Physical Surface("crack") = {100};
            """);
        string text = Invariant($$"""
            conductor = [{{Conductor("\"disc\"", metal)}}]
            flaw = [{ name = "crack", region = "crack" }]
            field = [{ name = "applied", uniform = [0, 0, 1] }]
            frequency.hz = [{{hz:R}}]
            """);
        double scale = metal.Conductivity * Math.Pow(Math.Tau * hz, 2) * thickness * Math.Pow(radius, 4) / 8;
        TrueValue[] truth =
        [
            new("/background/frequency/loss", [0], scale * Math.PI / 2, null),
            new("/crack/frequency/loss", [0], scale * ExactSolutions.SectorConstant(Math.Tau), null),
        ];
        return new Variation(geo, text, truth);
    }
}
