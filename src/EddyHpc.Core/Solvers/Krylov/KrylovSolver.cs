using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Operators;
using EddyHpc.Operators.Compressed;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers.Krylov;

/// <summary>
/// Finds the modes that the sources drive, for all configurations in step, so that one pass over the compressed L serves them all
/// and signatures can be watched as they settle. Collective.
/// </summary>
internal sealed class KrylovSolver : IDisposable
{
    /// <summary>The estimate must fall this far below the tolerance, since convergence can be slow just after a jump.</summary>
    public const double Safety = 0.5;

    private const int FewestSweepsForModes = 6, MostSweepsForModes = 200, SpareModes = 2;

    private readonly Discretization shared;
    private readonly Problem problem;
    private readonly CompressedInductance inductance;
    private readonly KrylovCircuit[] circuits;
    private readonly RunLog log;

    public KrylovSolver(Discretization shared, Circuit[] circuits, CompressedInductance inductance, RunLog log)
    {
        (this.shared, problem, this.inductance, this.log) = (shared, shared.Problem, inductance, log);
        this.circuits = KrylovCircuit.Deal(circuits);
    }

    /// <summary>Once solved: the most that any output magnifies an error in L.</summary>
    public double Magnification { get; private set; }

    /// <summary>Once solved: the estimated error of leaving out the other modes.</summary>
    public double TruncationError { get; private set; }

    public ModalModel[] Solve()
    {
        Matrix[] lifts;
        using (log.Begin("factor_resistance"))
        {
            OnWorkers(c => circuits[c].Factor());
            lifts = Broadcast(OnWorkers(c => circuits[c].Lifts()));
            ProcessMemory.Recycle();
        }
        SlowModes[] slow = problem.Studies.ModeCount > 0 ? SlowestModes() : [.. circuits.Select(_ => SlowModes.None)];

        Matrix[] liftLinkage = Times(lifts);
        DirectTerms[] direct = [.. circuits.Select((own, c) => own.Circuit.DirectTerms(lifts[c], lifts[c].TransposeTimes(liftLinkage[c])))];
        Matrix[] forces = OnWorkers(c => Matrix.SideBySide(circuits[c].Circuit.InputLinkage(circuits[c].Circuit.Basis.Loops * liftLinkage[c]), circuits[c].Circuit.ScanLinkage()));
        OnWorkers(c => circuits[c].Start(forces[c]));
        (ModalCore[] fine, ModalCore[] coarse) = Converge(forces, direct);

        // L makes room for the shapes.
        inductance.Dispose();
        ProcessMemory.Collect();
        CurrentShapes[] shapes = Shapes(fine, lifts);
        double estimate = Math.Max(TruncationError, inductance.FieldError * Magnification);
        return [.. fine.Select((core, c) => new ModalModel(core.Rates, core.System, shapes[c], slow[c], new Truncation(estimate, inductance.FieldError, coarse[c])))];
    }

    /// <summary>Frees the factors of R, and L, which the solver owns.</summary>
    public void Dispose()
    {
        Array.ForEach(circuits, circuit => circuit.Dispose());
        inductance.Dispose();
    }

    private (ModalCore[] Fine, ModalCore[] Coarse) Converge(Matrix[] forces, DirectTerms[] direct)
    {
        var monitor = new ErrorMonitor(problem, World.Rank, World.Size);
        Matrix[] readings = [.. circuits.Select(_ => new Matrix(0, problem.Probes))];
        List<(int Sweep, ModalCore[] Models, ErrorMonitor.Output[][] Outputs)> checks = [];
        double goal = Safety * problem.Solver.Tolerance;
        for (int sweep = 1, nextCheck = 2; ; sweep++)
        {
            Matrix[] fluxes = Sweep();
            Matrix read = shared.Probes.Read(Matrix.SideBySide(fluxes));
            for (int c = 0, first = 0; c < circuits.Length; c++)
            {
                readings[c] = Matrix.Stacked(readings[c], read.Slice(first..(first += fluxes[c].Columns), ..));
            }
            bool isWhole = read.Rows == 0, isFull = readings.Any(rows => rows.Rows >= problem.Solver.MaxModes);
            if (sweep < nextCheck && !isWhole && !isFull)
            {
                continue;
            }
            // Each model is compared with one that lies at least two sweeps, and a fifth of the way, back.
            nextCheck = sweep + Math.Max(2, sweep / 8);
            ModalCore[] models = Models(forces, readings, direct);
            checks.Add((sweep, models, Array.ConvertAll(models, monitor.Outputs)));
            int earlier = checks.FindLastIndex(check => check.Sweep <= sweep - Math.Max(2, sweep / 5));
            checks.RemoveRange(0, Math.Max(earlier, 0));
            double error = isWhole ? 0 : earlier < 0 ? 1 : World.Max(ErrorMonitor.Error(checks[^1].Outputs, checks[0].Outputs));
            if (error <= goal || isFull)
            {
                Magnification = World.Max(ErrorMonitor.Magnification(checks[^1].Outputs));
                TruncationError = error;
                return (models, isWhole ? models : earlier < 0 ? Array.ConvertAll(models, model => model.Emptied()) : checks[0].Models);
            }
            log.Progress(Math.Log(Math.Min(error, 1)) / Math.Log(goal));
        }
    }

    private ModalCore[] Models(Matrix[] forces, Matrix[] readings, DirectTerms[] direct)
    {
        // A row for each mode: its time constant, its linkage with each force, and its share of each vector.
        Matrix[] packed = FromOwners(c =>
        {
            (double[] tau, Matrix modes) = circuits[c].Lanczos!.RitzPairs();
            return Matrix.SideBySide(Matrix.Column(tau), modes * circuits[c].Lanczos!.Project(forces[c]), modes);
        });
        int scans = 1 + problem.Inputs.Length, shapes = scans + problem.ScanColumns;
        return [.. packed.Select((rows, c) =>
        {
            Matrix linkage = rows.Slice(.., 1..scans), projection = rows.Slice(.., shapes..);
            return new ModalCore(
                [.. rows.Slice(.., ..1).Packed().Select(tau => 1 / tau)],
                new StateSpace(linkage, 0 * linkage, rows.Slice(.., scans..shapes), projection * readings[c], direct[c]),
                projection);
        })];
    }

    /// <summary>Only rank 0, which draws and saves them, gets the shapes' fluxes.</summary>
    private CurrentShapes[] Shapes(ModalCore[] models, Matrix[] lifts)
    {
        var owned = new CurrentShapes?[circuits.Length];
        CurrentShapes Own(int c) => CurrentShapes.Of(shared.Space, problem, circuits[c].Circuit.Configuration, models[c].Projection, circuits[c].Fluxes(lifts[c]));
        OnWorkers(c => { owned[c] = circuits[c].IsMine ? Own(c) : null; });
        return [.. circuits.Select((own, c) =>
        {
            int regions = World.Broadcast([owned[c]?.RegionForms.Length ?? 0], own.Owner)[0];
            Matrix[] forms = [.. Enumerable.Range(0, regions).Select(region => World.Broadcast(owned[c]?.RegionForms[region], own.Owner))];
            return new CurrentShapes(models[c].Projection, World.ToRoot(owned[c]?.Fluxes, own.Owner), forms);
        })];
    }

    /// <summary>From a random block wider than the count, which holds every copy of a repeated mode, and the undriven ones too.</summary>
    private SlowModes[] SlowestModes()
    {
        int count = problem.Studies.ModeCount;
        OnWorkers(c => circuits[c].Start(Matrix.Random(circuits[c].Circuit.Count, Math.Min(count + SpareModes, circuits[c].Circuit.Count), seed: 1)));
        double[][] last = [];
        for (int sweep = 1; ; sweep++)
        {
            bool isWhole = Sweep().All(block => block.Columns == 0);
            double[][] now = [.. FromOwners(c => Matrix.Column([.. circuits[c].Lanczos!.RitzPairs().TimeConstants.Take(count)])).Select(column => column.Packed())];
            double change = now.Zip(last, (a, b) => a.Zip(b, (tau, before) => 1 - before / tau).DefaultIfEmpty().Max()).DefaultIfEmpty(1).Max();
            if (isWhole || (sweep >= FewestSweepsForModes && change <= problem.Solver.Tolerance / 20) || sweep == MostSweepsForModes)
            {
                if (sweep == MostSweepsForModes)
                {
                    log.Warn($"the slowest time constants still change by {change:g2} a step after {sweep} steps of the Krylov method. Use method = \"modal\".");
                }
                int[] Drawn(int c) => [.. problem.Output.FieldModes.Where(mode => mode < now[c].Length)];
                Matrix[] loops = FromOwners(c => circuits[c].Lanczos!.Vectors().TimesTranspose(circuits[c].Lanczos!.RitzPairs().Modes.SelectRows(Drawn(c))));
                return [.. circuits.Select((own, c) => new SlowModes(now[c], Drawn(c), own.Circuit.Basis.Loops.TransposeTimes(loops[c])))];
            }
            last = now;
        }
    }

    /// <summary>Takes one step in every space, and returns the fluxes of the vectors that it has multiplied.</summary>
    private Matrix[] Sweep()
    {
        Matrix[] fluxes = FromOwners(c => circuits[c].Circuit.Basis.Loops.TransposeTimes(circuits[c].Lanczos!.Pending)), linkage = Times(fluxes);
        OnWorkers(c => circuits[c].Absorb(linkage[c]));
        ProcessMemory.Recycle();
        return fluxes;
    }

    private Matrix[] Times(Matrix[] fluxes)
    {
        using RunLog.Phase phase = log.Begin("factor_products");
        Matrix all = inductance.TimesAlike(Matrix.SideBySide(fluxes), fluxes[0].Columns);
        int first = 0;
        return [.. fluxes.Select(block => all.Slice(.., first..(first += block.Columns)))];
    }

    /// <summary>Runs work for each configuration on its owner and its helper. Those two exchange messages, so they use the main thread.</summary>
    private void OnWorkers(Action<int> work) => World.Together(() =>
    {
        ILookup<bool, int> bySplit = Enumerable.Range(0, circuits.Length).Where(c => circuits[c].IsWorkedHere).ToLookup(c => circuits[c].IsSplit);
        int[] whole = [.. bySplit[false]];
        Array.ForEach([.. bySplit[true]], work);
        Threads.For(whole.Length, i => work(whole[i]));
    });

    /// <summary>The same, with a result that only those ranks have.</summary>
    private Matrix[] OnWorkers(Func<int, Matrix> work)
    {
        var results = new Matrix[circuits.Length];
        OnWorkers(c => { results[c] = work(c); });
        return results;
    }

    private Matrix[] FromOwners(Func<int, Matrix> work) => Broadcast(OnWorkers(c => circuits[c].IsMine ? work(c) : new Matrix(0, 0)));

    private Matrix[] Broadcast(Matrix[] owned) => [.. owned.Select((result, c) => World.Broadcast(result, circuits[c].Owner))];
}
