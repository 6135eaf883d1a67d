using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EddyHpc.Algebra;
using EddyHpc.Integrals;

namespace EddyHpc.Sources;

/// <summary>
/// The vector potential of a circular winding, from a table. It is A = f(r, z) axis × x, so one table serves every position
/// of a scan. Entries are computed when first needed, and cubic interpolation is good to about 1e-5. Threads may share it.
/// </summary>
internal sealed class RoundCoilPotential
{
    // The table's coordinates are asinh(distance from the section's centre / its half-size), in steps of this.
    private const double Step = 0.03;

    // The table serves cells that are at least this share of that half-size from the winding, and need no more points than this.
    private const double Clearance = 0.25;
    private const int MostPoints = 512;

    private const double RuleTolerance = 1e-5;

    private readonly Racetrack coil;
    private readonly CellRules rules = new(RuleTolerance / 10);
    private readonly double radius, halfSize;
    private readonly int half;
    private readonly double[] table;
    private readonly bool[] isFilled;

    /// <param name="coil">A winding without straight sides.</param>
    /// <param name="reach">The greatest distance from its centre to a cell.</param>
    public RoundCoilPotential(Racetrack coil, double reach)
    {
        (this.coil, radius) = (coil, (coil.InnerRadius + coil.OuterRadius) / 2);
        halfSize = Math.Max(coil.OuterRadius - coil.InnerRadius, coil.Height) / 2;
        half = (int)(Math.Asinh((reach + radius) / halfSize) / Step) + 5;
        (table, isFilled) = (new double[2 * half * half], new bool[2 * half * half]);
    }

    public static PointIntegrator NewIntegrator() => PointIntegrator.Create(RuleTolerance);

    /// <summary>Writes the mean of sₖ A over a cell, a row for each component of each density. False, with nothing written, if the cell is too near.</summary>
    /// <param name="cell">The cell.</param>
    /// <param name="shift">How far the coil has moved.</param>
    /// <param name="integrator">This thread's, from <see cref="NewIntegrator"/>.</param>
    /// <param name="means">Where they go.</param>
    /// <param name="column">And in which column.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryMeans(CellGeometry cell, Vec3 shift, PointIntegrator integrator, Matrix means, int column)
    {
        double distance = DistanceTo(cell, shift);
        if (distance < Clearance * halfSize || integrator.GaussPoints(cell, distance, MostPoints) is not { } rule)
        {
            return false;
        }
        Span<Vector<double>> sums = stackalloc Vector<double>[3 * cell.Densities];
        sums.Clear();
        (Vec3 center, Vec3 axis) = (coil.Center + shift, coil.Frame.C);
        Span<double> factors = stackalloc double[Vector<double>.Count];
        ref double points = ref rule.GetPinnableReference();
        for (int first = 0; first < rule.Count; first += factors.Length)
        {
            Vector<double> x = Vector.LoadUnsafe(ref points, (nuint)first) - new Vector<double>(center.X);
            Vector<double> y = Vector.LoadUnsafe(ref points, (nuint)(rule.Stride + first)) - new Vector<double>(center.Y);
            Vector<double> z = Vector.LoadUnsafe(ref points, (nuint)(2 * rule.Stride + first)) - new Vector<double>(center.Z);
            (Vector<double> aroundX, Vector<double> aroundY, Vector<double> aroundZ) = (axis.Y * z - axis.Z * y, axis.Z * x - axis.X * z, axis.X * y - axis.Y * x);
            Vector<double> rows = Place(Vector.SquareRoot(aroundX * aroundX + aroundY * aroundY + aroundZ * aroundZ) - new Vector<double>(radius));
            Vector<double> columns = Place(Vector.Abs(axis.X * x + axis.Y * y + axis.Z * z));
            for (int lane = 0; lane < factors.Length; lane++)
            {
                factors[lane] = first + lane < rule.Count ? Interpolated(rows[lane], columns[lane]) : 0;
            }
            for (int k = 0; k < cell.Densities; k++)
            {
                Vector<double> weighted = new Vector<double>(factors) * Vector.LoadUnsafe(ref points, (nuint)((PointCloud.WeightRow + k) * rule.Stride + first));
                sums[3 * k] += weighted * aroundX;
                sums[3 * k + 1] += weighted * aroundY;
                sums[3 * k + 2] += weighted * aroundZ;
            }
        }
        for (int entry = 0; entry < sums.Length; entry++)
        {
            means[entry, column] = Vector.Sum(sums[entry]);
        }
        return true;
    }

    /// <summary>Lagrange's weights for the nodes −1, 0, 1 and 2.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Weights(double t) =>
        Vector256.Create(0.0, 1, 0, 0) + t * (Vector256.Create(-1 / 3.0, -0.5, 1, -1 / 6.0) + t * (Vector256.Create(0.5, -1, 0.5, 0) + t * Vector256.Create(-1 / 6.0, 0.5, -0.5, 1 / 6.0)));

    /// <summary>
    /// A / r of a unit current in a ring, over μ0/4π. With the arithmetic-geometric mean M of the greatest and least
    /// distances to the ring, A = π Σ 2ⁿ cₙ² / (2 r M), summed from n = 1. No term cancels, also on the axis.
    /// </summary>
    private static double OfRing(double ring, double r, double z)
    {
        double far = Math.Sqrt((ring + r) * (ring + r) + z * z), near = Math.Sqrt((ring - r) * (ring - r) + z * z);
        double mean = (far + near) / 2, geometric = Math.Sqrt(far * near), gapOverR = ring / mean, sum = 0;
        for (double weight = 2; weight * gapOverR * gapOverR > 1e-12 * sum; weight *= 2)
        {
            sum += weight * gapOverR * gapOverR;
            (mean, geometric) = ((mean + geometric) / 2, Math.Sqrt(mean * geometric));
            gapOverR *= gapOverR * r / (4 * mean);
        }
        return Math.PI * sum / (2 * mean);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double FromSection(double r, double z) =>
        new Vec3(double.MaxNative(double.MaxNative(r - coil.OuterRadius, coil.InnerRadius - r), 0), double.MaxNative(Math.Abs(z) - coil.Height / 2, 0), 0).Length;

    /// <summary>A lower bound on the distance from a cell to the winding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double DistanceTo(CellGeometry cell, Vec3 shift)
    {
        Vec3 offset = cell.Centroid - coil.Center - shift;
        double reach = 0.75 * cell.BoxSize.Length, rough = FromSection(coil.Frame.C.Cross(offset).Length, coil.Frame.C.Dot(offset)) - reach;
        return rough > 4 * reach ? rough : Math.Max(rough, FromCorners(cell, shift, offset.Across(coil.Frame.C)));
    }

    /// <summary>Another such bound, from the ranges of r and z that the corners span. No point's r is less than its part along one direction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double FromCorners(CellGeometry cell, Vec3 shift, Vec3 outward)
    {
        (double inner, double outer, double low, double high) = (double.MaxValue, 0, double.MaxValue, double.MinValue);
        outward = outward == default ? default : outward.Unit;
        foreach (Vec3 corner in cell.Corners)
        {
            Vec3 offset = corner - coil.Center - shift;
            double z = coil.Frame.C.Dot(offset);
            (inner, outer) = (double.MinNative(inner, outward.Dot(offset)), double.MaxNative(outer, coil.Frame.C.Cross(offset).LengthSquared));
            (low, high) = (double.MinNative(low, z), double.MaxNative(high, z));
        }
        outer = Math.Sqrt(outer);
        return FromSection(double.MinNative(double.MaxNative(radius, inner), outer), double.MinNative(double.MaxNative(0, low), high));
    }

    /// <summary>The table's coordinate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<double> Place(Vector<double> distance)
    {
        Vector<double> size = Vector.Abs(distance) * (1 / halfSize);
        return Vector.CopySign(Vector.Log(size + Vector.SquareRoot(size * size + Vector<double>.One)) * (1 / Step), distance);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Interpolated(double u, double v)
    {
        (double row, double column) = (Math.Floor(u), Math.Floor(v));
        int corner = (half + double.ConvertToIntegerNative<int>(row) - 1) * half + double.ConvertToIntegerNative<int>(column);
        if (!Volatile.Read(ref isFilled[corner]))
        {
            Fill(corner);
        }
        Vector256<double> across = Weights(u - row);
        Vector256<double> sum = across[0] * Vector256.Create(table, corner) + across[1] * Vector256.Create(table, corner + half)
            + across[2] * Vector256.Create(table, corner + 2 * half) + across[3] * Vector256.Create(table, corner + 3 * half);
        return Vector256.Dot(sum, Weights(v - column));
    }

    /// <summary>Computes the four by four entries from a corner. The first column lies beyond the coil's plane, and mirrors the third.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Fill(int corner)
    {
        for (int entry = 0; entry < 16; entry++)
        {
            int place = corner + entry / 4 * half + entry % 4;
            table[place] = table[place] != 0 ? table[place] : Entry(place / half - half, Math.Abs(place % half - 1));
        }
        Volatile.Write(ref isFilled[corner], true);
    }

    /// <summary>By Gauss's rule over the rings of the section.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private double Entry(int row, int column)
    {
        (double r, double z) = (Math.Abs(radius + halfSize * Math.Sinh(Step * row)), halfSize * Math.Sinh(Step * column));
        double distance = Math.Max(FromSection(r, z), 1e-3 * halfSize), width = coil.OuterRadius - coil.InnerRadius, sum = 0;
        (GaussRule across, GaussRule along) = (GaussRule.Of(rules.Order(width / distance)), GaussRule.Of(rules.Order(coil.Height / distance)));
        for (int i = 0; i < across.Points.Length; i++)
        {
            for (int j = 0; j < along.Points.Length; j++)
            {
                sum += across.Weights[i] * along.Weights[j] * OfRing(coil.InnerRadius + width * across.Points[i], r, z + coil.Height * (along.Points[j] - 0.5));
            }
        }
        return Physics.Mu0Over4Pi * coil.Turns * sum;
    }
}
