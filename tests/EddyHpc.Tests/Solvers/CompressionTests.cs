using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Operators.Compressed;

namespace EddyHpc.Tests;

public class CompressionTests
{
    /// <summary>1/r between two clouds, through compression, the store's code and the product's kernel, one unit vector at a time.</summary>
    [Test]
    public unsafe void EveryEntryOfABlockStaysWithinItsThreshold([Range(1, 20)] int seed)
    {
        var random = new Random(seed);
        Vec3[] Cloud(double shift) => [.. Enumerable.Range(0, random.Next(1, 130)).Select(_ => new Vec3(shift + random.NextDouble(), random.NextDouble(), random.NextDouble()))];
        (Vec3[] rows, Vec3[] columns, double threshold) = (Cloud(0), Cloud(1.1 + 3 * random.NextDouble()), Math.Pow(10, -2 - 7 * random.NextDouble()));
        Matrix block = Matrix.Of(rows.Length, columns.Length, (i, j) => 1 / (rows[i] - columns[j]).Length);
        using var compressor = new BlockCompressor<NarrowPack<double>, double>(isSingle: false);
        using var store = new BlockStore(1);
        compressor.Start(block);
        ReadOnlySpan<byte> tiles = compressor.Compress(threshold, threshold / 10, out BlockShape shape);
        store.Put(0, shape, tiles);

        const int Room = 3 * 144;
        using var memory = new NativeBuffer<double>(4 * Room);
        Panel<double> Panel(int index, int count) => new(memory.Pointer + index * Room, count, 1);
        (Panel<double> rowCharges, Panel<double> columnCharges) = (Panel(0, rows.Length), Panel(1, columns.Length));
        (Panel<double> rowSums, Panel<double> columnSums) = (Panel(2, rows.Length), Panel(3, columns.Length));
        double worst = 0;
        for (int j = 0; j < columns.Length; j++)
        {
            memory.Slice(0, 4 * Room).Clear();
            columnCharges.Start[j] = rowCharges.Start[j % rows.Length] = 1;
            if (shape.Rank == BlockShape.Whole)
            {
                TileKernels<NarrowPack<double>, double>.AddBoth(store.AddressOf(0), 0, rowCharges, columnCharges, rowSums, columnSums);
            }
            else
            {
                TileKernels<NarrowPack<double>, double>.AddBothOfFactors(store.AddressOf(0), 0, shape.Rank, rowCharges, columnCharges, rowSums, columnSums);
            }
            worst = Math.Max(worst, Enumerable.Range(0, rows.Length).Max(i => Math.Abs(rowSums.Start[i] - block[i, j])));
            worst = Math.Max(worst, Enumerable.Range(0, columns.Length).Max(k => Math.Abs(columnSums.Start[k] - block[j % rows.Length, k])));
        }
        // Rounding the factors may add as much again as the terms that are left out.
        Assert.That(worst, Is.LessThan(3 * threshold));
    }
}
