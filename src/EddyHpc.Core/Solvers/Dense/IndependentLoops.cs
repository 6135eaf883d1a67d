using EddyHpc.Algebra;
using EddyHpc.Elements;
using EddyHpc.Operators.Curved;

namespace EddyHpc.Solvers.Dense;

/// <summary>
/// Picks unknowns whose curls are a basis of the currents, which does at any order what a cotree does at order 1. It is Gauss's
/// elimination on the curl, shortest row first. The curl has no geometry in it, so thin cells cannot blur its rank.
/// </summary>
internal sealed class IndependentLoops
{
    // Entries are about 1, or the smaller shares of hanging parts. A row that has only small ones waits for all others.
    private const double Rounding = 1e-11, Small = 0.3;

    // A pivot has at least this share of its row's largest entry.
    private const double Threshold = 0.9;

    private readonly List<Dictionary<int, double>> rows = [];
    private readonly HashSet<int>[] rowsOfColumn;
    private readonly PriorityQueue<int, double> waiting = new();

    private IndependentLoops(SparseMatrix curls, int unknowns)
    {
        rowsOfColumn = [.. Enumerable.Range(0, unknowns).Select(_ => new HashSet<int>())];
        for (int row = 0; row < curls.Rows; row++)
        {
            rows.Add([]);
            for (int entry = curls.Starts[row]; entry < curls.Starts[row + 1]; entry++)
            {
                if (curls.Indices[entry] < unknowns)
                {
                    Add(row, curls.Indices[entry], curls.Values[entry]);
                }
            }
            Enqueue(row);
        }
    }

    /// <summary>The dimension of the curl's null space. Every configuration's unknowns hold all of it.</summary>
    public static int CurlFreeFields(CurvedPart part, FieldSpace space) => Subspaces.Insulated(space, part.Whole, part.Whole.Cocycles).Columns;

    /// <summary>Independent columns, in ascending order.</summary>
    /// <param name="curls">From the unknowns to the cells' currents.</param>
    /// <param name="unknowns">How many of the first columns there are to choose from.</param>
    /// <param name="rank">Their rank.</param>
    public static int[] Of(SparseMatrix curls, int unknowns, int rank)
    {
        var elimination = new IndependentLoops(curls, unknowns);
        int[] pivots = new int[rank];
        for (int i = 0; i < rank; i++)
        {
            pivots[i] = elimination.Eliminate(elimination.NextRow());
        }
        Array.Sort(pivots);
        return pivots;
    }

    private static double Largest(Dictionary<int, double> row) => row.Values.Max(Math.Abs);

    private static double PriorityOf(Dictionary<int, double> row) =>
        Largest(row) is < Small and double largest ? int.MaxValue / largest : row.Count;

    private void Enqueue(int row)
    {
        if (rows[row].Count > 0)
        {
            waiting.Enqueue(row, PriorityOf(rows[row]));
        }
    }

    /// <summary>A row that has changed is in the queue again, so its earlier places are passed over.</summary>
    private int NextRow()
    {
        while (waiting.TryDequeue(out int row, out double priority))
        {
            if (rows[row].Count > 0 && PriorityOf(rows[row]) == priority)
            {
                return row;
            }
        }
        throw new InvalidOperationException("The curl has a lower rank than the topology implies.");
    }

    /// <summary>Takes a row out of all others, and returns its pivot's column.</summary>
    private int Eliminate(int row)
    {
        Dictionary<int, double> own = rows[row];
        rows[row] = [];
        foreach (int column in own.Keys)
        {
            rowsOfColumn[column].Remove(row);
        }
        double least = Threshold * Largest(own);
        (int pivot, double value) = own.Where(entry => Math.Abs(entry.Value) >= least).MinBy(entry => rowsOfColumn[entry.Key].Count);
        foreach (int other in rowsOfColumn[pivot].ToArray())
        {
            double factor = -rows[other][pivot] / value;
            foreach ((int column, double entry) in own)
            {
                Add(other, column, column == pivot ? -rows[other][pivot] : factor * entry);
            }
            Enqueue(other);
        }
        return pivot;
    }

    private void Add(int row, int column, double value)
    {
        double sum = rows[row].GetValueOrDefault(column) + value;
        if (Math.Abs(sum) > Rounding)
        {
            rows[row][column] = sum;
            rowsOfColumn[column].Add(row);
        }
        else if (rows[row].Remove(column))
        {
            rowsOfColumn[column].Remove(row);
        }
    }
}
