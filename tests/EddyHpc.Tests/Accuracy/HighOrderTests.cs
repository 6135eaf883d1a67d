using System.Numerics;
using EddyHpc.Accuracy;
using EddyHpc.Accuracy.Adaptive;
using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Elements;
using EddyHpc.Models;
using EddyHpc.Operators.Curved;
using EddyHpc.Solvers.Subspace;

namespace EddyHpc.Tests;

/// <summary>The rates of the orders, and the parts of the adaptive loop, each by itself.</summary>
public class HighOrderTests : Sandbox
{
    private const string Tube = """
        mesh.tube = { outer_diameter = 0.02, wall = 0.004, length = 2 }
        conductor = [{ region = "tube", conductivity = 1e7 }]
        field = [{ name = "applied", uniform = [0, 0, 1] }]
        frequency.hz = [4000]
        solver.tolerance = 1e-7

        """;

    private const string Bar = """
        mesh.plate = { from = [0, 0, 0], to = [0.04, 0.01, 0.005] }
        conductor = [{ region = "plate", conductivity = 1e6 }]
        port = [{ name = "feed", from = "xmin", to = "xmax" }]
        frequency.hz = [0, 3e4]
        output.fields = false

        """;

    /// <summary>The current through a long tube's wall is smooth, so halving its layers takes the error of order p down 4^p times.</summary>
    [TestCase(1, 4)]
    [TestCase(2, 2)]
    [TestCase(3, 2)]
    public void EachOrderConvergesAtItsRate(int order, int layers)
    {
        CurvedPart part = PartOf(Tube);
        Complex Response(int count)
        {
            int Across(Leaf cell) => Enumerable.Range(0, 3).MinBy(axis => part.Outline.Maps[cell.Root].Chord(axis).Length);
            Leaf Layer(Leaf cell, int i) =>
                cell with { Box = new Box(Cube.With(default, Across(cell), (double)i / count), Cube.With(cell.Box.High, Across(cell), (i + 1.0) / count)) };
            RefinedMesh mesh = part.Outline.With([.. part.Outline.Cells.SelectMany(cell => Enumerable.Range(0, count).Select(i => Layer(cell, i)))]);
            var solver = new SubspaceSolver(new CurvedOperators(part, mesh, null), [order], new Shifts(part.Problem, [4000]));
            solver.Converge();
            ModalModel model = solver.Models[0][0];
            Matrix flux = model.System.Linkage.TransposeTimes(ModalSolution.Respond(Math.Tau * 4000, model.Rates, model.System.Linkage));
            return new Complex(flux[0, 0], flux[0, 1]);
        }
        Complex[] values = [Response(layers), Response(2 * layers), Response(4 * layers)];
        Assert.That(Math.Log2((values[1] - values[0]).Magnitude / (values[2] - values[1]).Magnitude), Is.EqualTo(2 * order).Within(0.5));
    }

    [Test]
    public void AWeakPermeabilityChangesAnImpedanceInProportion()
    {
        double Reactance(double permeability) =>
            Solve(Bar, "frequency.hz=[1]", $"conductor.permeability={permeability}").ReadComplex("/background/frequency/Z")[0].Imaginary;
        double plain = Reactance(1);
        Assert.That((Reactance(1.002) - plain) / (Reactance(1.001) - plain), Is.EqualTo(2).Within(0.01));
    }

    /// <summary>Round a long bar H circles the current, and B is μ times that within it.</summary>
    [TestCase(1)]
    [TestCase(50)]
    public void ASensorInsideAWireReadsAmperesLaw(double permeability)
    {
        ResultsFile results = Solve(
            """
            mesh.tube = { outer_diameter = 0.004, wall = 0.0015, length = 0.4 }
            conductor = [{ region = "tube", conductivity = 1e6 }]
            port = [{ name = "feed", from = "bottom", to = "top" }]
            sensor = [{ name = "line", points = [[0.001, 0.0002, 0.2], [0.003, 0, 0.2]], component = "azimuthal" }]
            frequency.hz = [0]
            output.fields = false
            """,
            $"conductor.permeability={permeability}");
        double radius = double.Hypot(0.001, 0.0002), enclosed = (radius * radius - 0.25e-6) / (4e-6 - 0.25e-6);
        double[] expected = [permeability * 2e-7 * enclosed / radius, 2e-7 / 0.003];
        Assert.That(results.ReadComplex("/background/frequency/B/line").Select(value => value.Real), Is.EqualTo(expected).Within(0.5).Percent);
    }

    [Test]
    public void TheOrdersAgreeWithinTheirErrors()
    {
        ResultsFile[] all = [.. Enumerable.Range(1, 3).Select(order => Solve(Bar, $"mesh.order={order}"))];
        Complex Of(ResultsFile results, string group) => results.ReadComplex($"{group}/background/frequency/Z")[1];
        Assert.That(all.Select(results => results.Attribute("/", "order")), Is.EqualTo(Enumerable.Range(1, 3)));
        foreach (ResultsFile lower in all[..2])
        {
            Complex difference = Of(lower, "") - Of(all[2], ""), allowed = Of(lower, "/error") + Of(all[2], "/error");
            Assert.That(Math.Abs(difference.Real), Is.LessThan(allowed.Real));
            Assert.That(Math.Abs(difference.Imaginary), Is.LessThan(allowed.Imaginary));
        }
    }

    [TestCase(0.3)]
    [TestCase(4)]
    public void TheContourInvertsADecay(double time)
    {
        double Inverse(Func<Complex, Complex> transform) => LaplaceInverse.Contour(time).Sum(point => (point.Weight * transform(point.Rate)).Real);
        Assert.That(Inverse(s => 1 / (s + 1)), Is.EqualTo(Math.Exp(-time)).Within(5e-4));
        Assert.That(Inverse(s => 1 / Complex.Sqrt(s)), Is.EqualTo(1 / Math.Sqrt(Math.PI * time)).Within(0.1).Percent);
    }

    /// <summary>Layers that fall geometrically in a smooth cell, and as the differences of 1/p² at an edge, leave known rests.</summary>
    [Test]
    public void TheIndicatorSumsTheRestOfItsSeries()
    {
        RefinedMesh whole = PartOf(Bar).Outline, eighths = whole.Cut([1, 1, 1]);
        Indicator Of(RefinedMesh mesh, double top, double next, double known = 40) => new(
            mesh,
            [.. Enumerable.Repeat(known, 3 * mesh.Count)],
            Matrix.Of(LayerProducts.RowOf(mesh.Count, 0, 0), 2, (row, part) => row > 1 || part > 0 ? 0 : row == 0 ? top : next),
            ComplexPart.Whole);
        Assert.That(Of(whole, 0.01, 0.1).Total, Is.EqualTo(0.01 / 9).Within(1e-9).Percent);
        Assert.That(Of(eighths, 1.0 / 4 - 1.0 / 9, 1 - 1.0 / 4).Total, Is.EqualTo(1.0 / 9).Within(1).Percent);
        Assert.That(Of(eighths, 1.0 / 16 - 1.0 / 81, 1 - 1.0 / 16).Total, Is.EqualTo(1.0 / 81).Within(1).Percent);
        Assert.That(Of(whole, 1.0 / 4 - 1.0 / 9, 100, known: 2).Total, Is.EqualTo(1.0 / 9).Within(1).Percent, "a smooth field does not hide a front");
    }

    [Test]
    public void MarkingTakesTheLargestErrorsAndCutsAFrontAgain()
    {
        RefinedMesh mesh = PartOf(Bar).Outline.Cut([1, 0, 0]);
        double[] errors = [0.5, 0.001, 0.2, 0.2, 0.002, 0];
        int[] Marks(bool isSingular, double target) =>
            BulkMarking.Choose(mesh, [new ErrorShares(errors, [isSingular, false, false, false, false, false])], target, slack: 1);
        Assert.That(string.Concat(Marks(false, 0.5)), Is.EqualTo("100000"));
        Assert.That(string.Concat(Marks(false, 0.3)), Is.EqualTo("101100"), "equal errors are marked alike");
        Assert.That(string.Concat(Marks(true, 0.001)), Is.EqualTo("201100"));
        Assert.That(string.Concat(Marks(true, 1)), Is.EqualTo("000000"));
    }

    private CurvedPart PartOf(string toml)
    {
        CaseReader reader = Case(toml).Open(RunLog.Silent);
        return new CurvedPart(reader.Bind(SheetRemoval.Of(reader.ReadOutline())));
    }
}
