using EddyHpc.Algebra;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers.Krylov;

/// <summary>A space that takes any currents, and keeps L times each, so that it knows the residual of a response at any frequency. Collective.</summary>
internal sealed class ResidualSpace(KrylovBasis basis, DistributedRows forces, DistributedRows currents) : KrylovSpace(basis, forces, currents)
{
    private readonly RowPages fluxes = new(forces.Local.Columns);

    /// <param name="flux">L times the last block.</param>
    public void Absorb(DistributedRows flux)
    {
        if (flux.Count > 0)
        {
            fluxes.Append(flux.Local);
            // Of two currents the earlier has the more exact flux, so that gives their inductance.
            DistributedRows block = Basis.Waiting[^flux.Count..];
            Matrix inductance = World.Sum(fluxes.Dots(block.Local));
            Take(flux.Count, () => inductance);
        }
    }

    /// <summary>F − (R + jωL) x for each force's best response x in the space, real parts first; and xᴴ R x for each.</summary>
    public (DistributedRows Residuals, double[] Losses) Residuals(double omega)
    {
        (double[] taus, Matrix shapes) = Modes;
        Matrix linkage = shapes * Linkage;
        Matrix Part(Func<double, double> numerator) =>
            shapes.TransposeTimes(linkage.Copy().ScaleRows(n => numerator(1 / taus[n]) / (omega * omega + 1 / (taus[n] * taus[n]))));
        (Matrix real, Matrix imaginary) = (Part(rate => rate), Part(_ => -omega));
        // Rank 0's coefficients serve all, since another processor could round them another way.
        Matrix both = World.Broadcast(Matrix.SideBySide(real, imaginary));
        (real, imaginary) = (both.Slice(.., ..Forces.Count), both.Slice(.., Forces.Count..));
        DistributedRows residuals = new(-1 * Basis.Drop(Basis.Combine(both.Transposed())).Local);
        residuals[..Forces.Count].Add(Forces);
        fluxes.AddCombinations(Matrix.SideBySide(imaginary, -1 * real), residuals.Local, omega);
        return (residuals, [.. real.ColumnDots(real).Zip(imaginary.ColumnDots(imaginary), (a, b) => a + b)]);
    }
}
