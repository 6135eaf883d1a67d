using System.Runtime.CompilerServices;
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
    private readonly double radius, halfSize, pieceRadius;
    private readonly Vec3[] pieces;
    private readonly int half;
    private readonly double[] table;

    /// <param name="coil">A winding without straight sides.</param>
    /// <param name="reach">The greatest distance from its centre to a cell.</param>
    public RoundCoilPotential(Racetrack coil, double reach)
    {
        (this.coil, radius) = (coil, (coil.InnerRadius + coil.OuterRadius) / 2);
        halfSize = Math.Max(coil.OuterRadius - coil.InnerRadius, coil.Height) / 2;
        WindingPiece[] winding = coil.Pieces();
        pieces = Array.ConvertAll(winding, piece => piece.Cell.Centroid);
        pieceRadius = winding[0].Cell.Corners.Max(corner => (corner - pieces[0]).Length);
        half = (int)(Math.Asinh((reach + radius) / halfSize) / Step) + 4;
        table = new double[2 * half * half];
    }

    public static PointIntegrator NewIntegrator() => PointIntegrator.Create(RuleTolerance);

    /// <summary>Writes the mean of sₖ A over a cell, a row for each density. False, with nothing written, if the cell is too near.</summary>
    /// <param name="cell">The cell.</param>
    /// <param name="shift">How far the coil has moved.</param>
    /// <param name="integrator">This thread's, from <see cref="NewIntegrator"/>.</param>
    /// <param name="means">Where they go.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryMeans(CellGeometry cell, Vec3 shift, PointIntegrator integrator, Matrix means)
    {
        double distance = DistanceTo(cell, shift);
        if (distance < Clearance * halfSize || integrator.GaussPoints(cell, distance, MostPoints) is not { } rule)
        {
            return false;
        }
        Span<Vec3> sums = stackalloc Vec3[cell.Densities];
        sums.Clear();
        Vec3 center = coil.Center + shift, axis = coil.Frame.C;
        for (int i = 0; i < rule.Count; i++)
        {
            Vec3 offset = rule[i] - center, around = axis.Cross(offset);
            Vec3 potential = Interpolated(around.Length, Math.Abs(axis.Dot(offset))) * around;
            for (int k = 0; k < sums.Length; k++)
            {
                sums[k] += rule.Weights(k)[i] * potential;
            }
        }
        for (int k = 0; k < sums.Length; k++)
        {
            (means[k, 0], means[k, 1], means[k, 2]) = (sums[k].X, sums[k].Y, sums[k].Z);
        }
        return true;
    }

    /// <summary>Lagrange's weights for the nodes −1, 0, 1 and 2.</summary>
    private static void Weights(double t, Span<double> weights) =>
        (weights[0], weights[1], weights[2], weights[3]) =
            (-t * (t - 1) * (t - 2) / 6, (t + 1) * (t - 1) * (t - 2) / 2, -(t + 1) * t * (t - 2) / 2, (t + 1) * t * (t - 1) / 6);

    /// <summary>
    /// A / r of a unit current in a ring, over μ0/4π. With the arithmetic-geometric mean M of the greatest and least
    /// distances to the ring, A = π Σ 2ⁿ cₙ² / (2 r M), summed from n = 1. No term cancels, also on the axis.
    /// </summary>
    private static double OfRing(double ring, double r, double z)
    {
        double far = double.Hypot(ring + r, z), near = double.Hypot(ring - r, z);
        double mean = (far + near) / 2, geometric = Math.Sqrt(far * near), gapOverR = ring / mean, sum = 0;
        for (double weight = 2; weight * gapOverR * gapOverR > 1e-12 * sum; weight *= 2)
        {
            sum += weight * gapOverR * gapOverR;
            (mean, geometric) = ((mean + geometric) / 2, Math.Sqrt(mean * geometric));
            gapOverR *= gapOverR * r / (4 * mean);
        }
        return Math.PI * sum / (2 * mean);
    }

    private double FromSection(double r, double z) =>
        double.Hypot(Math.Max(Math.Max(r - coil.OuterRadius, coil.InnerRadius - r), 0), Math.Max(Math.Abs(z) - coil.Height / 2, 0));

    /// <summary>A lower bound on the distance from a cell to the winding.</summary>
    private double DistanceTo(CellGeometry cell, Vec3 shift)
    {
        Vec3 offset = cell.Centroid - coil.Center - shift;
        double reach = 0.75 * cell.BoxSize.Length, rough = FromSection(coil.Frame.C.Cross(offset).Length, coil.Frame.C.Dot(offset)) - reach;
        if (rough > reach)
        {
            return rough;
        }
        double nearest = double.MaxValue;
        foreach (Vec3 piece in pieces)
        {
            nearest = double.MinNative(nearest, cell.DistanceTo(piece + shift));
        }
        return Math.Max(rough, nearest - pieceRadius);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Interpolated(double r, double z)
    {
        static double Place(double x) => double.CopySign(Math.Log(Math.Abs(x) + Math.Sqrt(x * x + 1)), x) / Step;
        (double u, double v) = (Place((r - radius) / halfSize), Place(z / halfSize));
        (int row, int column) = ((int)Math.Floor(u), (int)v);
        Span<double> across = stackalloc double[4], along = stackalloc double[4];
        Weights(u - row, across);
        Weights(v - column, along);
        double sum = 0;
        for (int i = 0; i < 4; i++)
        {
            for (int j = 0; j < 4; j++)
            {
                ref double entry = ref table[(half + row + i - 1) * half + Math.Abs(column + j - 1)];
                if (entry == 0)
                {
                    entry = Entry(row + i - 1, Math.Abs(column + j - 1));
                }
                sum += across[i] * along[j] * entry;
            }
        }
        return sum;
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
