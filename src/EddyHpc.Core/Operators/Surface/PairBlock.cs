using System.Numerics;

namespace EddyHpc.Operators.Surface;

/// <summary>
/// The block between two near panels, without the polynomials that neither feels of the other. Those are most of
/// them where a panel is narrow beside their distance. Bit k of a mask is set if polynomial k is kept.
/// </summary>
internal readonly record struct PairBlock(ushort RowMask, ushort ColumnMask, double[] Entries)
{
    public int Rows => BitOperations.PopCount(RowMask);

    public int Columns => BitOperations.PopCount(ColumnMask);

    /// <summary>Keeps the rows and columns of a square block that have an entry above the threshold.</summary>
    public static PairBlock Truncated(ReadOnlySpan<double> full, int size, double threshold)
    {
        (int rows, int columns) = (1, 1);
        for (int i = 0; i < size; i++)
        {
            int kept = 0;
            for (int j = 0; j < size; j++)
            {
                kept |= (Math.Abs(full[i * size + j]) <= threshold ? 0 : 1) << j;
            }
            rows |= (kept == 0 ? 0 : 1) << i;
            columns |= kept;
        }
        double[] entries = GC.AllocateUninitializedArray<double>(int.PopCount(rows) * int.PopCount(columns));
        for (int down = rows, next = 0; down != 0; down &= down - 1)
        {
            ReadOnlySpan<double> row = full[(int.TrailingZeroCount(down) * size)..];
            for (int across = columns; across != 0; across &= across - 1)
            {
                entries[next++] = row[int.TrailingZeroCount(across)];
            }
        }
        return new PairBlock((ushort)rows, (ushort)columns, entries);
    }

    /// <summary>Reads a block that <see cref="WriteTo"/> wrote, and moves past it.</summary>
    public static PairBlock Read(double[] message, ref int next)
    {
        var empty = new PairBlock((ushort)message[next], (ushort)message[next + 1], []);
        int start = next + 2;
        next = start + empty.Rows * empty.Columns;
        return empty with { Entries = message[start..next] };
    }

    /// <summary>Where a polynomial lies among those that a mask keeps, or −1.</summary>
    public static int PlaceOf(int polynomial, int mask) =>
        (mask >> polynomial & 1) == 0 ? -1 : int.PopCount(mask & ((1 << polynomial) - 1));

    /// <summary>Writes two numbers more than it has entries, and moves past them.</summary>
    public void WriteTo(double[] message, ref int next)
    {
        (message[next], message[next + 1]) = (RowMask, ColumnMask);
        Entries.CopyTo(message, next + 2);
        next += 2 + Entries.Length;
    }
}
