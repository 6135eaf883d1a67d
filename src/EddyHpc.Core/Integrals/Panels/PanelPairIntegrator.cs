using System.Runtime.CompilerServices;
using EddyHpc.Algebra;

namespace EddyHpc.Integrals.Panels;

/// <summary>∫∫ pₐ(u) p_b(v) p_c(u′) p_d(v′) / |P(u, v) − Q(u′, v′)| du dv du′ dv′ for any two panels. One for each thread.</summary>
[SkipLocalsInit]
internal sealed unsafe class PanelPairIntegrator(PanelKernels kernels)
{
    private const int Degrees = PanelKernels.Degrees, Functions = PanelKernels.Functions;

    // The outer points that are worked on at once, which the first cache holds.
    private const int Batch = 64;

    // Beyond this many Gauss points on the inner panel, integrating along its lines is quicker.
    private const int MostGaussPoints = 120;

    private readonly OuterRule rule = new();

    /// <summary>Sets entry (a + n b) n² + c + n d of the block.</summary>
    public void Integrate(PanelShape p, PanelShape q, int n, Span<double> block)
    {
        // The smaller panel sees fewer of the other's singularities.
        bool isTurned = p.Size > 1.001 * q.Size;
        (PanelShape outer, PanelShape inner) = isTurned ? (q, p) : (p, q);
        double gap = p.GapTo(q);
        rule.Build(outer, inner, gap);
        (int orderU, int orderV) = (GaussOrders.ForGap(gap, inner.LengthU), GaussOrders.ForGap(gap, inner.LengthV));
        bool isFar = Math.Max(orderU, orderV) <= GaussOrders.Most && orderU * orderV <= MostGaussPoints;

        double* room = stackalloc double[(3 + 2 * Functions) * Batch + Functions * Functions + Lanes.Widest];
        var points = (double*)Scratch.Aligned(room);
        double* tests = points + 3 * Batch, potentials = tests + Functions * Batch, sums = potentials + Functions * Batch;
        fixed (double* u = rule.U, v = rule.V, weights = rule.Weights)
        {
            for (int first = 0; first < rule.Count; first += Batch)
            {
                int count = Lanes.Padded(Math.Min(Batch, rule.Count - first));
                kernels.Sample(outer.Panel, u + first, v + first, weights + first, count, points, tests, Batch);
                if (isFar)
                {
                    kernels.GaussPotentials(inner.Panel, orderU, orderV, points, count, potentials, Batch);
                }
                else
                {
                    kernels.NearPotentials(inner, points, count, potentials, Batch);
                }
                double* rows = isTurned ? potentials : tests, columns = isTurned ? tests : potentials;
                Blas.Dgemm(
                    true, false, Functions, Functions, count, 1, columns, Batch, rows, Batch, first == 0 ? 0 : 1, sums, Functions);
            }
        }
        Truncate(sums, n, p == q, block);
    }

    private static void Truncate(double* sums, int n, bool isSymmetric, Span<double> block)
    {
        if (n == Degrees && !isSymmetric)
        {
            new Span<double>(sums, Functions * Functions).CopyTo(block);
            return;
        }
        for (int i = 0, size = n * n; i < size; i++)
        {
            for (int j = 0, row = i % n + Degrees * (i / n); j < size; j++)
            {
                int column = j % n + Degrees * (j / n);
                double entry = sums[row * Functions + column];
                block[i * size + j] = isSymmetric ? (entry + sums[column * Functions + row]) / 2 : entry;
            }
        }
    }
}
