using System.Runtime.CompilerServices;

namespace EddyHpc.Integrals.Extruded;

/// <summary>
/// The integrals of <see cref="PairIntegrator"/> between extruded cells, in single precision. Each is the dot product of a table for the
/// two sections with one for the two intervals, however close or thin the cells are. An instance serves one thread.
/// </summary>
[SkipLocalsInit]
internal sealed unsafe class ExtrudedIntegrator<TPack>(ExtrudedTables tables, double tolerance)
    where TPack : unmanaged, IPack<TPack, float>
{
    // The sections' tables are forgotten beyond this many numbers, so blocks with the same sections should come together.
    private const int KeptMoments = 4 << 20;

    private const int CellDensities = 4, Pairs = SectionMoments.Densities * SectionMoments.Densities;

    private readonly SectionMoments integrator = new(tables.Bins, tables.ShortestInterval, tolerance);
    private readonly Dictionary<long, Run> runs = [];
    private float[] moments = new float[1 << 14];
    private int used;

    /// <summary>Writes a block of H, where K = H + Hᵀ. Cells have the solid's numbers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void HalfBlock(ReadOnlySpan<int> targets, ReadOnlySpan<int> sources, float* block, int stride)
    {
        if (used > KeptMoments)
        {
            runs.Clear();
            used = 0;
        }
        (int[] sections, int[] intervals) = (tables.Extrusion.SectionOf, tables.Extrusion.IntervalOf);
        Span<Run> ofSections = stackalloc Run[sources.Length];
        float[][] ofIntervals = new float[sources.Length][];
        Span<int> turns = stackalloc int[targets.Length];
        Span<long> keys = stackalloc long[targets.Length];
        for (int i = 0; i < targets.Length; i++)
        {
            (turns[i], keys[i]) = (i, (long)sections[targets[i]] << 32 | (long)i);
        }
        keys.Sort(turns);
        new Span<float>(block, CellDensities * targets.Length * stride).Clear();
        bool isOwn = targets[0] == sources[0];
        (int section, int interval) = (-1, -1);
        foreach (int i in turns)
        {
            for (int j = 0; j < sources.Length && section != sections[targets[i]]; j++)
            {
                ofSections[j] = RunOf(sections[targets[i]], sections[sources[j]]);
            }
            for (int j = 0; j < sources.Length && interval != intervals[targets[i]]; j++)
            {
                bool isAsBefore = j > 0 && intervals[sources[j]] == intervals[sources[j - 1]];
                ofIntervals[j] = isAsBefore ? ofIntervals[j - 1] : tables.Kernels(intervals[targets[i]], intervals[sources[j]]);
            }
            (section, interval) = (sections[targets[i]], intervals[targets[i]]);
            float* rows = block + CellDensities * i * stride;
            for (int j = 0; j < (isOwn ? i + 1 : sources.Length); j++)
            {
                AddPair(ofSections[j], ofIntervals[j], rows + CellDensities * j, stride);
            }
            for (int entry = 0; isOwn && entry < CellDensities * CellDensities; entry++)
            {
                rows[entry / CellDensities * stride + CellDensities * i + entry % CellDensities] /= 2;
            }
        }
    }

    /// <summary>The smaller section is the outer one, and a table serves both orders.</summary>
    private Run RunOf(int target, int source)
    {
        (PlaneSection own, PlaneSection other) = (tables.Sections[target], tables.Sections[source]);
        bool isTurned = own.Radius == other.Radius ? target > source : own.Radius > other.Radius;
        long key = Math.Min(target, source) * (long)tables.Sections.Length + Math.Max(target, source);
        if (!runs.TryGetValue(key, out Run run))
        {
            (int first, int count) = isTurned ? integrator.Integrate(other, own) : integrator.Integrate(own, other);
            runs[key] = run = new Run(used, DistanceBins.Terms * first, DistanceBins.Terms * count, false);
            used += Pairs * run.Length;
            if (used > moments.Length)
            {
                Array.Resize(ref moments, Math.Max(Math.Min(4 * used, KeptMoments), used + used / 4));
            }
            integrator.MoveTo(moments.AsSpan(run.Start));
        }
        return run with { IsTurned = isTurned };
    }

    /// <summary>A cell's densities are its section's three, and then the one along the axis.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddPair(in Run run, float[] kernels, float* target, int stride)
    {
        nint length = run.Length, next = kernels.Length / LineKernels.Count;
        (nint down, nint across) = run.IsTurned ? (length, SectionMoments.Densities * length) : (SectionMoments.Densities * length, length);
        TPack a0 = default, a1 = default, a2 = default, a3 = default, b0 = default, b1 = default, b2 = default, b3 = default;
        TPack c0 = default, c1 = default, c2 = default, c3 = default, d0 = default, d1 = default, d2 = default, d3 = default;
        fixed (float* firstMoment = &moments[run.Start], firstKernel = &kernels[run.FirstTerm])
        {
            for (float* m = firstMoment, k = firstKernel; m < firstMoment + length; m += TPack.Count, k += TPack.Count)
            {
                TPack flat = TPack.Load(k), theirs = TPack.Load(k + next), own = TPack.Load(k + 2 * next), moment = TPack.Load(m);
                a0 = TPack.MulAdd(moment, flat, a0);
                a3 = TPack.MulAdd(moment, theirs, a3);
                d0 = TPack.MulAdd(moment, own, d0);
                d3 = TPack.MulAdd(moment, TPack.Load(k + 3 * next), d3);
                moment = TPack.Load(m + across);
                a1 = TPack.MulAdd(moment, flat, a1);
                d1 = TPack.MulAdd(moment, own, d1);
                moment = TPack.Load(m + 2 * across);
                a2 = TPack.MulAdd(moment, flat, a2);
                d2 = TPack.MulAdd(moment, own, d2);
                moment = TPack.Load(m + down);
                b0 = TPack.MulAdd(moment, flat, b0);
                b3 = TPack.MulAdd(moment, theirs, b3);
                b1 = TPack.MulAdd(TPack.Load(m + down + across), flat, b1);
                b2 = TPack.MulAdd(TPack.Load(m + down + 2 * across), flat, b2);
                moment = TPack.Load(m + 2 * down);
                c0 = TPack.MulAdd(moment, flat, c0);
                c3 = TPack.MulAdd(moment, theirs, c3);
                c1 = TPack.MulAdd(TPack.Load(m + 2 * down + across), flat, c1);
                c2 = TPack.MulAdd(TPack.Load(m + 2 * down + 2 * across), flat, c2);
            }
        }
        TPack.AddSums(a0, a1, a2, a3, target);
        TPack.AddSums(b0, b1, b2, b3, target + stride);
        TPack.AddSums(c0, c1, c2, c3, target + 2 * stride);
        TPack.AddSums(d0, d1, d2, d3, target + 3 * stride);
    }

    /// <summary>Where two sections' moments lie, which of the kernels' terms they go with, and whether the source is the outer one.</summary>
    private readonly record struct Run(int Start, int FirstTerm, int Length, bool IsTurned);
}
