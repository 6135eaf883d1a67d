using System.Runtime.InteropServices;
using EddyHpc.Algebra;
using EddyHpc.Integrals.Panels;
using EddyHpc.Parallel;

namespace EddyHpc.Operators.Surface;

/// <summary>The dense blocks between near panels. Congruent pairs share one.</summary>
internal sealed class NearBlocks
{
    // The pairs that the ranks exchange at once, and that a thread takes at once.
    private const int PairsInMessage = 1 << 13, PairsInTask = 16;

    // Over the geometric mean of the panels' sizes. A diagonal entry is above 0.4 over its panel's size.
    private const double Negligible = 1e-7;

    private readonly int n;
    private readonly PairBlock[] blocks;

    // For each panel, the pairs in which it is the first.
    private readonly List<int>[] pairsOf;

    /// <summary>Collective. Every rank lists the same blocks to integrate, so their number changes no result.</summary>
    public NearBlocks(PanelShape[] shapes, int n, List<(int P, int Q)> pairs, PanelPairCache cache)
    {
        this.n = n;
        pairsOf = Array.ConvertAll(shapes, _ => new List<int>());
        Pairs = new Pair[pairs.Count];
        var keys = new PairKeys(shapes, n);
        Dictionary<long, int> places = [];
        List<PairBlock> known = [];
        List<Pair> missing = [];
        for (int i = 0; i < pairs.Count; i++)
        {
            (int p, int q) = keys.IsOrdered(pairs[i].P, pairs[i].Q) ? pairs[i] : (pairs[i].Q, pairs[i].P);
            long key = keys.Of(p, q);
            ref int place = ref CollectionsMarshal.GetValueRefOrAddDefault(places, key, out bool isListed);
            place = isListed ? place : known.Count;
            Pairs[i] = new Pair(p, q, place);
            pairsOf[p].Add(i);
            if (isListed)
            {
                continue;
            }
            bool isCached = cache.Places.TryGetValue(key, out int earlier);
            known.Add(isCached ? cache.Blocks[earlier] : default);
            if (!isCached)
            {
                missing.Add(Pairs[i]);
            }
        }
        blocks = [.. known];
        foreach (Pair[] some in missing.Chunk(PairsInMessage))
        {
            Integrate(shapes, some);
            Share(some);
        }
        (cache.Places, cache.Blocks) = (places, blocks);
        Bytes = 16.0 * pairs.Count + blocks.Sum(block => 8.0 * block.Entries.Length + 64);
    }

    /// <summary>Each near pair once. A block's rows are those of panel P.</summary>
    public Pair[] Pairs { get; }

    public double Bytes { get; }

    public PairBlock BlockOf(in Pair pair) => blocks[pair.Block];

    /// <summary>
    /// Writes the blocks in which a panel is the first, and their transposes, for degrees below m.
    /// Each panel has its place in the matrix, or −1.
    /// </summary>
    public unsafe void Write(int panel, int[] places, int m, Matrix result)
    {
        (int size, long stride) = (m * m, result.Stride);
        Span<int> rows = stackalloc int[size], columns = stackalloc int[size];
        foreach (int index in pairsOf[panel])
        {
            Pair pair = Pairs[index];
            if (places[pair.Q] < 0)
            {
                continue;
            }
            PairBlock block = BlockOf(pair);
            for (int k = 0; k < size; k++)
            {
                rows[k] = PairBlock.PlaceOf(k % m + n * (k / m), block.RowMask) * block.Columns;
                columns[k] = PairBlock.PlaceOf(k % m + n * (k / m), block.ColumnMask);
            }
            (int top, int left) = (places[panel] * size, places[pair.Q] * size);
            fixed (double* upper = &result[top, left], lower = &result[left, top])
            {
                for (int i = 0; i < size; i++)
                {
                    for (int j = 0; j < size; j++)
                    {
                        double entry = (rows[i] | columns[j]) < 0 ? 0 : block.Entries[rows[i] + columns[j]];
                        upper[i * stride + j] = lower[j * stride + i] = entry;
                    }
                }
            }
        }
    }

    /// <summary>The pairs are dealt in turn, since neighbours in the list cost alike.</summary>
    private void Integrate(PanelShape[] shapes, Pair[] pairs)
    {
        (int rank, int ranks, int size) = (World.Rank, World.Size, n * n);
        int count = (pairs.Length - rank + ranks - 1) / ranks, tasks = (count + PairsInTask - 1) / PairsInTask;
        Threads.For(tasks, () => new PanelPairIntegrator(PanelKernels.Widest), (task, integrator) =>
        {
            Span<double> full = stackalloc double[size * size];
            for (int i = task * PairsInTask; i < Math.Min(count, (task + 1) * PairsInTask); i++)
            {
                Pair pair = pairs[rank + i * ranks];
                (PanelShape p, PanelShape q) = (shapes[pair.P], shapes[pair.Q]);
                integrator.Integrate(p, q, n, full);
                blocks[pair.Block] = PairBlock.Truncated(full, size, Negligible / Math.Sqrt(p.Size * q.Size));
            }
        });
    }

    private void Share(Pair[] pairs)
    {
        if (World.Size == 1)
        {
            return;
        }
        PairBlock[] own = [.. World.Dealt(pairs).Select(pair => blocks[pair.Block])];
        double[] part = GC.AllocateUninitializedArray<double>(own.Sum(block => 2 + block.Entries.Length));
        int next = 0;
        foreach (PairBlock block in own)
        {
            block.WriteTo(part, ref next);
        }
        double[] all = World.Concatenate(part);
        next = 0;
        for (int owner = 0; owner < World.Size; owner++)
        {
            next += owner == World.Rank ? part.Length : 0;
            for (int i = owner; i < pairs.Length && owner != World.Rank; i += World.Size)
            {
                blocks[pairs[i].Block] = PairBlock.Read(all, ref next);
            }
        }
    }

    internal readonly record struct Pair(int P, int Q, int Block);
}
