using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Integrals.Panels;
using EddyHpc.Parallel;

namespace EddyHpc.Operators.Surface;

/// <summary>The dense blocks between near panels. Congruent pairs share one.</summary>
internal sealed unsafe class NearBlocks
{
    // The pairs that the ranks exchange at once, and that a thread takes at once.
    private const int PairsInMessage = 1 << 13, PairsInTask = 16;

    private readonly int n, size;
    private readonly List<Link>[] links;

    /// <summary>Collective. Every rank lists the same blocks to integrate, so the result does not depend on their number.</summary>
    public NearBlocks(PanelShape[] shapes, int n, List<(int P, int Q)> pairs, PanelPairCache cache)
    {
        (this.n, size) = (n, n * n);
        links = Array.ConvertAll(shapes, _ => new List<Link>());
        var keys = new PairKeys(shapes, n);
        Dictionary<long, double[]> blocks = [];
        List<Work> missing = [];
        foreach ((int first, int second) in pairs)
        {
            (int p, int q) = keys.IsOrdered(first, second) ? (first, second) : (second, first);
            long key = keys.Of(p, q);
            if (!blocks.TryGetValue(key, out double[]? block))
            {
                if (!cache.Blocks.TryGetValue(key, out block))
                {
                    block = GC.AllocateUninitializedArray<double>(size * size);
                    missing.Add(new Work(shapes[p], shapes[q], block));
                }
                blocks.Add(key, block);
            }
            links[p].Add(new Link(q, block, IsTransposed: false));
            if (p != q)
            {
                links[q].Add(new Link(p, block, IsTransposed: true));
            }
        }
        for (int first = 0; first < missing.Count; first += PairsInMessage)
        {
            Integrate(missing.GetRange(first, Math.Min(PairsInMessage, missing.Count - first)));
        }
        cache.Blocks = blocks;
        Bytes = 8.0 * size * size * blocks.Count + 2.0 * Unsafe.SizeOf<Link>() * pairs.Count;
    }

    public double Bytes { get; }

    /// <summary>Adds one panel's rows of the product.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddProduct(int panel, Matrix densities, Matrix result)
    {
        fixed (double* x = densities, y = result[panel * size])
        {
            foreach (Link link in links[panel])
            {
                fixed (double* block = link.Block)
                {
                    double* source = x + (long)link.Other * size * densities.Stride;
                    Blas.Dgemm(false, link.IsTransposed, result.Columns, size, size, 1, source, densities.Stride, block, size, 1, y, result.Stride);
                }
            }
        }
    }

    /// <summary>Copies one panel's blocks, for degrees below m, to a matrix among the panels that have a place in it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CopyRows(int panel, int[] places, int m, Matrix result)
    {
        Span<int> kept = stackalloc int[m * m];
        for (int i = 0; i < kept.Length; i++)
        {
            kept[i] = i % m + n * (i / m);
        }
        foreach (Link link in links[panel])
        {
            (int down, int across) = link.IsTransposed ? (1, size) : (size, 1);
            for (int i = 0; i < kept.Length && places[link.Other] >= 0; i++)
            {
                Span<double> row = result[places[panel] * kept.Length + i][(places[link.Other] * kept.Length)..];
                for (int j = 0; j < kept.Length; j++)
                {
                    row[j] = link.Block[kept[i] * down + kept[j] * across];
                }
            }
        }
    }

    /// <summary>The pairs are dealt in turn, since neighbours in the list cost alike.</summary>
    private void Integrate(List<Work> pairs)
    {
        (int rank, int ranks, int entries) = (World.Rank, World.Size, size * size);
        int count = (pairs.Count - rank + ranks - 1) / ranks;
        double[] part = ranks == 1 ? [] : GC.AllocateUninitializedArray<double>(count * entries);
        Threads.For((count + PairsInTask - 1) / PairsInTask, () => new PanelPairIntegrator(PanelKernels.Widest), (task, integrator) =>
        {
            for (int i = task * PairsInTask; i < Math.Min(count, (task + 1) * PairsInTask); i++)
            {
                Work pair = pairs[rank + i * ranks];
                integrator.Integrate(pair.P, pair.Q, n, ranks == 1 ? pair.Block : part.AsSpan(i * entries, entries));
            }
        });
        if (ranks == 1)
        {
            return;
        }
        double[] all = World.Concatenate(part);
        for (int owner = 0, next = 0; owner < ranks; owner++)
        {
            for (int i = owner; i < pairs.Count; i += ranks, next += entries)
            {
                all.AsSpan(next, entries).CopyTo(pairs[i].Block);
            }
        }
    }

    private readonly record struct Link(int Other, double[] Block, bool IsTransposed);

    private sealed record Work(PanelShape P, PanelShape Q, double[] Block);
}
