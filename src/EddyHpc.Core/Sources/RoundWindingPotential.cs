using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EddyHpc.Integrals;

namespace EddyHpc.Sources;

/// <summary>
/// A over μ0/4π of a circular winding with one turn about the z axis. It is f(r, |z|) ẑ × x, and f is a polynomial on each
/// tile of a binary tree. Tiles end at the winding's faces, shrink towards its edges, and are made when first needed.
/// </summary>
internal sealed unsafe class RoundWindingPotential<T> : Integrand
    where T : unmanaged, ILanes<T>
{
    private const int Order = 8, Entries = Order * Order;

    private static readonly double[] Nodes = [.. Enumerable.Range(0, Order).Select(i => double.CosPi((i + 0.5) / Order))];
    private static readonly double[][] Cardinals = Array.ConvertAll(Nodes, Cardinal);

    private readonly Racetrack coil;
    private readonly WindingEdges edges;
    private readonly GaussOrders orders;
    private readonly RacetrackPotential<T> nearWinding;
    private readonly double unit, largestRatio, leastSide;

    // Root k is the square of side 2ᵏ units. It serves the points that lie in no smaller one.
    private readonly Tile?[] roots = new Tile[128];

    /// <param name="coil">Its sizes.</param>
    /// <param name="tolerance">That of the values.</param>
    /// <param name="edges">Where they are not analytic.</param>
    public RoundWindingPotential(Racetrack coil, double tolerance, WindingEdges edges)
    {
        (this.coil, this.edges) = (coil, edges);
        orders = new GaussOrders(tolerance / 10);
        nearWinding = new RacetrackPotential<T>(coil, tolerance / 10, edges);
        unit = Math.ScaleB(2, Math.ILogB(Math.Max(coil.OuterRadius, coil.Height / 2)));
        // The coefficients of a dipole's 1/R³ fall as about k² ρ⁻ᵏ / 2, with ρ = 4 distance / side.
        largestRatio = 4 * Math.Pow(tolerance / (Entries / 2), 1.0 / Order);
        leastSide = 10 * Math.Sqrt(tolerance) * Math.Min(coil.Width, coil.Height);
    }

    public override int Components => 2;

    public override double Extent => coil.OuterRadius;

    public override (double U, double V) Ratios(in PanelPatch patch) => patch.Ratios(edges);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Evaluate(PointBatch points)
    {
        Tile? tile = null;
        for (int i = 0; i < points.Count; i++)
        {
            Vec3 point = points[i];
            double r = Math.Sqrt(point.X * point.X + point.Y * point.Y), z = Math.Abs(point.Z);
            if (tile is null || !tile.Holds(r, z))
            {
                tile = Find(r, z);
            }
            double factor = tile.At(r, z);
            points.SetValue(i, new Vec3(-factor * point.Y, factor * point.X, 0));
        }
    }

    /// <summary>The coefficients of the polynomial that is 1 at one node and 0 at the others.</summary>
    private static double[] Cardinal(double node)
    {
        double[] coefficients = new double[Order];
        coefficients[0] = 1;
        foreach (double other in Nodes.Where(other => other != node))
        {
            for (int k = Order - 1; k >= 0; k--)
            {
                coefficients[k] = ((k > 0 ? coefficients[k - 1] : 0) - other * coefficients[k]) / (node - other);
            }
        }
        return coefficients;
    }

    /// <summary>Turns each row of values at the nodes into a column of coefficients.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] Interpolate(double[] values)
    {
        double[] coefficients = new double[Entries];
        for (int entry = 0; entry < Entries; entry++)
        {
            double[] cardinal = Cardinals[entry % Order];
            for (int k = 0; k < Order; k++)
            {
                coefficients[k * Order + entry / Order] += cardinal[k] * values[entry];
            }
        }
        return coefficients;
    }

    /// <summary>Two threads may make the same tile. They make it alike.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Tile Find(double r, double z)
    {
        int level = Math.ILogB(double.MaxNative(double.MaxNative(r, z) / unit, 0.5)) + 1;
        Tile tile = roots[level] ??= Make(new Box(default, Math.ScaleB(unit, level) * new Vec3(1, 0, 1)));
        while (tile.Coefficients is null)
        {
            int side = (tile.IsCutInR ? r : z) < tile.Cut ? 0 : 1;
            tile = tile.Halves[side] ??= Make(tile.Half(side));
        }
        return tile;
    }

    /// <param name="box">Its x is r.</param>
    private Tile Make(Box box)
    {
        (double inner, double outer, double top) = (coil.InnerRadius, coil.OuterRadius, coil.Height / 2);
        (Vec3 low, Vec3 high, Vec3 size) = (box.Low, box.High, box.Size);
        foreach (double face in (ReadOnlySpan<double>)[outer, inner])
        {
            if (low.X < face && face < high.X && low.Z < top)
            {
                return new Tile(box) { IsCutInR = true, Cut = face };
            }
        }
        if (low.Z < top && top < high.Z && low.X < outer && inner < high.X)
        {
            return new Tile(box) { Cut = top };
        }
        double Gap(double fromR, double toR, double fromZ) => box.GapsTo(new Box(new(fromR, 0, fromZ), new(toR, 0, top))).Length;
        double toSection = Gap(inner, outer, 0);
        double distance = new Vec3(Gap(inner, inner, top), Gap(outer, outer, top), toSection + outer / 2).Smallest;
        return size.Largest > Math.Max(largestRatio * distance, leastSide)
            ? new Tile(box) { IsCutInR = size.X > size.Z, Cut = size.X > size.Z ? box.Center.X : box.Center.Z }
            : new Tile(box) { Coefficients = Interpolate(Interpolate(Values(box, toSection))) };
    }

    /// <summary>f at a tile's nodes: by Gauss's rule over the rings of the section, unless the tile is too near for that.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Values(Box box, double distance)
    {
        double[] values = new double[Entries];
        double* radii = stackalloc double[Order];
        for (int i = 0; i < Order; i++)
        {
            radii[i] = box.Center.X + box.Size.X / 2 * Nodes[i];
        }
        (int radial, int axial) = (orders.For(coil.Width / distance, 2), orders.For(coil.Height / distance, 1));
        for (int entry = 0; entry < Entries; entry += T.Count)
        {
            T r = T.Load(radii + entry % Order), z = T.Of(box.Center.Z + box.Size.Z / 2 * Nodes[entry / Order]);
            Unsafe.As<double, T>(ref values[entry]) = Math.Max(radial, axial) > GaussRule.MaxOrder
                ? nearWinding.At(new Wide3<T>(r, default, z)).Y / r
                : OverRings(r, z, GaussRule.Of(radial), GaussRule.Of(axial));
        }
        return values;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private T OverRings(T r, T z, GaussRule radial, GaussRule axial)
    {
        T sum = default;
        for (int i = 0; i < radial.Points.Length; i++)
        {
            for (int j = 0; j < axial.Points.Length; j++)
            {
                T above = z - T.Of(coil.Height * (axial.Points[j] - 0.5));
                T ring = CurrentKernels.Ring(coil.InnerRadius + coil.Width * radial.Points[i], r, above, 0);
                sum = T.MulAdd(T.Of(radial.Weights[i] * axial.Weights[j]), ring, sum);
            }
        }
        return sum;
    }

    /// <summary>A rectangle of r and z, which has either a polynomial or a cut.</summary>
    private sealed class Tile(Box box)
    {
        private readonly Vec3 center = box.Center;
        private readonly double perR = 2 / box.Size.X, perZ = 2 / box.Size.Z;

        /// <summary>A row for each power of z, and a column for each power of r, both scaled to run from −1 to 1.</summary>
        public double[]? Coefficients { get; init; }

        public bool IsCutInR { get; init; }
        public double Cut { get; init; }
        public Tile?[] Halves { get; } = new Tile[2];

        public Box Half(int side)
        {
            Vec3 AtCut(Vec3 corner) => IsCutInR ? corner with { X = Cut } : corner with { Z = Cut };
            return side == 0 ? box with { High = AtCut(box.High) } : box with { Low = AtCut(box.Low) };
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool Holds(double r, double z) => (box.Low.X <= r) & (r < box.High.X) & (box.Low.Z <= z) & (z < box.High.Z);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double At(double r, double z)
        {
            ref double first = ref Coefficients![0];
            var t = Vector256.Create((z - center.Z) * perZ);
            Vector256<double> low = default, high = default;
            for (int row = Entries - Order; row >= 0; row -= Order)
            {
                low = Vector256.MultiplyAddEstimate(low, t, Vector256.LoadUnsafe(ref first, (nuint)row));
                high = Vector256.MultiplyAddEstimate(high, t, Vector256.LoadUnsafe(ref first, (nuint)row + 4));
            }
            double s = (r - center.X) * perR, ss = s * s;
            low += ss * ss * high;
            Vector128<double> pair = low.GetLower() + ss * low.GetUpper();
            return pair[0] + s * pair[1];
        }
    }
}
