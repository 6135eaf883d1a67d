using EddyHpc.Cases;
using EddyHpc.Operators;
using EddyHpc.Operators.Compressed;
using EddyHpc.Solvers;

namespace EddyHpc.Runs;

/// <summary>Assembles the operators when they are first needed, and solves configurations with them. All members are collective.</summary>
internal sealed class Solver(Problem problem, Preparation prepared, Checkpoint checkpoint, RunLog log) : IDisposable
{
    private Discretization? shared;
    private DenseInductance? dense;

    /// <summary>Every configuration's model. Those that an interrupted run finished are not solved again.</summary>
    public ModalModel[] Models(Method method)
    {
        ModalModel[] Kept(int first, int count, Func<ModalModel[]> solve)
        {
            if (checkpoint.LoadModels(first, count) is { } earlier)
            {
                return earlier;
            }
            ModalModel[] models = solve();
            checkpoint.Save(first, models);
            return models;
        }

        int all = problem.Configurations.Length;
        ModalModel[] models = method == Method.Krylov ? Kept(0, all, () => Krylov()) : [.. Enumerable.Range(0, all).SelectMany(c => Kept(c, 1, () => [Modal(DenseCircuit(c))]))];
        Dispose();
        checkpoint.DropIntegrals();
        return models;
    }

    public Solution Direct(int configuration)
    {
        DenseCircuit circuit = DenseCircuit(configuration);
        SlowModes modes = problem.Studies.ModeCount > 0 ? Modal(circuit).SlowModes : SlowModes.None;
        using RunLog.Phase phase = log.Begin("couple");
        return new DirectSolution(circuit, modes, log);
    }

    public void Dispose()
    {
        dense?.Dispose();
        (shared, dense) = (null, null);
    }

    private Discretization Shared()
    {
        using RunLog.Phase phase = log.Begin("couple");
        return shared ??= new Discretization(problem, prepared.Space, log);
    }

    private Circuit Circuit(int configuration) => new(Shared(), problem.Configurations[configuration], prepared.Bases[configuration]);

    private DenseCircuit DenseCircuit(int configuration)
    {
        if (dense is null)
        {
            using RunLog.Phase assembly = log.Begin("assemble", "assembling L");
            dense = new DenseInductance(prepared.Space, prepared.Bases, log, checkpoint);
        }
        using RunLog.Phase phase = log.Begin("couple");
        var circuit = new DenseCircuit(Shared(), Circuit(configuration), dense);
        prepared.Space.Trim();
        ProcessMemory.Trim();
        return circuit;
    }

    private ModalModel Modal(DenseCircuit circuit)
    {
        using RunLog.Phase phase = log.Begin("factor", $"{circuit.Circuit.Configuration.Name}: finding all {circuit.Circuit.Count:N0} modes");
        return ModalSolver.Solve(circuit, log);
    }

    /// <summary>A shield, or a very high frequency, magnifies the error of compression. That shows only in the result, so the work is then done again.</summary>
    private ModalModel[] Krylov()
    {
        double tolerance = problem.Solver.Tolerance;
        (ModalModel[] models, double magnification) = Krylov(ErrorMonitor.CompressionFor(problem));
        bool IsSwamped() => models[0].Truncation!.Compression * magnification > tolerance;
        if (IsSwamped() && ErrorMonitor.CompressionFor(problem) > MethodChoice.TightestForKrylov)
        {
            log.Notice($"an output magnifies errors in L {magnification:N0} times, so L is compressed more tightly.");
            checkpoint.DropIntegrals();
            (models, magnification) = Krylov(Math.Max(tolerance / magnification, MethodChoice.TightestForKrylov));
        }
        if (IsSwamped())
        {
            log.Warn($"the compressed L cannot reach the tolerance of {tolerance:g2}: the estimated error is {models[0].Truncation!.Error:g2}. Loosen solver.tolerance, or use method = \"modal\".");
        }
        return models;
    }

    private (ModalModel[] Models, double Magnification) Krylov(double compression)
    {
        Circuit[] circuits = [.. Enumerable.Range(0, problem.Configurations.Length).Select(Circuit)];
        CompressedInductance inductance;
        using (log.Begin("assemble", "assembling the compressed L"))
        {
            inductance = new CompressedInductance(prepared.Space, prepared.Partition, compression, log, checkpoint);
            log.Line($"            {Wording.Bytes(inductance.Bytes)}; sampled entries are within {inductance.SampledError:g2}");
        }
        using RunLog.Phase phase = log.Begin("factor", "finding the modes that the sources drive");
        using var solver = new KrylovSolver(Shared(), circuits, inductance, log);
        return (solver.Solve(), solver.Magnification);
    }
}
