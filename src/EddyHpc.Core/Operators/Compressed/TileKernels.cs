using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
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
/// Products of a block with panels, four rows at a time. The lanes run along the rows, so one vector wastes none of them,
/// and a block and its transpose take one pass through memory. A row may be read up to one pack beyond its end.
/// </summary>
[SkipLocalsInit]
internal static unsafe class TileKernels<TPack, T>
    where TPack : unmanaged, IPack<TPack, T>
    where T : unmanaged, INumber<T>
{
    public const int TileRows = 4;

    private const int CacheLine = 64, PrefetchBytes = 4096;

    /// <summary>rowSums += A columns.</summary>
    public static void AddProduct(T* a, Panel<T> columns, Panel<T> rowSums)
    {
        for (int first = 0; first < rowSums.Count; first += TileRows)
        {
            AddRowSums(new Tile(a, first, rowSums.Count, columns.Count), columns, rowSums, first);
        }
    }

    /// <summary>columnSums += Aᵀ rows.</summary>
    public static void AddTransposedProduct(T* a, Panel<T> rows, Panel<T> columnSums)
    {
        for (int first = 0; first < rows.Count; first += TileRows)
        {
            AddColumnSums(new Tile(a, first, rows.Count, columnSums.Count), rows, first, columnSums);
        }
    }

    /// <summary>Both products of a stored block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddBoth(T* a, Panel<T> rows, Panel<T> columns, Panel<T> rowSums, Panel<T> columnSums)
    {
        for (int first = 0; first < rows.Count; first += TileRows)
        {
            var tile = new Tile(a, first, rows.Count, columns.Count);
            for (int ahead = 0; Sse.IsSupported && ahead < TileRows * columns.Count * sizeof(T); ahead += CacheLine)
            {
                Sse.Prefetch1((byte*)tile.A + PrefetchBytes + ahead);
            }
            AddRowSums(tile, columns, rowSums, first);
            AddColumnSums(tile, rows, first, columnSums);
        }
    }

    /// <summary>Both products of 1/r between two sets of points, each given as a panel of one vector. The rows' points are moved by a shift.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddBothOfPoints(
        Panel<T> rowPoints, Vec3 shift, Panel<T> columnPoints, Panel<T> rows, Panel<T> columns, Panel<T> rowSums, Panel<T> columnSums)
    {
        int width = columnPoints.Padded, height = rowPoints.Padded;
        byte* stack = stackalloc byte[TileRows * width * sizeof(T) + CacheLine];
        var entries = (T*)(((nint)stack + CacheLine - 1) & -CacheLine);
        (T shiftX, T shiftY, T shiftZ) = (T.CreateTruncating(shift.X), T.CreateTruncating(shift.Y), T.CreateTruncating(shift.Z));
        for (int first = 0; first < rows.Count; first += TileRows)
        {
            for (int row = 0; row < TileRows; row++)
            {
                T* point = rowPoints.Start + first + row;
                TPack x = TPack.Of(point[0] + shiftX), y = TPack.Of(point[height] + shiftY), z = TPack.Of(point[2 * height] + shiftZ);
                for (int j = 0; j < width; j += TPack.Count)
                {
                    T* other = columnPoints.Start + j;
                    TPack dx = TPack.Load(other) - x, dy = TPack.Load(other + width) - y, dz = TPack.Load(other + 2 * width) - z;
                    TPack.Store(TPack.InverseSqrt(TPack.MulAdd(dx, dx, TPack.MulAdd(dy, dy, TPack.MulAdd(dz, dz, default)))), entries + row * width + j);
                }
            }
            var tile = new Tile(entries, 0, TileRows, width);
            AddRowSums(tile, columns, rowSums, first);
            AddColumnSums(tile, rows, first, columnSums);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddRowSums(in Tile tile, in Panel<T> columns, in Panel<T> sums, int first)
    {
        nint width = columns.Padded, height = sums.Padded, count = columns.Count;
        T* a = tile.A, b = tile.B, c = tile.C, d = tile.D, x = columns.Start, target = sums.Start + first;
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
    private static void AddColumnSums(in Tile tile, in Panel<T> rows, int first, in Panel<T> sums)
    {
        nint width = sums.Padded, height = rows.Padded, count = sums.Count;
        T* a = tile.A, b = tile.B, c = tile.C, d = tile.D, x = sums.Start, source = rows.Start + first;
        for (int left = rows.Vectors; left > 0; left--, x += 3 * width, source += 3 * height)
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

    /// <summary>Four rows of a block. Past its end the last row is repeated, and meets only padding.</summary>
    private readonly struct Tile(T* block, int first, int rows, int columns)
    {
        public readonly T* A = block + first * columns, B = block + Math.Min(first + 1, rows - 1) * columns;
        public readonly T* C = block + Math.Min(first + 2, rows - 1) * columns, D = block + Math.Min(first + 3, rows - 1) * columns;
    }
}
