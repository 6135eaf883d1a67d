using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EddyHpc.Algebra;
using EddyHpc.Integrals;

namespace EddyHpc.Sources;

/// <summary>
/// The moments ∫ pₐ(u) p_b(v) f du dv of a vector field over a panel. Patches are halved, one direction at a time,
/// until they are small beside their distance to the field's singularities. An instance serves one thread.
/// </summary>
internal sealed class PanelQuadrature
{
    /// <summary>The greatest size over distance that one Gauss rule takes.</summary>
    public const double LargestRatio = 2.5;

    // These end the halving round a point that lies on the panel, or on a panel that has collapsed to a line.
    private const double LeastShare = 1e-20, LeastWidth = 1e-14;
    private const int MostHalvings = 200_000;

    private const int Width = 4;

    private readonly int n, padded;
    private readonly double tolerance;
    private readonly GaussOrders orders;
    private readonly PointBatch points = new();
    private readonly double[] sums;
    private readonly Matrix weightsU, weightsV;
    private readonly Matrix?[] wholeWeights = new Matrix[GaussRule.MaxOrder + 1];
    private double leastShare;
    private int halvings;

    public PanelQuadrature(int n, double tolerance)
    {
        (this.n, this.tolerance) = (n, tolerance);
        padded = (n + Width - 1) / Width * Width;
        orders = new GaussOrders(tolerance);
        sums = new double[3 * n * padded];
        weightsU = new Matrix(GaussRule.MaxOrder, padded);
        weightsV = new Matrix(GaussRule.MaxOrder, padded);
    }

    /// <summary>A moment of the last field that was integrated.</summary>
    public Vec3 this[int a, int b]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(sums[b * padded + a], sums[(n + b) * padded + a], sums[(2 * n + b) * padded + a]);
    }

    /// <summary>One degree more than the polynomials have keeps the field's change across a small panel accurate too.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Order(double ratio) =>
        Math.Clamp(orders.For(double.MinNative(ratio, LargestRatio), n), (n + 3) / 2, GaussRule.MaxOrder);

    /// <summary>A row for each Gauss point of a whole side: its weight times the polynomials there.</summary>
    public Matrix Weights(int order) => wholeWeights[order] ??= SetWeights(new Interval(0, 1), order, new Matrix(order, padded));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Integrate(in PanelPatch panel, Integrand field)
    {
        // A filament across a patch spoils a share of its integral that falls with the patch's size.
        double extent = field.Extent;
        double reached = extent / (extent + panel.SizeU) * extent / (extent + panel.SizeV);
        leastShare = extent > 0 ? 0.1 * tolerance * reached : LeastShare;
        halvings = 0;
        Array.Clear(sums);
        Add(panel, new Interval(0, 1), new Interval(0, 1), field);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(in PanelPatch patch, Interval u, Interval v, Integrand field)
    {
        (double ratioU, double ratioV) = field.Ratios(patch);
        bool isResolved = !(ratioU > LargestRatio || ratioV > LargestRatio);
        bool isLeast = u.Width * v.Width < leastShare || (ratioU > ratioV ? u : v).Width < LeastWidth;
        if (isResolved || isLeast || (field.Extent == 0 && halvings > MostHalvings))
        {
            (int orderU, int orderV) = (Order(ratioU), Order(ratioV));
            // With this distance for a point that lies on a filament, the sum of logarithms is about their integral.
            points.Blur = isResolved ? 0 : Math.Min(patch.SizeU / orderU, patch.SizeV / orderV) / Math.Tau;
            Place(patch, GaussRule.Of(orderU).Points, GaussRule.Of(orderV).Points);
            field.Evaluate(points);
            Contract(Weights(u, orderU, weightsU), orderU, Weights(v, orderV, weightsV), orderV, field.Components);
        }
        else if (field.Halves is var (first, second) && field.Extent > patch.Radius / 2)
        {
            Add(patch, u, v, first);
            Add(patch, u, v, second);
        }
        else
        {
            halvings++;
            for (int side = -1; side <= 1; side += 2)
            {
                if (ratioU > ratioV)
                {
                    Add(patch.HalfInU(side), u.Half(side), v, field);
                }
                else
                {
                    Add(patch.HalfInV(side), u, v.Half(side), field);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Place(in PanelPatch patch, double[] alongU, double[] alongV)
    {
        int count = 0;
        foreach (double v in alongV)
        {
            Parabola line = patch.AlongU(2 * v - 1);
            foreach (double u in alongU)
            {
                points[count++] = line.At(2 * u - 1);
            }
        }
        points.Count = count;
        for (int spare = count; spare < Lanes.Padded(count); spare++)
        {
            points[spare] = points[count - 1];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Matrix Weights(Interval interval, int order, Matrix scratch) =>
        interval.Width == 1 ? Weights(order) : SetWeights(interval, order, scratch);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Matrix SetWeights(Interval interval, int order, Matrix weights)
    {
        GaussRule rule = GaussRule.Of(order);
        for (int i = 0; i < order; i++)
        {
            Span<double> row = weights[i][..n];
            Legendre.At(interval.Start + interval.Width * rule.Points[i], row);
            foreach (ref double entry in row)
            {
                entry *= interval.Width * rule.Weights[i];
            }
        }
        return weights;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void Contract(Matrix ofU, int orderU, Matrix ofV, int orderV, int components)
    {
        for (int component = 0; component < components; component++)
        {
            for (int j = 0; j < orderV; j++)
            {
                double* values = points.Values + component * PointBatch.Stride + j * orderU;
                for (int a = 0; a < padded; a += Width)
                {
                    Vector256<double> line = default;
                    for (int i = 0; i < orderU; i++)
                    {
                        line += values[i] * Vector256.LoadUnsafe(ref ofU[i, a]);
                    }
                    for (int b = 0; b < n; b++)
                    {
                        ref double sum = ref sums[(component * n + b) * padded + a];
                        (Vector256.LoadUnsafe(ref sum) + ofV[j, b] * line).StoreUnsafe(ref sum);
                    }
                }
            }
        }
    }

    private readonly record struct Interval(double Start, double Width)
    {
        public Interval Half(int side) => new(side < 0 ? Start : Start + Width / 2, Width / 2);
    }
}
