using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EddyHpc.Algebra;

namespace EddyHpc.Integrals.Extruded;

/// <summary>
/// How the distances between two sections are spread: for each bin, and each pair of their densities 1, s₁ and s₂,
/// the means of sₚ s_q xʲ. With these, any function of the distance is integrated by one dot product. An instance serves one thread.
/// </summary>
[SkipLocalsInit]
internal sealed unsafe class SectionMoments
{
    public const int Densities = 3;

    private const int MostOuterPoints = 5 * SectionSamples.MostOnAxis;

    // The distance over which a section's potential counts as smooth, as a share of its thickness or of the shortest interval.
    private const double Smoothness = 0.12;

    private readonly DistanceBins bins;
    private readonly SectionSamples samples;
    private readonly GradedRules outerRules;
    private readonly double shortestInterval;
    private readonly Vector512<double>[] ofPair;

    // Samples take two sets of sums in turn, so that neighbours in one bin need not wait for each other.
    private readonly Matrix ofPoint;
    private readonly int[] offsets = new int[SectionSamples.Stride];
    private readonly PiecedRule outerLines = new(MostOuterPoints), outerPoints = new(MostOuterPoints);
    private int firstBin, lastBin;

    public SectionMoments(DistanceBins bins, double shortestInterval, double tolerance)
    {
        (this.bins, this.shortestInterval, samples) = (bins, shortestInterval, new SectionSamples(tolerance));
        // What is singular in the outer integrand is a small part of it.
        outerRules = new GradedRules(10 * tolerance);
        ofPoint = new Scratch().Take(2 * bins.Count, Densities * DistanceBins.Terms).Clear();
        ofPair = new Vector512<double>[Densities * Densities * bins.Count];
    }

    /// <summary>Integrates, and returns the run of bins that <see cref="MoveTo"/> then writes. Its length is even.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (int First, int Count) Integrate(PlaneSection outer, PlaneSection inner)
    {
        (firstBin, lastBin) = (int.MaxValue, 0);
        double distance = outer.DistanceTo(inner), smooth = Smoothness * Math.Min(inner.Thickness, shortestInterval);
        LayOuter(outer, inner, distance, distance + smooth, isAcross: true);
        LayOuter(outer, inner, distance, distance + smooth, isAcross: false);
        PaddedRule? along = samples.PlainFor(distance / inner.Length) is { Count: <= SectionSamples.MostPlainOrder / 2 } low ? low : null;
        for (int j = 0; j < outerLines.Count; j++)
        {
            SectionLine line = outer.LineAt(outerLines.Places[j], default);
            for (int i = 0; i < outerPoints.Count; i++)
            {
                double t = outerPoints.Places[i], weight = outerLines.Weights[j] * outerPoints.Weights[i] * (line.Area + t * line.AreaSlope);
                var point = new Vec3(line.X + t * line.AlongX, line.Y + t * line.AlongY, 0);
                int count = samples.Lay(inner, point, along is not null || outer == inner ? distance : inner.DistanceTo(point), smooth, along);
                Gather(count, weight * new Vec3(1, line.First + t * line.FirstSlope, line.Second + t * line.SecondSlope));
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
        (PiecedRule axis, double length) = isAcross ? (outerLines, outer.Width) : (outerPoints, outer.Length);
        axis.Count = 0;
        if (samples.PlainFor(distance / length) is { } plain)
        {
            axis.Add(plain, 0, 1);
            return;
        }
        Span<double> cuts = stackalloc double[inner.Corners.Length + 1];
        foreach ((int i, Vec3 corner) in inner.Corners.Index())
        {
            cuts[i] = isAcross ? outer.LineThrough(corner) : outer.Foot(corner, outer.LineThrough(corner));
        }
        cuts[^1] = 1;
        cuts.Sort();
        double start = 0, margin = Math.Min(layer / length, 0.5);
        foreach (double cut in cuts)
        {
            if (cut == 1 ? start < 1 : cut - start > margin && 1 - cut > margin)
            {
                double half = (cut - start) / 2;
                PaddedRule rule = outerRules.For(layer / (half * length));
                axis.Add(rule, start, half);
                axis.Add(rule, cut, -half);
                start = cut;
            }
        }
    }

    /// <summary>Adds the samples' powers to their bins, times an outer point's three weights.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather(int count, Vec3 outerWeights)
    {
        const int Stride = SectionSamples.Stride;
        fixed (double* rows = samples.Rows, storage = ofPoint)
        fixed (int* places = offsets)
        {
            (int low, int high) = Locate(rows, count, places);
            var ofBins = (Vector512<double>*)storage;
            for (int i = 0; i < count; i++)
            {
                Vector512<double> powers = Powers(rows[i]);
                Vector512<double>* sums = ofBins + places[i];
                sums[0] = Vector512.MultiplyAddEstimate(Vector512.Create(rows[Stride + i]), powers, sums[0]);
                sums[1] = Vector512.MultiplyAddEstimate(Vector512.Create(rows[2 * Stride + i]), powers, sums[1]);
                sums[2] = Vector512.MultiplyAddEstimate(Vector512.Create(rows[3 * Stride + i]), powers, sums[2]);
            }
            (firstBin, lastBin) = (Math.Min(firstBin, low), Math.Max(lastBin, high));
            for (int bin = low; bin <= high; bin++)
            {
                Span<Vector512<double>> sums = ofPair.AsSpan(Densities * Densities * bin, Densities * Densities);
                Vector512<double>* even = ofBins + 2 * Densities * bin, odd = even + Densities;
                for (int q = 0; q < Densities; q++)
                {
                    Vector512<double> own = even[q] + odd[q];
                    sums[q] += outerWeights.X * own;
                    sums[Densities + q] += outerWeights.Y * own;
                    sums[2 * Densities + q] += outerWeights.Z * own;
                    even[q] = odd[q] = default;
                }
            }
        }
    }

    /// <summary>Turns each squared distance into its x, and writes where its sums are. Returns the lowest bin and the highest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Low, int High) Locate(double* squares, int count, int* places)
    {
        Vector512.Create(squares[0]).Store(squares + count);
        Vector256<int> low = Vector256.Create(int.MaxValue), high = default, turns = Densities * (Vector256<int>.Indices & Vector256<int>.One);
        for (int i = 0; i < count; i += Lanes.Widest)
        {
            Vector512<double> position = Unsafe.BitCast<Lanes512, Vector512<double>>(bins.Positions(Lanes512.Load(squares + i)));
            Vector512<double> whole = Vector512.Truncate(position);
            // Only AVX-512 converts to integers of 64 bits. Adding 1.5 × 2⁵² leaves the integer in the lowest bits.
            Vector512<long> bits = (whole + Vector512.Create((double)(3L << 51))).AsInt64();
            Vector256<int> bin = Vector256.Narrow(bits.GetLower(), bits.GetUpper());
            (low, high) = (Vector256.Min(low, bin), Vector256.Max(high, bin));
            (2 * Densities * bin + turns).Store(places + i);
            (2 * (position - whole) - Vector512<double>.One).Store(squares + i);
        }
        (int lowest, int highest) = (int.MaxValue, 0);
        for (int lane = 0; lane < Lanes.Widest; lane++)
        {
            (lowest, highest) = (Math.Min(lowest, low[lane]), Math.Max(highest, high[lane]));
        }
        return highest < bins.Count ? (lowest, highest) : throw new InvalidOperationException("A distance lies beyond the bins.");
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
}
