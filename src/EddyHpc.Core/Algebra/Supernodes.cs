using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace EddyHpc.Algebra;

/// <summary>
/// CHOLMOD's factor C, in its own memory: runs of columns that share their rows, each stored whole by columns. CHOLMOD's own
/// substitution calls BLAS for each run, which costs several times the arithmetic. Here the right-hand sides lie in the lanes,
/// and the factor is read once, a panel of columns at a time.
/// </summary>
[SkipLocalsInit]
internal readonly unsafe struct Supernodes
{
    /// <summary>The right-hand sides are columns without gaps, and their number is a multiple of this.</summary>
    public const int Lanes = 8;

    // A panel's row takes as many numbers as a cache line holds, so each row fetches one line of the next panels.
    private const int PanelColumns = 8, LeastAhead = 1024;

    public required int Count { get; init; }

    public required int* FirstColumns { get; init; }

    public required int* RowStarts { get; init; }

    public required int* ValueStarts { get; init; }

    public required int* Rows { get; init; }

    public required double* Values { get; init; }

    /// <summary>Overwrites X with C⁻¹ X.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(Matrix sides)
    {
        fixed (double* all = sides.Entries)
        {
            for (int node = 0; node < Count; node++)
            {
                for (int first = 0; first < FirstColumns[node + 1] - FirstColumns[node]; first += PanelColumns)
                {
                    Panel panel = PanelOf(node, first);
                    for (int lane = 0; lane < sides.Columns; lane += Lanes)
                    {
                        Forward(panel, all + lane, sides.Columns);
                    }
                }
            }
        }
    }

    /// <summary>Overwrites X with C⁻ᵀ X.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Backward(Matrix sides)
    {
        fixed (double* all = sides.Entries)
        {
            for (int node = Count - 1; node >= 0; node--)
            {
                for (int first = (FirstColumns[node + 1] - FirstColumns[node] - 1) & -PanelColumns; first >= 0; first -= PanelColumns)
                {
                    Panel panel = PanelOf(node, first);
                    for (int lane = 0; lane < sides.Columns; lane += Lanes)
                    {
                        Backward(panel, all + lane, sides.Columns);
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Forward(in Panel panel, double* sides, nint stride)
    {
        Vector512<double>* solved = stackalloc Vector512<double>[PanelColumns];
        for (int j = 0; j < panel.Columns; j++)
        {
            double* row = sides + panel.Rows[j] * stride;
            Vector512<double> sum = Vector512.Load(row);
            for (int k = 0; k < j; k++)
            {
                sum = Added(sum, panel.Column(k)[j], solved[k]);
            }
            sum *= 1 / panel.Column(j)[j];
            sum.Store(row);
            solved[j] = -sum;
        }
        for (int j = panel.Columns; j < PanelColumns; j++)
        {
            solved[j] = default;
        }
        Vector512<double> x0 = solved[0], x1 = solved[1], x2 = solved[2], x3 = solved[3];
        Vector512<double> x4 = solved[4], x5 = solved[5], x6 = solved[6], x7 = solved[7];
        double* c0 = panel.Column(0), c1 = panel.Column(1), c2 = panel.Column(2), c3 = panel.Column(3);
        double* c4 = panel.Column(4), c5 = panel.Column(5), c6 = panel.Column(6), c7 = panel.Column(7);
        double* ahead = c0 + panel.Reach;
        int* rows = panel.Rows;
        for (nint i = panel.Columns, end = panel.Height; i < end; i++)
        {
            Fetch(ahead + PanelColumns * i);
            double* row = sides + rows[i] * stride;
            Vector512<double> low = Added(Added(Added(Added(Vector512.Load(row), c0[i], x0), c1[i], x1), c2[i], x2), c3[i], x3);
            Added(Added(Added(Added(low, c4[i], x4), c5[i], x5), c6[i], x6), c7[i], x7).Store(row);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Backward(in Panel panel, double* sides, nint stride)
    {
        Vector512<double> s0 = default, s1 = default, s2 = default, s3 = default, s4 = default, s5 = default, s6 = default, s7 = default;
        double* c0 = panel.Column(0), c1 = panel.Column(1), c2 = panel.Column(2), c3 = panel.Column(3);
        double* c4 = panel.Column(4), c5 = panel.Column(5), c6 = panel.Column(6), c7 = panel.Column(7);
        double* ahead = c0 - panel.Reach;
        int* rows = panel.Rows;
        for (nint i = panel.Columns, end = panel.Height; i < end; i++)
        {
            Fetch(ahead + PanelColumns * i);
            Vector512<double> x = Vector512.Load(sides + rows[i] * stride);
            (s0, s1, s2, s3) = (Added(s0, c0[i], x), Added(s1, c1[i], x), Added(s2, c2[i], x), Added(s3, c3[i], x));
            (s4, s5, s6, s7) = (Added(s4, c4[i], x), Added(s5, c5[i], x), Added(s6, c6[i], x), Added(s7, c7[i], x));
        }
        Vector512<double>* sums = stackalloc[] { s0, s1, s2, s3, s4, s5, s6, s7 };
        for (int j = panel.Columns - 1; j >= 0; j--)
        {
            double* row = sides + panel.Rows[j] * stride;
            Vector512<double> solved = (Vector512.Load(row) - sums[j]) * (1 / panel.Column(j)[j]);
            solved.Store(row);
            for (int k = 0; k < j; k++)
            {
                sums[k] = Added(sums[k], panel.Column(k)[j], solved);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Added(Vector512<double> sum, double factor, Vector512<double> x) =>
        Vector512.MultiplyAddEstimate(Vector512.Create(factor), x, sum);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Fetch(double* address)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch1(address);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Panel PanelOf(int node, int first)
    {
        int columns = Math.Min(PanelColumns, FirstColumns[node + 1] - FirstColumns[node] - first);
        nint height = RowStarts[node + 1] - RowStarts[node];
        return new Panel(Values + ValueStarts[node] + first * height + first, Rows + RowStarts[node] + first, columns, height - first, height);
    }

    /// <summary>Some columns of a run, from their diagonal down.</summary>
    private readonly struct Panel(double* values, int* rows, int columns, nint height, nint stride)
    {
        public readonly int* Rows = rows;
        public readonly int Columns = columns;
        public readonly nint Height = height;

        /// <summary>How far on, or back, the numbers lie that are to be fetched meanwhile.</summary>
        public nint Reach => Math.Max(PanelColumns * stride, LeastAhead);

        /// <summary>A missing column repeats the last.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double* Column(int index) => values + Math.Min(index, Columns - 1) * stride;
    }
}
