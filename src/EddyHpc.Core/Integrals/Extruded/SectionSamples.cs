using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace EddyHpc.Integrals.Extruded;

/// <summary>A rule on (0, 1) that is put together from pieces.</summary>
internal sealed class PiecedRule(int capacity)
{
    public double[] Places { get; } = new double[capacity + Lanes.Widest];

    public double[] Weights { get; } = new double[capacity + Lanes.Widest];

    public int Count { get; set; }

    /// <summary>The length is negative for a piece that runs backwards.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(PaddedRule rule, double start, double length)
    {
        for (int i = 0; i < rule.Count; i += Lanes.Widest)
        {
            (Vector512.Create(start) + length * Vector512.Create(rule.Points, i)).CopyTo(Places, Count + i);
            (Math.Abs(length) * Vector512.Create(rule.Weights, i)).CopyTo(Weights, Count + i);
        }
        Count += rule.Count;
    }
}

/// <summary>A rule on a section for a pole at a point: its squared distances from the point, and its weights with each density.</summary>
[SkipLocalsInit]
internal sealed unsafe class SectionSamples(double tolerance)
{
    /// <summary>Beyond this order a plain Gauss rule costs more than a graded one.</summary>
    public const int MostPlainOrder = 8;

    public const int MostOnAxis = 2 * GaussRule.MaxOrder;

    /// <summary>The distance between the rows of <see cref="Rows"/>.</summary>
    public const int Stride = MostOnAxis * MostOnAxis + 3 * Lanes.Widest;

    private static readonly PaddedRule[] Plain = [.. Enumerable.Range(0, MostPlainOrder + 1).Select(order => new PaddedRule(GaussRule.Of(Math.Max(order, 1))))];

    private readonly GradedRules graded = new(3 * tolerance);
    private readonly PiecedRule lines = new(MostOnAxis);

    // For each order, the least distance that it serves, in lengths of the axis.
    private readonly Vector512<double> nearest =
        Vector512<double>.One / Vector512.Create([.. Enumerable.Range(1, MostPlainOrder).Select(new CellRules(tolerance).LongestInterval)]);

    /// <summary>The squared distances, and then the weights for 1, s₁ and s₂.</summary>
    public double[] Rows { get; } = new double[4 * Stride];

    /// <summary>Gauss's rule for a pole at a distance, in lengths of the axis; null if it is too near.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PaddedRule? PlainFor(double distance)
    {
        int tooLow = BitOperations.PopCount(Vector512.LessThan(Vector512.Create(distance), nearest).ExtractMostSignificantBits());
        return tooLow < MostPlainOrder ? Plain[tooLow + 1] : null;
    }

    /// <summary>Returns the number of samples.</summary>
    /// <param name="section">The section.</param>
    /// <param name="pole">The point.</param>
    /// <param name="distance">A lower bound on their distance.</param>
    /// <param name="smooth">The distance over which the section's potential counts as smooth.</param>
    /// <param name="along">One rule for all lines, if the pole is far enough for that.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Lay(PlaneSection section, Vec3 pole, double distance, double smooth, PaddedRule? along)
    {
        LayLines(distance > section.Width ? 0 : section.LineThrough(pole), Math.Max(distance, smooth) / section.Width);
        SectionLine first = section.LineAt(0, pole), change = section.LineAt(1, pole).Plus(-1, first);
        double* feet = stackalloc double[MostOnAxis + Lanes.Widest], gaps = stackalloc double[MostOnAxis + Lanes.Widest];
        for (int j = 0; j < lines.Count && along is null; j += Lanes.Widest)
        {
            Vector512<double> u = Vector512.Create(lines.Places, j);
            Vector512<double> x = Affine(first.X, change.X, u), y = Affine(first.Y, change.Y, u);
            Vector512<double> dx = Affine(first.AlongX, change.AlongX, u), dy = Affine(first.AlongY, change.AlongY, u);
            Vector512<double> foot = Vector512.ClampNative(-(x * dx + y * dy) / (dx * dx + dy * dy), default, Vector512<double>.One);
            (x, y) = (x + foot * dx, y + foot * dy);
            foot.Store(feet + j);
            (Vector512.Sqrt(x * x + y * y) * (1 / section.Length)).Store(gaps + j);
        }
        fixed (double* rows = Rows)
        {
            double* next = rows;
            for (int j = 0; j < lines.Count; j++)
            {
                (SectionLine line, double weight) = (first.Plus(lines.Places[j], change), lines.Weights[j]);
                if ((along ?? PlainFor(gaps[j])) is { } rule)
                {
                    next = Add(line, weight, rule, 0, 1, next);
                    continue;
                }
                double foot = feet[j];
                next = foot > 0 ? Add(line, weight, graded.For(gaps[j] / foot), foot, -foot, next) : next;
                next = foot < 1 ? Add(line, weight, graded.For(gaps[j] / (1 - foot)), foot, 1 - foot, next) : next;
            }
            return (int)(next - rows);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Affine(double start, double slope, Vector512<double> t) =>
        Vector512.MultiplyAddEstimate(Vector512.Create(slope), t, Vector512.Create(start));

    /// <summary>Writes the samples on a piece of a line, and returns the place after them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double* Add(in SectionLine line, double lineWeight, PaddedRule rule, double start, double length, double* next)
    {
        for (int i = 0; i < rule.Count; i += Lanes.Widest)
        {
            Vector512<double> t = Affine(start, length, Vector512.Create(rule.Points, i));
            Vector512<double> x = Affine(line.X, line.AlongX, t), y = Affine(line.Y, line.AlongY, t);
            Vector512<double> weight = lineWeight * Math.Abs(length) * Vector512.Create(rule.Weights, i) * Affine(line.Area, line.AreaSlope, t);
            (x * x + y * y).Store(next + i);
            weight.Store(next + Stride + i);
            (weight * Affine(line.First, line.FirstSlope, t)).Store(next + 2 * Stride + i);
            (weight * Affine(line.Second, line.SecondSlope, t)).Store(next + 3 * Stride + i);
        }
        return next + rule.Count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LayLines(double foot, double distance)
    {
        lines.Count = 0;
        if (PlainFor(distance) is { } plain)
        {
            lines.Add(plain, 0, 1);
            return;
        }
        if (foot > 0)
        {
            lines.Add(graded.For(distance / foot), foot, -foot);
        }
        if (foot < 1)
        {
            lines.Add(graded.For(distance / (1 - foot)), foot, 1 - foot);
        }
    }
}
