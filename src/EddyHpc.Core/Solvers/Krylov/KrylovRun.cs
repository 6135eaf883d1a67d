using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Integrals;
using EddyHpc.Magnetics;
using EddyHpc.Models;
using EddyHpc.Operators;
using EddyHpc.Operators.Compressed;

namespace EddyHpc.Solvers.Krylov;

/// <summary>Compresses L as tightly as the outputs turn out to need, solves with it, and says how near the tolerance that came. Collective.</summary>
internal sealed class KrylovRun(Discretization shared, Magnetism? magnetism, Preparation prepared, IModelStore store, RunLog log) : IDisposable
{
    // What products in single precision leave in a signature, as a share of its field.
    private const double Rounding = 2e-8;

    private readonly Problem problem = shared.Problem;
    private double compression = new Sensitivity(shared.Problem).Compression;
    private CompressedInductance? inductance;

    private double Tolerance => problem.Solver.Tolerance;

    /// <summary>Single precision is for meshes on which it saves time. With close signatures it may have to be given up, so those must be larger.</summary>
    public static bool Rounds(Problem problem, int densities) =>
        CompressedInductance.FitsSingle(new Sensitivity(problem).Compression)
        && densities > (problem.Configurations.Length == 1 || problem.Solver.Tolerance >= 5e-4 ? 4_000 : 40_000);

    /// <summary>For the probes' Gauss rules. Currents from products in single precision need no more.</summary>
    public static double FieldTolerance(Problem problem, int densities) => (Rounds(problem, densities) ? 20 : 1) * PointIntegrator.FieldTolerance;

    public ModalModel[] Models()
    {
        using LoopOperators operators = Operators();
        Attempt attempt = Settled(operators);

        // L and the factors make room for the shapes.
        using RunLog.Phase phase = log.Begin("factor");
        Dispose();
        operators.Dispose();
        ProcessMemory.Collect();
        return Models(operators, attempt);
    }

    /// <summary>The models of cases in which only sources and cores have moved, so that L and the factors of R serve them all.</summary>
    public IEnumerable<ModalModel[]> ModelsOfEach(IEnumerable<Problem> cases, Func<Problem, Magnetism> magnetismOf)
    {
        using LoopOperators operators = Operators();
        foreach (Problem moved in cases)
        {
            using Magnetism own = magnetismOf(moved);
            operators.Use(new Discretization(moved, shared.Space, log), own);
            yield return Models(operators, Settled(operators));
        }
    }

    public void Dispose()
    {
        inductance?.Dispose();
        inductance = null;
    }

    /// <summary>A shield magnifies the error of compression. If that shows only in the result, the work is done again.</summary>
    private Attempt Settled(LoopOperators operators)
    {
        Attempt attempt = Solve(operators);
        if (attempt.CompressionError > Tolerance && problem.Solver.Magnification != 0 && compression > ErrorMonitor.TightestCompression)
        {
            log.Notice($"an output magnifies errors in L {attempt.Found.Magnification:N0} times, so L is compressed more tightly.");
            Dispose();
            store.DropIntegrals();
            compression = Math.Max(Tolerance / attempt.Found.Magnification, ErrorMonitor.TightestCompression);
            attempt = Solve(operators);
        }
        Report(attempt);
        return attempt;
    }

    private ModalModel[] Models(LoopOperators operators, Attempt attempt) => [.. problem.Configurations.Select((_, c) => Model(operators, attempt, c))];

    private LoopOperators Operators()
    {
        using RunLog.Phase phase = log.Begin("couple");
        if (prepared.Workload.FactorsOnDisk)
        {
            log.Notice($"to save memory, about {Wording.Bytes(8 * prepared.Workload.EntriesInFactor)} of R's factor go to {Path.GetTempPath()}, which TMPDIR can change.");
        }
        return new LoopOperators(shared, magnetism, prepared, FieldTolerance(problem, shared.Space.DensityCount));
    }

    private CompressedInductance Compressed(Lazy<Task> errand)
    {
        using RunLog.Phase phase = log.Begin("assemble", "assembling the compressed L");
        ProcessMemory.TrimIfLarge();
        var made = new CompressedInductance(shared.Share, prepared.Partition, compression, errand, log, store) { Rounds = Rounds(problem, shared.Space.DensityCount) };
        log.Line($"            {Wording.Bytes(made.Bytes)}; sampled entries are within {made.SampledError:g2}");
        return made;
    }

    private Attempt Solve(LoopOperators operators)
    {
        inductance ??= Compressed(operators.Factoring);
        using RunLog.Phase phase = log.Begin("factor", "finding the modes that the sources drive");
        using (log.Begin("factor_resistance"))
        {
            operators.FinishFactoring();
        }
        var solver = new KrylovSolver(operators, new LoopInductance(operators.Loops, inductance, log), log);
        SlowModes[] slow = problem.Studies.ModeCount > 0 ? solver.SlowestModes() : Array.ConvertAll(problem.Configurations, _ => SlowModes.None);
        KrylovModels? found = solver.DrivenModes(inductance.Rounds ? Rounding / (KrylovSolver.Safety * Tolerance) : 0);
        if (found is null)
        {
            inductance.Rounds = false;
            found = solver.DrivenModes(faintest: 0)!;
        }
        return new Attempt(found, slow, inductance.FieldError);
    }

    /// <summary>The shapes' fluxes stay divided among the ranks.</summary>
    private ModalModel Model(LoopOperators operators, Attempt attempt, int c)
    {
        (ModalCore core, Matrix fluxes) = (attempt.Found.Fine[c], operators.Fluxes(attempt.Found.Currents[c]));
        attempt.Found.Currents[c] = [];
        (OwnFaces faces, int ownFaces) = (shared.Share.OwnFaces, fluxes.Rows);
        if (attempt.Found.Magnetizations?[c] is var (ofShapes, ofLifts))
        {
            fluxes = operators.Magnetic![c].Circuit.Extended(fluxes, ofShapes, ofLifts);
            faces = new OwnFaces([.. faces.Numbers, .. Enumerable.Range(faces.Count, ofShapes.Rows)], faces.Count + operators.Magnetic[c].Sides);
        }
        Matrix[] forms = RegionLosses.Forms(shared.Share, problem, problem.Configurations[c], fluxes.Slice(..ownFaces, ..));
        var shapes = new CurrentShapes(core.Projection, fluxes, forms) { Faces = faces };
        var truncation = new Truncation(Math.Max(attempt.Found.TruncationError, attempt.CompressionError), attempt.FieldError, attempt.Found.Coarse[c]);
        return new ModalModel(core.Rates, core.System, shapes, attempt.Slow[c], truncation);
    }

    private void Report(Attempt attempt)
    {
        string counts = string.Join(", ", attempt.Found.Fine.Select(model => model.Rates.Length));
        double truncation = attempt.Found.TruncationError;
        if (truncation <= Tolerance)
        {
            log.Line($"            {counts} modes; those left out add {truncation:g2} to the error of the mesh");
        }
        else
        {
            log.Warn(
                $"the Krylov method did not reach the tolerance of {Tolerance:g2}: with {counts} modes the estimated error is {truncation:g2}. "
                + "Raise solver.max_modes, loosen solver.tolerance, or use method = \"modal\".");
        }
        if (attempt.CompressionError > Tolerance)
        {
            log.Warn(
                $"the compressed L cannot reach the tolerance of {Tolerance:g2}: the estimated error is {attempt.CompressionError:g2}. "
                + "Loosen solver.tolerance, or use method = \"modal\".");
        }
    }

    private sealed record Attempt(KrylovModels Found, SlowModes[] Slow, double FieldError)
    {
        public double CompressionError => FieldError * Found.Magnification;
    }
}
