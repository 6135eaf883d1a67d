using System.Numerics;

namespace EddyHpc.Benchmarks.Truth;

/// <summary>Irons's frontal elimination of a complex symmetric matrix, without pivoting.</summary>
/// <param name="capacity">The most unknowns that are ever added to and not yet eliminated.</param>
internal sealed class Front(int capacity)
{
    private readonly Complex[] lower = new Complex[capacity * capacity];
    private readonly Dictionary<int, int> slots = [];
    private readonly Stack<int> free = new(Enumerable.Range(0, capacity));

    public ref Complex this[int row, int column] => ref Entry(Slot(row), Slot(column));

    /// <summary>Leaves the Schur complement of an unknown whose row is complete.</summary>
    public void Eliminate(int unknown)
    {
        slots.Remove(unknown, out int own);
        int[] coupled = [.. slots.Values.Where(slot => Entry(slot, own) != 0).Order()];
        Complex[] column = Array.ConvertAll(coupled, slot => Entry(slot, own));
        Complex inverse = 1 / Entry(own, own);
        for (int i = 0; i < coupled.Length; i++)
        {
            Complex factor = column[i] * inverse;
            Span<Complex> row = lower.AsSpan(coupled[i] * capacity, capacity);
            for (int j = 0; j <= i; j++)
            {
                row[coupled[j]] -= factor * column[j];
            }
            Entry(coupled[i], own) = 0;
        }
        Entry(own, own) = 0;
        free.Push(own);
    }

    private ref Complex Entry(int first, int second) =>
        ref lower[Math.Max(first, second) * capacity + Math.Min(first, second)];

    private int Slot(int unknown) => slots.TryGetValue(unknown, out int slot) ? slot : slots[unknown] = free.Pop();
}
