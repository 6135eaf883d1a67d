using EddyHpc.Meshes;

namespace EddyHpc.Tests;

public class MeshFileTests : Sandbox
{
    private const string Bar = SampleCases.Part + "port = [{ name = 'feed', from = 'bottom', to = 'top' }]\nfrequency.hz = [1e4]\n";

    // Two tetrahedra, with gaps in the node numbers. Each test fills in their tags.
    private const string TwoCells = """
        $MeshFormat
        2.2 0 8
        $EndMeshFormat
        $Nodes
        5
        10 0 0 0
        20 1 0 0
        35 0 1 0
        7 0 0 1
        900 1 1 1
        $EndNodes
        $Elements
        3
        1 4 2 {0} 10 20 35 7
        2 4 2 {1} 20 35 7 900
        3 4 2 {2} 20 35 7 900
        $EndElements
        """;

    private static Mesh MixedBar => TestMeshes.Grid([0, 3, 7, 10], [0, 2, 5], [0, 10, 20]).Split(Cells.Mixed);

    [TestCase("msh22", false, 1)]
    [TestCase("msh22", true, 1)]
    [TestCase("msh41", true, 1)]
    [TestCase("msh22", true, 2)]
    [TestCase("msh41", false, 2)]
    [TestCase("msh41", true, 3)]
    public void WhatGmshWritesGivesTheSameResult(string format, bool isBinary, int order)
    {
        Write("part.msh", MixedBar);
        Write("convert.geo", $"Merge \"part.msh\"; SetOrder {order}; Mesh.Binary = {(isBinary ? 1 : 0)};\n");
        Shell.Run(Folder, ["gmsh", "convert.geo", "-save", "-format", format, "-o", "other.msh"]).Succeeded();
        Assert.That(File.ReadLines(PathOf("other.msh")).ElementAt(1), Does.EndWith(isBinary ? " 1 8" : " 0 8"));
        ResultsFile converted = Solve(Bar, "mesh.file=other.msh");
        Assert.That(Printed.Contains("taken by their corners", StringComparison.Ordinal), Is.EqualTo(order > 1));
        Compare.AssertSame(converted, Solve(Bar), 1e-4);
    }

    [Test]
    public void APartitionedMeshKeepsItsRegions()
    {
        Write(
            "bar.geo", "SetFactory(\"OpenCASCADE\"); Box(1) = {0, 0, 0, 10, 5, 20}; Physical Volume(\"part\") = {1}; "
            + "Physical Surface(\"bottom\") = {5}; Physical Surface(\"top\") = {6};\n");
        Shell.Run(Folder, ["gmsh", "-3", "bar.geo", "-part", "3", "-bin", "-o", "part.msh"]).Succeeded();
        Assert.That(Solve(Bar, "frequency.hz=[0]").ReadComplex("/background/frequency/Z")[0].Real, Is.EqualTo(4e-5).Within(1e-8).Percent);
    }

    [Test]
    public void TheMeshCommandKeepsEveryDigitAndRegion()
    {
        Simulation.WriteMesh(Case(SampleCases.Everything), PathOf("plate.msh"));
        Compare.AssertSame(Solve(SampleCases.Everything, "mesh.file=plate.msh", "mesh.unit=m"), Solve(SampleCases.Everything), 1e-9);
    }

    [TestCase("5 1", "5 1", "6 1", "5", 2, Description = "a cell in two groups")]
    [TestCase("5 1", "5 1", "6 1", "[5, 6]", 2)]
    [TestCase("-5 1", "6 1", "6 1", "5", 1, Description = "a negative tag, and air")]
    [TestCase("0 3", "0 4", "0 4", "4", 1, Description = "elementary tags alone")]
    public void RegionsAreFoundByNumber(string first, string second, string third, string region, int cells)
    {
        Write("part.msh", WithTags(first, second, third));
        Assert.That(Check(Case(SampleCases.Part, $"conductor.region={region}")), Does.Contain($"cells     {cells} ("));
    }

    [TestCase("$Nodes\n5", "$Nodes\n1000000000000", "part.msh:5: $Nodes claims 1,000,000,000,000 nodes; the limit is")]
    [TestCase("$Nodes\n5", "$Nodes\n100000000", "cut off")]
    [TestCase(" 900\n$EndElements", "", "cut off inside $Elements")]
    [TestCase("900 1 1 1", "900 0.5 0.5 0", "tetrahedron 2 of region \"5\", at (0.000375, 0.000375, 0.00025) m, is flat")]
    [TestCase("900 1 1 1", "900 0.1 0.1 0.1", "overlaps tetrahedron 1: the mesh is tangled")]
    [TestCase("900 1 1 1", "900 1 nan 1", "node 900 lies at")]
    [TestCase("10 0 0 0", "11 0 0 0", "part.msh:14: element 1 uses the undefined node 10")]
    [TestCase("2.2 0 8", "4 0 8", "-save -format msh41")]
    [TestCase("$MeshFormat", "*HEADING", "this is no mesh of Gmsh, Abaqus")]
    public void AFaultyMeshIsRefused(string right, string wrong, string message)
    {
        Write("part.msh", WithTags("5 1", "5 1", "5 1").Replace(right, wrong, StringComparison.Ordinal));
        Assert.That(Refusal(Case(SampleCases.Part, "conductor.region=5")), Does.Contain(message));
    }

    [Test]
    public void ATwistedHexahedronIsRefused()
    {
        Write("part.msh", TestMeshes.Grid([0, 1], [0, 1], [0, 1]).Moved(p => p == new Vec3(1, 1, 1) ? new Vec3(1, 1, -1) : p));
        Assert.That(Refusal(Case(SampleCases.Part)), Does.Contain("hexahedron 1 of region \"part\"").And.Contain("is tangled"));
    }

    [Test]
    public void ASurfaceMeshIsRefused()
    {
        Write("part.msh", WithTags("5 1", "5 1", "5 1").Replace(" 4 2 5", " 3 2 5", StringComparison.Ordinal));
        Assert.That(Refusal(Case(SampleCases.Part)), Does.Contain("no volume cells, only 3 triangles or quadrangles"));
    }

    [TestCase(1e-9, true)]
    [TestCase(0.1, false)]
    public void PartsThatTouchWithoutSharingNodesAreWarnedOf(double gap, bool warns)
    {
        Write("part.msh", TestMeshes.Grid([0, 4, 5, 9], [0, 2, 4], [0, 3], p => p.X != 4.5).Moved(p => p.X >= 5 ? p + new Vec3(gap - 1, 0.7, 0) : p));
        Assert.That(Check(Case(SampleCases.Part)).Contains("warning: parts touch at (0.004", StringComparison.Ordinal), Is.EqualTo(warns));
    }

    private static string WithTags(params object[] tags) =>
        tags.Index().Aggregate(TwoCells, (text, tag) => text.Replace($"{{{tag.Index}}}", $"{tag.Item}", StringComparison.Ordinal));
}
