using EddyHpc.Meshes;

namespace EddyHpc.Operators.Compressed;

/// <summary>Predicts what the compressed L will hold, from its blocks and its tolerance. The ranks are fitted to tubes, plates and solids.</summary>
internal sealed class CompressedSizes
{
    private readonly (double Span, double Bytes)[] skeletonLevels;

    public CompressedSizes(CurrentSpace space, BlockPartition partition, double tolerance)
    {
        // Tetrahedra fill their boxes, where hexahedra mostly lie in thin layers.
        double fullness = 1.34 - 0.04 * space.DensityCount / Math.Max(space.Cells.Length, 1), digits = Math.Clamp(-Math.Log10(tolerance), 2, 7.7);
        double mostPoints = 9.4 * fullness * Math.Pow(digits, 1.6), rank = 1.05 * fullness * digits * digits;
        double wholeBytes = !CompressedInductance.FitsSingle(tolerance) ? 8 : tolerance >= 9e-5 ? 2 : 4, factorBytes = 0.8 + 0.24 * digits;
        double Points(BoxTree.Node node) => Math.Min(mostPoints, 14 * (node.End - node.Start));
        double SizeOf(RowGroup group) => group.IsSkeleton ? Points(group.Node) : space.DensityCountOf(group.Node);
        double Bytes(Block block)
        {
            (double rows, double columns) = (SizeOf(block.Rows), SizeOf(block.Columns));
            double own = block.Touches ? 2 * rank * Math.Max(1, Math.Sqrt(rows / CurrentSpace.LeafDensities)) : rank;
            return block.Rows == block.Columns || own * (rows + columns) > 0.85 * rows * columns ? wholeBytes * rows * columns : factorBytes * own * (rows + columns);
        }
        NearEntries = partition.Near.Concat(partition.Mixed).Sum(block => SizeOf(block.Rows) * SizeOf(block.Columns));
        FarEntries = partition.Far.Sum(block => SizeOf(block.Rows) * SizeOf(block.Columns));
        BlockBytes = partition.Near.Concat(partition.Mixed).Concat(partition.StoresFar ? partition.Far : []).Sum(Bytes);
        BoxTree.Node[] used = Skeletons.InUse(space.Tree, partition);
        SkeletonPoints = used.Sum(Points);
        skeletonLevels =
        [
            .. used.GroupBy(node => node.Height).Select(level => (
                level.Average(node => node.IsLeaf ? 0 : (double)space.DensityCountOf(node) / space.DensityCount),
                (tolerance >= 1.1e-2 ? 2 : Math.Max(wholeBytes, 4)) * level.Sum(node => Points(node) * Skeletons.SourcesOf(node).Sum(SizeOf)))),
        ];
    }

    /// <summary>Those that have to be integrated.</summary>
    public double NearEntries { get; }

    public double FarEntries { get; }
    public double BlockBytes { get; }
    public double SkeletonPoints { get; }

    /// <summary>A skeleton that spans the border between two ranks' leaves is kept by all.</summary>
    public double BytesInRank(int ranks) => BlockBytes / ranks + skeletonLevels.Sum(level => level.Bytes * Math.Min(1, 1.0 / ranks + level.Span * (ranks - 1)));
}
