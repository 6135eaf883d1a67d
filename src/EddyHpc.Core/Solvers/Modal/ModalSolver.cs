using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers.Modal;

/// <summary>
/// The set-up of the paper's TD2: every mode, from L v = μ (R + sL) v. Without ideal conductors s is 0, and μ is τ.
/// With them R is singular, and s makes the pencil definite. Collective.
/// </summary>
internal static class ModalSolver
{
    private const double NegligibleShape = 1e-12;

    /// <param name="dense">The loops.</param>
    /// <param name="log">Where the work is told.</param>
    /// <param name="shapesHoldDrawnModes">Whether the shapes are to span the modes that are drawn, as well as the driven currents.</param>
    public static ModalModel Solve(DenseCircuit dense, RunLog log, bool shapesHoldDrawnModes = false)
    {
        using RunLog.Phase phase = log.Begin("factor", $"{dense.Configuration.Name}: finding all {dense.Count:N0} modes");
        Problem problem = dense.Problem;
        double shift = dense.IdealLoops > 0 ? 100 * dense.SlowRate : 0;
        using Eigenpairs pairs = Eigensolve(dense, shift, log);
        double[] values = pairs.Values ?? throw DenseCircuit.NotDefinite(problem);
        int[] order = [.. Enumerable.Range(0, values.Length).Reverse()];
        if (values is [<= 0, ..])
        {
            throw DenseCircuit.NotDefinite(problem);
        }
        double[] rates = [.. order.Select((index, n) => n < dense.IdealLoops ? 0 : 1 / values[index] - shift)];
        Matrix ToModes(Matrix rows) => rows.SelectRows(order).ScaleRows(n => 1 / Math.Sqrt(values[order[n]]));
        Matrix ToLoops(Matrix modes) => pairs.Vectors.Times(modes.Copy().ScaleRows(n => 1 / Math.Sqrt(values[order[n]])).SelectRows(order));

        Matrix spreading = dense.Spreading;
        StateSpace loops = dense.System(spreading);
        if (dense.Configuration.Resistivity.Contains(0))
        {
            // The lifts were found with a stand-in resistivity; the modes make them exact DC currents.
            Matrix coupling = ToModes(pairs.Coordinates(loops.ResistiveCoupling.Slice(.., ..spreading.Columns)));
            spreading -= ToLoops(coupling.ScaleRows(n => rates[n] == 0 ? 0 : 1 / rates[n]));
            loops = dense.System(spreading);
        }
        Matrix linkage = ToModes(pairs.Coordinates(loops.Linkage));
        var system = new StateSpace(
            linkage, 0 * linkage, ToModes(pairs.Coordinates(loops.ScanLinkage)), ToModes(pairs.Vectors.Times(loops.Readings, transpose: true)), loops.Direct);

        int[] drawn = [.. problem.Output.FieldModes.Where(mode => mode < rates.Length)];
        Matrix units = Matrix.Of(rates.Length, drawn.Length, (n, j) => n == drawn[j] ? 1 : 0);
        Matrix Projection()
        {
            OrthonormalRows driven = DrivenSubspace.Of(rates, linkage, NegligibleShape);
            driven.Add(units.Transposed().Slice(shapesHoldDrawnModes ? .. : ..0, ..), NegligibleShape);
            return driven.Columns();
        }

        // Rank 0 alone decides, since a rounding difference between processors could change the number of shapes.
        Matrix projection = World.Broadcast(World.IsRoot ? Projection() : null);
        var slow = new SlowModes([.. rates.Select(rate => 1 / rate)], drawn, dense.Fluxes(ToLoops(units)));
        return new ModalModel(rates, system, dense.ShapesOf(projection, ToLoops(projection), spreading), slow, null);
    }

    private static Eigenpairs Eigensolve(DenseCircuit dense, double shift, RunLog log)
    {
        (DistributedMatrix, DistributedMatrix) NewPencil()
        {
            DistributedMatrix l = dense.NewInductance(), b = new(l.Rows, l.Rows);
            b.SetMultipleOf(l, shift);
            b.Add(dense.Resistance, 1);
            return (l, b);
        }
        Matrix TimesB(Matrix x) => shift == 0 ? dense.Resistance * x : (dense.Resistance * x).Add(dense.InductanceTimes(x), shift);
        SolverSettings settings = dense.Problem.Solver;
        int unknowns = dense.Count;
        if (!settings.UsesDivideAndConquer && !EigensolverChoice.BisectionFits(unknowns, World.Size))
        {
            log.Notice($"{unknowns:N0} unknowns on {Wording.Count(World.Size, "rank")} are too many for PDSYGVX, so PDSYEVD finds the modes.");
        }
        return new Eigenpairs(NewPencil, dense.InductanceTimes, TimesB, EigensolverChoice.Routes(settings, unknowns, World.Size), log);
    }
}
