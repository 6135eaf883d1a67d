using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers.Subspace;

/// <summary>
/// Grows solved subspaces into models that can be saved. Each gets a coarser one that itself meets the tolerance, in its currents too,
/// at every frequency up to the case's highest. Their difference then tells whether another case is within range. Collective.
/// </summary>
internal sealed class ReusableModels(Problem problem, ICurvedTasks tasks)
{
    // The share of the tolerance that is aimed at, which leaves room for other drives and sensors.
    private const double Aim = 0.5;

    private const double Tightening = 3, LeastResidual = 1e-9;
    private const int MostStages = 8;

    // Beyond the range the finer model is better by a few rough vectors, so that the two cannot agree there by chance.
    private const double RoughResidual = 0.1, Beyond = 4;
    private const int StepsBeyond = 6;

    private readonly double[] residuals = Array.ConvertAll(problem.Configurations, _ => problem.Solver.Tolerance);

    /// <summary>False for a truncated model whose coarser one has no currents to compare with.</summary>
    public static bool KnowsRange(ModalModel model) =>
        model.Truncation is not { } truncation || truncation.Coarser.Projection.Columns == model.Shapes.Projection.Columns;

    /// <param name="hz">All frequencies that the case's outputs have or stand for.</param>
    public ModalModel[] Make(double[] hz)
    {
        double[] band = Shifts.BandBelow(problem, hz);
        var monitor = new ErrorMonitor(problem with { Studies = problem.Studies with { Hz = [.. problem.Studies.Hz, .. band] } });
        for (int stage = 1; ; stage++)
        {
            ModalModel[] models = Stage();
            double error = World.Max(World.OnRoot(() => monitor.Error(models)));
            if (error <= Aim * problem.Solver.Tolerance || stage == MostStages)
            {
                return Array.ConvertAll(models, model => model with { Truncation = model.Truncation! with { Error = error } });
            }
        }
    }

    /// <summary>
    /// The Galerkin model on the modes of a smaller space, whose overlaps with the model's are given. It has the model's lifts,
    /// which are R-orthogonal to those modes too, and so its direct terms.
    /// </summary>
    private static ModalCore Restricted(ModalModel model, double[] rates, Matrix overlaps)
    {
        Matrix linkage = overlaps * model.System.Linkage;
        var system = new StateSpace(linkage, 0 * linkage, overlaps * model.System.ScanLinkage, overlaps * model.System.Readings, model.System.Direct);
        return new ModalCore(rates, system, overlaps * model.Shapes.Projection);
    }

    private static void GrowBeyond(Davidson solver)
    {
        (int before, double omega) = (solver.Space.Count, solver.Shifts.Omegas[0]);
        for (int step = 0; step < StepsBeyond && solver.Space.Count == before; step++)
        {
            omega *= Beyond;
            solver.Converge([.. Enumerable.Range(0, solver.Circuit.Forcing.Columns).Select(source => (omega, source))], RoughResidual);
        }
    }

    private ModalModel[] Stage()
    {
        var made = new (ModalModel? Model, ModalCore? Coarser)[problem.Configurations.Length];
        World.Together(() =>
        {
            foreach (int index in Enumerable.Range(0, made.Length).Where(index => tasks.OwnerOf(index) == World.Rank))
            {
                made[index] = Grow(index);
            }
        });
        return [.. made.Select((own, index) => ModelMessages.Broadcast(own.Model, tasks.OwnerOf(index)) with
        {
            Truncation = new Truncation(0, 0, ModelMessages.Broadcast(own.Coarser, tasks.OwnerOf(index))),
        })];
    }

    private (ModalModel Model, ModalCore Coarser) Grow(int index)
    {
        (Davidson solver, RitzModel ritz) = tasks.TaskOf(index);
        solver.Converge(residuals[index]);
        (RitzModes coarse, int before) = (solver.Space.Modes, solver.Space.Count);
        while (solver.Space.Count == before && residuals[index] > LeastResidual)
        {
            solver.Converge(residuals[index] /= Tightening);
        }
        GrowBeyond(solver);
        Matrix overlaps = coarse.Vectors.TransposeTimes(solver.Space.Inductance.Slice(..before, ..) * solver.Space.Modes.Vectors);
        ModalModel model = ritz.Model();
        return (model, Restricted(model, coarse.Rates, overlaps));
    }
}
