using System.Collections.Concurrent;
using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Meshes;
using EddyHpc.Parallel;

namespace EddyHpc.Operators.Compressed;

/// <summary>Integrates the stored blocks, a few to each item of work.</summary>
/// <param name="space">The cells.</param>
/// <param name="skeletons">The points of the mixed blocks.</param>
/// <param name="blocks">Each rank's blocks.</param>
/// <param name="store">Where this rank's go.</param>
/// <param name="tolerance">That of the skeletons.</param>
/// <param name="log">Where progress goes.</param>
internal sealed class BlockAssembly(CurrentSpace space, Skeletons skeletons, Block[][] blocks, BlockStore store, double tolerance, RunLog log) : ISharedWork
{
    private const int BlocksInItem = 4;

    // The Gauss rules are asked for this multiple of the tolerance.
    private const double RuleMargin = 5;

    private readonly (PairIntegrator Pairs, PointIntegrator Points, Scratch Scratch)[] tools =
    [
        .. Enumerable.Range(0, Threads.Count).Select(_ =>
            (PairIntegrator.Create(Math.Clamp(RuleMargin * tolerance, PairIntegrator.Tolerance, 1e-3)), PointIntegrator.Create(tolerance / 10), new Scratch())),
    ];

    private readonly ConcurrentDictionary<BoxTree.Node, CellPack[]> packs = new();
    private readonly ConcurrentDictionary<int, BlockStore> parcels = new();

    public int CountOf(int holder) => (blocks[holder].Length + BlocksInItem - 1) / BlocksInItem;

    public void Do(int holder, int item, int thread)
    {
        Range range = BlocksOf(holder, item);
        Block[] few = blocks[holder][range];
        (BlockStore target, int first) = holder == World.Rank ? (store, range.Start.Value) : (parcels[item] = store.Like(Array.ConvertAll(few, skeletons.ShapeOf)), 0);
        for (int i = 0; i < few.Length; i++)
        {
            target.Put(first + i, few[i].Columns.IsSkeleton ? Mixed(few[i], thread) : Near(few[i], thread));
        }
    }

    public void Deliver(int helper, int holder, int item)
    {
        using BlockStore? parcel = helper == World.Rank && parcels.Remove(item, out BlockStore? made) ? made : null;
        World.Send(parcel is null ? store.Bytes(BlocksOf(holder, item)) : parcel.Bytes(..), helper, holder);
    }

    /// <summary>Building the packs and polyhedra again for a later round costs less than keeping them all.</summary>
    public void Pause(double fraction)
    {
        packs.Clear();
        space.Trim();
        log.Progress(fraction);
    }

    private Range BlocksOf(int holder, int item) => (item * BlocksInItem)..Math.Min((item + 1) * BlocksInItem, blocks[holder].Length);

    private Matrix Near(Block block, int thread)
    {
        (int rows, int columns) = skeletons.ShapeOf(block);
        Matrix integrals = tools[thread].Scratch.Take(rows, columns);
        tools[thread].Pairs.HalfBlock(space.CellsOf(block.Rows.Node), packs.GetOrAdd(block.Columns.Node, leaf => CellPack.Of(space.CellsOf(leaf))), integrals);
        return integrals;
    }

    private Matrix Mixed(Block block, int thread)
    {
        PointCloud points = skeletons.Points[block.Columns.Node.Index];
        Matrix potentials = tools[thread].Scratch.Take(space.DensityCountOf(block.Rows.Node), points.Stride);
        int row = 0;
        foreach (CellGeometry cell in space.CellsOf(block.Rows.Node))
        {
            tools[thread].Points.Potentials(cell, points, potentials.Slice(row..(row += cell.Densities), ..));
        }
        return potentials.Slice(.., ..points.Count);
    }
}
