using System.Runtime.CompilerServices;
using EddyHpc.Algebra;

namespace EddyHpc.Elements;

/// <summary>∫ w a·b over the cells, between two fields or two currents, with one weight w in each cell.</summary>
/// <param name="Rows">From unknowns to each cell's coefficients.</param>
/// <param name="IsCurrent">Whether those are of currents.</param>
/// <param name="Metrics">Each cell's.</param>
/// <param name="Weights">Each cell's. One of 0 is left out.</param>
internal sealed record EnergyForm(SparseMatrix Rows, bool IsCurrent, double[][] Metrics, double[] Weights)
{
    [ThreadStatic]
    private static CellValues? values;

    [ThreadStatic]
    private static Scratch? room;

    private static CellValues Values => values ??= new CellValues();

    public static EnergyForm OfFields(FieldSpace space, Metric metric, Func<int, double> weightOfRoot) =>
        new(space.Fields.Rows, false, metric.OfFields, Array.ConvertAll(space.Mesh.Cells, cell => weightOfRoot(cell.Root)));

    public static EnergyForm OfCurrents(FieldSpace space, Metric metric, Func<int, double> weightOfRoot) =>
        new(space.Curls, true, metric.OfCurrents, Array.ConvertAll(space.Mesh.Cells, cell => weightOfRoot(cell.Root)));

    /// <summary>The same form between the fields of a basis.</summary>
    public EnergyForm On(SparseMatrix basis) => this with { Rows = Rows * basis };

    public EnergyForm Scaled(double factor) => this with { Weights = Array.ConvertAll(Weights, weight => factor * weight) };

    /// <summary>The form's matrix times some columns.</summary>
    public Matrix Times(Matrix x)
    {
        (Matrix product, CellValues own) = (Matrix.Unset(x.Rows, x.Columns), Values);

        // The lanes' columns go through aligned room of their own, where a row is one cache line.
        Matrix[] lanes = (room ??= new Scratch()).Take(2 * x.Rows, CellValues.Width).SplitRows([x.Rows, x.Rows]);
        for (int first = 0; first < x.Columns; first += CellValues.Width)
        {
            int count = Math.Min(CellValues.Width, x.Columns - first);
            lanes[0].Clear().Slice(.., ..count).Set(x.Slice(.., first..(first + count)));
            lanes[1].Clear();
            for (int cell = 0; cell < Weights.Length; cell++)
            {
                if (Weights[cell] != 0)
                {
                    own.Gather(Rows, cell, lanes[0], 0);
                    Apply(own, cell);
                    own.Scatter(Rows, cell, lanes[1], 0);
                }
            }
            product.Slice(.., first..(first + count)).Set(lanes[1].Slice(.., ..count));
        }
        return product;
    }

    /// <summary>Each cell's share of the form's values for some columns, summed over them.</summary>
    public double[] InEachCell(Matrix x)
    {
        (Matrix padded, CellValues own, var plain) = (CellValues.Padded(x), Values, new CellValues());
        double[] shares = new double[Weights.Length];
        for (int cell = 0; cell < Weights.Length; cell++)
        {
            for (int column = 0; column < padded.Columns && Weights[cell] != 0; column += CellValues.Width)
            {
                own.Gather(Rows, cell, padded, column);
                plain.Values.Set(own.Values);
                Apply(own, cell);
                shares[cell] += ShortRows.Dot(own.Values.Entries, plain.Values.Entries);
            }
        }
        return shares;
    }

    /// <summary>The entries of <see cref="Rows"/> that are a cell's.</summary>
    public ReadOnlySpan<int> ColumnsOf(int cell) => Weights[cell] == 0
        ? []
        : Rows.Indices.AsSpan(Rows.Starts[FieldSpace.RowsInCell * cell]..Rows.Starts[FieldSpace.RowsInCell * (cell + 1)]);

    /// <summary>Adds a cell's matrix.</summary>
    /// <param name="cell">The cell.</param>
    /// <param name="places">For each of its unknowns, the row in the matrix; negative if that is to be left out.</param>
    /// <param name="matrix">Where it is added. Its columns are padded to a multiple of the lanes' width.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddElement(int cell, int[] places, Matrix matrix)
    {
        if (Weights[cell] == 0)
        {
            return;
        }
        SparseMatrix local = LocalRows(cell, places, matrix.Rows), columns = local.Transposed();
        CellValues own = Values;
        for (int first = 0; first < matrix.Rows; first += CellValues.Width)
        {
            Span<double> entries = own.Values.Clear().Entries;
            for (int column = first; column < Math.Min(first + CellValues.Width, matrix.Rows); column++)
            {
                for (int entry = columns.Starts[column]; entry < columns.Starts[column + 1]; entry++)
                {
                    entries[CellValues.Width * columns.Indices[entry] + column - first] = columns.Values[entry];
                }
            }
            Apply(own, cell);
            own.Scatter(local, 0, matrix, first);
        }
    }

    private void Apply(CellValues own, int cell)
    {
        own.Evaluate(IsCurrent);
        own.Weigh(Metrics[cell], Weights[cell]);
        own.Test(IsCurrent);
    }

    private SparseMatrix LocalRows(int cell, int[] places, int count)
    {
        int first = FieldSpace.RowsInCell * cell, next = 0, most = ColumnsOf(cell).Length;
        (int[] starts, int[] indices, double[] entries) = (new int[FieldSpace.RowsInCell + 1], new int[most], new double[most]);
        for (int row = 0; row < FieldSpace.RowsInCell; starts[++row] = next)
        {
            for (int entry = Rows.Starts[first + row]; entry < Rows.Starts[first + row + 1]; entry++)
            {
                (indices[next], entries[next]) = (places[Rows.Indices[entry]], Rows.Values[entry]);
                next += indices[next] >= 0 ? 1 : 0;
            }
        }
        return new SparseMatrix(count, starts, indices[..next], entries[..next]);
    }
}
