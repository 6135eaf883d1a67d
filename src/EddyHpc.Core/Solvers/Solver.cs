using EddyHpc.Cases;
using EddyHpc.Magnetics;
using EddyHpc.Models;
using EddyHpc.Operators;
using EddyHpc.Solvers.Direct;
using EddyHpc.Solvers.Krylov;
using EddyHpc.Solvers.Modal;

namespace EddyHpc.Solvers;

/// <summary>Assembles the operators when they are first needed, and solves configurations with them. All members are collective.</summary>
internal sealed class Solver(Problem problem, Preparation prepared, IModelStore store, RunLog log) : IDirectMethod
{
    private Discretization? shared;
    private DenseOperators? dense;
    private Magnetism? magnetism;
    private DenseCircuit? last;

    private ModalModel[][] Carried => field ??= CarriedProbes.Models(problem, prepared, Magnetism, log);

    /// <summary>Every configuration's model. Those that an interrupted run finished are not solved again.</summary>
    public ModalModel[] Models(Method method)
    {
        ModalModel[] Kept(int first, int count, Func<ModalModel[]> solve)
        {
            if (store.LoadModels(first, count) is { } earlier)
            {
                return earlier;
            }
            ModalModel[] models = solve();
            store.Save(first, models);
            return models;
        }

        int all = problem.Configurations.Length;
        ModalModel[] models = method == Method.Krylov ? Kept(0, all, Krylov) : [.. Enumerable.Range(0, all).SelectMany(c => Kept(c, 1, () => [Modal(c)]))];
        DropDense();
        store.DropIntegrals();
        models = [.. models.Select((model, c) => model with { Carried = Carried[c] })];
        Dispose();
        using RunLog.Phase? phase = problem.Forces.Length > 0 ? log.Begin("forces", "integrating the forces") : null;
        return [.. models.Zip(problem.Configurations, (model, configuration) => ModelUpdate.WithForces(model, problem, configuration, prepared.Space))];
    }

    public Solution Direct(int configuration) => DirectSolution.Of(DenseCircuit(configuration), Carried[configuration], log);

    public void Dispose()
    {
        DropDense();
        magnetism?.Dispose();
        magnetism = null;
    }

    private void DropDense()
    {
        dense?.Dispose();
        last?.Dispose();
        (shared, dense, last) = (null, null, null);
    }

    private Discretization Shared() => shared ??= Coupled(problem);

    private Discretization Coupled(Problem own)
    {
        using RunLog.Phase phase = log.Begin("couple");
        return new Discretization(own, prepared.Space, log);
    }

    private Magnetism? Magnetism()
    {
        if (magnetism is null && problem.IsMagnetic)
        {
            using RunLog.Phase phase = log.Begin("magnetize", "assembling the magnetic materials");
            magnetism = new Magnetism(problem, prepared.Space, prepared.Loops, log);
        }
        return magnetism;
    }

    private ModalModel[] Krylov()
    {
        Problem sample = SensorSample.Of(problem);
        if (ReferenceEquals(sample, problem))
        {
            return Krylov(problem);
        }
        if (SensorSample.Completed(Krylov(sample), problem, prepared.Space, log) is { } models)
        {
            return models;
        }
        log.Notice("some sensor points settle more slowly than those that were watched, so the modes are found again for all.");
        return Krylov(problem);
    }

    private ModalModel[] Krylov(Problem watched)
    {
        using var run = new KrylovRun(Coupled(watched), Magnetism(), prepared, store, log);
        return run.Models();
    }

    private DenseCircuit DenseCircuit(int configuration)
    {
        if (dense is null)
        {
            using RunLog.Phase assembly = log.Begin("assemble", "assembling L");
            dense = new DenseOperators(Shared(), new DenseInductance(prepared.Space, prepared.Loops.Pattern.Bases, prepared.Loops.Pattern.Union, log, store));
        }
        Magnetism? magnetic = Magnetism();
        using RunLog.Phase phase = log.Begin("couple");
        last?.Dispose();
        last = new FaceCircuit(Shared(), new Circuit(Shared(), problem.Configurations[configuration], prepared.Loops.Pattern.Bases[configuration]), dense, magnetic);
        prepared.Space.Cells.Trim();
        ProcessMemory.Trim();
        return last;
    }

    private ModalModel Modal(int configuration) => ModalSolver.Solve(DenseCircuit(configuration), log);
}
