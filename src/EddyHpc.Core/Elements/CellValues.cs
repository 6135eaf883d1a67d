using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EddyHpc.Algebra;
using Lane = System.Runtime.Intrinsics.Vector512<double>;

namespace EddyHpc.Elements;

/// <summary>
/// The three components of eight fields in one cell, as coefficients or as values at its Gauss points.
/// Going from one to the other takes a 4 × 4 matrix along each axis in turn, so no cell keeps a matrix.
/// </summary>
internal sealed unsafe class CellValues
{
    public const int Width = 8;

    private const int Rows = FieldSpace.RowsInCell;

    private static readonly double[][] ToPoints = [Table(isDerivative: false).Packed(), Table(isDerivative: true).Packed()];
    private static readonly double[][] FromPoints = [Table(isDerivative: false).Transposed().Packed(), Table(isDerivative: true).Transposed().Packed()];

    // Pinned and aligned.
    private readonly Matrix storage = new Scratch().Take(Rows, Width);

    public Matrix Values => storage;

    private Lane* Lanes => (Lane*)Unsafe.AsPointer(ref storage.GetPinnableReference());

    /// <summary>Whether a component of a field, or of a current, is a derivative along an axis.</summary>
    public static bool IsDerivative(bool isCurrent, int component, int axis) => component == axis != isCurrent;

    public CellValues Set(CellValues other)
    {
        other.storage.Entries.CopyTo(storage.Entries);
        return this;
    }

    /// <summary>Takes a cell's rows of a product with eight columns of a matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gather(SparseMatrix rows, int cell, Matrix x, int firstColumn)
    {
        Lane* lanes = Lanes;
        nint stride = x.Stride;
        fixed (double* source = x, values = rows.Values)
        fixed (int* starts = &rows.Starts[Rows * cell], indices = rows.Indices)
        {
            for (int row = 0; row < Rows; row++)
            {
                Lane sum = Lane.Zero;
                for (int entry = starts[row]; entry < starts[row + 1]; entry++)
                {
                    sum = Vector512.MultiplyAddEstimate(Vector512.Create(values[entry]), Vector512.Load(source + indices[entry] * stride + firstColumn), sum);
                }
                lanes[row] = sum;
            }
        }
    }

    /// <summary>The transpose of that, which adds to the matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Scatter(SparseMatrix rows, int cell, Matrix y, int firstColumn)
    {
        Lane* lanes = Lanes;
        nint stride = y.Stride;
        fixed (double* target = y, values = rows.Values)
        fixed (int* starts = &rows.Starts[Rows * cell], indices = rows.Indices)
        {
            for (int row = 0; row < Rows; row++)
            {
                for (int entry = starts[row]; entry < starts[row + 1]; entry++)
                {
                    double* sum = target + indices[entry] * stride + firstColumn;
                    Vector512.MultiplyAddEstimate(Vector512.Create(values[entry]), lanes[row], Vector512.Load(sum)).Store(sum);
                }
            }
        }
    }

    /// <summary>From coefficients to values.</summary>
    public void Evaluate(bool isCurrent) => Transform(isCurrent, ToPoints);

    /// <summary>From weighted values to their sums with each function.</summary>
    public void Test(bool isCurrent) => Transform(isCurrent, FromPoints);

    /// <summary>Multiplies the values at each point by a factor and by the cell's <see cref="Metric"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Weigh(double[] metric, double factor)
    {
        Lane* x = Lanes, y = x + Cube.Functions, z = y + Cube.Functions;
        fixed (double* entries = metric)
        {
            for (int point = 0; point < Cube.Functions; point++)
            {
                double* m = entries + Metric.Entries * point;
                (Lane a, Lane b, Lane c) = (factor * x[point], factor * y[point], factor * z[point]);
                x[point] = m[0] * a + m[5] * b + m[4] * c;
                y[point] = m[5] * a + m[1] * b + m[3] * c;
                z[point] = m[4] * a + m[3] * b + m[2] * c;
            }
        }
    }

    /// <summary>Multiplies each line of one component along an axis by a 4 × 4 matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Contract(int component, int axis, double[] matrix)
    {
        Lane* lanes = Lanes + Cube.Functions * component;
        nint step = Cube.Step(axis), inner = Cube.Step((axis + 1) % 3), outer = Cube.Step((axis + 2) % 3);
        fixed (double* m = matrix)
        {
            for (nint line = 0; line < 16; line++)
            {
                Lane* at = lanes + (line & 3) * inner + (line >> 2) * outer;
                (Lane a, Lane b, Lane c, Lane d) = (at[0], at[step], at[2 * step], at[3 * step]);
                at[0] = Row(m, a, b, c, d);
                at[step] = Row(m + 4, a, b, c, d);
                at[2 * step] = Row(m + 8, a, b, c, d);
                at[3 * step] = Row(m + 12, a, b, c, d);
            }
        }
    }

    /// <summary>Takes each pair of lanes as a complex field, and gives its product with the same pair of another, without a conjugate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ComplexDots(CellValues other, Span<double> dots)
    {
        Lane* own = Lanes, others = other.Lanes;
        (Lane like, Lane unlike) = (Lane.Zero, Lane.Zero);
        for (int row = 0; row < Rows; row++)
        {
            like += own[row] * others[row];
            unlike += own[row] * Vector512.Shuffle(others[row], Vector512.Create(1, 0, 3, 2, 5, 4, 7, 6L));
        }
        for (int lane = 0; lane < Width; lane += 2)
        {
            dots[lane] = like[lane] - like[lane + 1];
            dots[lane + 1] = unlike[lane] + unlike[lane + 1];
        }
    }

    /// <summary>The same matrix with zero columns added, to a multiple of the width.</summary>
    public static Matrix Padded(Matrix x) =>
        x.Columns % Width == 0 ? x : Matrix.SideBySide(x, new Matrix(x.Rows, Width - x.Columns % Width));

    private static Matrix Table(bool isDerivative) => LineBasis.AtPoints(LineBasis.Rule.Points, isDerivative);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lane Row(double* m, Lane a, Lane b, Lane c, Lane d)
    {
        Lane sum = Vector512.MultiplyAddEstimate(Vector512.Create(m[1]), b, m[0] * a);
        sum = Vector512.MultiplyAddEstimate(Vector512.Create(m[2]), c, sum);
        return Vector512.MultiplyAddEstimate(Vector512.Create(m[3]), d, sum);
    }

    private void Transform(bool isCurrent, double[][] tables)
    {
        for (int component = 0; component < 3; component++)
        {
            for (int axis = 0; axis < 3; axis++)
            {
                Contract(component, axis, tables[IsDerivative(isCurrent, component, axis) ? 1 : 0]);
            }
        }
    }
}
