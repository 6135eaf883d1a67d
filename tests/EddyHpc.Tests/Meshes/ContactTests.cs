using System.Text.RegularExpressions;
using EddyHpc.Meshes;

namespace EddyHpc.Tests;

public class ContactTests : Sandbox
{
    private const string Ending = "\nPhysical Volume(\"part\") = {Volume{:}};\nMesh.CharacteristicLengthMax = 3;";
    private const string Kernel = "SetFactory(\"OpenCASCADE\");\n", Fragments = "BooleanFragments{ Volume{:}; Delete; }{}";
    private const string Plates = "Box(1) = {0, 0, 0, 30, 20, 2}; Box(2) = {10, 0.5, 0.3, 30, 19, 1.4};";
    private const string Drilled = "Box(1) = {-10, -10, 0, 20, 20, 2}; Cylinder(2) = {5, 0, 0, 0, 0, 2, 4}; "
        + "BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;}; ";
    private const string Pinned = Drilled + "Cylinder(4) = {5, 0, 0, 0, 0, 2, 4}; Rotate{{0, 0, 1}, {5, 0, 0}, Pi/2}{Volume{4};}";
    private const string InField = """
        mesh = { file = "part.msh", unit = "mm", estimate = false }
        conductor = [{ region = "part", resistivity = 1.7e-8 }]
        field = [{ name = "b", uniform = [0, 0, 0.01] }]
        frequency.hz = [50]
        output = { report = false, fields = false }
        """;

    [TestCase(Plates)]
    [TestCase("Box(1) = {0, 0, 0, 12, 12, 12}; Sphere(2) = {6, 6, 6, 1};", Description = "nested")]
    [TestCase("Box(1) = {0, 0, 0, 9, 9, 2}; Box(2) = {0, 0, 0, 9, 9, 2};", Description = "twice")]
    [TestCase("Sphere(1) = {0, 0, 0, 5}; Sphere(2) = {7, 0, 0, 5};")]
    [TestCase(Drilled + "Cylinder(4) = {5, 0, 0, 0, 0, 2, 5.5};", Description = "a pin too wide")]
    public void PartsThatShareSpaceAreRefusedUntilFragmented(string shapes)
    {
        GmshFiles.Mesh(Folder, Kernel + shapes + Ending);
        Assert.That(Refusal(Case(InField)), Does.Match(@"part\.msh: parts overlap at \(.*\) m").And.Contain(Fragments));
        GmshFiles.Mesh(Folder, Kernel + shapes + Fragments + Ending);
        Assert.That(Check(Case(InField)), Does.Not.Contain("parts touch"));
    }

    [Test]
    public void BarsOfOneCellThatCrossAreRefused()
    {
        Mesh along = TestMeshes.Grid([0, 100], [30, 31], [0, 3]), across = TestMeshes.Grid([70, 71], [0, 100], [1, 2]);
        Write("part.msh", Meshing.MeshParts.Joined([along, across]));
        Assert.That(Refusal(Case(InField)), Does.Contain("parts overlap at (0.07"));
    }

    [TestCase(Pinned, true)]
    [TestCase("Sphere(1) = {0, 0, 0, 7}; Sphere(2) = {0, 0, 0, 4}; BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;}; "
        + "Sphere(4) = {0, 0, 0, 4}; Rotate{{1, 1, 0}, {0, 0, 0}, 1}{Volume{4};}", true)]
    [TestCase("Box(1) = {0, 0, 0, 9, 9, 2}; Box(2) = {8, 8, 2, 9, 9, 2};", true, Description = "by a corner of a face")]
    [TestCase(Drilled + "Cylinder(4) = {5, 0, 0, 0, 0, 2, 3.5};", false, Description = "a loose pin")]
    public void PartsThatTouchAreWarnedOfCurvedOrNot(string shapes, bool touch)
    {
        GmshFiles.Mesh(Folder, Kernel + shapes + Ending);
        Assert.That(Regex.IsMatch(Check(Case(InField)), @"warning: parts touch at \(.*\) m"), Is.EqualTo(touch));
    }

    /// <summary>
    /// A square plate of side a and thickness d loses 0.0351 a⁴ d (ωB)² / 2ρ at low frequency, by the torsion constant
    /// of a square.
    /// </summary>
    [TestCase(Fragments)]
    [TestCase("Coherence;")]
    public void TheAdvisedJoiningMakesOnePlateOfThePinnedOne(string joining)
    {
        GmshFiles.Mesh(Folder, Kernel + Pinned + joining + Ending.Replace("= 3", "= 2", StringComparison.Ordinal));
        ResultsFile results = Solve(InField);
        double exact = 0.0351 * Math.Pow(0.02, 4) * 0.002 * Math.Pow(Math.Tau * 50 * 0.01, 2) / (2 * 1.7e-8);
        Assert.That(results.Read("/background/frequency/loss")[0], Is.EqualTo(exact).Within(3).Percent);
        Assert.That(results.Warnings, Is.Empty);
    }

    [Test]
    public void TwoDepositsMayShareSpace()
    {
        GmshFiles.Mesh(Folder, Kernel + "Box(1) = {0, 0, 0, 9, 9, 2}; Box(2) = {0, 0, 3, 5, 5, 2}; Box(3) = {1, 1, 3, 5, 5, 2};");
        Assert.That(
            Check(Case(InField, "conductor.region=1",
                "flaw=[{ name = 'a', region = 2, resistivity = 1 }, { name = 'b', region = 3, resistivity = 1 }]")),
            Does.Contain("unknowns"));
    }

    [Test]
    public void SoundMeshesHaveNoContacts([Values(Cells.Hexahedra, Cells.Tetrahedra, Cells.Prisms,
        Cells.Pyramids)] Cells kind, [Range(1, 3)] int seed)
    {
        Mesh mesh = TestMeshes.Ball(10, 4).Split(kind).Scrambled(seed);
        Contacts.Findings found = new Solid(mesh, [.. Enumerable.Range(0, mesh.Cells.Length)]).Contacts;
        Assert.That((found.Overlaps.Length, found.SplitFace, found.Touch), Is.EqualTo((0, (Contact?)null, (Contact?)null)));
    }

    [Test]
    public void AQuadrangleAgainstTrianglesIsNamedAndAPyramidMendsIt()
    {
        Mesh stack = TestMeshes.Grid([0, 10], [0, 10], [0, 10, 20]), prisms = stack.Split(Cells.Prisms);
        Write("part.msh", prisms with
        {
            Cells = [stack.Cells[0], .. prisms.Cells[2..]],
            Facets = [],
            Regions = [new Region(true, 1, "part", [0, 1, 2])],
        });
        Assert.That(Refusal(Case(InField)),
            Does.Contain("the quadrangle at (0.005, 0.005, 0.01) m of hexahedron 1").And.Contain("triangle of prism"));

        Mesh pyramids = stack.Split(Cells.Pyramids);
        Write("part.msh", pyramids with
        {
            Cells = [stack.Cells[0], .. pyramids.Cells[6..]],
            Facets = [],
            Regions = [new Region(true, 1, "part", [0, 1, 2, 3, 4, 5, 6])],
        });
        Assert.That(Check(Case(InField)), Does.Contain("parts     1"));
    }
}
