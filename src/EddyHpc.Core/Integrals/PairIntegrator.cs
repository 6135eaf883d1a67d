using System.Runtime.CompilerServices;
using EddyHpc.Algebra;

namespace EddyHpc.Integrals;

/// <summary>
/// The Galerkin integrals K = mean over cell A, mean over cell B, of sₖ(x) sₗ(x′)/|x − x′|. Distant pairs take Gauss rules
/// on both cells, a vector of cells at a time. Close pairs take the closed form on one. An instance serves one thread.
/// </summary>
internal abstract class PairIntegrator
{
    /// <summary>The bound on each Gauss rule's relative error. Most integrals are ten times better, and what they add up to better still.</summary>
    public const double Tolerance = 2e-6;

    public static PairIntegrator Create(double tolerance = Tolerance, int? bits = null) => (bits ?? Lanes.Bits) switch
    {
        512 => new PairIntegrator<Lanes512>(tolerance),
        256 => new PairIntegrator<Lanes256>(tolerance),
        _ => new PairIntegrator<Lanes128>(tolerance),
    };

    /// <summary>Writes the integrals with a row for each density of the targets and a column for each of the sources.</summary>
    public void Block(ReadOnlySpan<CellGeometry> targets, ReadOnlySpan<CellPack> sources, Matrix block)
    {
        int row = 0;
        foreach (CellGeometry target in targets)
        {
            int column = 0;
            foreach (CellPack pack in sources)
            {
                Integrate(target, pack, pack.Cells.Length, block, row, column);
                column += pack.Cells.Length * pack.Cells[0].Densities;
            }
            row += target.Densities;
        }
    }

    /// <summary>
    /// A block of H, where K = H + Hᵀ. Between two groups of cells it is the block of K. For a group with itself
    /// it holds each pair once, and half of each cell's own integrals.
    /// </summary>
    public void HalfBlock(ReadOnlySpan<CellGeometry> targets, ReadOnlySpan<CellPack> sources, Matrix block)
    {
        if (targets[0] != sources[0].Cells[0])
        {
            Block(targets, sources, block);
            return;
        }
        block.Clear();
        for (int index = 0, row = 0; index < targets.Length; row += targets[index++].Densities)
        {
            for (int pack = 0, column = 0, left = index + 1; left > 0; pack++)
            {
                int count = Math.Min(left, sources[pack].Cells.Length);
                Integrate(targets[index], sources[pack], count, block, row, column);
                column += count * sources[pack].Cells[0].Densities;
                left -= count;
            }
            Range own = row..(row + targets[index].Densities);
            block.Slice(own, own).ScaleRows(_ => 0.5);
        }
    }

    /// <summary>The integral between two tetrahedra that are close, given a lower bound on their distance.</summary>
    public abstract double Close(CellGeometry target, CellGeometry source, double distance);

    /// <summary>One target against the first <paramref name="count"/> cells of a pack.</summary>
    protected abstract void Integrate(CellGeometry target, CellPack pack, int count, Matrix block, int row, int column);
}

[SkipLocalsInit]
internal sealed unsafe class PairIntegrator<T> : PairIntegrator
    where T : unmanaged, ILanes<T>
{
    // One point of the closed form costs about as much as this many inverse distances.
    private const int TetrahedronBreakEven = 30, BreakEven = 64;

    // Sixteen sums, four potentials and a point, with room to align them.
    private const int StackBytes = (16 + 4 + PointCloud.RowCount + 1) * Lanes.Widest * sizeof(double);

    private readonly CellRules rules;
    private readonly NearRule nearRule;
    private readonly LineBundle<T> bundle = new();
    private readonly PointCloud targetPoints = new(), outerPoints = new();
    private readonly Matrix single = new(1, 1);
    private (CellGeometry? Cell, PointCloud? Rule) placedTarget, placedOuter;

    public PairIntegrator(double tolerance) => nearRule = new NearRule(rules = new CellRules(tolerance));

    public override double Close(CellGeometry target, CellGeometry source, double distance)
    {
        Close(target, source, distance, single, 0, 0);
        return single[0, 0];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Integrate(CellGeometry target, CellPack pack, int count, Matrix block, int row, int column)
    {
        double* distances = stackalloc double[Lanes.Widest];
        fixed (Vec3* own = target.Fields)
        fixed (double* others = pack.Fields)
        {
            for (int lane = 0; lane < count; lane += T.Count)
            {
                T.Store(CellLanes<T>.Distance(new SameCell<T>(own), new PackedCells<T>(others + lane)), distances + lane);
            }
        }

        int closeLanes = 0, densities = pack.Cells[0].Densities;
        double nearest = distances[0];
        for (int lane = 1; lane < count; lane++)
        {
            nearest = double.MinNative(nearest, distances[lane]);
        }
        Orders targetOrders = rules.OrdersAt(target, nearest), sourceOrders = rules.OrdersAt(densities, pack.Lengths, nearest);
        bool isAllDistant = IsCheap(target, targetOrders) && IsCheap(pack.Cells[0], sourceOrders);
        (targetOrders, sourceOrders) = isAllDistant ? (targetOrders, sourceOrders) : default;
        for (int lane = 0; lane < count && !isAllDistant; lane++)
        {
            Orders mine = rules.OrdersAt(target, distances[lane]), theirs = rules.OrdersAt(pack.Cells[lane], distances[lane]);
            if (IsCheap(target, mine) && IsCheap(pack.Cells[lane], theirs))
            {
                (targetOrders, sourceOrders) = (targetOrders.Max(mine), sourceOrders.Max(theirs));
            }
            else
            {
                closeLanes |= 1 << lane;
            }
        }
        if (targetOrders != default)
        {
            Distant(target, targetOrders, pack, sourceOrders, count, block, row, column);
        }
        for (int lane = 0; closeLanes != 0 && lane < count; lane++)
        {
            if ((closeLanes >> lane & 1) != 0)
            {
                Close(target, pack.Cells[lane], distances[lane], block, row, column + lane * densities);
            }
        }
    }

    private static bool IsCheap(CellGeometry cell, Orders orders) =>
        orders.Highest < 12 && CellRules.PointCount(cell.Kind, orders) <= (cell.Densities == 1 ? TetrahedronBreakEven : BreakEven);

    /// <summary>sums[4k + l] += first[k] × second[l].</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddOuterProduct(T* first, int firstCount, double* second, int secondStride, int secondCount, T* sums)
    {
        for (int l = 0; l < secondCount; l++)
        {
            T weight = T.Load(second + l * secondStride);
            sums[l] = T.MulAdd(first[0], weight, sums[l]);
            if (firstCount > 1)
            {
                sums[4 + l] = T.MulAdd(first[1], weight, sums[4 + l]);
                sums[8 + l] = T.MulAdd(first[2], weight, sums[8 + l]);
                sums[12 + l] = T.MulAdd(first[3], weight, sums[12 + l]);
            }
        }
    }

    /// <summary>Gauss rules on both cells. Lanes that are too close get numbers that the closed form then replaces.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Distant(CellGeometry target, Orders targetOrders, CellPack pack, Orders sourceOrders, int count, Matrix block, int row, int column)
    {
        PointCloud own = CellRules.Far(target.Kind, targetOrders), rule = CellRules.Far(pack.Cells[0].Kind, sourceOrders);
        if (placedTarget.Cell != target || placedTarget.Rule != own)
        {
            CellLanes<T>.Place(target, own, target.Centroid, targetPoints);
            placedTarget = (target, own);
        }
        int rows = target.Densities, columns = pack.Cells[0].Densities, ruleStride = rule.Stride;
        byte* stack = stackalloc byte[StackBytes];
        T* sums = (T*)Scratch.Aligned(stack), potentials = sums + 16;
        double* point = (double*)(potentials + 4);
        fixed (double* fields = pack.Fields, reference = rule)
        {
            for (int first = 0; first < count; first += T.Count)
            {
                var sources = new PackedCells<T>(fields + first);
                Wide3<T> shift = sources[CellGeometry.CentroidField] - Wide3<T>.Of(target.Centroid);
                new Span<T>(sums, 4 * rows).Clear();
                for (int q = 0; q < rule.Count; q++)
                {
                    Wide3<T> t = new(T.Of(reference[q]), T.Of(reference[ruleStride + q]), T.Of(reference[2 * ruleStride + q]));
                    CellLanes<T>.Map(sources, columns, t, T.Of(reference[PointCloud.WeightRow * ruleStride + q]), shift, point, T.Count);
                    GaussSums<T>.Potentials(targetPoints, rows, Wide3<T>.Load(point, T.Count), potentials);
                    AddOuterProduct(potentials, rows, point + PointCloud.WeightRow * T.Count, T.Count, columns, sums);
                }
                for (int k = 0; k < rows; k++)
                {
                    Span<double> entries = block[row + k].Slice(column + first * columns, Math.Min(T.Count, count - first) * columns);
                    for (int lane = 0, i = 0; i < entries.Length; lane++)
                    {
                        for (int l = 0; l < columns; l++)
                        {
                            entries[i++] = ((double*)(sums + 4 * k + l))[lane];
                        }
                    }
                }
            }
        }
    }

    /// <summary>A rule on the outer cell, and a closed form on the inner one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Close(CellGeometry target, CellGeometry source, double distance, Matrix block, int row, int column)
    {
        // The target is the outer cell unless that costs clearly more, since its points often serve the next source too.
        Orders onTarget = nearRule.Plan(target, source, distance), onSource = nearRule.Plan(source, target, distance);
        bool targetIsOuter = 4 * nearRule.PointCount(target.Kind, onTarget) <= 5 * nearRule.PointCount(source.Kind, onSource);
        (CellGeometry outer, CellGeometry inner) = targetIsOuter ? (target, source) : (source, target);
        PointCloud rule = nearRule.Build(outer, inner, distance, targetIsOuter ? onTarget : onSource);
        if (placedOuter.Cell != outer || placedOuter.Rule != rule)
        {
            CellLanes<T>.Place(outer, rule, outer.Centroid, outerPoints);
            placedOuter = (outer, rule);
        }
        bool isBundle = bundle.TryLay(inner, rules.OrdersAt(inner, distance));
        byte* stack = stackalloc byte[StackBytes];
        T* sums = (T*)Scratch.Aligned(stack), potentials = sums + 16;
        new Span<T>(sums, 4 * inner.Densities).Clear();
        int stride = outerPoints.Stride;
        var shift = Wide3<T>.Of(outer.Centroid - inner.Centroid);
        fixed (double* points = outerPoints)
        {
            for (int i = 0; i < outerPoints.Count; i += T.Count)
            {
                Wide3<T> x = Wide3<T>.Load(points + i, stride) + shift;
                if (isBundle)
                {
                    bundle.Potentials(x, potentials);
                }
                else
                {
                    ClosedForms<T>.Potentials(inner, x, potentials);
                }
                AddOuterProduct(potentials, inner.Densities, points + PointCloud.WeightRow * stride + i, stride, outer.Densities, sums);
            }
        }
        for (int k = 0; k < target.Densities; k++)
        {
            Span<double> entries = block[row + k].Slice(column, source.Densities);
            for (int l = 0; l < entries.Length; l++)
            {
                entries[l] = T.Sum(sums[targetIsOuter ? 4 * l + k : 4 * k + l]);
            }
        }
    }
}
