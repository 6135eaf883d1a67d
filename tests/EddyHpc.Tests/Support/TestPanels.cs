using EddyHpc.Integrals.Panels;

namespace EddyHpc.Tests.Support;

/// <summary>Panels and closed surfaces for the tests of the single layer.</summary>
internal static class TestPanels
{
    public static Panel Of(Func<double, double, Vec3> map) => new([.. Enumerable.Range(0, 9).Select(i => map(i % 3 / 2.0, i / 3 / 2.0))]);

    /// <summary>The corners are at (u, v) = (0, 0), (1, 0), (0, 1) and (1, 1).</summary>
    public static Panel Bilinear(Vec3 a, Vec3 b, Vec3 c, Vec3 d) => Of((u, v) => (1 - v) * (a + u * (b - a)) + v * (c + u * (d - c)));

    public static Panel Rectangle(double x0, double x1, double y0, double y1, double z = 0) =>
        Of((u, v) => new Vec3(x0 + u * (x1 - x0), y0 + v * (y1 - y0), z));

    /// <summary>A piece of a cylinder round the z axis, between angles in degrees.</summary>
    public static Panel Arc(double radius, double from, double to, double z0, double z1) =>
        Of((u, v) => Polar(radius, from + u * (to - from), z0 + v * (z1 - z0)));

    public static Vec3 Polar(double radius, double degrees, double z) =>
        new(radius * double.CosPi(degrees / 180), radius * double.SinPi(degrees / 180), z);

    public static Panel Part(Panel panel, double u0, double u1, double v0, double v1) =>
        Of((u, v) => panel.At(u0 + u * (u1 - u0), v0 + v * (v1 - v0)));

    public static double[] Even(double length, int count) => [.. Enumerable.Range(0, count + 1).Select(i => length * i / count)];

    /// <summary>Even cuts, and more that close in on both ends by factors of four.</summary>
    public static double[] Graded(double length, int count, int layers)
    {
        double[] near = [.. Enumerable.Range(1, layers).Select(k => length / count / Math.Pow(4, k))];
        return [.. Even(length, count).Concat(near).Concat(near.Select(cut => length - cut)).Order()];
    }

    public static IEnumerable<Panel> Grid(double[] us, double[] vs, Func<double, double, Vec3> map) =>
        from j in Enumerable.Range(0, vs.Length - 1)
        from i in Enumerable.Range(0, us.Length - 1)
        select Of((u, v) => map(us[i] + u * (us[i + 1] - us[i]), vs[j] + v * (vs[j + 1] - vs[j])));

    public static Panel[] Brick(double[] xs, double[] ys, double[] zs) =>
    [
        .. new[] { zs[0], zs[^1] }.SelectMany(z => Grid(xs, ys, (x, y) => new Vec3(x, y, z))),
        .. new[] { ys[0], ys[^1] }.SelectMany(y => Grid(xs, zs, (x, z) => new Vec3(x, y, z))),
        .. new[] { xs[0], xs[^1] }.SelectMany(x => Grid(ys, zs, (y, z) => new Vec3(x, y, z))),
    ];

    /// <summary>The unit sphere, as a cube blown up.</summary>
    public static Panel[] Sphere(int count)
    {
        double[] cuts = [.. Even(2, count).Select(cut => cut - 1)];
        return [.. Brick(cuts, cuts, cuts).Select(panel => new Panel([.. panel.Points.Select(point => point.Unit)]))];
    }

    /// <summary>A tube of outer radius 1.</summary>
    public static Panel[] Tube(double wall, int around, double[] zs) =>
    [
        .. new[] { 1 - wall, 1 }.SelectMany(radius => Grid(Even(360, around), zs, (angle, z) => Polar(radius, angle, z))),
        .. new[] { zs[0], zs[^1] }.SelectMany(z => Grid(Even(360, around), [1 - wall, 1], (angle, radius) => Polar(radius, angle, z))),
    ];

    /// <summary>Pairs of every kind that an hp-mesh has.</summary>
    public static Dictionary<string, (Panel P, Panel Q)> Pairs()
    {
        Panel square = Rectangle(0, 1, 0, 1), strip = Rectangle(0, 1, 0, 1e-4), arc = Arc(1, 0, 30, 0, 0.4), ring = Arc(1, 0, 30, 0, 1e-3);
        Vec3 o = default, x = Vec3.UnitX, y = Vec3.UnitY, z = Vec3.UnitZ, top = new(0.5, 0.85, 0);
        Panel triangle = Bilinear(o, x, top, top), skewed = Bilinear(o, x, new(0.6, 0.8, 0), new(1.3, 1, 0.1));
        Panel uneven = Of((u, v) => new Vec3(0.6 * u + 0.4 * u * u, 0.7 * (0.7 * v + 0.3 * v * v), 0));
        Panel cap = Of((u, v) => new Vec3(0.5 * u, 0.5 * v, 1).Unit), straightCorner = Bilinear(o, x, -x, y);
        Panel needle = Bilinear(o, x, 0.01 * y, x), sliver = Bilinear(o, x, 0.05 * y, 0.05 * y), obtuse = Bilinear(o, o, new(-1, 0.5, 0), new(1, 0.5, 0));
        return new()
        {
            ["square"] = (square, square),
            ["side"] = (square, Rectangle(1, 2, 0, 1)),
            ["corner"] = (square, Rectangle(1, 2, 1, 2)),
            ["near"] = (square, Rectangle(1.25, 2.25, 0.3, 1.3, 0.1)),
            ["one apart"] = (square, Rectangle(2, 3, 0, 1)),
            ["facing"] = (square, Rectangle(0, 1, 0, 1, 0.5)),
            ["two apart"] = (square, Rectangle(2.9, 3.9, 0, 1)),
            ["hanging"] = (square, Rectangle(1, 1 + 1 / 64.0, 0.25, 0.25 + 1 / 64.0)),
            ["staggered"] = (square, Rectangle(1, 1.9, 0.4, 1.3)),
            ["right angle"] = (square, Bilinear(o, x, z, x + z)),
            ["wedge"] = (square, Bilinear(o, x, new(0, 0.95, 0.3), new(1, 0.95, 0.3))),
            ["tee"] = (square, Bilinear(0.4 * y, x + 0.4 * y, 0.4 * y + 1.2 * z, x + 0.4 * y + 1.2 * z)),
            ["strip"] = (strip, strip),
            ["strips"] = (strip, Rectangle(0, 1, 1e-4, 5e-4)),
            ["strips apart"] = (strip, Rectangle(0, 1, 2e-3, 1e-2, 1e-3)),
            ["strips in line"] = (strip, Rectangle(1, 2, 0, 1e-4)),
            ["strips staggered"] = (strip, Rectangle(0.5, 1.5, 1e-4, 2e-4)),
            ["strips crossing"] = (strip, Rectangle(0.3, 0.301, -0.5, 0.5, 1e-3)),
            ["strip and square"] = (square, Rectangle(0, 1, -1e-3, 0)),
            ["wall"] = (square, Rectangle(0, 1, 0, 1, 1e-3)),
            ["thicker wall"] = (square, Rectangle(0, 1, 0, 1, 2e-2)),
            ["wall shifted"] = (square, Rectangle(0.3, 1.4, 0.45, 1.2, 1e-3)),
            ["wall turned"] = (square, Of((u, v) => new Vec3(0.4 + 0.8 * u - 0.6 * v, -0.2 + 0.6 * u + 0.8 * v, 1e-3))),
            ["arc"] = (arc, arc),
            ["arcs"] = (arc, Arc(1, 30, 60, 0, 0.4)),
            ["arcs apart"] = (arc, Arc(1, 0, 30, 0.5, 0.9)),
            ["ring"] = (ring, ring),
            ["rings"] = (ring, Arc(1, 0, 30, 1e-3, 5e-3)),
            ["rings hanging"] = (Part(Arc(1, 0, 30, -1e-3, 0), 0.25, 0.5, 0, 1), ring),
            ["curved wall"] = (arc, Arc(0.9995, 0, 30, 0, 0.4)),
            ["curved wall shifted"] = (arc, Arc(0.999, 12, 42, 0.1, 0.6)),
            ["cap"] = (cap, cap),
            ["skewed"] = (skewed, skewed),
            ["skewed side"] = (skewed, Rectangle(0, 1, -1, 0)),
            ["uneven"] = (uneven, uneven),
            ["uneven side"] = (Rectangle(0.2, 0.7, -0.5, 0), uneven),
            ["triangle"] = (triangle, triangle),
            ["triangles"] = (triangle, Bilinear(x, top + x, top, top)),
            ["triangles turned"] = (triangle, Bilinear(top, top + x, x, top + x)),
            ["triangles at a tip"] = (triangle, Bilinear(top, top + y, top, top + x)),
            ["triangle wall"] = (triangle, Bilinear(1e-3 * z, x + 1e-3 * z, 1e-3 * z, top + 1e-3 * z)),
            ["triangle over square"] = (Bilinear(1e-3 * z, x + 1e-3 * z, 1e-3 * z, top + 1e-3 * z), Rectangle(0.3, 1.5, -0.2, 0.5)),
            ["needle"] = (needle, needle),
            ["sliver"] = (sliver, sliver),
            ["obtuse"] = (obtuse, obtuse),
            ["straight corner"] = (straightCorner, straightCorner),
            ["straight corner side"] = (straightCorner, Rectangle(0, 1, -1, 0)),
        };
    }
}
