using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Meshes;
using EddyHpc.Parallel;

namespace EddyHpc.Operators.Compressed;

/// <summary>Multiplies by the compressed L. All members are collective.</summary>
internal abstract class CompressedProduct : IDisposable
{
    /// <summary>So many vectors' charges and potentials on one block stay in the first cache.</summary>
    public const int MostVectors = 12;

    /// <param name="share">This rank's cells.</param>
    /// <param name="skeletons">The far field.</param>
    /// <param name="blocks">This rank's blocks: those in the store, and then any far ones that are computed anew each time.</param>
    /// <param name="store">The stored blocks.</param>
    /// <param name="isSingle">Whether the arithmetic is in single precision.</param>
    public static CompressedProduct Create(CellShare share, Skeletons skeletons, Block[] blocks, BlockStore store, bool isSingle) =>
        (isSingle, Lanes.HasWidePacks) switch
        {
            (true, true) => new CompressedProduct<WidePack<float>, float>(share, skeletons, blocks, store),
            (true, false) => new CompressedProduct<NarrowPack<float>, float>(share, skeletons, blocks, store),
            (false, true) => new CompressedProduct<WidePack<double>, double>(share, skeletons, blocks, store),
            _ => new CompressedProduct<NarrowPack<double>, double>(share, skeletons, blocks, store),
        };

    /// <summary>Adds the flux that links each of this rank's faces through its cells, for columns of fluxes through those faces.</summary>
    public abstract void AddTo(Matrix linkage, Matrix fluxes);

    public abstract void Dispose();
}

/// <summary>Charges go up the tree to the skeletons, this rank's blocks turn charges into potentials, and those come down again.</summary>
internal sealed unsafe class CompressedProduct<TPack, T> : CompressedProduct
    where TPack : unmanaged, IPack<TPack, T>
    where T : unmanaged, INumber<T>
{
    private const int BlocksInTurn = 32;

    private readonly CurrentSpace space;
    private readonly CellShare share;
    private readonly Skeletons skeletons;
    private readonly Block[] blocks;
    private readonly BlockStore store;
    private readonly ChargeRows rows;

    // Of each block's rows and columns, in the order of use. Finding them through the tree would miss the cache.
    private readonly (int First, int Count)[] rowPlaces, columnPlaces;
    private readonly NativeBuffer<T> points;
    private NativeBuffer<T>[] buffers = [];
    private int vectors;

    public CompressedProduct(CellShare share, Skeletons skeletons, Block[] blocks, BlockStore store)
    {
        (this.space, this.share, this.skeletons, this.blocks, this.store) = (share.Space, share, skeletons, blocks, store);
        rows = new ChargeRows(space, share, skeletons, blocks.SelectMany(block => new[] { block.Rows, block.Columns }));
        rowPlaces = Array.ConvertAll(blocks, block => rows.PlaceOf(block.Rows));
        columnPlaces = Array.ConvertAll(blocks, block => rows.PlaceOf(block.Columns));
        points = new NativeBuffer<T>(3L * rows.Count);
        foreach (RowGroup group in blocks.Skip(store.Count).SelectMany(block => new[] { block.Rows, block.Columns }).Distinct())
        {
            // Taken from their node's centre, the points keep their digits in single precision.
            TileKernels<TPack, T>.SetPoints(rows.Of(points.Pointer, group, 1), skeletons.Points[group.Node.Index], group.Node.Bounds.Center);
        }
    }

    private T* Charges => buffers[0].Pointer;

    private T* Potentials => buffers[1].Pointer;

    public override void AddTo(Matrix linkage, Matrix fluxes)
    {
        MakeRoom(fluxes.Columns);
        // The scale keeps every vector's charges well within the range of single precision.
        double[] scales = Array.ConvertAll(World.Sum(fluxes.ColumnDots(fluxes)), squared => squared > 0 ? Math.Sqrt(squared) * space.Solid.Bounds.Size.Length : 1);
        double[] inverses = Array.ConvertAll(scales, scale => 1 / scale), factors = Array.ConvertAll(scales, scale => Physics.Mu0Over4Pi * scale);
        Values(0, 0, rows.OwnCount).Clear();
        Threads.For(share.Leaves.Length, leaf => LeafMoments<T>.SetCharges(share, share.Leaves[leaf], fluxes, inverses, PanelOf(Charges, share.Leaves[leaf])));
        foreach (BoxTree.Node[] level in skeletons.OwnLevels)
        {
            Threads.For(level.Length, node => PassUp(level[node]));
        }
        rows.Borrow(Values(0, 0, rows.Count), 3 * vectors);
        Array.ForEach(skeletons.Common, PassUp);

        SetPotentials();

        // The common nodes pass down each rank's part of their potentials, and the owners below add those up.
        foreach (BoxTree.Node node in Enumerable.Reverse(skeletons.Common))
        {
            PassDown(node);
        }
        rows.Return(Values(1, 0, rows.Count), 3 * vectors);
        foreach (BoxTree.Node[] level in Enumerable.Reverse(skeletons.OwnLevels))
        {
            Threads.For(level.Length, node => PassDown(level[node]));
        }
        foreach (BoxTree.Node leaf in share.Leaves)
        {
            LeafMoments<T>.AddLinkage(share, leaf, PanelOf(Potentials, leaf), factors, linkage);
        }
    }

    public override void Dispose()
    {
        points.Dispose();
        Array.ForEach(buffers, buffer => buffer.Dispose());
    }

    /// <summary>The charges, and then each thread's potentials.</summary>
    private void MakeRoom(int count)
    {
        vectors = count;
        if (buffers.Length == 0 || buffers[0].Length < 3L * count * rows.Count)
        {
            Array.ForEach(buffers, buffer => buffer.Dispose());
            buffers = [.. Enumerable.Range(0, 1 + Threads.Count).Select(_ => new NativeBuffer<T>(3L * count * rows.Count))];
        }
    }

    private Span<T> Values(int buffer, int firstRow, int rowCount) => buffers[buffer].Slice(3L * vectors * firstRow, checked(3 * vectors * rowCount));

    private Panel<T> PanelOf(T* all, BoxTree.Node leaf) => rows.Of(all, RowGroup.Densities(leaf), vectors);

    private void PassUp(BoxTree.Node node)
    {
        Panel<T> own = rows.Of(Charges, RowGroup.Skeleton(node), vectors);
        foreach ((int index, RowGroup source) in Skeletons.SourcesOf(node).Index())
        {
            Panel<T> below = rows.Of(Charges, source, vectors);
            TileKernels<TPack, T>.AddTransposedProduct(skeletons.Transfer(node, index), below, own);
        }
        own.ClearPadding();
    }

    private void PassDown(BoxTree.Node node)
    {
        Panel<T> own = rows.Of(Potentials, RowGroup.Skeleton(node), vectors);
        own.ClearPadding();
        foreach ((int index, RowGroup source) in Skeletons.SourcesOf(node).Index())
        {
            Panel<T> below = rows.Of(Potentials, source, vectors);
            TileKernels<TPack, T>.AddProduct(skeletons.Transfer(node, index), own, below);
        }
    }

    private void SetPotentials()
    {
        int threads = buffers.Length - 1;
        Threads.For(threads, thread =>
        {
            Values(1 + thread, 0, rows.Count).Clear();
            for (int first = thread * BlocksInTurn; first < blocks.Length; first += threads * BlocksInTurn)
            {
                for (int index = first; index < Math.Min(first + BlocksInTurn, blocks.Length); index++)
                {
                    AddBlock(index, buffers[1 + thread].Pointer);
                }
            }
        });
        for (int thread = 1; thread < threads; thread++)
        {
            TensorPrimitives.Add<T>(Values(1, 0, rows.Count), Values(1 + thread, 0, rows.Count), Values(1, 0, rows.Count));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddBlock(int index, T* sums)
    {
        (Panel<T> rowCharges, Panel<T> columnCharges) = (ChargeRows.At(Charges, rowPlaces[index], vectors), ChargeRows.At(Charges, columnPlaces[index], vectors));
        (Panel<T> rowSums, Panel<T> columnSums) = (ChargeRows.At(sums, rowPlaces[index], vectors), ChargeRows.At(sums, columnPlaces[index], vectors));
        // Blocks lie in the order of their making, so the processor cannot foresee the next.
        nint ahead = index + 1 < store.Count ? (nint)(store.AddressOf(index + 1) - store.AddressOf(index)) : 0;
        if (index >= store.Count)
        {
            (RowGroup first, RowGroup second) = blocks[index];
            Vec3 shift = first.Node.Bounds.Center - second.Node.Bounds.Center;
            (Panel<T> rowPoints, Panel<T> columnPoints) = (rows.Of(points.Pointer, first, 1), rows.Of(points.Pointer, second, 1));
            TileKernels<TPack, T>.AddBothOfPoints(rowPoints, shift, columnPoints, rowCharges, columnCharges, rowSums, columnSums);
        }
        else if (store.ShapeOf(index).Rank is not BlockShape.Whole and int rank)
        {
            TileKernels<TPack, T>.AddBothOfFactors(store.AddressOf(index), ahead, rank, rowCharges, columnCharges, rowSums, columnSums);
        }
        else
        {
            TileKernels<TPack, T>.AddBoth(store.AddressOf(index), ahead, rowCharges, columnCharges, rowSums, columnSums);
        }
    }
}
