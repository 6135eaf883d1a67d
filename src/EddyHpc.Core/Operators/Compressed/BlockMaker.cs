using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Integrals.Extruded;
using EddyHpc.Meshes;

namespace EddyHpc.Operators.Compressed;

/// <summary>What all threads share to make blocks.</summary>
/// <param name="Space">The cells.</param>
/// <param name="Skeletons">The points of the mixed and far blocks.</param>
/// <param name="Tolerance">That of the skeletons.</param>
/// <param name="Tables">Null if no cells are extruded, or single precision is too coarse.</param>
internal sealed record BlockSources(CurrentSpace Space, Skeletons Skeletons, double Tolerance, ExtrudedTables? Tables)
{
    /// <summary>
    /// A mesh of fewer cells takes the very integrals of the dense methods, and keeps more of their digits.
    /// It has little to save, and too few cells for rounding to average out.
    /// </summary>
    public const int LargeMesh = 2000;

    /// <summary>What compression and rounding are held to.</summary>
    public double StoredTolerance => Space.Cells.Length >= LargeMesh ? Tolerance : Tolerance / 30;

    /// <summary>Whether no number may be stored in double precision.</summary>
    public required bool IsSingle { get; init; }

    public ConcurrentDictionary<BoxTree.Node, CellPack[]> Packs { get; } = new();
}

/// <summary>Integrates a block and compresses it. An instance serves one thread.</summary>
internal abstract class BlockMaker : IDisposable
{
    // Below this tolerance, the rounding of single precision would pass for rank.
    private const double FinestForSingle = 5e-6;

    public static BlockMaker Create(BlockSources sources) => (sources.Tolerance >= FinestForSingle, Lanes.HasWidePacks) switch
    {
        (true, true) => new BlockMaker<WidePack<float>, float, WidePack<float>>(sources),
        (true, false) => new BlockMaker<NarrowPack<float>, float, NarrowPack<float>>(sources),
        (false, true) => new BlockMaker<WidePack<double>, double, WidePack<float>>(sources),
        _ => new BlockMaker<NarrowPack<double>, double, NarrowPack<float>>(sources),
    };

    /// <summary>The block as the store holds it, until the next call.</summary>
    public abstract ReadOnlySpan<byte> Make(Block block, out BlockShape shape);

    public abstract void Dispose();
}

internal sealed unsafe class BlockMaker<TPack, T, TFloats>(BlockSources sources) : BlockMaker
    where TPack : unmanaged, IPack<TPack, T>
    where T : unmanaged, INumber<T>
    where TFloats : unmanaged, IPack<TFloats, float>
{
    // As multiples of the tolerance: what the Gauss rules are asked for, in space and in a section, and what compression may leave
    // in an entry, relative to the inverse of the block's span. A skeleton's charges are larger than those that they stand for.
    private const double RuleMargin = 5, SectionMargin = 0.2, NearMargin = 1, SkeletonMargin = 0.3;

    // Likewise, what rounding may leave in a block that stays whole, relative to the largest entry in each row.
    private const double WholeMargin = 0.35;

    private readonly CurrentSpace space = sources.Space;
    private readonly PairIntegrator pairs = PairIntegrator.Create(RuleTolerance(sources));
    private readonly PointIntegrator points = PointIntegrator.Create(sources.Tolerance / 10);
    private readonly ExtrudedIntegrator<TFloats>? extruded =
        sources.Tables is { } tables ? new(tables, Math.Clamp(SectionMargin * sources.Tolerance, 2e-7, 5e-5)) : null;

    private readonly BlockCompressor<TPack, T> compressor = new(sources.IsSingle);
    private readonly Scratch scratch = new();
    private TetrahedronIntegrator<TFloats>? tetrahedra;

    public override ReadOnlySpan<byte> Make(Block block, out BlockShape shape)
    {
        (BoxTree.Node rows, BoxTree.Node columns) = (block.Rows.Node, block.Columns.Node);
        if (block.Rows.IsSkeleton)
        {
            Far(rows, columns);
        }
        else if (block.Columns.IsSkeleton)
        {
            Mixed(rows, columns);
        }
        else
        {
            Near(rows, columns);
        }
        double margin = rows == columns ? 0 : block.Columns.IsSkeleton ? SkeletonMargin : NearMargin;
        return compressor.Compress(margin * sources.StoredTolerance / rows.Bounds.MeanDistanceTo(columns.Bounds), WholeMargin * sources.StoredTolerance, out shape);
    }

    public override void Dispose()
    {
        compressor.Dispose();
        tetrahedra?.Dispose();
    }

    private static double RuleTolerance(BlockSources sources) => Math.Clamp(RuleMargin * sources.Tolerance, PairIntegrator.Tolerance, 1e-3);

    private void Near(BoxTree.Node rows, BoxTree.Node columns)
    {
        Matrix integrals = scratch.Take(space.DensityCountOf(rows), space.DensityCountOf(columns));
        if (extruded is not null && space.IsExtruded(rows) && space.IsExtruded(columns))
        {
            fixed (double* storage = integrals)
            {
                extruded.HalfBlock(space.NumbersOf(rows), space.NumbersOf(columns), (float*)storage, integrals.Columns);
                compressor.Start((float*)storage, integrals.Rows, integrals.Columns, integrals.Columns);
            }
            return;
        }
        bool AreTetrahedra(BoxTree.Node leaf) => space.DensityCountOf(leaf) == leaf.End - leaf.Start;
        if (sources.IsSingle && space.Cells.Length >= BlockSources.LargeMesh && AreTetrahedra(rows) && AreTetrahedra(columns))
        {
            (tetrahedra ??= new(RuleTolerance(sources), pairs)).HalfBlock(space.CellsOf(rows), space.CellsOf(columns), integrals);
        }
        else
        {
            pairs.HalfBlock(space.CellsOf(rows), sources.Packs.GetOrAdd(columns, leaf => CellPack.Of(space.CellsOf(leaf))), integrals);
        }
        compressor.Start(integrals);
    }

    private void Mixed(BoxTree.Node leaf, BoxTree.Node node)
    {
        var cloud = new PointCloud(sources.Skeletons.Points[node.Index]);
        Matrix potentials = scratch.Take(space.DensityCountOf(leaf), cloud.Stride);
        int row = 0;
        foreach (CellGeometry cell in space.CellsOf(leaf))
        {
            points.Potentials(cell, cloud, potentials.Slice(row..(row + cell.Densities), ..));
            row += cell.Densities;
        }
        compressor.Start(potentials.Slice(.., ..cloud.Count));
    }

    /// <summary>1/r between two skeletons. Taken from a node's centre, the points keep their digits in single precision.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Far(BoxTree.Node rowNode, BoxTree.Node columnNode)
    {
        (Vec3[] rows, Vec3[] columns) = (sources.Skeletons.Points[rowNode.Index], sources.Skeletons.Points[columnNode.Index]);
        compressor.Start(rows.Length, columns.Length);
        int width = compressor.Stride;
        T* coordinates = stackalloc T[3 * width];
        var panel = new Panel<T>(coordinates, columns.Length, 1);
        TileKernels<TPack, T>.SetPoints(panel, columns, columnNode.Bounds.Center);
        for (int i = 0; i < rows.Length; i++)
        {
            Vec3 point = rows[i] - columnNode.Bounds.Center;
            T* row = compressor.Block + i * width;
            TileKernels<TPack, T>.InverseDistances(T.CreateTruncating(point.X), T.CreateTruncating(point.Y), T.CreateTruncating(point.Z), panel, row);
            new Span<T>(row + columns.Length, width - columns.Length).Clear();
        }
    }
}
