using EddyHpc.Cases;
using EddyHpc.Meshes;
using EddyHpc.Models;
using EddyHpc.Operators;
using EddyHpc.Parallel;
using EddyHpc.Solvers;

namespace EddyHpc.Accuracy;

/// <summary>A case solved on one mesh, as a modal model of each configuration.</summary>
/// <param name="Problem">The case on that mesh.</param>
/// <param name="Prepared">Its cells and loops.</param>
/// <param name="Models">One for each configuration.</param>
internal sealed record Trial(Problem Problem, Preparation Prepared, ModalModel[] Models)
{
    /// <summary>The curved surface that the mesh's flat faces stand for, as far as it is known.</summary>
    public Bulges Bulges { get; init; } = new();

    public CurrentSpace Space => Prepared.Space;

    public int Unknowns => Prepared.Unknowns;

    /// <summary>How many times over the outputs feel an error in L. Collective, so that all ranks agree.</summary>
    public double Magnification => World.Max(World.OnRoot(() => new ErrorMonitor(Problem).Magnification(Models)));

    /// <summary>Collective.</summary>
    public static Trial Solve(Problem problem, Preparation prepared, Method method, IModelStore store, RunLog log)
    {
        using var solver = new Solver(problem, prepared, store, log);
        return new Trial(problem, prepared, solver.Models(method));
    }

    /// <summary>Solves in silence, and only as closely as a comparison needs. Collective.</summary>
    /// <exception cref="CapacityException">It does not fit.</exception>
    public static Trial Roughly(Problem problem, double tolerance, Method? method = null, Preparation? prepared = null)
    {
        method ??= MethodChoice.ForModel(problem);
        int[] modes = [.. Enumerable.Range(0, problem.Studies.ModeCount).Where(mode => mode < Goals.MostModes - 1 || mode == problem.Studies.ModeCount - 1)];
        problem = problem with
        {
            Solver = problem.Solver with { Method = method.Value, Tolerance = Math.Max(tolerance, problem.Solver.Tolerance) },
            Output = OutputSettings.None with { FieldModes = modes },
        };
        prepared ??= new Preparation(problem);
        MethodChoice.Fitting(problem, prepared.Workload, needsModel: true);
        return Solve(problem, prepared, method.Value, IModelStore.None, RunLog.Silent);
    }
}
