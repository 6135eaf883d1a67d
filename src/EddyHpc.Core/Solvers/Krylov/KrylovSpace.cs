using EddyHpc.Algebra;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers.Krylov;

/// <summary>One configuration's growing space of currents Q, with L and the forces F projected on it. All members are collective.</summary>
internal abstract class KrylovSpace
{
    private readonly List<Matrix> inductances = [];
    private RitzPairs? pairs;

    /// <param name="basis">An empty one.</param>
    /// <param name="forces">The forces on the loops.</param>
    /// <param name="currents">Those that start the space, which are overwritten.</param>
    protected KrylovSpace(KrylovBasis basis, DistributedRows forces, DistributedRows currents)
    {
        (Basis, Forces, Linkage) = (basis, forces, new Matrix(0, forces.Count));
        basis.Extend(basis.Drop(currents), currents);
    }

    public KrylovBasis Basis { get; }

    /// <summary>The modes of QᵀLQ.</summary>
    public RitzPairs Modes => pairs ??= RitzPairs.Of(inductances, Basis.DoneCount);

    /// <summary>QᵀF.</summary>
    public Matrix Linkage { get; private set; }

    protected DistributedRows Forces { get; }

    /// <summary>The currents to multiply next, which last until they are absorbed; none once the space is invariant.</summary>
    public virtual DistributedRows Next() => Basis.Waiting;

    /// <summary>Takes the last waiting currents into Q.</summary>
    /// <param name="count">How many.</param>
    /// <param name="inductance">Then gives QᵀL times them.</param>
    protected void Take(int count, Func<Matrix> inductance)
    {
        Linkage = Matrix.Stacked(Linkage, Basis.Waiting[^count..].Dots(Forces));
        Basis.Promote(count);
        inductances.Add(inductance());
        pairs = null;
    }
}

/// <summary>The modes of a Krylov space.</summary>
/// <param name="TimeConstants">The eigenvalues τ of QᵀLQ, largest first.</param>
/// <param name="Shapes">Its eigenvectors as rows, scaled to an inductance of 1.</param>
internal sealed record RitzPairs(double[] TimeConstants, Matrix Shapes)
{
    /// <summary>From each block's columns of QᵀLQ, down to its own rows. Rank 0 finds them for all. Collective.</summary>
    public static RitzPairs Of(List<Matrix> blocks, int count)
    {
        RitzPairs? own = World.IsRoot ? Solve(blocks, count) : null;
        return new RitzPairs(World.Broadcast(own?.TimeConstants), World.Broadcast(own?.Shapes));
    }

    private static RitzPairs Solve(List<Matrix> blocks, int count)
    {
        var projected = new Matrix(count, count);
        foreach (Matrix block in blocks)
        {
            Range own = (block.Rows - block.Columns)..block.Rows;
            projected.Slice(..block.Rows, own).Set(block);
            projected.Slice(own, ..block.Rows).SetTransposed(block);
        }
        (double[] values, Matrix vectors) = Blas.Eigen(projected);
        // Compression may leave the very fastest modes without inductance. They carry nothing at any finite frequency.
        int kept = values.Count(value => value > 1e-14 * values[0]);
        return new RitzPairs(values[..kept], vectors.Slice(..kept, ..).ScaleRows(n => 1 / Math.Sqrt(values[n])));
    }
}
