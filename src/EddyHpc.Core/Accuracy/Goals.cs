using System.Numerics;
using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Models;

namespace EddyHpc.Accuracy;

/// <summary>The kinds of output whose errors arise in different places.</summary>
internal enum GoalKind
{
    /// <summary>Impedances, losses and whatever else follows the driven current as a whole.</summary>
    Drive,
    Signature,
    Sensor,
    Mode,
}

/// <summary>The relative error of one kind of output at one frequency, as its share in each slot of each cell.</summary>
internal sealed record Goal(GoalKind Kind, double Hz, double[] Shares)
{
    public double Total => System.Numerics.Tensors.TensorPrimitives.Sum<double>(Shares);
}

/// <summary>
/// Weighs a trial's roughness for each kind of output. The error of an output is the product of the errors in the current
/// that drives it and in the one that its receiver would drive. This runs on rank 0, which has the currents.
/// </summary>
internal sealed class Goals
{
    public const int MostModes = 6;

    // A change that loses less than this share of the whole is rounding.
    private const double FaintestChange = 1e-11;

    // A sensor that would read this many times more in air lies behind a wall. A coarse mesh leaks so much field to it
    // that its error tells nothing of the next mesh's, so the first one must be finer.
    private const double Shielding = 3, ShieldedWeight = 4;

    private readonly Trial trial;
    private readonly Problem problem;
    private readonly Roughness[] roughness;
    private readonly Dictionary<int, bool> isIdle = [];

    public Goals(Trial trial)
    {
        (this.trial, problem) = (trial, trial.Problem);
        var traces = new FaceTraces(trial.Space, trial.Bulges);
        roughness = Array.ConvertAll(problem.Configurations, configuration => new Roughness(traces, configuration));
    }

    /// <summary>The cracks that none of the currents looked at so far would cross.</summary>
    public string[] IdleFlaws => [.. isIdle.Where(flaw => flaw.Value).Select(flaw => problem.Configurations[flaw.Key].Name)];

    private double SolverNoise => Math.Max(Silence.Noise, problem.Solver.Tolerance / 2);

    /// <summary>The goals of the sources together, of a few positions of each scan, and of the modes that the trial has kept.</summary>
    /// <param name="hz">The frequencies.</param>
    /// <param name="positions">The most positions of a scan to look at.</param>
    public IEnumerable<Goal> OfCase(double[] hz, int positions) =>
        hz.SelectMany(own => Drives(positions).SelectMany(drive => Driven(own, drive))).Concat(Modes());

    /// <summary>The goals of a terminal by itself.</summary>
    public IEnumerable<Goal> OfTerminal(double[] hz, int terminal) => hz.SelectMany(own => Driven(own, Unit(terminal), withFlaws: false));

    /// <summary>The goals of the voltage that the sources together induce in a terminal.</summary>
    public IEnumerable<Goal> OfPickUp(double[] hz, int terminal, SlotClasses classes) =>
        from own in hz
        from driven in Driven(own, Together(), withFlaws: false).Take(1)
        from heard in Driven(own, Unit(terminal), withFlaws: false).Take(1)
        select driven with { Shares = classes.GeometricMean(driven.Shares, heard.Shares) };

    /// <summary>The goals of a sensor, from an input that puts a magnetic dipole of unit moment at each of some of its points.</summary>
    public IEnumerable<Goal> OfSensor(double[] hz, int sensor, int input, int dipoles, SlotClasses classes)
    {
        ModalModel model = trial.Models[0];
        double wall = 2 * problem.Solid.VolumeOverArea(_ => true);
        foreach (double own in hz)
        {
            var response = new FrequencyResponse(problem, model.System, Omega(own), (omega, _, linkage) => ModalSolution.Respond(omega, model.Rates, linkage));
            Matrix field = response.Probes.Slice(.., problem.ProbesOf(sensor));
            double peak = Math.Sqrt(field.ColumnDots(field).Max());
            Matrix inAir = response.Inputs.TransposeTimes(model.System.Direct.Readings).Slice(.., problem.ProbesOf(sensor));
            // A reading that symmetry silences has no error of its own to chase. It holds only the solver's.
            double natural = Silence.Field(problem, response.State.Norm());
            if (peak > (Silence.IsPossible(problem, inAir.Packed(), natural) ? SolverNoise : Silence.Noise) * natural)
            {
                double[] Shares(Excitation drive) => roughness[0].Jumps(Moments(0, own, drive)) is var jumps ? roughness[0].InSlots(face => Squared(jumps, face)) : [];
                double[] shares = classes.GeometricMean(Shares(Together()), Shares(Unit(input)));
                roughness[0].AddInductance(shares, own, wall);
                shares = Array.ConvertAll(shares, share => share / (Omega(own) * dipoles * peak));
                if (inAir.Norm() > Shielding * field.Norm())
                {
                    shares = Array.ConvertAll(shares, share => ShieldedWeight * share);
                    double[] losses = roughness[0].Losses(Moments(0, own, Together()));
                    double whole = losses.Sum();
                    roughness[0].AddFacets(shares, Array.ConvertAll(losses, loss => loss / whole), own);
                }
                yield return new Goal(GoalKind.Sensor, own, shares);
            }
        }
    }

    /// <summary>Where the skin becomes too thin for the surface cells, each weighed by its loss at the given frequency.</summary>
    public double BlindHz(double hz)
    {
        // In skin depths. A deeper cell holds its resistance at what it was for this one.
        const double Deepest = 1.6;
        double[] losses = roughness[0].Losses(Moments(0, hz, Together())), resistivity = problem.Configurations[0].Resistivity;
        double weights = 0, logarithms = 0;
        foreach (int cell in Enumerable.Range(0, losses.Length).Where(cell => losses[cell] > 0 && resistivity[cell] > 0))
        {
            if (roughness[0].DepthUnderSurface(cell) is { } depth)
            {
                weights += losses[cell];
                logarithms += losses[cell] * 2 * Math.Log(Deepest * Physics.SkinDepth(resistivity[cell], 1) / depth);
            }
        }
        return weights > 0 ? Math.Exp(logarithms / weights) : double.MaxValue;
    }

    /// <summary>The dot product, without conjugation, of two phasors' jumps at a face. Real parts fill the first half of the columns.</summary>
    private static Complex Product(Matrix first, Matrix second, int face, int column)
    {
        Complex sum = 0;
        for (int row = 3 * face, half = first.Columns / 2; row < 3 * face + 3; row++)
        {
            sum += new Complex(first[row, column], first[row, half + column]) * new Complex(second[row, column], second[row, half + column]);
        }
        return sum;
    }

    /// <summary>The squared length of the jumps at a face, less others if they are given.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Squared(Matrix jumps, int face, Matrix? others = null)
    {
        int width = 3 * jumps.Columns;
        ReadOnlySpan<double> own = jumps.Entries.Slice(width * face, width), less = others is null ? [] : others.Entries.Slice(width * face, width);
        double sum = 0;
        for (int i = 0; i < own.Length; i++)
        {
            double jump = less.IsEmpty ? own[i] : own[i] - less[i];
            sum += jump * jump;
        }
        return sum;
    }

    /// <summary>At DC a coil drives nothing, but the limit of low frequencies has the right shape.</summary>
    private double Omega(double hz) => Math.Max(Math.Tau * hz, 1e-4 * trial.Models[0].Rates.FirstOrDefault(rate => rate > 0, 1));

    private Excitation Together() => new(Matrix.Of(problem.Inputs.Length, 1, (i, _) => problem.Inputs[i].Amplitude), []);

    private Excitation Unit(int input) => new(Matrix.Of(problem.Inputs.Length, 1, (i, _) => i == input ? 1 : 0), []);

    private IEnumerable<Excitation> Drives(int positions)
    {
        yield return Together();
        int first = 0;
        foreach (Scan scan in problem.Scans)
        {
            int count = scan.Coils.Length * scan.Shifts.Length;
            int[] columns = [.. Spread.Of(count, positions).Select(column => first + column)];
            yield return new Excitation(new Matrix(problem.Inputs.Length, columns.Length), columns);
            first += count;
        }
    }

    /// <summary>The moments of a configuration's currents: the real part of each, and then the imaginary part of each.</summary>
    private Matrix Moments(int configuration, double hz, Excitation drive)
    {
        ProcessMemory.Recycle();
        ModalModel model = trial.Models[configuration];
        Matrix linkage = drive.Positions.Length == 0 ? model.System.Linkage * drive.Inputs : model.System.ScanLinkage.Transposed().SelectRows(drive.Positions).Transposed();
        Matrix states = ModalSolution.Respond(Omega(hz), model.Rates, linkage);
        return trial.Space.Moments * new ModalSolution(problem, model).Fluxes(states, Matrix.SideBySide(drive.Inputs, 0 * drive.Inputs));
    }

    private IEnumerable<Goal> Driven(double hz, Excitation drive, bool withFlaws = true)
    {
        bool isStill = hz == 0 && !problem.HasIdealConductors && drive.Inputs.Slice(..problem.Ports.Length, ..).Norm() == 0;
        Matrix whole = Moments(0, hz, drive), wholeJumps = roughness[0].Jumps(whole);
        foreach (Goal goal in isStill ? [] : Relative(GoalKind.Drive, hz, 0, whole, face => Squared(wholeJumps, face)))
        {
            yield return goal;
        }
        for (int flaw = 1; flaw < roughness.Length && withFlaws && !isStill; flaw++)
        {
            if (Signature(hz, flaw, Moments(flaw, hz, drive), whole, wholeJumps, isOwnReceiver: drive.Positions.Length > 0) is { } goal)
            {
                yield return goal;
            }
        }
    }

    /// <summary>
    /// The error of what a flaw changes, over the loss of that change; null if it changes nothing. A coil that hears itself
    /// has the difference of the two currents' errors. A sensor hears mostly the error of the change.
    /// </summary>
    private Goal? Signature(double hz, int flaw, Matrix own, Matrix whole, Matrix wholeJumps, bool isOwnReceiver)
    {
        Matrix jumps = roughness[flaw].Jumps(own), change = own.Add(whole, -1);
        // The change is weighed in the flaw too, with the better of its two conductivities.
        double[] losses = [.. roughness[0].Losses(change).Zip(roughness[flaw].Losses(change), (a, b) => a > 0 && b > 0 ? Math.Min(a, b) : a + b)];
        double[] wholeLosses = roughness[0].Losses(whole);
        bool isUncrossed = IsUncrossed(problem.Configurations[flaw], losses, wholeLosses);
        isIdle[flaw] = isUncrossed && isIdle.GetValueOrDefault(flaw, true);
        double loss = losses.Sum();
        if (isUncrossed || !(loss > FaintestChange * wholeLosses.Sum()))
        {
            return null;
        }
        double Difference(int face)
        {
            double sum = 0;
            for (int column = 0; column < jumps.Columns / 2; column++)
            {
                sum += (Product(jumps, jumps, face, column) - Product(wholeJumps, wholeJumps, face, column)).Magnitude;
            }
            return sum;
        }
        double[] slots = roughness[flaw].InSlots(face => isOwnReceiver ? Difference(face) : Squared(jumps, face, wholeJumps));
        roughness[flaw].SharpenAtEdges(slots);
        roughness[flaw].AddFacets(slots, losses, hz);
        return new Goal(GoalKind.Signature, hz, Array.ConvertAll(slots, share => share / loss));
    }

    /// <summary>Whether a flaw is a crack along the current, so that the change in the cells beside it is only the solver's noise.</summary>
    private bool IsUncrossed(Configuration flaw, double[] changeLosses, double[] wholeLosses)
    {
        Configuration background = problem.Configurations[0];
        int[] beside = [.. flaw.ClosedFaces.Except(background.ClosedFaces).Select(face => problem.Solid.Faces[face].Back)];
        return flaw.Resistivity.AsSpan().SequenceEqual(background.Resistivity)
            && beside.Sum(cell => changeLosses[cell]) <= SolverNoise * SolverNoise * beside.Sum(cell => wholeLosses[cell]);
    }

    private IEnumerable<Goal> Modes() =>
        from configuration in Enumerable.Range(0, roughness.Length)
        let slow = trial.Models[configuration].SlowModes
        from column in Enumerable.Range(0, slow.Drawn.Length).Where(column => double.IsFinite(slow.TimeConstants[slow.Drawn[column]]))
        let moments = trial.Space.Moments * slow.Fluxes.Slice(.., column..(column + 1))
        let jumps = roughness[configuration].Jumps(moments)
        from goal in Relative(GoalKind.Mode, 0, configuration, moments, face => Squared(jumps, face))
        select goal;

    /// <summary>A current's own error over its loss. Ideal conductors have a goal apart.</summary>
    private IEnumerable<Goal> Relative(GoalKind kind, double hz, int configuration, Matrix moments, Func<int, double> squaredJump)
    {
        Roughness own = roughness[configuration];
        double[] losses = own.Losses(moments), slots = own.InSlots(squaredJump);
        own.SteepenAtSurfaces(slots, losses);
        own.SharpenAtEdges(slots);
        own.RequireSkin(slots, losses, hz);
        own.AddFacets(slots, losses);
        double loss = losses.Where((_, cell) => !own.IsIdeal[cell]).Sum();
        if (loss > 0)
        {
            yield return new Goal(kind, hz, [.. slots.Select((share, slot) => own.IsIdeal[slot / Roughness.Slots] ? 0 : share / loss)]);
        }
        if (losses.Where((_, cell) => own.IsIdeal[cell]).Sum() > 0)
        {
            yield return new Goal(kind, hz, IdealShares(own, losses, slots));
        }
    }

    /// <summary>
    /// An ideal conductor carries a sheet K, whose field stores about μ0 K² Λ for each unit of area, where Λ is the body's volume over its area.
    /// A cell of depth d wrongly adds μ0 K² d/3, and an error of K that repeats over a length h stores μ0 K² h/16.
    /// </summary>
    private double[] IdealShares(Roughness own, double[] losses, double[] slots)
    {
        double[] shares = new double[slots.Length];
        double stored = 0, scale = problem.Solid.VolumeOverArea(cell => own.IsIdeal[cell]);
        foreach ((int index, Meshes.Cell cell) in problem.Solid.Cells.Index().Where(entry => own.IsIdeal[entry.Index]))
        {
            double[] lengths = Sizes.OfSlots(problem.Solid.Mesh, cell);
            double depth = lengths.Where(length => length > 0).Min();
            stored += losses[index] * depth * scale;
            for (int slot = 0; slot < Roughness.Slots; slot++)
            {
                shares[Roughness.Slots * index + slot] = depth * (lengths[slot] == depth ? losses[index] * depth / 3 : slots[Roughness.Slots * index + slot] * lengths[slot] / 16);
            }
        }
        return Array.ConvertAll(shares, share => share / stored);
    }

    /// <summary>Currents to look at, one for each column of inputs: of those inputs, or else of some columns of the scans.</summary>
    private sealed record Excitation(Matrix Inputs, int[] Positions);
}
