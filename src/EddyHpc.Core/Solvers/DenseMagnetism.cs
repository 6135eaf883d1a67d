using EddyHpc.Algebra;
using EddyHpc.Basis;
using EddyHpc.Cases;
using EddyHpc.Magnetics;
using EddyHpc.Operators;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers;

/// <summary>What the magnetic materials add to one configuration's dense L and to its loops' readings. Collective.</summary>
internal sealed class DenseMagnetism : IDisposable
{
    private const int ColumnsAtOnce = 96;

    /// <param name="shared">The cells.</param>
    /// <param name="magnetism">The operators.</param>
    /// <param name="configuration">The materials.</param>
    /// <param name="basis">The currents.</param>
    /// <param name="readings">The loops' own, which are overwritten.</param>
    public DenseMagnetism(Discretization shared, Magnetism magnetism, Configuration configuration, LoopBasis basis, Matrix readings)
    {
        Circuit = new MagneticCircuit(magnetism, configuration.Susceptibility, basis);
        Probes = new MagneticProbes(shared.Problem, shared.Space, magnetism.Surface, configuration);
        SourceLinkage = World.Broadcast(Circuit.SourceLinkage);
        int count = Circuit.Count;
        using var columns = new DistributedMatrix(count, count);
        var sums = new TileAccumulator(columns);
        foreach (int[] batch in Enumerable.Range(0, count).Chunk(ColumnsAtOnce))
        {
            Matrix magnetization = Circuit.Magnetization(Matrix.Of(World.IsRoot ? count : 0, batch.Length, (row, column) => row == batch[column] ? 1 : 0));
            sums.Add(rank => rank == 0 ? ([.. Enumerable.Range(0, count)], batch) : ([], []), Circuit.Linkage(magnetization).Transposed());
            Matrix own = readings.Slice(Math.Min(batch[0], basis.Count)..Math.Min(batch[^1] + 1, basis.Count), ..);
            own.Set(Probes.Read(own, magnetization.Slice(.., ..own.Rows)));
            ProcessMemory.Recycle();
        }
        Inductance = new DistributedMatrix(count, count);
        Inductance.SetMultipleOf(columns, 1);
        if (count > 0)
        {
            Scalapack.AddTranspose(Inductance, columns, 0.5);
        }
    }

    public MagneticCircuit Circuit { get; }
    public MagneticProbes Probes { get; }

    /// <summary>Between the loops and then the paths.</summary>
    public DistributedMatrix Inductance { get; }

    /// <summary>Those × the sources.</summary>
    public Matrix SourceLinkage { get; }

    /// <summary>For currents given by their loops, and by their paths if they have any.</summary>
    public Matrix Times(Matrix currents) => Inductance.Times(Whole(currents)).Slice(..currents.Rows, ..);

    /// <summary>Likewise. Rank 0 gets it.</summary>
    public Matrix Magnetization(Matrix currents) => Circuit.Magnetization(Whole(currents));

    public void Dispose() => Inductance.Dispose();

    private Matrix Whole(Matrix currents) => Matrix.Stacked(currents, new Matrix(Circuit.Count - currents.Rows, currents.Columns));
}
