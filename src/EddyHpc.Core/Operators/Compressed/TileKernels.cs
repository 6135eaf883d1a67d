using System.Numerics;
using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Integrals;

namespace EddyHpc.Operators.Compressed;

/// <summary>
/// Charges or potentials on one group of rows. Each component of each vector is a run of Padded numbers.
/// The padding of charges must be zero, and that of potentials collects rubbish.
/// </summary>
internal readonly unsafe struct Panel<T>(T* start, int count, int vectors)
    where T : unmanaged
{
    public readonly T* Start = start;
    public readonly int Count = count, Vectors = vectors;

    public int Padded => ChargeRows.Padded(Count);

    public void ClearPadding()
    {
        for (int run = 0; run < 3 * Vectors; run++)
        {
            new Span<T>(Start + run * Padded + Count, Padded - Count).Clear();
        }
    }
}

/// <summary>
/// Products of a block with panels, a tile of four rows at a time. The lanes run along the rows, so one vector wastes none of them,
/// and a block and its transpose take one pass through memory.
/// </summary>
[SkipLocalsInit]
internal static unsafe class TileKernels<TPack, T>
    where TPack : unmanaged, IPack<TPack, T>
    where T : unmanaged, INumber<T>
{
    private const int TileRows = TileCode.Rows, CacheLine = 64, BytesAhead = 4096;

    /// <summary>rowSums += A columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddProduct(byte* a, Panel<T> columns, Panel<T> rowSums)
    {
        byte* stack = stackalloc byte[TileBytes(columns)];
        var tile = (T*)Scratch.Aligned(stack);
        for (int first = 0; first < rowSums.Count; first += TileRows)
        {
            a = TileCode.Read<TPack, T>(a, columns.Count, BytesAhead, tile);
            AddRowSums(tile, columns, rowSums.Start + first, rowSums.Padded);
        }
    }

    /// <summary>columnSums += Aᵀ rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddTransposedProduct(byte* a, Panel<T> rows, Panel<T> columnSums)
    {
        byte* stack = stackalloc byte[TileBytes(columnSums)];
        var tile = (T*)Scratch.Aligned(stack);
        for (int first = 0; first < rows.Count; first += TileRows)
        {
            a = TileCode.Read<TPack, T>(a, columnSums.Count, BytesAhead, tile);
            AddColumnSums(tile, rows.Start + first, rows.Padded, columnSums);
        }
    }

    /// <summary>Both products of a whole block. The next block lies <paramref name="ahead"/> bytes on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddBoth(byte* a, nint ahead, Panel<T> rows, Panel<T> columns, Panel<T> rowSums, Panel<T> columnSums)
    {
        byte* stack = stackalloc byte[TileBytes(columns)];
        var tile = (T*)Scratch.Aligned(stack);
        for (int first = 0; first < rows.Count; first += TileRows)
        {
            a = TileCode.Read<TPack, T>(a, columns.Count, ahead, tile);
            AddRowSums(tile, columns, rowSums.Start + first, rowSums.Padded);
            AddColumnSums(tile, rows.Start + first, rows.Padded, columnSums);
        }
    }

    /// <summary>The same for a block Uᵀ V.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddBothOfFactors(byte* a, nint ahead, int rank, Panel<T> rows, Panel<T> columns, Panel<T> rowSums, Panel<T> columnSums)
    {
        int length = 3 * rows.Vectors * TileRows;
        byte* stack = stackalloc byte[TileBytes(rows) + TileBytes(columns) + 2 * length * sizeof(T)];
        T* left = (T*)Scratch.Aligned(stack), right = left + TileRows * rows.Padded + TPack.Count;
        T* fromRows = right + TileRows * columns.Padded + TPack.Count, fromColumns = fromRows + length;
        for (int first = 0; first < rank; first += TileRows)
        {
            for (int i = 0; i < 2 * length; i += TPack.Count)
            {
                TPack.Store(default, fromRows + i);
            }
            a = TileCode.Read<TPack, T>(a, rows.Count, ahead, left);
            a = TileCode.Read<TPack, T>(a, columns.Count, ahead, right);
            AddRowSums(left, rows, fromRows, TileRows);
            AddRowSums(right, columns, fromColumns, TileRows);
            AddColumnSums(right, fromRows, TileRows, columnSums);
            AddColumnSums(left, fromColumns, TileRows, rowSums);
        }
    }

    /// <summary>Fills a panel of one vector with points, taken from an origin. The last is repeated in the padding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void SetPoints(Panel<T> panel, ReadOnlySpan<Vec3> points, Vec3 origin)
    {
        for (int i = 0, width = panel.Padded; i < width; i++)
        {
            Vec3 point = points[Math.Min(i, points.Length - 1)] - origin;
            panel.Start[i] = T.CreateTruncating(point.X);
            panel.Start[width + i] = T.CreateTruncating(point.Y);
            panel.Start[2 * width + i] = T.CreateTruncating(point.Z);
        }
    }

    /// <summary>Writes 1/r from a point to each of a panel's, with their padding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void InverseDistances(T x, T y, T z, Panel<T> points, T* row)
    {
        TPack atX = TPack.Of(x), atY = TPack.Of(y), atZ = TPack.Of(z);
        for (int j = 0, width = points.Padded; j < width; j += TPack.Count)
        {
            T* other = points.Start + j;
            TPack dx = TPack.Load(other) - atX, dy = TPack.Load(other + width) - atY, dz = TPack.Load(other + 2 * width) - atZ;
            TPack.Store(TPack.InverseSqrt(TPack.MulAdd(dx, dx, TPack.MulAdd(dy, dy, TPack.MulAdd(dz, dz, default)))), row + j);
        }
    }

    /// <summary>Both products of 1/r between two sets of points, each given as a panel of one vector. The rows' points are moved by a shift.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddBothOfPoints(
        Panel<T> rowPoints, Vec3 shift, Panel<T> columnPoints, Panel<T> rows, Panel<T> columns, Panel<T> rowSums, Panel<T> columnSums)
    {
        int width = columnPoints.Padded, height = rowPoints.Padded;
        byte* stack = stackalloc byte[TileBytes(columnPoints)];
        var entries = (T*)Scratch.Aligned(stack);
        (T shiftX, T shiftY, T shiftZ) = (T.CreateTruncating(shift.X), T.CreateTruncating(shift.Y), T.CreateTruncating(shift.Z));
        for (int first = 0; first < rows.Count; first += TileRows)
        {
            for (int row = 0; row < TileRows; row++)
            {
                T* point = rowPoints.Start + first + row;
                InverseDistances(point[0] + shiftX, point[height] + shiftY, point[2 * height] + shiftZ, columnPoints, entries + row * width);
            }
            AddRowSums(entries, columns, rowSums.Start + first, rowSums.Padded);
            AddColumnSums(entries, rows.Start + first, rows.Padded, columnSums);
        }
    }

    /// <summary>With room to align it, and for what is written beyond its end.</summary>
    private static int TileBytes(Panel<T> columns) => TileRows * columns.Padded * sizeof(T) + 3 * CacheLine;

    /// <summary>Adds a tile times the columns to four numbers in each run of the target. Runs are <paramref name="height"/> apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddRowSums(T* a, in Panel<T> columns, T* target, nint height)
    {
        nint width = columns.Padded, count = columns.Count;
        T* b = a + width, c = b + width, d = c + width, x = columns.Start;
        for (int left = columns.Vectors; left > 0; left--, x += 3 * width, target += 3 * height)
        {
            TPack ax = default, ay = default, az = default, bx = default, by = default, bz = default;
            TPack cx = default, cy = default, cz = default, dx = default, dy = default, dz = default;
            T* y = x + width, z = y + width;
            for (nint j = 0; j < count; j += TPack.Count)
            {
                TPack u = TPack.Load(x + j), v = TPack.Load(y + j), w = TPack.Load(z + j), entry = TPack.Load(a + j);
                ax = TPack.MulAdd(entry, u, ax);
                ay = TPack.MulAdd(entry, v, ay);
                az = TPack.MulAdd(entry, w, az);
                entry = TPack.Load(b + j);
                bx = TPack.MulAdd(entry, u, bx);
                by = TPack.MulAdd(entry, v, by);
                bz = TPack.MulAdd(entry, w, bz);
                entry = TPack.Load(c + j);
                cx = TPack.MulAdd(entry, u, cx);
                cy = TPack.MulAdd(entry, v, cy);
                cz = TPack.MulAdd(entry, w, cz);
                entry = TPack.Load(d + j);
                dx = TPack.MulAdd(entry, u, dx);
                dy = TPack.MulAdd(entry, v, dy);
                dz = TPack.MulAdd(entry, w, dz);
            }
            TPack.AddSums(ax, bx, cx, dx, target);
            TPack.AddSums(ay, by, cy, dy, target + height);
            TPack.AddSums(az, bz, cz, dz, target + 2 * height);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddColumnSums(T* a, T* source, nint height, in Panel<T> sums)
    {
        nint width = sums.Padded, count = sums.Count;
        T* b = a + width, c = b + width, d = c + width, x = sums.Start;
        for (int left = sums.Vectors; left > 0; left--, x += 3 * width, source += 3 * height)
        {
            TPack ax = TPack.Of(source[0]), bx = TPack.Of(source[1]), cx = TPack.Of(source[2]), dx = TPack.Of(source[3]);
            TPack ay = TPack.Of(source[height]), by = TPack.Of(source[height + 1]), cy = TPack.Of(source[height + 2]), dy = TPack.Of(source[height + 3]);
            T* last = source + 2 * height, y = x + width, z = y + width;
            TPack az = TPack.Of(last[0]), bz = TPack.Of(last[1]), cz = TPack.Of(last[2]), dz = TPack.Of(last[3]);
            for (nint j = 0; j < count; j += TPack.Count)
            {
                TPack entry = TPack.Load(a + j);
                TPack u = TPack.MulAdd(entry, ax, TPack.Load(x + j)), v = TPack.MulAdd(entry, ay, TPack.Load(y + j)), w = TPack.MulAdd(entry, az, TPack.Load(z + j));
                entry = TPack.Load(b + j);
                u = TPack.MulAdd(entry, bx, u);
                v = TPack.MulAdd(entry, by, v);
                w = TPack.MulAdd(entry, bz, w);
                entry = TPack.Load(c + j);
                u = TPack.MulAdd(entry, cx, u);
                v = TPack.MulAdd(entry, cy, v);
                w = TPack.MulAdd(entry, cz, w);
                entry = TPack.Load(d + j);
                TPack.Store(TPack.MulAdd(entry, dx, u), x + j);
                TPack.Store(TPack.MulAdd(entry, dy, v), y + j);
                TPack.Store(TPack.MulAdd(entry, dz, w), z + j);
            }
        }
    }
}
