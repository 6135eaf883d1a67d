using EddyHpc.Algebra;

namespace EddyHpc.Solvers.Krylov;

/// <summary>
/// Block Lanczos on R⁻¹L in the R inner product, with full reorthogonalisation. The caller multiplies <see cref="Next"/>
/// by L and then by R⁻¹, and hands both results to <see cref="Absorb"/>. All members are collective.
/// </summary>
/// <param name="basis">An empty one.</param>
/// <param name="forces">The forces F on the loops.</param>
/// <param name="currents">R⁻¹F, which starts the space and is overwritten.</param>
/// <param name="choice">Picks the currents that are worth a product; without it all are taken.</param>
internal sealed class BlockLanczos(KrylovBasis basis, DistributedRows forces, DistributedRows currents, BlockChoice? choice) : KrylovSpace(basis, forces, currents)
{
    private Matrix? waitingInductance;

    /// <summary>WᵀLQ, for the waiting currents W.</summary>
    private Matrix WaitingInductance => waitingInductance ??= new Matrix(Basis.Waiting.Count, 0);

    public override DistributedRows Next()
    {
        if (choice is null || Basis.Waiting.Count <= BlockChoice.NarrowBlock)
        {
            return Basis.Waiting;
        }
        (Matrix rotation, int count) = choice.Pick(Modes, Linkage, WaitingInductance, Basis.Waiting.Dots(Forces));
        Basis.Waiting.Transform(rotation);
        waitingInductance = rotation * WaitingInductance;
        return Basis.Waiting[^count..];
    }

    /// <param name="flux">L times the last block.</param>
    /// <param name="currents">R⁻¹ times that, which is overwritten.</param>
    public void Absorb(DistributedRows flux, DistributedRows currents)
    {
        if (flux.Count == 0)
        {
            return;
        }
        Take(flux.Count, () => Basis.Extend(flux, currents).Slice(..Basis.DoneCount, ..));
        if (choice is not null && Basis.Waiting.Count > BlockChoice.NarrowBlock)
        {
            // What is new lies across all that L made of the earlier blocks.
            Matrix left = WaitingInductance.Slice(..^flux.Count, ..);
            Matrix earlier = Matrix.Stacked(left, new Matrix(Basis.Waiting.Count - left.Rows, left.Columns));
            waitingInductance = Matrix.SideBySide(earlier, Basis.Waiting.Dots(flux));
        }
    }
}
