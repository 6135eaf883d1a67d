using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Magnetics;
using EddyHpc.Models;
using EddyHpc.Operators;

namespace EddyHpc.Solvers.Krylov;

/// <summary>What the Krylov method has found for each configuration.</summary>
/// <param name="Fine">The models.</param>
/// <param name="Coarse">Those from fewer steps, which they were compared with.</param>
/// <param name="Currents">The currents that the models' shapes stand for, and then the lifts.</param>
/// <param name="Magnetizations">On rank 0, those of the shapes and of the lifts; null without magnetic materials.</param>
/// <param name="TruncationError">The estimated error of leaving out the other modes.</param>
/// <param name="Magnification">The most that any output magnifies an error in L.</param>
internal sealed record KrylovModels(
    ModalCore[] Fine, ModalCore[] Coarse, DistributedRows[][] Currents, (Matrix OfShapes, Matrix OfLifts)[]? Magnetizations, double TruncationError, double Magnification);

/// <summary>
/// Finds the modes that the sources drive, for all configurations in step, so that one pass over the compressed L serves them all
/// and signatures can be watched as they settle. Collective.
/// </summary>
internal sealed class KrylovSolver(LoopOperators operators, LoopInductance inductance, RunLog log)
{
    /// <summary>The estimate must fall this far below the tolerance, since convergence can be slow just after a jump.</summary>
    public const double Safety = 0.5;

    private const int FewestSweepsForModes = 6, MostSweepsForModes = 200, SpareModes = 2;

    private readonly Problem problem = operators.Shared.Problem;

    /// <summary>Null as soon as a signature turns out to be a smaller share of its field than <paramref name="faintest"/>.</summary>
    public KrylovModels? DrivenModes(double faintest)
    {
        // 1. Each port's current spreads as at DC. The flux of that lift drives the loops, as a source's does.
        LoopMagnetism[]? magnetic = operators.Magnetic;
        Array.ForEach(magnetic ?? [], own => own.Forget());
        DistributedRows[] lifts = Lifts(), liftFlux = Flux(lifts), sources = ForEach(operators.Sources);
        Matrix[] liftReadings = operators.Read(ForEach(c => new[] { lifts[c] }));
        Matrix[]? ofLifts = magnetic is null ? null : ForEach(c => magnetic[c].LastMagnetizations(problem.Ports.Length));
        DirectTerms[] direct = ForEach(c => operators.Shared.DirectTerms(
            lifts[c].Dots(operators.Drop(c, lifts[c])), lifts[c].Dots(liftFlux[c]), lifts[c].Dots(sources[c][..problem.Inputs.Length]), liftReadings[c]));
        direct = magnetic is null ? direct : ForEach(c => direct[c].With(magnetic[c].Circuit, magnetic[c].Probes, ofLifts![c]));
        DistributedRows[] forces = ForEach(c => problem.Ports.Length == 0 ? sources[c]
            : DistributedRows.Joined(liftFlux[c].Add(sources[c][..problem.Ports.Length]), sources[c][problem.Ports.Length..]));

        Matrix? mixtures = problem.SketchWidth > 0 ? ScanSketch.Mixtures(problem) : null;
        DistributedRows Mixed(DistributedRows all) => DistributedRows.Joined(all[..problem.Inputs.Length], new(mixtures.TransposeTimes(all[problem.Inputs.Length..].Local)));

        // 2. The space grows from the currents that those forces drive, until no output changes any more.
        IGrowth growth = GrowthFrom(mixtures is null ? forces : Array.ConvertAll(forces, Mixed));
        KrylovSpace[] spaces = growth.Spaces;
        Matrix[] readings = ForEach(_ => new Matrix(0, problem.Probes));
        Matrix[] unmixed = ForEach(c => new Matrix(0, forces[c].Count));
        var convergence = new Convergence(problem, growth.Lag);
        for (int sweep = 1; ; sweep++)
        {
            Sweep(growth, ForEach(c => spaces[c].Next()));
            bool isWhole = spaces.All(space => space.Basis.Waiting.Count == 0), isFull = spaces.Any(space => space.Basis.DoneCount >= problem.Solver.MaxModes);
            if (!convergence.IsDue(sweep) && !isWhole && !isFull)
            {
                continue;
            }
            Matrix[] latest = operators.Read(ForEach(c => spaces[c].Basis.DoneFrom(readings[c].Rows)));
            readings = ForEach(c => Matrix.Stacked(readings[c], magnetic?[c].Probes.Read(latest[c], magnetic[c].LastMagnetizations(latest[c].Rows)) ?? latest[c]));
            unmixed = ForEach(c => mixtures is null ? spaces[c].Linkage : Matrix.Stacked(unmixed[c], Latest(spaces[c], unmixed[c].Rows).Dots(forces[c])));
            ModalCore[] models = ForEach(c => Model(spaces[c], unmixed[c], readings[c], direct[c]));
            double error = convergence.Check(sweep, models, isWhole), goal = Safety * problem.Solver.Tolerance;
            if (convergence.FaintestSignature() < faintest)
            {
                return null;
            }
            if ((error <= goal && (growth.MayStop || isWhole)) || isFull)
            {
                return new KrylovModels(
                    models,
                    convergence.Coarser,
                    ForEach(DistributedRows[] (c) => [.. spaces[c].Basis.Done, lifts[c]]),
                    magnetic is null ? null : ForEach(c => (magnetic[c].LastMagnetizations(spaces[c].Basis.DoneCount), ofLifts![c])),
                    error,
                    convergence.Magnification());
            }
            log.Progress(Math.Log(Math.Min(error, 1)) / Math.Log(goal));
        }
    }

    /// <summary>From a random block wider than the count, which holds every copy of a repeated mode, and the undriven ones too.</summary>
    public SlowModes[] SlowestModes()
    {
        int count = problem.Studies.ModeCount;
        var growth = new LanczosGrowth(operators, ForEach(c => operators.Loops.Vectors(Math.Min(count + SpareModes, operators.CountOf(c)), Noise)), choice: null, log);
        KrylovSpace[] spaces = growth.Spaces;
        double[][] last = [];
        for (int sweep = 1; ; sweep++)
        {
            Sweep(growth, ForEach(c => spaces[c].Next()));
            double[][] now = ForEach(c => spaces[c].Modes.TimeConstants.Take(count).ToArray());
            double change = now.Zip(last, (a, b) => a.Zip(b, (tau, before) => 1 - before / tau).DefaultIfEmpty().Max()).DefaultIfEmpty(1).Max();
            bool isDone = spaces.All(space => space.Basis.Waiting.Count == 0) || (sweep >= FewestSweepsForModes && change <= problem.Solver.Tolerance / 20);
            if (!isDone && sweep == MostSweepsForModes)
            {
                log.Warn($"the slowest time constants still change by {change:g2} a step after {sweep} steps of the Krylov method. Use method = \"modal\".");
            }
            if (isDone || sweep == MostSweepsForModes)
            {
                return ForEach(c => Drawn(spaces[c], now[c]));
            }
            last = now;
        }
    }

    /// <summary>The multiplied currents from one on, joined so that a product with many others takes one pass.</summary>
    private static DistributedRows Latest(KrylovSpace space, int first) => DistributedRows.Joined([space.Basis.Waiting[..0], .. space.Basis.DoneFrom(first)]);

    /// <summary>A number in (−1, 1) that does not depend on the ranks: SplitMix64's mixing of a place.</summary>
    private static double Noise(int vector, int loop)
    {
        ulong bits = (((ulong)vector << 32) + (ulong)loop + 1) * 0x9E3779B97F4A7C15;
        bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
        return (long)(bits ^ bits >> 31) / (double)long.MaxValue;
    }

    private T[] ForEach<T>(Func<int, T> ofConfiguration) => [.. Enumerable.Range(0, problem.Configurations.Length).Select(ofConfiguration)];

    /// <summary>Each port's path, less the loops that its own drop would drive.</summary>
    private DistributedRows[] Lifts()
    {
        DistributedRows[] lifts = ForEach(operators.Paths);
        // A path through thin cells has a far larger resistance than the port, so one round of refinement pays.
        for (int round = 0; round < 2 && problem.Ports.Length > 0; round++)
        {
            DistributedRows[] circulation = operators.Currents(ForEach(c => new DistributedRows(operators.Drop(c, lifts[c]).Local.Copy())));
            lifts = ForEach(c => lifts[c].Add(circulation[c], -1));
        }
        return lifts;
    }

    private IGrowth GrowthFrom(DistributedRows[] forces)
    {
        double highestOmega = problem.HasJumps ? double.PositiveInfinity : Math.Tau * problem.Studies.HighestHz(problem.Signals);
        return operators.Band is { } band
            ? new StandInGrowth(operators, forces, band, log)
            : new LanczosGrowth(operators, forces, new BlockChoice(highestOmega, problem.Solver.Tolerance), log);
    }

    /// <summary>L times currents, with the flux of the magnetisation that they make.</summary>
    private DistributedRows[] Flux(DistributedRows[] currents, double slack = 1)
    {
        DistributedRows[] flux = inductance.Times(currents);
        if (operators.Magnetic is not { } magnetic)
        {
            return flux;
        }
        using RunLog.Phase phase = log.Begin("factor_magnetization");
        return [.. flux.Zip(LoopMagnetism.Times(magnetic, currents, slack), (own, added) => own.Add(added))];
    }

    /// <summary>Takes one step in every space.</summary>
    private void Sweep(IGrowth growth, DistributedRows[] block)
    {
        growth.Absorb(Flux(block, growth.Slack));
        ProcessMemory.Recycle();
    }

    private ModalCore Model(KrylovSpace space, Matrix projectedForces, Matrix readings, DirectTerms direct)
    {
        (double[] timeConstants, Matrix shapes) = space.Modes;
        Matrix linkage = shapes * projectedForces, ofInputs = linkage.Slice(.., ..problem.Inputs.Length);
        var system = new StateSpace(ofInputs, 0 * ofInputs, linkage.Slice(.., problem.Inputs.Length..), shapes * readings, direct);
        return new ModalCore(Array.ConvertAll(timeConstants, tau => 1 / tau), system, shapes);
    }

    private SlowModes Drawn(KrylovSpace space, double[] timeConstants)
    {
        int[] drawn = [.. problem.Output.FieldModes.Where(mode => mode < timeConstants.Length)];
        Matrix fluxes = operators.Fluxes([space.Basis.Combine(space.Modes.Shapes.SelectRows(drawn))]);
        return new SlowModes(timeConstants, drawn, operators.Shared.Share.OwnFaces.OnRoot(fluxes, ..));
    }
}
