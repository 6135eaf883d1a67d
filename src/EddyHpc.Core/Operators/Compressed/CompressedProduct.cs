using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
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

    /// <param name="space">The cells.</param>
    /// <param name="shares">This rank's part of their tree.</param>
    /// <param name="skeletons">The far field.</param>
    /// <param name="blocks">This rank's blocks: those in the store, and then the far ones.</param>
    /// <param name="store">The near blocks.</param>
    /// <param name="isSingle">Whether the arithmetic is in single precision, which the store then is too.</param>
    public static CompressedProduct Create(CurrentSpace space, TreeShares shares, Skeletons skeletons, Block[] blocks, BlockStore store, bool isSingle) =>
        (isSingle, Lanes.Bits == 512 && Avx512F.IsSupported) switch
        {
            (true, true) => new CompressedProduct<WidePack<float>, float>(space, shares, skeletons, blocks, store),
            (true, false) => new CompressedProduct<NarrowPack<float>, float>(space, shares, skeletons, blocks, store),
            (false, true) => new CompressedProduct<WidePack<double>, double>(space, shares, skeletons, blocks, store),
            _ => new CompressedProduct<NarrowPack<double>, double>(space, shares, skeletons, blocks, store),
        };

    /// <summary>Adds the flux that links each face, as far as this rank's cells go.</summary>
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
    private readonly TreeShares shares;
    private readonly Skeletons skeletons;
    private readonly Block[] blocks;
    private readonly BlockStore store;
    private readonly ChargeRows rows;
    private readonly NativeBuffer<T> points;
    private NativeBuffer<T>[] buffers = [];
    private int vectors;

    public CompressedProduct(CurrentSpace space, TreeShares shares, Skeletons skeletons, Block[] blocks, BlockStore store)
    {
        (this.space, this.shares, this.skeletons, this.blocks, this.store) = (space, shares, skeletons, blocks, store);
        rows = new ChargeRows(space, shares, skeletons, blocks.SelectMany(block => new[] { block.Rows, block.Columns }));
        points = new NativeBuffer<T>(3L * rows.Count);
        foreach (RowGroup group in blocks.Where(block => block.Rows.IsSkeleton).SelectMany(block => new[] { block.Rows, block.Columns }).Distinct())
        {
            // Taken from their node's centre, the points keep their digits in single precision.
            (Panel<T> panel, PointCloud cloud) = (rows.Of(points.Pointer, group, 1), skeletons.Points[group.Node.Index]);
            for (int i = 0; i < 3 * panel.Padded; i++)
            {
                panel.Start[i] = T.CreateTruncating((cloud[Math.Min(i % panel.Padded, panel.Count - 1)] - group.Node.Bounds.Center)[i / panel.Padded]);
            }
        }
    }

    private T* Charges => buffers[0].Pointer;

    private T* Potentials => buffers[1].Pointer;

    public override void AddTo(Matrix linkage, Matrix fluxes)
    {
        MakeRoom(fluxes.Columns);
        // The scale keeps every vector's charges well within the range of single precision.
        double[] scales = Array.ConvertAll(fluxes.ColumnDots(fluxes), squared => squared > 0 ? Math.Sqrt(squared) * space.Solid.Bounds.Size.Length : 1);
        Values(0, 0, rows.OwnCount).Clear();
        Threads.For(shares.Leaves.Length, leaf => SetCharges(shares.Leaves[leaf], fluxes, scales));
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
        foreach (BoxTree.Node leaf in shares.Leaves)
        {
            AddLinkage(leaf, linkage, scales);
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetCharges(BoxTree.Node leaf, Matrix fluxes, double[] scales)
    {
        Panel<T> panel = rows.Of(Charges, RowGroup.Densities(leaf), vectors);
        Span<double> moments = stackalloc double[vectors];
        int first = 3 * space.FirstDensity[leaf.Start], padded = panel.Padded;
        for (int row = 0; row < 3 * panel.Count; row++)
        {
            moments.Clear();
            space.Moments.AddRowTimes(first + row, fluxes, moments);
            T* target = panel.Start + row % 3 * padded + row / 3;
            for (int vector = 0; vector < moments.Length; vector++)
            {
                target[3 * vector * padded] = T.CreateTruncating(moments[vector] / scales[vector]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddLinkage(BoxTree.Node leaf, Matrix linkage, double[] scales)
    {
        Panel<T> panel = rows.Of(Potentials, RowGroup.Densities(leaf), vectors);
        Span<double> potentials = stackalloc double[vectors];
        int first = 3 * space.FirstDensity[leaf.Start], padded = panel.Padded;
        for (int row = 0; row < 3 * panel.Count; row++)
        {
            T* source = panel.Start + row % 3 * padded + row / 3;
            for (int vector = 0; vector < potentials.Length; vector++)
            {
                potentials[vector] = double.CreateTruncating(source[3 * vector * padded]) * scales[vector];
            }
            space.Moments.ScatterRow(first + row, potentials, linkage, Physics.Mu0Over4Pi);
        }
    }

    private void PassUp(BoxTree.Node node)
    {
        Panel<T> own = rows.Of(Charges, RowGroup.Skeleton(node), vectors);
        T* transfer = skeletons.TransferEntries<T>(node);
        foreach (RowGroup source in Skeletons.SourcesOf(node))
        {
            Panel<T> below = rows.Of(Charges, source, vectors);
            TileKernels<TPack, T>.AddTransposedProduct(transfer, below, own);
            transfer += below.Count * own.Count;
        }
        own.ClearPadding();
    }

    private void PassDown(BoxTree.Node node)
    {
        Panel<T> own = rows.Of(Potentials, RowGroup.Skeleton(node), vectors);
        own.ClearPadding();
        T* transfer = skeletons.TransferEntries<T>(node);
        foreach (RowGroup source in Skeletons.SourcesOf(node))
        {
            Panel<T> below = rows.Of(Potentials, source, vectors);
            TileKernels<TPack, T>.AddProduct(transfer, own, below);
            transfer += below.Count * own.Count;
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

    private void AddBlock(int index, T* sums)
    {
        (RowGroup first, RowGroup second) = blocks[index];
        (Panel<T> rowCharges, Panel<T> columnCharges) = (rows.Of(Charges, first, vectors), rows.Of(Charges, second, vectors));
        (Panel<T> rowSums, Panel<T> columnSums) = (rows.Of(sums, first, vectors), rows.Of(sums, second, vectors));
        if (first.IsSkeleton)
        {
            Vec3 shift = first.Node.Bounds.Center - second.Node.Bounds.Center;
            (Panel<T> rowPoints, Panel<T> columnPoints) = (rows.Of(points.Pointer, first, 1), rows.Of(points.Pointer, second, 1));
            TileKernels<TPack, T>.AddBothOfPoints(rowPoints, shift, columnPoints, rowCharges, columnCharges, rowSums, columnSums);
        }
        else
        {
            TileKernels<TPack, T>.AddBoth(store.Entries<T>(index), rowCharges, columnCharges, rowSums, columnSums);
        }
    }
}
