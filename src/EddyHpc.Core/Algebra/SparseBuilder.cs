using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace EddyHpc.Algebra;

/// <summary>Builds a sparse matrix row by row. Entries in one place add up, and those that cancel are dropped.</summary>
internal sealed class SparseBuilder(int columns, int expectedEntries = 0)
{
    private readonly List<int> starts = [0], indices = new(expectedEntries), touched = [];
    private readonly List<double> values = new(expectedEntries);
    private readonly double[] row = new double[columns];
    private readonly bool[] isTouched = new bool[columns];

    public int Rows => starts.Count - 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int column, double value)
    {
        if (!isTouched[column])
        {
            isTouched[column] = true;
            touched.Add(column);
        }
        row[column] += value;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddRowOf(SparseMatrix source, int sourceRow, double factor)
    {
        for (int i = source.Starts[sourceRow]; i < source.Starts[sourceRow + 1]; i++)
        {
            Add(source.Indices[i], factor * source.Values[i]);
        }
    }

    public void EndRow()
    {
        Span<int> used = CollectionsMarshal.AsSpan(touched);
        used.Sort();
        foreach (int column in used)
        {
            if (row[column] != 0)
            {
                indices.Add(column);
                values.Add(row[column]);
            }
            (row[column], isTouched[column]) = (0, false);
        }
        touched.Clear();
        starts.Add(indices.Count);
    }

    public SparseMatrix Build() => new(columns, [.. starts], [.. indices], [.. values]);
}
