using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Integrals.Extruded;
using EddyHpc.Meshes;
using EddyHpc.Operators;

namespace EddyHpc.Tests;

/// <summary>The tables for extruded cells against the closed forms in space, which share no formula with them.</summary>
public class ExtrudedTests
{
    [Test]
    public unsafe void EveryIntegralMatchesThatInSpace([Range(1, 12)] int seed)
    {
        var space = new CurrentSpace(RandomExtrusion(new Random(seed), hasPrisms: seed % 3 == 0));
        Assert.That(space.Extrusion, Is.Not.Null);
        var tables = new ExtrudedTables(space.Extrusion, cell => space.Cells[space.Places[cell]]);
        var integrator = new ExtrudedIntegrator<NarrowPack<float>>(tables, 1e-7);
        double worst = 0;
        foreach ((BoxTree.Node rows, BoxTree.Node columns) in space.Leaves.Take(2).SelectMany(first => space.Leaves.Select(second => (first, second))))
        {
            var expected = new Matrix(space.DensityCountOf(rows), space.DensityCountOf(columns));
            PairIntegrator.Create(2e-8).HalfBlock(space.CellsOf(rows), CellPack.Of(space.CellsOf(columns)), expected);
            float[] found = new float[expected.Rows * expected.Columns];
            fixed (float* block = found)
            {
                integrator.HalfBlock(space.NumbersOf(rows), space.NumbersOf(columns), block, expected.Columns);
            }
            foreach ((int entry, float value) in found.Index())
            {
                (int i, int j) = Math.DivRem(entry, expected.Columns);
                worst = Math.Max(worst, Math.Abs(value - expected[i, j]) / Math.Max(expected[i / 4 * 4, j / 4 * 4], 1e-30));
            }
        }
        Assert.That(worst, Is.LessThan(1e-4));
    }

    /// <summary>A bent grid, turned in space, whose steps differ by up to thirty times.</summary>
    private static Solid RandomExtrusion(Random random, bool hasPrisms)
    {
        double[] Lines(int count)
        {
            double[] steps = [.. Enumerable.Range(0, count).Select(_ => Math.Pow(30, random.NextDouble()))];
            return [.. Enumerable.Range(0, count + 1).Select(line => steps.Take(line).Sum())];
        }
        (double[] xs, double[] ys, double[] zs) = (Lines(3), Lines(3), Lines(8));
        Vec3 axis = new Vec3(random.NextDouble(), random.NextDouble(), random.NextDouble()).Unit;
        var frame = new Mat3(axis.Perpendicular(), axis.Cross(axis.Perpendicular()), axis);
        Vec3[] nodes = [.. from z in zs from y in ys from x in xs select frame.Combine(new Vec3((40 + x) * Math.Cos(y / 90), (40 + x) * Math.Sin(y / 90), z))];
        int[][] Caps(int first) => hasPrisms ? [[first, first + 1, first + 5], [first, first + 5, first + 4]] : [[first, first + 1, first + 5, first + 4]];
        Cell[] cells =
        [
            .. from k in Enumerable.Range(0, 8) from j in Enumerable.Range(0, 3) from i in Enumerable.Range(0, 3)
               from cap in Caps(i + 4 * j + 16 * k)
               select new Cell(hasPrisms ? CellKind.Prism : CellKind.Hexahedron, [.. cap, .. cap.Select(node => node + 16)], 1),
        ];
        return new Solid(new Mesh("grid", nodes, cells, [], []), [.. Enumerable.Range(0, cells.Length)]);
    }
}
