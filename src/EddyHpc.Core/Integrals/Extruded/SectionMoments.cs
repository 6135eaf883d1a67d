using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace EddyHpc.Integrals.Extruded;

/// <summary>
/// How the distances between two sections are spread: for each bin, and each pair of their densities 1, s₁ and s₂,
/// the means of sₚ s_q xʲ. With these, any function of the distance is integrated by one dot product. An instance serves one thread.
/// </summary>
[SkipLocalsInit]
internal sealed class SectionMoments
{
    public const int Densities = 3;

    // Beyond this order a plain Gauss rule costs more than a graded one.
    private const int MostPlainOrder = 8, MostPoints = 2 * GaussRule.MaxOrder, MostOuterPoints = 5 * MostPoints;

    // The distance over which a section's potential counts as smooth, as a share of its thickness or of the shortest interval.
    private const double Smoothness = 0.12;

    private readonly DistanceBins bins;
    private readonly CellRules plain;
    private readonly GradedRules innerRules, outerRules;
    private readonly double shortestInterval;
    private readonly Vector512<double>[] ofPoint, ofPair;
    private readonly double[] squares = new double[MostPoints * MostPoints], weights = new double[Densities * MostPoints * MostPoints];
    private readonly Axis lines = new(MostPoints), points = new(MostPoints), outerLines = new(MostOuterPoints), outerPoints = new(MostOuterPoints);
    private int firstBin, lastBin;

    public SectionMoments(DistanceBins bins, double shortestInterval, double tolerance)
    {
        (this.bins, this.shortestInterval, plain, innerRules) = (bins, shortestInterval, new CellRules(tolerance), new GradedRules(3 * tolerance));
        // What is singular in the outer integrand is a small part of it.
        outerRules = new GradedRules(10 * tolerance);
        (ofPoint, ofPair) = (new Vector512<double>[Densities * bins.Count], new Vector512<double>[Densities * Densities * bins.Count]);
    }

    /// <summary>Integrates, and returns the run of bins that <see cref="MoveTo"/> then writes. Its length is even.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (int First, int Count) Integrate(PlaneSection outer, PlaneSection inner)
    {
        (firstBin, lastBin) = (int.MaxValue, 0);
        double distance = outer.DistanceTo(inner), smooth = Smoothness * Math.Min(inner.Thickness, shortestInterval);
        LayOuter(outer, inner, distance, distance + smooth, isAcross: true);
        LayOuter(outer, inner, distance, distance + smooth, isAcross: false);
        bool isFar = plain.Order(inner.Length / distance) <= MostPlainOrder / 2;
        for (int j = 0; j < outerLines.Count; j++)
        {
            double u = outerLines.Places[j];
            (double atStart, double slope) = outer.Weight(u);
            for (int i = 0; i < outerPoints.Count; i++)
            {
                double t = outerPoints.Places[i], weight = outerLines.Weights[j] * outerPoints.Weights[i] * (atStart + t * slope);
                Vec3 point = outer.Start(u) + t * outer.Along(u);
                (double first, double second) = outer.Change(point - outer.Centroid);
                int count = Sample(inner, point, isFar || outer == inner ? distance : inner.DistanceTo(point), smooth, isFar);
                Gather(count, new Vec3(weight, weight * first, weight * second));
            }
        }
        lastBin += (lastBin - firstBin + 1) % 2;
        return (firstBin, lastBin - firstBin + 1);
    }

    /// <summary>Writes the run's moments for each pair of densities in turn, the outer one's changing more slowly.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MoveTo(Span<float> moments)
    {
        for (int pair = 0, next = 0; pair < Densities * Densities; pair++)
        {
            for (int bin = firstBin; bin <= lastBin; bin++, next += DistanceBins.Terms)
            {
                ref Vector512<double> sums = ref ofPair[Densities * Densities * bin + pair];
                Vector256.Narrow(sums.GetLower(), sums.GetUpper()).CopyTo(moments[next..]);
                sums = default;
            }
        }
    }

    /// <summary>The inner section's potential is rough opposite its corners, so an axis is cut there and graded towards each cut.</summary>
    private void LayOuter(PlaneSection outer, PlaneSection inner, double distance, double layer, bool isAcross)
    {
        (Axis axis, double length) = isAcross ? (outerLines, outer.Width) : (outerPoints, outer.Length);
        axis.Count = 0;
        if (plain.Order(length / distance) is <= MostPlainOrder and int order)
        {
            axis.Add(GaussRule.Of(order), 0, 1);
            return;
        }
        Span<double> cuts = stackalloc double[inner.Corners.Length + 1];
        foreach ((int i, Vec3 corner) in inner.Corners.Index())
        {
            cuts[i] = isAcross ? outer.LineThrough(corner) : outer.Nearest(corner, outer.LineThrough(corner)).Foot;
        }
        cuts[^1] = 1;
        cuts.Sort();
        double start = 0, margin = Math.Min(layer / length, 0.5);
        foreach (double cut in cuts)
        {
            if (cut == 1 ? start < 1 : cut - start > margin && 1 - cut > margin)
            {
                double half = (cut - start) / 2;
                GaussRule rule = outerRules.For(layer / (half * length));
                axis.Add(rule, start, half);
                axis.Add(rule, cut, -half);
                start = cut;
            }
        }
    }

    /// <summary>A rule for a pole at a distance, in lengths of the axis, from a place on it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LayInner(Axis axis, double foot, double distance)
    {
        axis.Count = 0;
        if (plain.Order(1 / distance) is <= MostPlainOrder and int order)
        {
            axis.Add(GaussRule.Of(order), 0, 1);
            return;
        }
        if (foot > 0)
        {
            axis.Add(innerRules.For(distance / foot), foot, -foot);
        }
        if (foot < 1)
        {
            axis.Add(innerRules.For(distance / (1 - foot)), foot, 1 - foot);
        }
    }

    /// <summary>Writes the squared distances from a point to a rule on a section, and that rule's weights. Returns their count.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Sample(PlaneSection inner, Vec3 point, double distance, double smooth, bool isFar)
    {
        LayInner(lines, distance > inner.Width ? 0 : inner.LineThrough(point), Math.Max(distance, smooth) / inner.Width);
        int count = 0;
        for (int j = 0; j < lines.Count; j++)
        {
            double u = lines.Places[j];
            if (!isFar || j == 0)
            {
                (double foot, double gap) = isFar ? (0, distance) : inner.Nearest(point, u);
                LayInner(points, foot, gap / inner.Length);
            }
            Vec3 offset = inner.Start(u) - point, along = inner.Along(u);
            (double atStart, double slope) = inner.Weight(u);
            (double first, double second) = inner.Change(inner.Start(u) - inner.Centroid);
            (double firstSlope, double secondSlope) = inner.Change(along);
            for (int i = 0; i < points.Count; i++, count++)
            {
                double t = points.Places[i], weight = lines.Weights[j] * points.Weights[i] * (atStart + t * slope);
                double x = offset.X + t * along.X, y = offset.Y + t * along.Y;
                squares[count] = x * x + y * y + 1e-100;
                weights[Densities * count] = weight;
                weights[Densities * count + 1] = weight * (first + t * firstSlope);
                weights[Densities * count + 2] = weight * (second + t * secondSlope);
            }
        }
        return count;
    }

    /// <summary>Adds the samples' powers to their bins, times an outer point's three weights.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather(int count, Vec3 outerWeights)
    {
        Span<double> logarithms = squares.AsSpan(0, Lanes.Padded(count));
        logarithms[count..].Fill(1);
        for (int i = 0; i < logarithms.Length; i += Lanes.Widest)
        {
            Vector512.Log(Vector512.Create<double>(logarithms[i..])).CopyTo(logarithms[i..]);
        }
        int low = int.MaxValue, high = 0;
        for (int i = 0; i < count; i++)
        {
            double position = bins.Position(logarithms[i]);
            int bin = double.ConvertToIntegerNative<int>(position);
            (low, high) = (Math.Min(low, bin), Math.Max(high, bin));
            Vector512<double> powers = Powers(2 * (position - bin) - 1);
            Span<Vector512<double>> sums = ofPoint.AsSpan(Densities * bin, Densities);
            ReadOnlySpan<double> own = weights.AsSpan(Densities * i, Densities);
            sums[0] = Vector512.MultiplyAddEstimate(Vector512.Create(own[0]), powers, sums[0]);
            sums[1] = Vector512.MultiplyAddEstimate(Vector512.Create(own[1]), powers, sums[1]);
            sums[2] = Vector512.MultiplyAddEstimate(Vector512.Create(own[2]), powers, sums[2]);
        }
        (firstBin, lastBin) = (Math.Min(firstBin, low), Math.Max(lastBin, high));
        for (int bin = low; bin <= high; bin++)
        {
            Span<Vector512<double>> sums = ofPair.AsSpan(Densities * Densities * bin, Densities * Densities);
            for (int q = 0; q < Densities; q++)
            {
                ref Vector512<double> own = ref ofPoint[Densities * bin + q];
                sums[q] += outerWeights.X * own;
                sums[Densities + q] += outerWeights.Y * own;
                sums[2 * Densities + q] += outerWeights.Z * own;
                own = default;
            }
        }
    }

    /// <summary>1, x, x² and so on: each lane takes the factors that the bits of its number name.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Powers(double x)
    {
        Vector512<double> first = Vector512.Create(x), second = first * first, one = Vector512<double>.One;
        return Vector512.ConditionalSelect(Vector512.Create(0, -1, 0, -1, 0, -1, 0, -1).AsDouble(), first, one)
            * Vector512.ConditionalSelect(Vector512.Create(0, 0, -1, -1, 0, 0, -1, -1).AsDouble(), second, one)
            * Vector512.ConditionalSelect(Vector512.Create(0, 0, 0, 0, -1, -1, -1, -1).AsDouble(), second * second, one);
    }

    /// <summary>A rule on (0, 1) that is put together from pieces.</summary>
    private sealed class Axis(int capacity)
    {
        public double[] Places { get; } = new double[capacity];
        public double[] Weights { get; } = new double[capacity];
        public int Count { get; set; }

        /// <summary>The length is negative for a piece that runs backwards.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(GaussRule rule, double start, double length)
        {
            for (int i = 0; i < rule.Points.Length; i++, Count++)
            {
                (Places[Count], Weights[Count]) = (start + length * rule.Points[i], Math.Abs(length) * rule.Weights[i]);
            }
        }
    }
}
