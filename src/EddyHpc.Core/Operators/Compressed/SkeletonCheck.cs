using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Meshes;
using EddyHpc.Parallel;

namespace EddyHpc.Operators.Compressed;

/// <summary>Compares far entries of the compressed L, drawn at random, with their integrals.</summary>
internal static class SkeletonCheck
{
    private const int Samples = 200, MostDensities = 4;

    /// <summary>The root mean square error, each entry relative to its cells' mean inverse distance. Collective.</summary>
    public static double Error(CurrentSpace space, BlockPartition partition, CellShare share, Skeletons skeletons, double ruleTolerance)
    {
        if (partition.Far.Count == 0)
        {
            return 0;
        }
        var random = new Random(1);
        (int Cell, BoxTree.Node Node)[] ends =
        [
            .. from block in random.GetItems(partition.Far.ToArray(), Samples)
               from node in new[] { block.Rows.Node, block.Columns.Node }
               select (random.Next(node.Start, node.End), node),
        ];

        // Only a cell's owner can follow its charges up the tree.
        var charges = new Matrix(MostDensities * ends.Length, ends.Max(end => skeletons.Points[end.Node.Index].Length));
        Matrix ChargesOf(int end) => charges.Slice((MostDensities * end).., ..skeletons.Points[ends[end].Node.Index].Length).Slice(..space.Cells[ends[end].Cell].Densities, ..);
        foreach ((int end, (int cell, BoxTree.Node node)) in ends.Index())
        {
            if (share.Holds(cell))
            {
                ChargesOf(end).Set(skeletons.ChargesOf(cell, node));
            }
        }
        charges = World.Sum(charges);

        var integrator = PairIntegrator.Create(ruleTolerance);
        double squared = 0;
        for (int a = 2 * World.Rank, b = a + 1; a < ends.Length; a += 2 * World.Size, b = a + 1)
        {
            (Vec3[] rows, Vec3[] columns) = (skeletons.Points[ends[a].Node.Index], skeletons.Points[ends[b].Node.Index]);
            Matrix compressed = (ChargesOf(a) * InverseDistances(rows, columns)).TimesTranspose(ChargesOf(b));
            var exact = new Matrix(compressed.Rows, compressed.Columns);
            integrator.Block([space.Cells[ends[a].Cell]], CellPack.Of([space.Cells[ends[b].Cell]]), exact);
            squared += Math.Pow((compressed - exact).Norm() / exact[0, 0], 2) / Samples;
        }
        return Math.Sqrt(World.Sum(squared));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static unsafe Matrix InverseDistances(Vec3[] rows, Vec3[] columns)
    {
        int width = ChargeRows.Padded(columns.Length);
        double* coordinates = stackalloc double[3 * width];
        var panel = new Panel<double>(coordinates, columns.Length, 1);
        TileKernels<NarrowPack<double>, double>.SetPoints(panel, columns, default);
        var inverses = new Matrix(rows.Length, width);
        for (int i = 0; i < rows.Length; i++)
        {
            fixed (double* row = inverses[i])
            {
                TileKernels<NarrowPack<double>, double>.InverseDistances(rows[i].X, rows[i].Y, rows[i].Z, panel, row);
            }
        }
        return inverses.Slice(.., ..columns.Length);
    }
}
