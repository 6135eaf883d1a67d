using System.Text;
using System.Text.RegularExpressions;

namespace EddyHpc.Tests;

/// <summary>Whatever wrote the mesh, a bar must have the resistance ρ l / A.</summary>
public class MeshFormatTests : Sandbox
{
    private const string Fed = GmshFiles.FedCase;
    private const double CubeResistance = 1.7e-6;

    private const string CubeNodes = "0 0 0\n10 0 0\n10 10 0\n0 10 0\n0 0 10\n10 0 10\n10 10 10\n0 10 10\n";

    // Two halves of a section that were drawn the other way round from each other.
    private const string Halves = """
        Point(1) = {0, 0, 0}; Point(2) = {0, 5, 0}; Point(3) = {0, 10, 0}; Point(4) = {0, 0, 5}; Point(5) = {0, 5, 5}; Point(6) = {0, 10, 5};
        Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {4, 5}; Line(4) = {5, 6}; Line(5) = {1, 4}; Line(6) = {2, 5}; Line(7) = {3, 6};
        Curve Loop(1) = {1, 6, -3, -5}; Plane Surface(1) = {1};
        Curve Loop(2) = {6, 4, -7, -2}; Plane Surface(2) = {2};
        a[] = Extrude{20, 0, 0}{Surface{1, 2};};
        b[] = Extrude{-20, 0, 0}{Surface{1, 2};};
        Physical Volume("part") = {Volume{:}};
        Physical Surface("in") = {b[0], b[6]};
        Physical Surface("out") = {a[0], a[6]};
        Physical Surface("forward") = {1, -2};
        Physical Surface("backward") = {-1, 2};
        Physical Surface("mixed") = {1, 2};
        Mesh.CharacteristicLengthMin = 10;
        """;

    private static readonly Dictionary<string, string> Cubes = new()
    {
        ["wedges as hexahedra"] = Gmsh("3 2 2 2 1 2 3 3", "3 2 2 2 1 3 4 4", "3 2 3 3 5 6 7 7", "3 2 3 3 5 7 8 8",
            "5 2 1 1 1 2 3 3 5 6 7 7", "5 2 1 1 1 5 8 4 3 7 8 4"),
        ["pyramids as hexahedra"] = Gmsh("3 2 2 2 1 2 3 4", "2 2 3 3 5 6 7", "2 2 3 3 5 7 8", "5 2 1 1 1 2 3 4 7 7 7 7",
            "5 2 1 1 1 2 6 5 7 7 7 7", "5 2 1 1 1 4 8 5 7 7 7 7"),
        ["format 2.0"] = Gmsh("3 2 2 2 1 2 3 4", "3 2 3 3 5 6 7 8", "5 2 1 1 1 2 3 4 5 6 7 8").Replace("2.2 0 8", "2 0 8")
            .Replace("3 1 \"", "1 \"").Replace("2 2 \"", "2 \"").Replace("2 3 \"", "3 \""),
        ["Abaqus"] = "*Heading\n** a cube\n*Part, name=P\n*Node\n" + Numbered(CubeNodes).Replace(' ', ',')
            + "*Element, type=C3D8R\n7, 1, 2, 3, 4,\n 5, 6, 7, 8\n*Elset, elset=part, generate\n7, 7, "
            + "1\n*End Part\n*Instance, name=P-1, part=P\n*End Instance\n"
            + "*Surface, type=ELEMENT, name=in\nP-1.part, S1\n*Surface, name=out\n7, S2\n",
        ["Netgen"] = "mesh3d\ndimension\n3\n# surfnr bcnr domin domout np p1 p2 p3\nsurfaceelements\n2\n1 1 1 0 4 1 4 3 2\n2 2 1 0 4 5 6 7 8\n"
            + "volumeelements\n1\n1 8 1 2 3 4 5 6 7 8\npoints\n8\n" + CubeNodes
            + "materials\n1\n1 part\nbcnames\n2\n1\tin\n2\tout\nendmesh\n",
        ["COMSOL"] = "# Major & minor version\n0 1\n0 0 1\n4 Mesh # class\n4 # version\n3 # sdim\n8 # number of mesh vertices\n0 # lowest\n" + CubeNodes
            + "2 # types\n4 quad # type name\n4\n2\n0 1 3 2\n4 5 7 6\n2\n0\n5\n3 hex # type name\n8\n1\n# Elements\n0 1 3 2 4 5 7 6\n1\n1\n"
            + Selection("part", 3, 1) + Selection("in", 2, 0) + Selection("out", 2, 5),
        ["Fluent"] = "(0 \"a cube\")\n(2 3)\n(10 (0 1 8 0 3))\n(10 (1 1 8 1 3)\n(\n" + CubeNodes
            + "))\n(12 (0 1 1 0))\n(12 (b 1 1 1 4))\n"
            + "(13 (3 1 1 3 4)(\n1 2 3 4 1 0\n))\n(13 (4 2 2 3 0)(\n4 8 7 6 5 1 0\n))\n(13 (5 3 6 3 4)(\n1 5 6 2 1 0\n2 6 7 3 1 0\n3 7 8 4 1 0\n4 8 5 1 1 0\n))\n"
            + "(45 (11 solid part)())\n(45 (3 wall in)())\n(39 (4 wall out)())\n",
    };

    private static IEnumerable<string> CubeNames => Cubes.Keys;

    [TestCaseSource(nameof(CubeNames))]
    public void ACubeIsReadFrom(string format)
    {
        Write("part.msh", Cubes[format]);
        Assert.That(Solve(Fed).Resistance(), Is.EqualTo(CubeResistance).Within(1e-7).Percent);
    }

    [TestCaseSource(nameof(CubeNames))]
    public void ADamagedCubeIsReadOrRefused(string format)
    {
        var random = new Random(1);
        int refused = 0;
        for (int trial = 0; trial < 400; trial++)
        {
            string text = Cubes[format];
            int place = random.Next(text.Length);
            string damaged = random.Next(4) switch
            {
                0 => text[..place],
                1 => text.Remove(place, Math.Min(random.Next(1, 9), text.Length - place)),
                _ => text.Insert(place, ((string[])["9", "-", "\n", " 0 ", "x", "2147483647", ","])[random.Next(7)]),
            };
            Exception error = Assert.Catch(() =>
            {
                Meshes.Formats.MeshFile.Read("part.msh", Encoding.UTF8.GetBytes(damaged), 1e-3, RunLog.Silent);
                throw new OperationCanceledException();
            });
            Assert.That(error, Is.TypeOf<InputException>().Or.TypeOf<OperationCanceledException>(), damaged);
            refused += error is InputException ? 1 : 0;
        }
        Assert.That(refused, Is.GreaterThan(100));
    }

    [TestCase("part.msh", "-format msh22 -save_parametric")]
    [TestCase("part.msh", "-format msh22 -save_parametric -bin")]
    [TestCase("part.msh", "-format msh41 -save_all")]
    [TestCase("part.inp", "-order 2")]
    public void WhatGmshWritesIsRead(string name, string options)
    {
        GmshFiles.Mesh(Folder, GmshFiles.Bar, options, name);
        AssertBar(Solve(Fed, $"mesh.file={name}"));
    }

    [TestCase("a bar.unv", "")]
    [TestCase("part.bdf", "")]
    [TestCase("part.mesh", "")]
    [TestCase("part.vtk", "")]
    [TestCase("part.msh", "-format msh1")]
    [TestCase("part.msh", "-format msh40")]
    public void TheAdvisedGmshCommandWorks(string name, string options)
    {
        GmshFiles.Mesh(Folder, GmshFiles.Bar, options, name);
        AssertAdviceWorks(name);
    }

    [TestCase("part.vtu", "vtu")]
    [TestCase("part.xdmf", "xdmf")]
    [TestCase("fluent.msh", "ansys")]
    public void TheAdvisedMeshioCommandWorks(string name, string format)
    {
        GmshFiles.Mesh(Folder, Regex.Replace(GmshFiles.Bar, "Physical Surface.*", ""), "-format msh22");
        Shell.Run(Folder, ["meshio", "convert", "--input-format", "gmsh", "--output-format", format, "part.msh", name]).Succeeded();
        AssertAdviceWorks(name);
    }

    [Test]
    public void AnAssemblyThatMovesItsPartIsRefused()
    {
        Write("part.msh", Cubes["Abaqus"].Replace("*End Instance", "5, 0, 0\n*End Instance"));
        Assert.That(Refusal(Case(Fed)), Does.Contain("*INSTANCE moves or adds parts"));
    }

    [Test]
    public void AnAbaqusSurfaceThatIsReadOnlyInPartIsNotOffered()
    {
        Write("part.msh", Cubes["Abaqus"] + "P-1.part,\n");
        Assert.That(Refusal(Case(Fed)), Does.Contain("no surface \"out\""));
    }

    [Test]
    public void SaveAllIsNamed()
    {
        GmshFiles.Mesh(Folder, GmshFiles.Bar, "-format msh22 -save_all");
        Assert.That(Refusal(Case(Fed)), Does.Contain("no volume \"part\"").And.Contain("Mesh.SaveAll"));
    }

    [Test]
    public void PartitionsKeepTheirParentsNumbers()
    {
        GmshFiles.Mesh(Folder, Regex.Replace(GmshFiles.Bar, "Physical.*", "").Replace("Box(1)", "Box(7)"), "-part 3 -format msh41");
        AssertBar(Solve(Fed, "conductor.region=7", "port.from=1", "port.to=2"));
    }

    [Test]
    public void MilsAndDecomposedNamesWork()
    {
        Write("part.msh", Cubes["Netgen"].Replace("1 part", "1 pie\u0300ce"));
        Assert.That(Solve(Fed, "conductor.region=pi\u00E8ce", "mesh.unit=mil").Resistance(),
            Is.EqualTo(CubeResistance / 0.0254).Within(1e-7).Percent);
    }

    [Test]
    public void ASurfacesSignMeansTheSameInEveryFormat([Values("-format msh22", "-format msh41",
        "-format msh41 -bin -part 2")] string options)
    {
        GmshFiles.Mesh(Folder, Halves, options);
        double Current(string region, string more = "") =>
            Solve(Fed, $"section=[{{ name = 's', region = '{region}'{more} }}]")
                .ReadComplex("/background/frequency/current/s")[0].Real;
        Assert.That(new[] { Current("forward"), Current("backward") }, Is.EqualTo(new[] { 100, -100 }).Within(1e-9));

        string advice = Regex.Match(Refusal(Case(Fed, "section=[{ name = 's', region = 'mixed' }]")), @"opposite sides.*(normal = \[.*\])").Groups[1].Value;
        Assert.That(Math.Abs(Current("mixed", $", {advice}")), Is.EqualTo(100).Within(1e-9));
        Assert.That(Current("mixed", ", normal = [-1, 0.2, 0]"), Is.EqualTo(-100).Within(1e-9));
    }

    private static string Numbered(string lines) =>
        string.Concat(lines.TrimEnd().Split('\n').Select((line, i) => $"{i + 1} {line}\n"));

    private static string Gmsh(params string[] elements) =>
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n3\n3 1 \"part\"\n2 2 \"in\"\n2 3 \"out\"\n$EndPhysicalNames\n"
        + $"$Nodes\n8\n{Numbered(CubeNodes)}$EndNodes\n$Elements\n{elements.Length}\n{Numbered(string.Join('\n', elements))}$EndElements\n";

    private static string Selection(string name, int dimension, int entity) =>
        $"0 0 1\n9 Selection # class\n0 # version\n{name.Length} {name} # Label\n5 mesh1\n{dimension}\n1\n{entity}\n";

    private static void AssertBar(ResultsFile results) =>
        Assert.That(results.Resistance(), Is.EqualTo(GmshFiles.BarResistance).Within(1e-7).Percent);

    private void AssertAdviceWorks(string name)
    {
        string[] before = Directory.GetFiles(Folder, "*.msh");
        Shell.Run(Folder, ["bash", "-c", Refusal(Case(Fed, $"mesh.file={name}")).Split("Convert it with: ")[1]]).Succeeded();
        string converted = Directory.GetFiles(Folder, "*.msh").Except(before).Single();
        Meshes.Mesh mesh = Meshes.Formats.MeshFile.Read(converted, File.ReadAllBytes(converted), 1, RunLog.Silent);
        double Volume(Meshes.Cell cell) => Array.ConvertAll(cell.Nodes, node => mesh.Nodes[node]) is var p
            ? Math.Abs((p[1] - p[0]).Cross(p[2] - p[0]).Dot(p[3] - p[0])) / 6
            : 0;
        Assert.That(mesh.Cells.Sum(Volume), Is.EqualTo(40 * 10 * 5).Within(1e-3));
    }
}
