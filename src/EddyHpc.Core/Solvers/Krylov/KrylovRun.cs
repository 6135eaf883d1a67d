using EddyHpc.Models;
using EddyHpc.Operators;
using EddyHpc.Operators.Compressed;

namespace EddyHpc.Solvers.Krylov;

/// <summary>Compresses L as tightly as the outputs turn out to need, solves with it, and says how near the tolerance that came. Collective.</summary>
internal sealed class KrylovRun(Discretization shared, Circuit[] circuits, BlockPartition partition, IModelStore store, RunLog log)
{
    private double Tolerance => shared.Problem.Solver.Tolerance;

    /// <summary>Products in single precision leave about 1e-4 of a weak signature.</summary>
    private bool MayRound => circuits.Length == 1 || Tolerance >= 5e-4;

    /// <summary>A shield, or a very high frequency, magnifies the error of compression. That shows only in the result, so the work is then done again.</summary>
    public ModalModel[] Models()
    {
        double compression = ErrorMonitor.CompressionFor(shared.Problem);
        Attempt attempt = Solve(compression);
        if (attempt.CompressionError > Tolerance && shared.Problem.Solver.Magnification != 0 && compression > ErrorMonitor.TightestCompression)
        {
            log.Notice($"an output magnifies errors in L {attempt.Magnification:N0} times, so L is compressed more tightly.");
            store.DropIntegrals();
            attempt = Solve(Math.Max(Tolerance / attempt.Magnification, ErrorMonitor.TightestCompression));
        }
        Report(attempt);
        return attempt.Models;
    }

    private Attempt Solve(double compression)
    {
        CompressedInductance inductance;
        using (log.Begin("assemble", "assembling the compressed L"))
        {
            inductance = new CompressedInductance(shared.Space, partition, compression, MayRound, log, store);
            log.Line($"            {Wording.Bytes(inductance.Bytes)}; sampled entries are within {inductance.SampledError:g2}");
        }
        using RunLog.Phase phase = log.Begin("factor", "finding the modes that the sources drive");
        using var solver = new KrylovSolver(shared, circuits, inductance, log);
        return new Attempt(solver.Solve(), solver.TruncationError, solver.Magnification);
    }

    private void Report(Attempt attempt)
    {
        string counts = string.Join(", ", attempt.Models.Select(model => model.Rates.Length));
        if (attempt.TruncationError <= Tolerance)
        {
            log.Line($"            {counts} modes; those left out add {attempt.TruncationError:g2} to the error of the mesh");
        }
        else
        {
            log.Warn(
                $"the Krylov method did not reach the tolerance of {Tolerance:g2}: with {counts} modes the estimated error is {attempt.TruncationError:g2}. "
                + "Raise solver.max_modes, loosen solver.tolerance, or use method = \"modal\".");
        }
        if (attempt.CompressionError > Tolerance)
        {
            log.Warn(
                $"the compressed L cannot reach the tolerance of {Tolerance:g2}: the estimated error is {attempt.CompressionError:g2}. "
                + "Loosen solver.tolerance, or use method = \"modal\".");
        }
    }

    private sealed record Attempt(ModalModel[] Models, double TruncationError, double Magnification)
    {
        public double CompressionError => Models[0].Truncation!.Compression * Magnification;
    }
}
