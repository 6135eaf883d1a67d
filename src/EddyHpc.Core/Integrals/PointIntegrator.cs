using System.Runtime.CompilerServices;
using EddyHpc.Algebra;

namespace EddyHpc.Integrals;

/// <summary>
/// A cell's potentials φₖ(x) = mean of sₖ(x′)/|x − x′|, and their gradients, at any points: by a Gauss rule where that is
/// cheaper, otherwise in closed form. Results have a column for each padded point. An instance serves one thread.
/// </summary>
internal abstract class PointIntegrator
{
    /// <summary>Tight, since a field that is a small difference between cells must still be right.</summary>
    public const double FieldTolerance = 1e-8;

    public static PointIntegrator Create(double tolerance = FieldTolerance, int? bits = null) => (bits ?? Lanes.Bits) switch
    {
        512 => new PointIntegrator<Lanes512>(tolerance),
        256 => new PointIntegrator<Lanes256>(tolerance),
        _ => new PointIntegrator<Lanes128>(tolerance),
    };

    /// <summary>Writes φₖ in row k.</summary>
    public abstract void Potentials(CellGeometry cell, PointCloud points, Matrix potentials);

    /// <summary>Writes component i of ∇φₖ in row 3k + i.</summary>
    public abstract void Gradients(CellGeometry cell, PointCloud points, Matrix gradients);

    /// <summary>The cell's own Gauss points, in space, for a pole at the given distance; null if it would take too many.</summary>
    public abstract PointCloud? GaussPoints(CellGeometry cell, double distance, int mostPoints);
}

[SkipLocalsInit]
internal sealed unsafe class PointIntegrator<T>(double tolerance) : PointIntegrator
    where T : unmanaged, ILanes<T>
{
    // One point of the closed form costs about as much as this many Gauss points.
    private const int BreakEven = 64;

    private readonly CellRules rules = new(tolerance);
    private readonly PointCloud gaussPoints = new();
    private (CellGeometry?, Orders) placed;

    public override PointCloud? GaussPoints(CellGeometry cell, double distance, int mostPoints)
    {
        Orders orders = rules.OrdersAt(cell, distance);
        if (orders.Highest == GaussRule.MaxOrder || CellRules.PointCount(cell.Kind, orders) > mostPoints)
        {
            return null;
        }
        if (placed != (cell, orders))
        {
            CellLanes<T>.Place(cell, CellRules.Far(cell.Kind, orders), default, gaussPoints);
            placed = (cell, orders);
        }
        return gaussPoints;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Potentials(CellGeometry cell, PointCloud points, Matrix potentials)
    {
        RequireRoom(potentials, cell.Densities, points);
        T* values = stackalloc T[4];
        fixed (double* xs = points, target = potentials)
        {
            for (int i = 0; i < points.Stride; i += T.Count)
            {
                var x = Wide3<T>.Load(xs + i, points.Stride);
                if (RuleFor(cell, x) is { } rule)
                {
                    GaussSums<T>.Potentials(rule, cell.Densities, x, values);
                }
                else
                {
                    ClosedForms<T>.Potentials(cell, x - Wide3<T>.Of(cell.Centroid), values);
                }
                for (int k = 0; k < cell.Densities; k++)
                {
                    T.Store(values[k], target + k * potentials.Stride + i);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Gradients(CellGeometry cell, PointCloud points, Matrix gradients)
    {
        RequireRoom(gradients, 3 * cell.Densities, points);
        Wide3<T>* values = stackalloc Wide3<T>[4];
        fixed (double* xs = points, target = gradients)
        {
            for (int i = 0; i < points.Stride; i += T.Count)
            {
                var x = Wide3<T>.Load(xs + i, points.Stride);
                if (RuleFor(cell, x) is { } rule)
                {
                    GaussSums<T>.Gradients(rule, cell.Densities, x, values);
                }
                else
                {
                    ClosedForms<T>.Gradients(cell, x - Wide3<T>.Of(cell.Centroid), values);
                }
                for (int k = 0; k < cell.Densities; k++)
                {
                    values[k].Store(target + 3 * k * gradients.Stride + i, gradients.Stride);
                }
            }
        }
    }

    private static void RequireRoom(Matrix result, int rows, PointCloud points)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(result.Rows, rows);
        ArgumentOutOfRangeException.ThrowIfLessThan(result.Columns, points.Stride);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private PointCloud? RuleFor(CellGeometry cell, in Wide3<T> x)
    {
        double* squared = stackalloc double[T.Count];
        fixed (Vec3* fields = cell.Fields)
        {
            T.Store(CellLanes<T>.SquaredDistance(new SameCell<T>(fields), x - Wide3<T>.Of(cell.Centroid)), squared);
        }
        double nearest = squared[0];
        for (int lane = 1; lane < T.Count; lane++)
        {
            nearest = double.MinNative(nearest, squared[lane]);
        }
        return GaussPoints(cell, Math.Sqrt(nearest), BreakEven);
    }
}
