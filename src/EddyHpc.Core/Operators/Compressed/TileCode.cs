using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using EddyHpc.Algebra;
using EddyHpc.Integrals;

namespace EddyHpc.Operators.Compressed;

/// <summary>
/// How four rows of a block are stored: a header, and then each row in as few bytes a number as its allowed error needs.
/// Numbers of one or two bytes are integers times the row's scale; those of four or eight are floating.
/// </summary>
[SkipLocalsInit]
internal static unsafe class TileCode
{
    public const int Rows = 4;

    /// <summary>The bytes that reading or writing a tile may touch beyond its end.</summary>
    public const int Overrun = 128;

    /// <summary>A relative error that lets no number take more than four bytes.</summary>
    public const double SinglePrecision = 6e-8;

    private const int CacheLine = 64;

    public static int MostBytes(int columns) => sizeof(Header) + Rows * columns * sizeof(double);

    /// <summary>Stores up to four rows, and returns the address after them.</summary>
    /// <param name="rows">The first row.</param>
    /// <param name="count">How many there are.</param>
    /// <param name="columns">Their length.</param>
    /// <param name="stride">The distance between them.</param>
    /// <param name="absolute">The error to allow in any number.</param>
    /// <param name="relative">Or else as a share of its row's largest.</param>
    /// <param name="target">Where they go.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static byte* Write<T>(T* rows, int count, int columns, int stride, double absolute, double relative, byte* target)
        where T : unmanaged, INumber<T>
    {
        var header = (Header*)target;
        float* narrow = stackalloc float[Rows * columns + Overrun];
        double precision = 1;
        for (int row = 0; row < count; row++)
        {
            ShortRows.Convert(rows + row * stride, narrow + row * columns, columns);
            header->Scales[row] = Largest(new Span<float>(narrow + row * columns, columns));
            precision = Math.Min(precision, Math.Max(relative, absolute / (header->Scales[row] + 1e-300)));
        }
        int width = precision * sbyte.MaxValue >= 0.5 ? 1 : precision * short.MaxValue >= 0.5 ? 2 : precision >= SinglePrecision ? sizeof(float) : sizeof(T);
        (header->Count, header->Width) = ((short)count, (short)width);
        target += sizeof(Header);
        for (int row = 0; row < count; row++, target += width * columns)
        {
            if (width < sizeof(float))
            {
                header->Scales[row] = Math.Max(header->Scales[row], 1e-30f) / (width == 1 ? sbyte.MaxValue : short.MaxValue);
                Round(narrow + row * columns, columns, 1 / header->Scales[row], width, target);
            }
            else
            {
                Buffer.MemoryCopy(width == sizeof(float) ? narrow + row * columns : rows + row * stride, target, width * columns, width * columns);
            }
        }
        return target;
    }

    /// <summary>Writes a stored tile as four padded rows, and returns the address after it. Missing rows are 0, and the padding is finite.</summary>
    /// <param name="source">The tile.</param>
    /// <param name="columns">The length of its rows.</param>
    /// <param name="ahead">How far on the bytes lie that are to be fetched meanwhile.</param>
    /// <param name="target">Where the rows go.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static byte* Read<TPack, T>(byte* source, int columns, nint ahead, T* target)
        where TPack : unmanaged, IPack<TPack, T>
        where T : unmanaged, INumber<T>
    {
        var header = (Header*)source;
        (int count, int width, nint stride) = (header->Count, header->Width, ChargeRows.Padded(columns));
        source += sizeof(Header);
        for (nint line = 0; Sse.IsSupported && line < count * width * columns; line += CacheLine)
        {
            Sse.Prefetch1(source + ahead + line);
        }
        for (int row = 0; row < count; row++, source += width * columns, target += stride)
        {
            TPack scale = TPack.Of(T.CreateTruncating(header->Scales[row]));
            for (nint j = 0; width == 1 && j < columns; j += TPack.Count)
            {
                TPack.Store(scale * TPack.Widen((sbyte*)source + j), target + j);
            }
            for (nint j = 0; width == 2 && j < columns; j += TPack.Count)
            {
                TPack.Store(scale * TPack.Widen((short*)source + j), target + j);
            }
            if (width >= sizeof(float))
            {
                for (nint j = 0; j < columns; j += TPack.Count)
                {
                    TPack.Store(width == sizeof(float) ? TPack.Widen((float*)source + j) : TPack.Load((T*)source + j), target + j);
                }
                // What follows a row may be no number.
                TPack.Store(default, target + columns);
            }
        }
        for (nint j = 0; j < (Rows - count) * stride; j += TPack.Count)
        {
            TPack.Store(default, target + j);
        }
        return source;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Largest(ReadOnlySpan<float> row)
    {
        Vector<float> peaks = default;
        foreach (Vector<float> numbers in MemoryMarshal.Cast<float, Vector<float>>(row))
        {
            peaks = Vector.MaxNative(peaks, Vector.Abs(numbers));
        }
        float largest = 0;
        for (int i = 0; i < Vector<float>.Count && i < row.Length; i++)
        {
            largest = float.MaxNative(largest, float.MaxNative(peaks[i], Math.Abs(row[^(i + 1)])));
        }
        return largest;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Round(float* row, int columns, float factor, int width, byte* target)
    {
        for (int j = 0, step = Vector<float>.Count; j < columns; j += 2 * step)
        {
            Vector<short> integers = Vector.Narrow(
                Vector.ConvertToInt32Native(Vector.Round(factor * Vector.Load(row + j))),
                Vector.ConvertToInt32Native(Vector.Round(factor * Vector.Load(row + j + step))));
            (width == 1 ? Vector.AsVectorInt16(Vector.Narrow(integers, integers)) : integers).Store((short*)(target + width * j));
        }
    }

    private struct Header
    {
        public fixed float Scales[Rows];
        public short Count, Width;
    }
}
