using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Integrals.Panels;
using EddyHpc.Sources;

namespace EddyHpc.Tests;

/// <summary>The moments of sources and sensors on panels, against closed forms and plain composite rules.</summary>
public class PanelSourceTests
{
    private const int N = 4;

    private static readonly Source None = new("s", 1, Waveform.Constant);
    private static readonly Mat3 Turn = new(new Vec3(2, -1, 2) / 3, new Vec3(2, 2, -1) / 3, new Vec3(-1, 2, 2) / 3);

    [Test]
    public void AUniformFieldIsExactOnACurvedPanel()
    {
        Vec3 field = new(1, -2, 3), origin = new(0.3, 0.2, -1);
        Panel panel = Map((u, v) => new Vec3(u + v * v, v - u * u * v, u * u * v * v));
        Matrix found = new SourceMoments([None with { Uniform = field }], N, origin, 1e-5).On([panel]);
        Assert.That(Error(found, Composite(panel, 1, 1, x => 0.5 * field.Cross(x - origin))), Is.LessThan(1e-13));
    }

    [Test]
    public void ALoopHasItsEllipticIntegrals([Values(1e-4, 1e-7)] double tolerance)
    {
        foreach (Panel panel in PanelsBelow(-0.2))
        {
            Matrix found = new SourceMoments([Loop()], N, default, tolerance).On([panel]);
            Assert.That(Error(found, Composite(panel, 16, 16, x => Ring(1, x))), Is.LessThan(tolerance));
        }
    }

    [Test]
    public void ARoundWindingIsItsRings([Values(1e-4, 1e-7)] double tolerance, [Values(0, 0.6)] double inner)
    {
        (double At, double Weight)[] rule = Rule(1, 12);
        Vec3 Rings(Vec3 x) => Sum(rule, r => Sum(rule, z => Ring(inner + (1 - inner) * r, x - 0.4 * (z - 0.5) * Vec3.UnitZ)));
        foreach (Panel panel in PanelsBelow(-0.6))
        {
            Matrix found = new SourceMoments([Coil(inner, default)], N, default, tolerance).On([panel]);
            Assert.That(Error(found, Composite(panel, 6, 6, Rings)), Is.LessThan(tolerance));
        }
    }

    [Test]
    public void ARacetrackIsItsPointCurrents([Values(1e-4, 1e-7)] double tolerance)
    {
        (Vec3 Place, Vec3 Moment)[] currents = [.. RacetrackCurrents(0.6, new Vec3(1.5, 0.5, 0))];
        Vec3 Potential(Vec3 x)
        {
            Vec3 sum = default;
            foreach ((Vec3 place, Vec3 moment) in currents)
            {
                sum += moment / (x - place).Length;
            }
            return 1e-7 * sum;
        }
        foreach (Panel panel in PanelsBelow(-0.6))
        {
            Matrix found = new SourceMoments([Coil(0.6, new Vec3(1.5, 0.5, 0))], N, default, tolerance).On([panel]);
            Assert.That(Error(found, Composite(panel, 6, 6, Potential)), Is.LessThan(tolerance));
        }
    }

    /// <summary>By Stokes's theorem, the mean of A round a rim gives the flux through it. B comes from the winding's pieces.</summary>
    [TestCase(0)]
    [TestCase(0.8)]
    public void TheRimOfACoreLinksItsFlux(double straight)
    {
        const double Half = 0.3;
        Source coil = Coil(0.6, new Vec3(straight, straight, 0));
        Vec3[] corners = [new(Half, -Half, 0.1), new(Half, Half, 0.1), new(-Half, Half, 0.1), new(-Half, -Half, 0.1)];
        Vec3 Side(int i) => corners[(i + 1) % 4] - corners[i];
        Panel[] rim = [.. corners.Select((corner, i) => Flat(corner, Side(i), 1e-7 * Vec3.UnitZ))];
        Matrix moments = new SourceMoments([coil], 1, default, 1e-6).On(rim);
        double circulation = Enumerable.Range(0, 4).Sum(i => Side(i).Dot(new Vec3(moments[i, 0], moments[i, 1], moments[i, 2])));
        (Vec3 Place, double Weight)[] disc =
            [.. from u in Rule(1, 10) from v in Rule(1, 10) select (corners[0] + u.At * Side(0) + v.At * Side(1), u.Weight * v.Weight)];
        Vec3[] field = new SourceIntegrals().Field(coil, [.. disc.Select(node => node.Place)]);
        double flux = 4 * Half * Half * disc.Zip(field, (node, b) => node.Weight * b.Z).Sum();
        Assert.That(Compare.Error(circulation, flux), Is.LessThan(1e-4));
    }

    /// <summary>On the face of a winding, against rings that are graded towards the point.</summary>
    [TestCase(0.8, -0.2, 0)]
    [TestCase(1, 0.05, 0)]
    [TestCase(0.6, -0.2, 0)]
    [TestCase(0.8, -0.2, 1e-9)]
    [TestCase(1, 0.05, 1e-9)]
    [TestCase(0.6, -0.2, 1e-9)]
    public void AWindingHasItsPotentialOnItsOwnFace(double r, double z, double straight)
    {
        var point = new Vec3(0.6 * r, -0.8 * r, z);
        (double, double)[] radial = Graded((r - 0.6) / 0.4), axial = Graded(z / 0.4 + 0.5);
        Vec3 expected = Sum(radial, s => Sum(axial, t => Ring(0.6 + 0.4 * s, point - 0.4 * (t - 0.5) * Vec3.UnitZ)));
        Matrix found = new SourceMoments([Coil(0.6, new Vec3(straight, straight, 0))], 1, default, 1e-6).On([Map((_, _) => point)]);
        Assert.That(Error(found, new Matrix(1, 3, [expected.X, expected.Y, expected.Z])), Is.LessThan(1e-6));
    }

    [TestCase(0)]
    [TestCase(0.7)]
    public void APanelThatAWindingTouchesIsTheSumOfItsParts(double straight)
    {
        const int Parts = 9;
        Source coil = Coil(0.6, new Vec3(straight, 0, 0));
        Vec3 corner = new(-0.3, -0.7, -0.2), u = 3 * Vec3.UnitX, v = 2 * Vec3.UnitY;
        IEnumerable<int> each = Enumerable.Range(0, Parts);
        Panel[] parts = [.. from i in each from j in each select Flat(corner + (i * u + j * v) / Parts, u / Parts, v / Parts)];
        Matrix means = new SourceMoments([coil], 1, default, 1e-6).On(parts);
        Matrix expected = Matrix.Of(1, means.Rows, (_, _) => 1.0 / means.Rows) * means;
        Assert.That(Error(new SourceMoments([coil], 1, default, 1e-5).On([Flat(corner, u, v)]), expected), Is.LessThan(1e-5));
    }

    /// <summary>Along an edge, along the diagonal, across the middle, and ending on the panel from above.</summary>
    [TestCase(0, 0, 0, 1, 0)]
    [TestCase(0, 0, 0, 1, 1)]
    [TestCase(-1, 0.5, 0, 2, 0.5)]
    [TestCase(0.1, 0.2, 0, 0.9, 0.45)]
    [TestCase(0.2, 0.3, 1, 0.4, 0.7)]
    public void AWireMayTouchThePanel(double x0, double y0, double z0, double x1, double y1)
    {
        Vec3 from = new(x0, y0, z0), along = new Vec3(x1, y1, 0) - from;
        double Square(Vec3 p) => OverCorners(p, (x, y, z, r) =>
            (x == 0 ? 0 : x * Math.Asinh(y / double.Hypot(x, z))) + (y == 0 ? 0 : y * Math.Asinh(x / double.Hypot(y, z)))
            - z * Math.Atan2(x * y, z * r));
        Vec3 expected = Sum(Rule(600, 8), t => 1e-7 * Square(from + t * along) * along);
        Source wire = None with { Wires = Source.WiresThrough([from, from + along], 1, 1e-4) };
        Matrix found = new SourceMoments([wire], 1, default, 1e-5).On([Flat(default, Vec3.UnitX, Vec3.UnitY)]);
        Assert.That(Error(found, new Matrix(1, 3, [expected.X, expected.Y, expected.Z])), Is.LessThan(2e-5));
    }

    [Test]
    public void ASmallTriangleIsADipole()
    {
        Source dipole = None with { Wires = Source.Dipole(default, Turn.A, 1e-7) };
        foreach (Panel panel in PanelsBelow(-0.3).SkipLast(1))
        {
            Matrix expected = Composite(panel, 16, 16, x => 1e-7 / Math.Pow(x.Length, 3) * Turn.A.Cross(x));
            Assert.That(Error(new SourceMoments([dipole], N, default, 1e-5).On([panel]), expected), Is.LessThan(1e-5));
        }
    }

    [Test]
    public void ALongSpiralIsTheSumOfItsPieces()
    {
        Vec3[] path = [.. Enumerable.Range(0, 400).Select(i => (0.2 + i / 300.0) * new Vec3(Math.Cos(i / 12.0), Math.Sin(i / 12.0), 0))];
        Source spiral = None with { Wires = Source.WiresThrough(path, 2, 1e-4) };
        Vec3 Potential(Vec3 x) => spiral.Wires.Aggregate(default(Vec3), (sum, wire) =>
            sum + 2e-7 * Math.Atanh(wire.Length / ((x - wire.From).Length + (x - wire.To).Length)) * wire.Flow);
        foreach (Panel panel in PanelsBelow(-0.3))
        {
            Matrix found = new SourceMoments([spiral], N, default, 1e-6).On([panel]);
            Assert.That(Error(found, Composite(panel, 10, 10, Potential)), Is.LessThan(1e-6));
        }
    }

    [Test]
    public void TurnedCopiesTurnTheirMomentsAndKeptPanelsKeepThem()
    {
        static Vec3 Place(Vec3 x) => Turn * x + new Vec3(3, -1, 2);
        Source[] sources = [Coil(0.6, default), Coil(0.2, new Vec3(1, 2, 0)), Loop()];
        Panel[] panels = PanelsBelow(-0.3), moved = [.. panels.Select(panel => new Panel([.. panel.Points.Select(Place)]))];
        var moments = new SourceMoments([.. sources.Select(source => source.Moved(Place, Turn))], N, default, 1e-6);
        moments.On([moved[2], panels[0], moved[0], moved[2]]).Clear();
        Matrix found = moments.On(moved);
        Matrix turn = Matrix.Of(9, 9, (i, j) => i % 3 == j % 3 ? Turn[j / 3][i / 3] : 0);
        Assert.That(Error(found, new SourceMoments(sources, N, default, 1e-6).On(panels) * turn), Is.LessThan(1e-6));
    }

    [Test]
    public void AMovedCopyHasThePiecesOfItsShape()
    {
        Source moved = Coil(0.6, new Vec3(1, 2, 0)).Moved(x => Turn * x, Turn).Moved(x => x + Vec3.UnitX, null);
        Vec3[] expected = (None with { Winding = moved.Shape.Pieces() }).Outline;
        Assert.That(moved.Outline.Zip(expected, (a, b) => (a - b).Length).Max(), Is.LessThan(1e-14));
        Assert.That((moved with { Winding = [] }).Shape, Is.Null);
    }

    [Test]
    public void APanelSubtendsItsSolidAngle([Values(1e-4, 1e-7)] double tolerance)
    {
        var random = new Random(1);
        Vec3[] points = [.. Enumerable.Range(0, 99).Select(i =>
            new Vec3(1.4 * random.NextDouble() - 0.2, i % 9 == 0 ? 0 : random.NextDouble(), Math.Pow(10, 1 - i % 7)))];
        Matrix fields = PanelFields.At([Flat(default, Vec3.UnitX, Vec3.UnitY)], N, points, tolerance);
        foreach ((int i, Vec3 point) in points.Index())
        {
            double angle = OverCorners(point, (x, y, z, r) => Math.Atan2(x * y, z * r));
            double alongX = OverCorners(point, (x, y, z, _) => Math.Asinh(y / double.Hypot(x, z)));
            double size = double.Hypot(angle, fields[0, 3 * i + 1]) + Math.Abs(alongX);
            Assert.That(fields[0, 3 * i + 2], Is.EqualTo(angle).Within(tolerance * size));
            Assert.That(fields[0, 3 * i], Is.EqualTo(alongX).Within(tolerance * size));
        }
    }

    [Test]
    public void CurvedPanelsHaveTheirFields([Values(1e-4, 1e-7)] double tolerance)
    {
        Vec3[] points = [.. Enumerable.Range(0, 11).Select(i => Math.Pow(2, i - 3) * new Vec3(Math.Cos(i), Math.Sin(i), 0.1))];
        Panel[] panels = PanelsBelow(-0.3);
        Matrix fields = PanelFields.At(panels, N, points, tolerance);
        foreach ((int p, Panel panel) in panels.Index())
        {
            foreach ((int i, Vec3 point) in points.Index())
            {
                Matrix expected = Composite(panel, 14, 14, x => (point - x) / Math.Pow((point - x).Length, 3));
                Assert.That(Error(fields.Slice((p * N * N)..((p + 1) * N * N), (3 * i)..(3 * i + 3)), expected), Is.LessThan(tolerance));
            }
        }
    }

    [Test]
    public void APointOnAPanelHasAFiniteField()
    {
        Panel[] panels = [Flat(default, Vec3.UnitX, Vec3.UnitY), Map((u, v) => new Vec3(u, u * v, 0)), Flat(default, Vec3.UnitX, Vec3.UnitX)];
        Matrix fields = PanelFields.At(panels, N, [default, new(0.5, 0.5, 0), new(0.3, 0, 0)], 1e-4);
        Assert.That(fields.Packed().All(double.IsFinite));
    }

    private static double Error(Matrix found, Matrix expected) => Compare.Error(found.Packed(), expected.Packed());

    private static Source Coil(double inner, Vec3 straight) =>
        None with { Winding = new Racetrack(default, Mat3.Identity, inner, 1, 0.4, straight, 1).Pieces() };

    private static Source Loop()
    {
        const double Step = Math.Tau / 256;
        double radius = Math.Sqrt(Step / Math.Sin(Step));
        Vec3[] corners = [.. Enumerable.Range(0, 257).Select(i => radius * new Vec3(Math.Cos(i * Step), Math.Sin(i * Step), 0))];
        return None with { Wires = Source.WiresThrough(corners, 1, 1e-4) };
    }

    private static Panel Map(Func<double, double, Vec3> place) => new([.. Enumerable.Range(0, 9).Select(i => place(i % 3 / 2.0, i / 3 / 2.0))]);

    private static Panel Flat(Vec3 corner, Vec3 alongU, Vec3 alongV) => Map((u, v) => corner + u * alongU + v * alongV);

    /// <summary>A large one, a thin one, a triangle, a piece of a tube, a small one and a distant one.</summary>
    private static Panel[] PanelsBelow(double top) =>
    [
        Flat(new Vec3(-1, -0.5, top), 4 * Vec3.UnitX, 3 * Vec3.UnitY),
        Flat(new Vec3(-2, 0.7, top), -3e-4 * Vec3.UnitZ, 3 * Vec3.UnitX),
        Map((u, v) => new Vec3(2 * u, 2 * u * v, top - 0.3 * u * u)),
        Map((u, v) => new Vec3(1.2 * Math.Cos(1.5 * u), 1.2 * Math.Sin(1.5 * u), top - 3 * v)),
        Flat(new Vec3(0.7, 0.4, top), 0.1 * Vec3.UnitX, 0.05 * Vec3.UnitY),
        Flat(new Vec3(30, 10, top - 20), 5 * Vec3.UnitX, 5 * Vec3.UnitY),
    ];

    private static (double At, double Weight)[] Rule(int parts, int order) =>
        [.. from part in Enumerable.Range(0, parts)
            from node in GaussRule.Of(order).Points.Zip(GaussRule.Of(order).Weights)
            select ((part + node.First) / parts, node.Second / parts)];

    private static (double At, double Weight)[] Graded(double towards) =>
        [.. from side in new[] { -towards, 1 - towards }
            where Math.Abs(side) > 1e-12
            from node in Rule(4, 12)
            select (towards + side * Math.Pow(node.At, 3), Math.Abs(side) * 3 * node.At * node.At * node.Weight)];

    private static Vec3 Sum((double At, double Weight)[] rule, Func<double, Vec3> field) =>
        rule.Aggregate(default(Vec3), (sum, node) => sum + node.Weight * field(node.At));

    private static Matrix Composite(Panel panel, int partsU, int partsV, Func<Vec3, Vec3> field)
    {
        var moments = new Matrix(N * N, 3);
        double[] ofU = new double[N], ofV = new double[N];
        foreach ((double u, double weightU) in Rule(partsU, 8))
        {
            foreach ((double v, double weightV) in Rule(partsV, 8))
            {
                Legendre.At(u, ofU);
                Legendre.At(v, ofV);
                Vec3 value = weightU * weightV * field(panel.At(u, v));
                for (int entry = 0; entry < 3 * N * N; entry++)
                {
                    moments[entry / 3, entry % 3] += ofU[entry / 3 % N] * ofV[entry / 3 / N] * value[entry % 3];
                }
            }
        }
        return moments;
    }

    /// <summary>A double integral over the unit square, from its primitive in x, y, z and r as a point sees the corners.</summary>
    private static double OverCorners(Vec3 point, Func<double, double, double, double, double> primitive) => Enumerable.Range(0, 4).Sum(i =>
    {
        Vec3 corner = new(i % 2 - point.X, i / 2 - point.Y, point.Z);
        return (i is 0 or 3 ? 1 : -1) * primitive(corner.X, corner.Y, corner.Z, corner.Length);
    });

    /// <summary>A = μ0/(π k) √(radius / r) ((1 − k²/2) K − E), with K and E by Gauss's iteration.</summary>
    private static Vec3 Ring(double radius, Vec3 x)
    {
        double r = double.Hypot(x.X, x.Y), far = double.Hypot(radius + r, x.Z), k = 2 * Math.Sqrt(radius * r) / far;
        double a = 1, b = double.Hypot(radius - r, x.Z) / far, sum = 0;
        for (int step = 0; step < 8; step++)
        {
            sum += (1 << step) * (a - b) * (a - b) / 4;
            (a, b) = ((a + b) / 2, Math.Sqrt(a * b));
        }
        return 4e-7 / k * Math.Sqrt(radius / r) * Math.PI / (2 * a) * sum / r * new Vec3(-x.Y, x.X, 0);
    }

    private static IEnumerable<(Vec3 Place, Vec3 Moment)> RacetrackCurrents(double inner, Vec3 straight)
    {
        Vec3 Pivot(int quarter) => new((quarter % 4 is 0 or 3 ? 0.5 : -0.5) * straight.X, (quarter % 4 < 2 ? 0.5 : -0.5) * straight.Y, 0);
        static Vec3 Outward(double quarters) => new(double.CosPi(quarters / 2), double.SinPi(quarters / 2), 0);
        return from quarter in Enumerable.Range(0, 4)
               from along in Rule(1, 16)
               from r in Rule(1, 7)
               from z in Rule(1, 7)
               let radius = inner + (1 - inner) * r.At
               let side = Pivot(quarter + 1) - Pivot(quarter)
               from current in new (Vec3 Place, Vec3 Moment)[]
               {
                   (radius * Outward(quarter + along.At), Math.PI / 2 * radius * Outward(quarter + along.At + 1)),
                   (radius * Outward(quarter + 1) + along.At * side, side),
               }
               select (Pivot(quarter) + current.Place + 0.4 * (z.At - 0.5) * Vec3.UnitZ, along.Weight * r.Weight * z.Weight * current.Moment);
    }
}
