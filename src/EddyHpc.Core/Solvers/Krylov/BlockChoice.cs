using EddyHpc.Algebra;
using EddyHpc.Models;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers.Krylov;

/// <summary>
/// Picks the waiting currents that are worth a product. The residual of every response lies among them, and a scan's positions
/// are so alike that a few directions hold most of it. The others wait until it is their turn.
/// </summary>
/// <param name="highestOmega">The fastest change that the case asks about; infinite after a jump.</param>
/// <param name="tolerance">The solver's.</param>
internal sealed class BlockChoice(double highestOmega, double tolerance)
{
    /// <summary>So few currents cost little more than one.</summary>
    public const int NarrowBlock = 4;

    // A direction is taken if it has this share of the largest one's residual.
    private const double Share = 0.25;

    // A frequency whose residual is below this share of the tolerance no longer has an equal say.
    private const double Settled = 0.01;

    /// <summary>An orthogonal matrix whose rows combine the waiting currents, the most useful last, and how many to take. Collective.</summary>
    /// <param name="modes">Those of the multiplied currents Q.</param>
    /// <param name="linkage">QᵀF, for the forces F.</param>
    /// <param name="inductance">WᵀLQ, for the waiting currents W.</param>
    /// <param name="waitingLinkage">WᵀF.</param>
    public (Matrix Rotation, int Count) Pick(RitzPairs modes, Matrix linkage, Matrix inductance, Matrix waitingLinkage)
    {
        (double[] Squares, Matrix Directions)? found = World.IsRoot ? Blas.Eigen(Weights(modes, linkage, inductance, waitingLinkage)) : null;
        double[] squares = World.Broadcast(found?.Squares);
        Matrix rotation = World.Broadcast(found?.Directions.SelectRows([.. Enumerable.Range(0, squares.Length).Reverse()]));
        return (rotation, Math.Max(NarrowBlock, squares.Count(square => square > Share * Share * squares[0])));
    }

    /// <summary>Σ r rᵀ over the responses at a frequency in each decade, where r = WᵀF + WᵀLQ x is the residual of the response x.</summary>
    private Matrix Weights(RitzPairs modes, Matrix linkage, Matrix inductance, Matrix waitingLinkage)
    {
        if (modes.TimeConstants is not [var slowest, .., var fastest])
        {
            return Relative(waitingLinkage, waitingLinkage.ColumnDots(waitingLinkage));
        }
        double[] rates = Array.ConvertAll(modes.TimeConstants, tau => 1 / tau);
        (Matrix ofModes, Matrix coupling) = (modes.Shapes * linkage, inductance.TimesTranspose(modes.Shapes));
        var weights = new Matrix(waitingLinkage.Rows, waitingLinkage.Rows);
        double omega = Math.Clamp(highestOmega, 0.01 / slowest, 100 / fastest);
        do
        {
            Matrix states = ModalSolution.Respond(omega, rates, ofModes), residuals = coupling * states;
            residuals.Slice(.., ..linkage.Columns).Add(waitingLinkage);
            // The modes' losses measure a response. Its residual is that of the derivative, over jω.
            double[] losses = states.ColumnDots(states.Copy().ScaleRows(n => rates[n] / (omega * omega)));
            weights.Add(Relative(residuals, [.. losses.Select((loss, column) => loss + losses[(column + linkage.Columns) % losses.Length])]));
            omega /= 10;
        }
        while (omega > 0.01 / slowest);
        return weights;
    }

    /// <summary>Σ r rᵀ, with each column relative to its response, and the whole scaled to a trace of 1 unless it is small enough.</summary>
    private Matrix Relative(Matrix residuals, double[] squares)
    {
        Matrix rows = residuals.Transposed().ScaleRows(column => squares[column] > 0 ? 1 / Math.Sqrt(squares[column]) : 0);
        return 1 / Math.Pow(Math.Max(rows.Norm(), Settled * tolerance), 2) * rows.TransposeTimes(rows);
    }
}
