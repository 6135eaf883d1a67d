using System.Collections.Concurrent;
using EddyHpc.Meshes;

namespace EddyHpc.Integrals;

/// <summary>The number of Gauss points along each axis of a collapsed cube.</summary>
internal readonly record struct Orders(int A, int B, int C)
{
    public int this[int axis] => axis == 0 ? A : axis == 1 ? B : C;

    public int Highest => Math.Max(A, Math.Max(B, C));

    public Orders Max(Orders other) => new(Math.Max(A, other.A), Math.Max(B, other.B), Math.Max(C, other.C));
}

/// <summary>Gauss rules on the reference cells, and the orders that 1/r needs when its pole lies at a distance.</summary>
internal sealed class CellRules
{
    // A tetrahedron's mass lies well inside its edges, so it behaves like a box of this fraction of their length.
    private const double TetrahedronScale = 0.3;
    private const int Cached = 10;

    private static readonly PointCloud?[] LowOrders = new PointCloud?[4 * Cached * Cached * Cached];
    private static readonly ConcurrentDictionary<(CellKind, Orders), PointCloud> HighOrders = new();

    private readonly double[] longestInterval = new double[GaussRule.MaxOrder + 1];
    private readonly double fourPointLimit;

    /// <param name="tolerance">The relative error to allow in the mean of 1/r over a cell.</param>
    public CellRules(double tolerance)
    {
        Tolerance = tolerance;
        // n points on a length h err by ρ^(−2n), where ρ − 1/ρ = 4d/h for a pole at a distance d beside the middle.
        for (int order = 2; order < GaussRule.MaxOrder; order++)
        {
            double rho = Math.Pow(tolerance, -0.5 / order);
            longestInterval[order] = 4 / (rho - 1 / rho);
        }
        longestInterval[GaussRule.MaxOrder] = double.PositiveInfinity;
        // The four-point rule misses a tetrahedron's third moments, which add about 0.001 (h/d)³.
        fourPointLimit = Math.Cbrt(tolerance / 0.001);
    }

    public double Tolerance { get; }

    public static PointCloud Far(CellKind kind, Orders orders) => orders.Highest < Cached
        ? LowOrders[(((kind.GmshType - 4) * Cached + orders.A) * Cached + orders.B) * Cached + orders.C] ??= Build(kind, orders)
        : HighOrders.GetOrAdd((kind, orders), key => Build(key.Item1, key.Item2));

    public static int PointCount(CellKind kind, Orders orders) =>
        kind == CellKind.Tetrahedron && orders.Highest <= 3 ? (orders.Highest == 2 ? 4 : 14) : orders.A * orders.B * orders.C;

    /// <summary>The product of three rules, in the coordinates that the kind's map takes.</summary>
    public static PointCloud Product(CellKind kind, GaussRule a, GaussRule b, GaussRule c)
    {
        var rule = new PointCloud();
        rule.Resize(a.Points.Length * b.Points.Length * c.Points.Length);
        bool isTetrahedron = kind == CellKind.Tetrahedron;
        int next = 0;
        for (int k = 0; k < c.Points.Length; k++)
        {
            for (int j = 0; j < b.Points.Length; j++)
            {
                double z = c.Points[k], yScale = isTetrahedron ? 1 - z : 1, xScale = isTetrahedron ? yScale * (1 - b.Points[j]) : 1;
                double weight = b.Weights[j] * c.Weights[k] * xScale * yScale;
                for (int i = 0; i < a.Points.Length; i++)
                {
                    rule.Set(next++, new Vec3(a.Points[i] * xScale, b.Points[j] * yScale, z), a.Weights[i] * weight);
                }
            }
        }
        rule.Pad();
        return rule;
    }

    /// <summary>The longest interval that an order serves, in its distances from the pole.</summary>
    public double LongestInterval(int order) => longestInterval[order];

    /// <summary>The order for an interval whose length is <paramref name="ratio"/> times its distance from the pole.</summary>
    public int Order(double ratio)
    {
        int order = ratio > longestInterval[GaussRule.MaxOrder - 1] ? GaussRule.MaxOrder : 2;
        while (ratio > longestInterval[order])
        {
            order++;
        }
        return order;
    }

    public Orders OrdersAt(CellGeometry cell, double distance) => OrdersAt(cell.Densities, cell.Lengths, distance);

    public Orders OrdersAt(int densities, Vec3 lengths, double distance)
    {
        Vec3 ratio = 1 / double.MaxNative(distance, 1e-300) * lengths;
        if (densities == 1)
        {
            int order = ratio.Largest < fourPointLimit ? 2 : Math.Max(3, Order(TetrahedronScale * ratio.Largest));
            return new Orders(order, order, order);
        }
        return new Orders(Order(ratio.X), Order(ratio.Y), Order(ratio.Z));
    }

    private static PointCloud Build(CellKind kind, Orders orders)
    {
        if (kind == CellKind.Tetrahedron && orders.Highest <= 3)
        {
            return SymmetricTetrahedronRule(orders.Highest);
        }
        GaussRule Axis(int axis) => GaussRule.Of(orders[axis], CellGeometry.Collapse(kind, axis));
        return Product(kind, Axis(0), Axis(1), Axis(2));
    }

    /// <summary>The classical rules of degree 2 with 4 points, and of degree 5 with 14.</summary>
    private static PointCloud SymmetricTetrahedronRule(int order)
    {
        static (Vec3, double)[] NearCorners(double a, double weight) =>
            [(new(a, a, a), weight), .. Enumerable.Range(0, 3).Select(axis => (new Vec3(a, a, a) + (1 - 4 * a) * Vec3.Axis(axis), weight))];
        static (Vec3, double)[] NearEdges(double a, double weight) =>
            [.. from near in new[] { a, 0.5 - a } from axis in Enumerable.Range(0, 3) select (new Vec3(near, near, near) + (0.5 - 2 * near) * Vec3.Axis(axis), weight)];

        (Vec3 Point, double Weight)[] points = order == 2
            ? NearCorners((5 - Math.Sqrt(5)) / 20, 0.25)
            : [.. NearCorners(0.3108859192633006, 0.1126879257180159), .. NearCorners(0.09273525031089123, 0.07349304311636196),
                .. NearEdges(0.04550370412564965, 0.04254602077708147)];
        var rule = new PointCloud();
        rule.Resize(points.Length);
        for (int i = 0; i < points.Length; i++)
        {
            rule.Set(i, points[i].Point, points[i].Weight / 6);
        }
        rule.Pad();
        return rule;
    }
}
