using System.Globalization;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace EddyHpc.Results.Hdf5;

/// <summary>
/// How many rows of each dataset have been written, and the sum of their bits, which costs next to nothing.
/// Kept beside a file, it tells whether that file still holds them.
/// </summary>
internal sealed class WriteLedger
{
    private readonly Dictionary<string, (int Rows, ulong Sum)> entries = [];

    public static WriteLedger Parse(string text)
    {
        var ledger = new WriteLedger();
        foreach (string[] words in text.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Split(' ', 3)))
        {
            ledger.entries[words[2]] = (int.Parse(words[0], CultureInfo.InvariantCulture),
                ulong.Parse(words[1], CultureInfo.InvariantCulture));
        }
        return ledger;
    }

    /// <summary>Of a dataset that is written out of order, only its presence is vouched for.</summary>
    public void Add(string path, int firstRow, int rows, ReadOnlySpan<double> values)
    {
        (int earlierRows, ulong earlierSum) = firstRow == 0 ? default : entries.GetValueOrDefault(path);
        entries[path] = firstRow == earlierRows ? (earlierRows + rows, earlierSum + SumOf(values)) : default;
    }

    /// <summary>
    /// Whether a file has all that was written, and nothing that cannot be read. A full disk can leave either fault.
    /// </summary>
    public bool Matches(Hdf5File file)
    {
        try
        {
            return file.Walk().All(path => IsReadable(file, path)) && entries.All(entry =>
                file.Pieces(entry.Key, entry.Value.Rows).Aggregate(0UL,
                    (sum, piece) => sum + SumOf(piece.Span)) == entry.Value.Sum);
        }
        catch (EddyHpcException)
        {
            return false;
        }
    }

    public override string ToString() => string.Join('\n',
        entries.Select(entry => FormattableString.Invariant($"{entry.Value.Rows} {entry.Value.Sum} {entry.Key}")));

    private static ulong SumOf(ReadOnlySpan<double> values) => TensorPrimitives.Sum(MemoryMarshal.Cast<double, ulong>(values));

    private static bool IsReadable(Hdf5File file, string path)
    {
        if (file.IsDataset(path) && file.Describe(path).Shape[0] is > 0 and var rows)
        {
            // Its space may reach past the end of the file.
            _ = file.Read(path, rows - 1, 1);
        }
        return file.AttributeNames(path).Except(Hdf5File.ScaleAttributes).All(name => file.Attribute(path, name) is not null);
    }
}
