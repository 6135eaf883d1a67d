using System.Globalization;

namespace EddyHpc.Tests;

/// <summary>Shapes through Gmsh, judged mostly by their resistance at DC.</summary>
public class ShapeTests : Sandbox
{
    private const string Kernel = "SetFactory(\"OpenCASCADE\");\n";

    private const string Bar = """
        mesh = { file = "part.geo", unit = "mm" }
        conductor = [{ region = 1, resistivity = 1e-6 }]
        port = [{ name = "feed", from = 1, to = 2 }]
        frequency.hz = [0]
        output = { report = false, fields = false }

        """;

    private const string Ends = """
        Physical Surface(1) = Surface In BoundingBox{-99, -99, -0.01, 99, 99, 0.01};
        Physical Surface(2) = Surface In BoundingBox{-99, -99, 39.99, 99, 99, 40.01};

        """;

    [Test]
    public void EachFormatGivesABarsResistance([Values("geo", "step", "brep", "igs")] string format)
    {
        Write("part.geo", $"{Kernel}Box(1) = {{0, 0, 0, 40, 5, 2}};");
        if (format == "igs")
        {
            Write("part.igs", IgesBox(40, 5, 2));
        }
        else if (format != "geo")
        {
            Export($"part.{format}");
        }
        ResultsFile results = Solve(Bar, $"mesh.file=part.{format}", $"mesh.unit={(format is "step" or "igs" ? "" : "mm")}");
        Assert.That(Resistance(results), Is.EqualTo(1e-6 * 0.04 / 1e-5).Within(1e-6).Percent);
    }

    [Test]
    public void AStepFileHasItsOwnUnitAndNames()
    {
        Write("part.geo", $"{Kernel}Box(1) = {{0, 0, 0, 40, 5, 2}};");
        string step = File.ReadAllText(Export("part.step"));
        Write("part.step", System.Text.RegularExpressions.Regex.Replace(step.Replace(".MILLI.", ".CENTI.", StringComparison.Ordinal), "'Open CASCADE STEP translator[^']*'", "'bar'"));
        Assert.That(Resistance(Solve(Bar, "mesh.file=part.step", "mesh.unit=", "conductor.region=bar")), Is.EqualTo(4e-4).Within(1e-6).Percent);
        ResultsFile overruled = Solve(Bar, "mesh.file=part.step");
        Assert.That(Resistance(overruled), Is.EqualTo(4e-3).Within(1e-6).Percent);
        Assert.That(overruled.Warnings, Has.One.Contains("says that its unit is 0.01 m"));
    }

    [Test]
    public void TouchingSolidsAreJoinedAndKeepTheirNames()
    {
        Write("part.geo", $$"""
            {{Kernel}}Cylinder(1) = {0, 0, 0, 0, 0, 40, 2};
            Cylinder(2) = {0, 0, 0, 0, 0, 40, 3};
            Cylinder(3) = {0, 0, 0, 0, 0, 40, 2};
            BooleanDifference(4) = { Volume{2}; Delete; }{ Volume{3}; Delete; };
            Sphere(9) = {0, 0, 200, 50};
            Physical Volume("core") = {1}; Physical Volume("sheath") = {4}; Physical Volume("air") = {9};
            {{Ends}}
            """);
        ResultsFile results = Solve(Bar, "conductor=[{ region = 'core', resistivity = 1e-6 }, { region = 'sheath', resistivity = 2e-6 }]");
        Assert.That(Resistance(results), Is.EqualTo(0.04 / (Math.PI * 1e-6 * (4 / 1e-6 + 5 / 2e-6))).Within(0.02).Percent);
        Assert.That(results.Read("/background/frequency/region_loss/core")[0] / results.Read("/background/frequency/loss")[0], Is.EqualTo(4 / 6.5).Within(0.02).Percent);
    }

    [TestCase("Box(1) = {0, 0, 0, 10, 6, 40}; Cylinder(2) = {4, 3, 0, 0, 0, 40, 2};", 60 - 4 * Math.PI, "prisms")]
    [TestCase("Cylinder(1) = {0, 0, 0, 0, 0, 40, 5, Pi / 3}; Cylinder(2) = {0, 0, 0, 0, 0, 40, 1};", 4 * Math.PI, "hexahedra")]
    public void AProfileHasItsArea(string solids, double area, string cells)
    {
        Write("part.geo", $"{Kernel}{solids}\nBooleanDifference(3) = {{ Volume{{1}}; Delete; }}{{ Volume{{2}}; Delete; }};\n{Ends}");
        Assert.That(Check(Case(Bar, "conductor.region=3")), Does.Contain(cells).And.Not.Contain("tetrahedra"));
        Assert.That(Resistance(Solve(Bar, "conductor.region=3")), Is.EqualTo(0.04 / area).Within(0.05).Percent);
    }

    [Test]
    public void AThinSphericalShellHasItsTimeConstant()
    {
        Write("part.geo", $"{Kernel}Sphere(1) = {{0, 0, 0, 100.05}}; Sphere(2) = {{0, 0, 0, 99.95}};\nBooleanDifference(3) = {{ Volume{{1}}; Delete; }}{{ Volume{{2}}; Delete; }};");
        ResultsFile results = Solve(Bar, "conductor.region=3", "port=", "frequency=", "modes.count=1");

        // μ0 R t/3ρ, less t/2R of it, since two layers couple as the ratio of their radii to the power 3/2.
        AssertCovered(results, "/background/modes/tau", Physics.Mu0 * 0.1 * 1e-4 / 3e-6 * (1 - 1e-4 / 0.2), 0.01);
    }

    /// <summary>A slow axial field drives a current that goes as sin θ, so a cap of 60° has 5/32 of the loss.</summary>
    [Test]
    public void AShellInTwoPiecesIsStillMeshedAsAWall()
    {
        Write("part.geo", $$"""
            {{Kernel}}Sphere(1) = {0, 0, 0, 100.05}; Sphere(2) = {0, 0, 0, 99.95};
            BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };
            Cone(4) = {0, 0, 0, 0, 0, 200, 0, 200 * Sqrt(3)};
            BooleanIntersection(5) = { Volume{3}; }{ Volume{4}; };
            BooleanDifference(6) = { Volume{3}; Delete; }{ Volume{4}; Delete; };
            Physical Volume("cap") = {5}; Physical Volume("rest") = {6};
            """);
        string[] changes = ["conductor.region=['cap', 'rest']", "port=", "field=[{ name = 'f', uniform = [0, 0, 1] }]", "frequency.hz=[1]"];
        Assert.That(Check(Case(Bar, changes)), Does.Contain("prisms").And.Not.Contain("tetrahedra"));
        ResultsFile results = Solve(Bar, changes);
        Assert.That(results.Read("/background/frequency/region_loss/cap")[0] / results.Read("/background/frequency/loss")[0], Is.EqualTo(5.0 / 32).Within(1).Percent);
    }

    /// <summary>A tilted cone fits no grid and no sweep. Its loss in a slow axial field is σ ω² B² π h a⁴ / 80.</summary>
    [Test]
    public void AConeInTetrahedraHasItsLoss()
    {
        Write("part.geo", $"{Kernel}Cone(1) = {{0, 0, 0, 12, 0, 16, 15, 5}};");
        ResultsFile results = Solve(Bar, "port=", "field=[{ name = 'b', uniform = [0.6, 0, 0.8] }]", "frequency.hz=[1]", "mesh.accuracy=0.03");
        double fourthPowers = 0.02 * (Math.Pow(0.015, 5) - Math.Pow(0.005, 5)) / (5 * 0.01);
        AssertCovered(results, "/background/frequency/loss", 1e6 * Math.Tau * Math.Tau * Math.PI * fourthPowers / 16, 0.03);
    }

    /// <summary>An edge crack through a share s of a strip's width adds (4ρ/πt) ln sec(πs/2) to its resistance.</summary>
    [Test]
    public void ASurfaceInASolidIsACrack()
    {
        Write("part.geo", $$"""
            {{Kernel}}Box(1) = {0, 0, 0, 8, 1, 40};
            Rectangle(100) = {0, 0, 20, 4, 1};
            Physical Surface("crack", 3) = {100};
            {{Ends}}
            """);
        ResultsFile results = Solve(Bar, "flaw=[{ name = 'cracked', region = 'crack' }]");
        AssertCovered(results, "/cracked/frequency/loss", 1e-3 * (5 + 4 / Math.PI * Math.Log(Math.Sqrt(2))), 0.01);
    }

    [Test]
    public void GmshsOwnKernelServesToo()
    {
        Write("part.geo", $$"""
            Point(1) = {0, 0, 0}; Point(2) = {6, 0, 0}; Point(3) = {1, 4, 0};
            Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 1};
            Curve Loop(1) = {1, 2, 3}; Plane Surface(1) = {1};
            out[] = Extrude {0, 0, 40} { Surface{1}; };
            Physical Surface(1) = {1}; Physical Surface(2) = {out[0]};
            """);
        Assert.That(Resistance(Solve(Bar, "solver.tolerance=1e-8")), Is.EqualTo(0.04 / 12).Within(1e-6).Percent);
    }

    [TestCase("Box(1) = {0, 0, 0, 1, 1;", "Gmsh could not mesh this shape: .*line 2")]
    [TestCase("Rectangle(1) = {0, 0, 0, 1, 1};", "holds no solid")]
    [TestCase("Box(2) = {0, 0, 0, 1, 1, 1};", "no volume \"1\".* Did you mean \"2\"")]
    [TestCase("// SystemCall \"true\";\nSystemCall \"touch ran\";", @"part.geo:3: the script runs a system command")]
    public void ABadShapeGetsOneMessage(string geo, string message)
    {
        Write("part.geo", $"{Kernel}{geo}\n");
        Assert.That(Refusal(Case(Bar)), Does.Match(message).And.Not.Contain("\n"));
    }

    [Test]
    public void WithoutGmshOnlyShapesAreRefused()
    {
        Write("part.geo", $"{Kernel}Box(1) = {{0, 0, 0, 40, 5, 2}};");
        Write("case.toml", Bar);
        Outcome Run(params string[] words) => Shell.Run(Folder, [.. Shell.Program, "run", "case.toml", .. words], ("EDDYHPC_GMSH", PathOf("absent")));
        Assert.That(Run(), Has.Property("ExitCode").EqualTo(2).And.Property("Text").Contains("needs the program Gmsh"));
        Run("--set", "mesh={ plate = { from = [0, 0, 0], to = [0.04, 0.005, 0.002] } }", "port.from=xmin", "port.to=xmax").Succeeded();
        Solve(Case(Bar), new RunOptions { SaveModel = PathOf("model.h5") });
        Run("--model", "model.h5").Succeeded();
    }

    private static double Resistance(ResultsFile results) => results.ReadComplex("/background/frequency/Z")[0].Real;

    private static void AssertCovered(ResultsFile results, string path, double exact, double accuracy)
    {
        Assert.That(results.Read(path)[0], Is.EqualTo(exact).Within(1.5 * results.Read($"/error{path}")[0]));
        Assert.That(results.Read(path)[0], Is.EqualTo(exact).Within(100 * accuracy).Percent);
        Assert.That(results.Attribute("/", "mesh_error"), Is.AtMost(accuracy));
    }

    /// <summary>Six loose faces in millimetres, each a bilinear B-spline, as CAD programs write IGES. The first two are the ends along x.</summary>
    private static string IgesBox(params double[] size)
    {
        static IEnumerable<string> Section(IEnumerable<string> lines, char letter) => lines.Select((line, i) => $"{line,-72}{letter}{i + 1,7}");
        string[][] faces = [.. Enumerable.Range(0, 6).Select(face =>
        {
            IEnumerable<double> Corner(int corner) =>
                Enumerable.Range(0, 3).Select(axis => size[axis] * (axis == face / 2 ? face % 2 : corner >> (axis - face / 2 + 2) % 3 & 1));
            string corners = string.Join(',', Enumerable.Range(0, 4).SelectMany(Corner).Select(value => value.ToString(CultureInfo.InvariantCulture)));
            return new[] { "128,1,1,1,1,0,0,1,0,0,0,0,1,1,0,0,1,1,1,1,1,1,", $"{corners},0,1,0,1;" };
        })];
        IEnumerable<string> entries = faces.SelectMany((_, i) => new[] { $"{128,8}{2 * i + 1,8}{0,8}{0,8}{0,8}{0,8}{0,8}{0,8}00000000", $"{128,8}{0,8}{0,8}{2,8}{0,8}" });
        string[] header = ["1H,,1H;,3Hbar,3Hbar,4Htest,4Htest,32,38,6,308,15,3Hbar,1.,2,2HMM,1,1.,", "15H20260101.000000,1E-6,100.,,,11,0;"];
        IEnumerable<string> data = faces.SelectMany((lines, i) => lines.Select(line => $"{line,-64}{2 * i + 1,8}"));
        string[] all = [.. Section([""], 'S'), .. Section(header, 'G'), .. Section(entries, 'D'), .. Section(data, 'P'), .. Section(["S      1G      2D     12P     12"], 'T')];
        return string.Join('\n', all) + "\n";
    }

    private string Export(string name)
    {
        File.AppendAllText(PathOf("part.geo"), "\n");
        Shell.Run(Folder, ["gmsh", "part.geo", "-0", "-o", name]).Succeeded();
        return PathOf(name);
    }
}
