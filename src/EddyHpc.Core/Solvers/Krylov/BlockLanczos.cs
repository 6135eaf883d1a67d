using EddyHpc.Algebra;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers.Krylov;

/// <summary>
/// Block Lanczos on R⁻¹L in the R inner product, with full reorthogonalisation. The caller multiplies <see cref="Next"/>
/// by L and then by R⁻¹, and hands both results to <see cref="Absorb"/>. All members are collective.
/// </summary>
internal sealed class BlockLanczos
{
    private readonly KrylovBasis basis;
    private readonly DistributedRows forces;
    private readonly BlockChoice? choice;
    private readonly List<Matrix> inductances = [];
    private Matrix linkage, waitingInductance;
    private RitzPairs? pairs;

    /// <param name="basis">An empty one.</param>
    /// <param name="forces">The forces F on the loops.</param>
    /// <param name="currents">R⁻¹F, which starts the space and is overwritten.</param>
    /// <param name="choice">Picks the currents that are worth a product; without it all are taken.</param>
    public BlockLanczos(KrylovBasis basis, DistributedRows forces, DistributedRows currents, BlockChoice? choice)
    {
        (this.basis, this.forces, this.choice) = (basis, forces, choice);
        basis.Extend(forces, currents);
        (linkage, waitingInductance) = (new Matrix(0, forces.Count), new Matrix(basis.Waiting.Count, 0));
    }

    /// <summary>The currents Q that have been multiplied by L.</summary>
    public KrylovBasis Basis => basis;

    /// <summary>The modes of QᵀLQ.</summary>
    public RitzPairs Modes => pairs ??= RitzPairs.Of(inductances, basis.DoneCount);

    /// <summary>QᵀF.</summary>
    public Matrix Linkage => linkage;

    /// <summary>The currents to multiply next, which last until they are absorbed; none once the space is invariant.</summary>
    public DistributedRows Next()
    {
        if (choice is null || basis.Waiting.Count <= BlockChoice.NarrowBlock)
        {
            return basis.Waiting;
        }
        (Matrix rotation, int count) = choice.Pick(Modes, linkage, waitingInductance, basis.Waiting.Dots(forces));
        basis.Waiting.Transform(rotation);
        waitingInductance = rotation * waitingInductance;
        return basis.Waiting[^count..];
    }

    /// <param name="flux">L times the last block.</param>
    /// <param name="currents">R⁻¹ times that, which is overwritten.</param>
    public void Absorb(DistributedRows flux, DistributedRows currents)
    {
        if (flux.Count == 0)
        {
            return;
        }
        linkage = Matrix.Stacked(linkage, basis.Waiting[^flux.Count..].Dots(forces));
        basis.Promote(flux.Count);
        inductances.Add(basis.Extend(flux, currents).Slice(..basis.DoneCount, ..));
        pairs = null;
        if (choice is not null && basis.Waiting.Count > BlockChoice.NarrowBlock)
        {
            // What is new lies across all that L made of the earlier blocks.
            Matrix left = waitingInductance.Slice(..^flux.Count, ..);
            Matrix earlier = Matrix.Stacked(left, new Matrix(basis.Waiting.Count - left.Rows, left.Columns));
            waitingInductance = Matrix.SideBySide(earlier, basis.Waiting.Dots(flux));
        }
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
