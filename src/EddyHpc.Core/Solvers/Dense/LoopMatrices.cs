using EddyHpc.Algebra;
using EddyHpc.Parallel;
using EddyHpc.Solvers.Subspace;

namespace EddyHpc.Solvers.Dense;

/// <summary>Assembles R, L and the readings of curved loops. Each rank applies the operators to a run of unit currents. Collective.</summary>
internal sealed class LoopMatrices : IDisposable
{
    private const int Width = CurvedCircuit.ColumnsAtOnce;

    public LoopMatrices(CurvedLoops loops)
    {
        int count = loops.Count;
        int[] all = [.. Enumerable.Range(0, count)];
        var resistance = new SparseBuilder(count);
        var readings = new Matrix(count, loops.Circuit.Problem.Probes);
        using var columns = new DistributedMatrix(count, count);
        var sums = new TileAccumulator(columns);
        for (int done = 0; done * World.Size < count; done += Width)
        {
            int[] BatchOf(int rank) => [.. all[World.Share(count, rank, World.Size)].Skip(done).Take(Width)];
            int[] batch = BatchOf(World.Rank);
            Matrix units = Matrix.Of(count + loops.Circuit.Ports, batch.Length, (row, column) => row == batch[column] ? 1 : 0);
            (Matrix drops, Matrix linkage, Matrix read) = loops.Apply(units);
            AddRows(resistance, drops.Slice(..count, ..).Transposed());
            readings.AddToRows(batch, read);
            sums.Add(rank => (all, BatchOf(rank)), linkage.Slice(..count, ..).Transposed());
            ProcessMemory.Recycle();
        }
        Resistance = OfAllRanks(resistance.Build());
        Readings = World.Sum(readings);
        Inductance = new DistributedMatrix(count, count);
        Inductance.SetMultipleOf(columns, 1);
        if (count > 0)
        {
            Scalapack.AddTranspose(Inductance, columns, 0.5);
        }
    }

    public SparseMatrix Resistance { get; }
    public DistributedMatrix Inductance { get; }

    /// <summary>Loops × probes.</summary>
    public Matrix Readings { get; }

    public void Dispose() => Inductance.Dispose();

    /// <summary>R between loops that share no cell is exactly 0, and is left out.</summary>
    private static void AddRows(SparseBuilder target, Matrix rows)
    {
        for (int row = 0; row < rows.Rows; row++)
        {
            ReadOnlySpan<double> entries = rows[row];
            for (int column = 0; column < entries.Length; column++)
            {
                if (entries[column] != 0)
                {
                    target.Add(column, entries[column]);
                }
            }
            target.EndRow();
        }
    }

    /// <summary>Stacks the ranks' rows.</summary>
    private static SparseMatrix OfAllRanks(SparseMatrix own)
    {
        int[] lengths = World.Concatenate<int>([.. Enumerable.Range(0, own.Rows).Select(row => own.IndicesOf(row).Length)]);
        int[] starts = new int[lengths.Length + 1];
        for (int row = 0; row < lengths.Length; row++)
        {
            starts[row + 1] = starts[row] + lengths[row];
        }
        return new SparseMatrix(own.Columns, starts, World.Concatenate(own.Indices), World.Concatenate(own.Values));
    }
}
