using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace EddyHpc.Algebra;

/// <summary>A matrix in place: entry (i, j) lies at Start + i Down + j Across.</summary>
internal readonly unsafe struct Strided(double* start, nint down, nint across)
{
    public readonly double* Start = start;
    public readonly nint Down = down, Across = across;

    public Strided Transposed => new(Start, Across, Down);

    public double* At(nint row, nint column) => Start + row * Down + column * Across;

    public Strided From(nint row, nint column) => new(At(row, column), Down, Across);
}

/// <summary>C += α A B where one of the three sizes is small. BLAS would spend most of that time on packing its operands.</summary>
[SkipLocalsInit]
internal static unsafe class SkinnyProduct
{
    private const int Skinny = 64, Lanes = 8, BlockRows = 4;

    // A side of fewer entries is not worth lanes, and the other operand is turned instead.
    private const int Narrow = 5, FewestPacked = 14;

    // What is worked on at once stays in the caches, and needs few streams from memory.
    private const int StripLength = 512, StripRows = 32, TurnedEntries = 4096;

    [ThreadStatic]
    private static Scratch? results;

    private interface IWidth
    {
        static abstract int Vectors { get; }
    }

    public static bool IsFast => Avx512F.IsSupported;

    /// <summary>As <see cref="Blas.SubtractSquare"/>. A strip of Aᵀ stays in the first cache, and a block of A's rows in the second.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void SubtractSquare(Matrix a, Matrix c)
    {
        const int Width = 4 * Lanes;
        double* stack = stackalloc double[TurnedEntries + Lanes];
        var turned = (double*)Scratch.Aligned(stack);
        fixed (double* rows = a, sums = c)
        {
            (Strided left, Strided right, Strided target) = (new(rows, a.Stride, 1), new(turned, Width, 1), new(sums, c.Stride, 1));
            for (int first = 0; first < a.Rows; first += StripLength)
            {
                for (int j = 0, end = Math.Min(first + StripLength, a.Rows); j < end; j += Width)
                {
                    (int width, int start) = (Math.Min(Width, end - j), Math.Max(first, j));
                    Move(a.Columns, width, left.From(j, 0).Transposed, right, adds: false);
                    AddCombinations(end - start, width, a.Columns, -1, left.From(start, 0), right, target.From(start, j));
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Suits(int rows, int columns, int inner, Strided a, Strided b) =>
        Avx512F.IsSupported && Math.Min(Math.Min(rows, columns), inner) <= Skinny && (b.Across == 1 || (a.Across == 1 && inner >= Lanes * Math.Min(Math.Min(rows, columns), 16)));

    /// <summary>The entries in a row of C must be neighbours.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Add(int rows, int columns, int inner, double alpha, Strided a, Strided b, Strided c)
    {
        if (b.Across != 1 || (b.Down == 1 && a.Across == 1 && inner >= Lanes))
        {
            AddDots(rows, columns, inner, alpha, a, b.Transposed, c);
        }
        else if (columns < Narrow && a.Across == 1 && inner >= 2 * Lanes)
        {
            AddWithTurnedFactor(rows, columns, inner, alpha, a, b, c);
        }
        else if (columns < Narrow && a.Down == 1 && rows >= Lanes)
        {
            AddWithTurnedResult(rows, columns, inner, alpha, a, b, c);
        }
        else
        {
            AddCombinations(rows, columns, inner, alpha, a, b, c);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddWithTurnedFactor(int rows, int columns, int inner, double alpha, Strided a, Strided b, Strided c)
    {
        const int Length = TurnedEntries / Narrow / Lanes * Lanes;
        double* turned = stackalloc double[TurnedEntries];
        for (int first = 0; first < inner; first += Length)
        {
            int count = Math.Min(Length, inner - first);
            Move(count, columns, b.From(first, 0), new Strided(turned, 1, Length), adds: false);
            AddDots(rows, columns, count, alpha, a.From(0, first), new Strided(turned, Length, 1), c);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddWithTurnedResult(int rows, int columns, int inner, double alpha, Strided a, Strided b, Strided c)
    {
        double* turned = stackalloc double[TurnedEntries];
        for (int first = 0; first < rows; first += StripLength)
        {
            int count = Math.Min(StripLength, rows - first);
            new Span<double>(turned, columns * count).Clear();
            AddCombinations(columns, count, inner, alpha, b.Transposed, a.From(first, 0).Transposed, new Strided(turned, count, 1));
            Move(count, columns, new Strided(turned, 1, count), c.From(first, 0), adds: true);
        }
    }

    /// <summary>The lanes run along the rows of B and C.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddCombinations(int rows, int columns, int inner, double alpha, Strided a, Strided b, Strided c)
    {
        const int Widest = 4 * Lanes;
        int depth = columns > StripLength ? StripRows : 4 * StripRows;
        for (int strip = 0; strip < columns; strip += StripLength)
        {
            for (int k = 0, end = Math.Min(columns, strip + StripLength); k < inner; k += depth)
            {
                for (int i = 0; i < rows; i += BlockRows)
                {
                    for (int j = strip; j < end; j += Widest)
                    {
                        (int height, int width, int count) = (Math.Min(BlockRows, rows - i), Math.Min(Widest, end - j), Math.Min(depth, inner - k));
                        delegate*<int, int, int, double, in Strided, in Strided, in Strided, void> block =
                            width > 3 * Lanes ? &Combine<Four> : width > 2 * Lanes ? &Combine<Three> : width > Lanes ? &Combine<Two> : &Combine<One>;
                        block(height, width, count, alpha, a.From(i, k), b.From(k, j), c.From(i, j));
                    }
                }
            }
        }
    }

    /// <summary>Missing rows repeat the last, and are not stored.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Combine<TWidth>(int rows, int columns, int inner, double alpha, in Strided a, in Strided b, in Strided c)
        where TWidth : struct, IWidth
    {
        (nint second, nint third, nint fourth) = RowOffsets(rows, a.Down);
        (nint along, nint down) = (a.Across, b.Down);
        Vector512<double> mask = FirstLanes(columns - Lanes * (TWidth.Vectors - 1));
        Run<TWidth> p = default, q = default, r = default, s = default;
        double* weights = a.Start, source = b.Start;
        for (int k = 0; k < inner; k++, weights += along, source += down)
        {
            var own = Run<TWidth>.Load(source, mask);
            p = Run<TWidth>.MulAdd(Vector512.Create(*weights), own, p);
            q = Run<TWidth>.MulAdd(Vector512.Create(weights[second]), own, q);
            r = Run<TWidth>.MulAdd(Vector512.Create(weights[third]), own, r);
            s = Run<TWidth>.MulAdd(Vector512.Create(weights[fourth]), own, s);
        }
        Run<TWidth>.AddTo(p, c.Start, alpha, mask);
        if (rows > 1)
        {
            Run<TWidth>.AddTo(q, c.At(1, 0), alpha, mask);
        }
        if (rows > 2)
        {
            Run<TWidth>.AddTo(r, c.At(2, 0), alpha, mask);
        }
        if (rows > 3)
        {
            Run<TWidth>.AddTo(s, c.At(3, 0), alpha, mask);
        }
    }

    /// <summary>C += α A Bᵀ. The lanes run along the rows of A and B.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddDots(int rows, int columns, int inner, double alpha, Strided a, Strided b, Strided c)
    {
        if (columns > rows)
        {
            AddDots(columns, rows, inner, alpha, b, a, c.Transposed);
            return;
        }
        if (columns >= FewestPacked && rows >= 2 * FewestPacked)
        {
            AddPackedDots(rows, columns, inner, alpha, a, b, c);
            return;
        }
        for (int k = 0; k < inner; k += 2 * StripLength)
        {
            for (int i = 0; i < rows; i += BlockRows)
            {
                for (int j = 0; j < columns; j += BlockRows)
                {
                    delegate*<int, int, double, in Strided, in Strided, in Strided, void> block =
                        (columns - j) switch { 1 => &Dots<One>, 2 => &Dots<Two>, 3 => &Dots<Three>, _ => &Dots<Four> };
                    block(Math.Min(BlockRows, rows - i), Math.Min(2 * StripLength, inner - k), alpha, a.From(i, k), b.From(j, k), c.From(i, j));
                }
            }
        }
    }

    /// <summary>Rows seldom start on a cache line, which halves the rate of dots. So B is turned, a piece at a time, into rows that do.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddPackedDots(int rows, int columns, int inner, double alpha, Strided a, Strided b, Strided c)
    {
        const int Width = 4 * Lanes, Length = TurnedEntries / Width;
        double* stack = stackalloc double[TurnedEntries + Lanes];
        var turned = (double*)Scratch.Aligned(stack);
        for (int first = 0; first < columns; first += Width)
        {
            int width = Math.Min(Width, columns - first);
            fixed (double* sums = (results ??= new Scratch()).Take(rows, Width).Clear())
            {
                for (int k = 0; k < inner; k += Length)
                {
                    int count = Math.Min(Length, inner - k);
                    Move(count, width, b.From(first, k).Transposed, new Strided(turned, Width, 1), adds: false);
                    AddCombinations(rows, width, count, alpha, a.From(0, k), new Strided(turned, Width, 1), new Strided(sums, Width, 1));
                }
                Move(rows, width, new Strided(sums, Width, 1), c.From(0, first), adds: true);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Move(int rows, int columns, Strided from, Strided to, bool adds)
    {
        for (int j = 0; j < columns; j++)
        {
            double* source = from.At(0, j), target = to.At(0, j);
            for (int i = 0; i < rows; i++, source += from.Down, target += to.Down)
            {
                *target = adds ? *target + *source : *source;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Dots<TWidth>(int rows, int inner, double alpha, in Strided a, in Strided b, in Strided c)
        where TWidth : struct, IWidth
    {
        (nint second, nint third, nint fourth) = RowOffsets(rows, a.Down);
        Run<Four> p = default, q = default, r = default, s = default;
        double* left = a.Start, right = b.Start;
        nint down = b.Down;
        for (int rest = inner; rest > 0; rest -= Lanes, left += Lanes, right += Lanes)
        {
            Vector512<double> mask = FirstLanes(rest);
            var own = new Run<Four>(Load(left, mask), Load(left + second, mask), Load(left + third, mask), Load(left + fourth, mask));
            p = Run<Four>.MulAdd(Load(right, mask), own, p);
            if (TWidth.Vectors > 1)
            {
                q = Run<Four>.MulAdd(Load(right + down, mask), own, q);
            }
            if (TWidth.Vectors > 2)
            {
                r = Run<Four>.MulAdd(Load(right + 2 * down, mask), own, r);
            }
            if (TWidth.Vectors > 3)
            {
                s = Run<Four>.MulAdd(Load(right + 3 * down, mask), own, s);
            }
        }
        Vector256<double>* sums = stackalloc Vector256<double>[BlockRows];
        (sums[0], sums[1], sums[2], sums[3]) = (Run<Four>.Sums(p), Run<Four>.Sums(q), Run<Four>.Sums(r), Run<Four>.Sums(s));
        for (int j = 0; j < TWidth.Vectors; j++)
        {
            for (int i = 0; i < rows; i++)
            {
                *c.At(i, j) += alpha * ((double*)sums)[BlockRows * j + i];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (nint, nint, nint) RowOffsets(int rows, nint down) => (Math.Min(1, rows - 1) * down, Math.Min(2, rows - 1) * down, (rows - 1) * down);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> FirstLanes(int count) => Vector512.LessThan(Vector512<long>.Indices, Vector512.Create((long)count)).AsDouble();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Load(double* source, Vector512<double> mask) => Avx512F.MaskLoad(source, mask, Vector512<double>.Zero);

    /// <summary>Up to four vectors, which stay in registers. The last may be cut short by a mask.</summary>
    private readonly struct Run<TWidth>
        where TWidth : struct, IWidth
    {
        private readonly Vector512<double> a, b, c, d;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Run(Vector512<double> a, Vector512<double> b, Vector512<double> c, Vector512<double> d)
        {
            this.a = a;
            this.b = b;
            this.c = c;
            this.d = d;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Run<TWidth> Load(double* source, Vector512<double> mask) => new(Part(source, 0, mask), Part(source, 1, mask), Part(source, 2, mask), Part(source, 3, mask));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Run<TWidth> MulAdd(Vector512<double> factor, Run<TWidth> run, Run<TWidth> sum) => new(
            Avx512F.FusedMultiplyAdd(factor, run.a, sum.a),
            TWidth.Vectors > 1 ? Avx512F.FusedMultiplyAdd(factor, run.b, sum.b) : default,
            TWidth.Vectors > 2 ? Avx512F.FusedMultiplyAdd(factor, run.c, sum.c) : default,
            TWidth.Vectors > 3 ? Avx512F.FusedMultiplyAdd(factor, run.d, sum.d) : default);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static void AddTo(Run<TWidth> run, double* target, double factor, Vector512<double> mask)
        {
            Run<TWidth> sum = MulAdd(Vector512.Create(factor), run, Load(target, mask));
            Store(sum.a, target, 0, mask);
            Store(sum.b, target, 1, mask);
            Store(sum.c, target, 2, mask);
            Store(sum.d, target, 3, mask);
        }

        /// <summary>The sum of each vector's lanes.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector256<double> Sums(Run<TWidth> run)
        {
            Vector512<double> ab = Avx512F.UnpackLow(run.a, run.b) + Avx512F.UnpackHigh(run.a, run.b), cd = Avx512F.UnpackLow(run.c, run.d) + Avx512F.UnpackHigh(run.c, run.d);
            Vector256<double> first = ab.GetLower() + ab.GetUpper(), last = cd.GetLower() + cd.GetUpper();
            return Avx.Permute2x128(first, last, 0x20) + Avx.Permute2x128(first, last, 0x31);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static Vector512<double> Part(double* source, int index, Vector512<double> mask) =>
            index >= TWidth.Vectors ? default : index == TWidth.Vectors - 1 ? SkinnyProduct.Load(source + Lanes * index, mask) : Vector512.Load(source + Lanes * index);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Store(Vector512<double> value, double* target, int index, Vector512<double> mask)
        {
            if (index == TWidth.Vectors - 1)
            {
                Avx512F.MaskStore(target + Lanes * index, mask, value);
            }
            else if (index < TWidth.Vectors)
            {
                value.Store(target + Lanes * index);
            }
        }
    }

    private readonly struct One : IWidth
    {
        public static int Vectors => 1;
    }

    private readonly struct Two : IWidth
    {
        public static int Vectors => 2;
    }

    private readonly struct Three : IWidth
    {
        public static int Vectors => 3;
    }

    private readonly struct Four : IWidth
    {
        public static int Vectors => 4;
    }
}
