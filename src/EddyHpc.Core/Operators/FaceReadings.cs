using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using EddyHpc.Algebra;

namespace EddyHpc.Operators;

/// <summary>Some readings of a unit flux through each of some faces, in single or double precision.</summary>
internal sealed class FaceReadings(int faces, int readings, bool isSingle) : IDisposable
{
    // So many numbers stay in the second cache.
    private const int NumbersInPiece = 1 << 15;

    private readonly NativeBuffer<float> narrow = new(isSingle ? (long)faces * readings : 0);
    private readonly NativeBuffer<double> wide = new(isSingle ? 0 : (long)faces * readings);
    private readonly Scratch scratch = new();

    /// <summary>To be called before they are added.</summary>
    public void Prepare()
    {
        narrow.Prepare(narrow.Length);
        wide.Prepare(wide.Length);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int face, int firstReading, ReadOnlySpan<double> values)
    {
        long start = (long)face * readings + firstReading;
        if (!isSingle)
        {
            TensorPrimitives.Add(wide.Slice(start, values.Length), values, wide.Slice(start, values.Length));
            return;
        }
        Span<float> sums = narrow.Slice(start, values.Length);
        int i = 0;
        for (; i + Vector<float>.Count <= sums.Length; i += Vector<float>.Count)
        {
            Vector<float> added = Vector.Narrow(new Vector<double>(values[i..]), new Vector<double>(values[(i + Vector<double>.Count)..]));
            (new Vector<float>(sums[i..]) + added).CopyTo(sums[i..]);
        }
        for (; i < sums.Length; i++)
        {
            sums[i] += (float)values[i];
        }
    }

    /// <summary>Runs of faces, each with a row of readings for every face, which last until the next run is taken.</summary>
    public IEnumerable<(Range Faces, Matrix Readings)> Pieces()
    {
        for (int first = 0, most = NumbersInPiece / readings; first < faces; first += most)
        {
            Matrix piece = scratch.Take(Math.Min(most, faces - first), readings);
            if (isSingle)
            {
                TensorPrimitives.ConvertTruncating<float, double>(narrow.Slice((long)first * readings, piece.Entries.Length), piece.Entries);
            }
            else
            {
                wide.Slice((long)first * readings, piece.Entries.Length).CopyTo(piece.Entries);
            }
            yield return (first..(first + piece.Rows), piece);
        }
    }

    public void Dispose()
    {
        narrow.Dispose();
        wide.Dispose();
    }
}
