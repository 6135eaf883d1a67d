using System.Numerics;
using EddyHpc.Benchmarks.Truth;
using EddyHpc.Cases;
using EddyHpc.Integrals;
using EddyHpc.Meshes;
using EddyHpc.Meshing;

namespace EddyHpc.Tests;

/// <summary>The generators' layers, holes, cracks and rings, against their true sizes.</summary>
public class FeatureTests : Sandbox
{
    private const string Plate = "conductor = [{ region = 'plate', resistivity = 1e-7 }]\nmesh.plate = { from = [-0.02, -0.02, -0.004], to = [0.02, 0.02, 0] }\n";
    private const string Tube = "conductor = [{ region = 'tube', resistivity = 1e-7 }]\nmesh.tube = { outer_diameter = 0.02, wall = 0.002, length = 0.04 }\n";

    [TestCase(Plate, "plate.pit=[{ name = 'f', center = [0.003, 0], diameter = 0.004, depth = 0.001, side = 'bottom' }]", Math.PI * 4 * 1, -3.5)]
    [TestCase(Plate, "plate.slot=[{ name = 'f', from = [-0.005, -1e-4, -0.002], to = [0.005, 1e-4, 0], profile = 'elliptical' }]", Math.PI * 5 * 2 / 2 * 0.2, -8 / (3 * Math.PI))]
    [TestCase(Plate, "plate.slot=[{ name = 'f', from = [-0.005, -1e-4, -0.002], to = [0.005, 1e-4, 0], tilt = 30 }]", 10 * 2 * 0.2, -1)]
    [TestCase(Tube, "tube.pit=[{ name = 'f', z = 0.011, angle = 170, diameter = 0.003 }]", Math.PI * 2.25 * 2 * 1.0035, 11)]
    [TestCase(Tube, "tube.slot=[{ name = 'f', z = 0.02, width = 0.003, depth = 0.001 }]", Math.PI * (100 - 81) * 3, 20)]
    [TestCase(Tube, "tube.slot=[{ name = 'f', z = 0.02, width = 0.008, arc = 2e-4, depth = 0.001, profile = 'elliptical' }]", Math.PI * 4 / 2 * 0.2 * (1 - 0.4 / (3 * Math.PI)), 20)]
    [TestCase(Tube, "tube.ring=[{ name = 'f', z = 0.015, width = 0.01, gap = 0.001, thickness = 0.004 }]", Math.PI * (225 - 121) * 10, 15)]
    [TestCase(Tube, "tube.layer=[{ name = 'clad', thickness = 5e-4, gap = 5e-4 }, { name = 'f' }]", Math.PI * (81 - 64) * 40, 20)]
    public void AFeatureHasItsVolumeAndHeight(string part, string feature, double cubicMillimetres, double millimetres)
    {
        (double volume, Vec3 centroid) = Measured(Case(part, $"mesh.{feature}"));
        Assert.That(1e9 * volume, Is.EqualTo(cubicMillimetres).Within(0.4).Percent);
        Assert.That(1e3 * centroid.Z, Is.EqualTo(millimetres).Within(0.005));
        if (feature.Contains("tilt", StringComparison.Ordinal))
        {
            Assert.That(1e3 * centroid.Y, Is.EqualTo(Math.Tan(Math.PI / 6)).Within(1e-6));
        }
    }

    [Test]
    public void TwoLayersWithAGapMatchDoddAndDeeds()
    {
        ResultsFile results = Solve("""
            mesh.plate = { from = [-0.04, -0.04, -0.0035], to = [0.04, 0.04, 0], layer = [{ name = "skin", thickness = 0.001, gap = 0.0005 }, { name = "frame" }] }
            conductor = [{ region = "skin", conductivity = 1.8e7 }, { region = "frame", conductivity = 3e7 }]
            coil = [{ name = "c", center = [0, 0, 0.003], inner_radius = 0.003, outer_radius = 0.006, height = 0.003, turns = 100 }]
            frequency.hz = [3000]
            output = { report = false, fields = false }
            """);
        Complex exact = ExactSolutions.OverLayers(new Coil(0.003, 0.006, 0.003, 100), 0.0015, [(0.001, 1.8e7), (0.0005, 0), (0.002, 3e7)], 3000);
        Assert.That(Compare.Error(results.ReadComplex("/background/frequency/dZ")[0], exact), Is.LessThan(0.01));
    }

    [TestCase("layer=[{ name = 'a', thickness = 0.003 }, { name = 'b', thickness = 0.003 }]", "take 0.006 m of a wall of 0.004 m")]
    [TestCase("pit=[{ name = 'a', center = [0, 0], diameter = 0.004 }, { name = 'b', center = [0.001, 0], diameter = 0.002 }]", "to spare")]
    [TestCase("slot=[{ name = 'a', from = [0, 0, -0.003], to = [0.005, 0, -0.001], tilt = 10 }]", "must open to a face")]
    public void AFeatureThatCannotBeMadeIsRefused(string feature, string message) => Assert.That(Refusal(Case(Plate, $"mesh.plate.{feature}")), Does.Contain(message));

    private static (double Volume, Vec3 Centroid) Measured(EddyCase part) => Job.OnWorker(() =>
    {
        CaseReader reader = part.Open(RunLog.Silent);
        Mesh mesh = Halving.Of(Halving.Of(reader.ReadOutline()));
        Solid solid = MeshParts.Whole(mesh);
        CellGeometry[] cells = [.. solid.CellsOf(mesh.Regions.Single(region => region.Name == "f")).Select(cell => new CellGeometry(solid.Cells[cell].Kind, solid.Corners(cell)))];
        double volume = cells.Sum(cell => cell.Volume);
        return (volume, cells.Aggregate(default(Vec3), (sum, cell) => sum + cell.Volume / volume * cell.Centroid));
    });
}
