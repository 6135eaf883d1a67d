using System.Numerics;
using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Parallel;

namespace EddyHpc.Accuracy;

/// <summary>
/// Weighs a trial's roughness for each kind of output. The error of an output is the product of the errors in the current
/// that drives it and in the one that its receiver would drive. Each rank weighs a patch, so all methods are collective.
/// </summary>
internal sealed class Goals
{
    public const int MostModes = 6;

    private const int MostRegions = 3;

    // A change that loses less than this share of the whole is rounding.
    private const double FaintestChange = 1e-11;

    // A sensor that would read this many times more in air lies behind a wall. A coarse mesh leaks so much field to it
    // that its error tells nothing of the next mesh's, so the first one must be finer.
    private const double Shielding = 3, ShieldedWeight = 4;

    private readonly Trial trial;
    private readonly Problem problem;
    private readonly Patch patch;
    private readonly Roughness[] roughness;
    private readonly MagneticRoughness[] magnetic;
    private readonly Dictionary<int, bool> isIdle = [];

    public Goals(Trial trial)
    {
        (this.trial, problem, patch) = (trial, trial.Problem, new Patch(trial.Space));
        var traces = new FaceTraces(patch, trial.Bulges);
        roughness = Array.ConvertAll(problem.Configurations, configuration => new Roughness(traces, configuration));
        magnetic = problem.IsMagnetic ? Array.ConvertAll(problem.Configurations, configuration => new MagneticRoughness(traces, problem, configuration)) : [];
    }

    /// <summary>The cracks that none of the currents looked at so far would cross.</summary>
    public string[] IdleFlaws => [.. isIdle.Where(flaw => flaw.Value).Select(flaw => problem.Configurations[flaw.Key].Name)];

    private double SolverNoise => Math.Max(Silence.Noise, problem.Solver.Tolerance / 2);

    /// <summary>The goals of the sources together, of a few positions of each scan, and of the modes that the trial has kept.</summary>
    /// <param name="hz">The frequencies.</param>
    /// <param name="positions">The most positions of a scan to look at.</param>
    public IEnumerable<Goal> OfCase(double[] hz, int positions) =>
        hz.SelectMany(own => Drives(own, positions).SelectMany(drive => Driven(own, drive))).Concat(Modes());

    /// <summary>The goals of a terminal by itself.</summary>
    public IEnumerable<Goal> OfTerminal(double[] hz, int terminal) => hz.SelectMany(own => Driven(own, Unit(terminal), withFlaws: false));

    /// <summary>The goals of the voltage that the sources together induce in a terminal.</summary>
    public IEnumerable<Goal> OfPickUp(double[] hz, int terminal, SlotClasses classes) =>
        from own in hz
        from driven in Driven(own, Together(own), withFlaws: false).Take(1)
        from heard in Driven(own, Unit(terminal), withFlaws: false).Take(1)
        select Goal.Of(driven.Kind, own, GeometricMean(classes, driven.Shares, heard.Shares));

    /// <summary>The goals of a sensor, from an input that puts a magnetic dipole of unit moment at each of some of its points.</summary>
    public IEnumerable<Goal> OfSensor(double[] hz, int sensor, int input, int dipoles, SlotClasses classes)
    {
        foreach (double own in hz)
        {
            FrequencyResponse response = Response(own);
            Matrix field = response.Probes.Slice(.., problem.ProbesOf(sensor));
            Matrix inAir = response.Inputs.TransposeTimes(trial.Models[0].System.Direct.Readings).Slice(.., problem.ProbesOf(sensor));
            (double peak, double natural) = (Math.Sqrt(field.ColumnDots(field).Max()), Silence.Field(problem, response.Inputs, response.State.Norm()));
            // A reading that symmetry silences has no error of its own to chase. It holds only the solver's.
            if (World.Any(peak <= (Silence.IsPossible(problem, inAir.Packed(), natural) ? SolverNoise : Silence.Noise) * natural))
            {
                continue;
            }
            Matrix driven = Moments(0, own, Together(own));
            double[] shares = GeometricMean(classes, roughness[0].SquaredJumps(driven), roughness[0].SquaredJumps(Moments(0, own, Unit(input))));
            roughness[0].AddInductance(shares, own);
            bool isShielded = World.Any(inAir.Norm() > Shielding * field.Norm());
            shares = Scaled(shares, (isShielded ? ShieldedWeight : 1) / (Omega(own) * dipoles * peak));
            if (isShielded && roughness[0].Losses(driven) is var losses && Total(losses) > 0)
            {
                roughness[0].AddFacets(shares, Scaled(losses, 1 / Total(losses)), own);
            }
            if (problem.IsMagnetic)
            {
                // By reciprocity the error of the reading is μ0 times the product of the two magnetisations' errors.
                double[] Missed(Excitation drive) => magnetic[0].Missed(Fluxes(0, own, drive)).Slots;
                shares = [.. shares.Zip(GeometricMean(classes, Missed(Together(own)), Missed(Unit(input))), (share, missed) => share + Physics.Mu0 * missed / (dipoles * peak))];
            }
            yield return Goal.Of(GoalKind.Sensor, own, shares);
        }
    }

    /// <summary>
    /// The goals of the regions that have least of the loss. Their own cells count against that loss. The current also fades on its way
    /// through the others, so there the error in depth counts against the loss that is left in fainter cells.
    /// </summary>
    public IEnumerable<Goal> OfRegions(double[] hz)
    {
        foreach (double own in problem.Regions.Length > 1 ? hz : [])
        {
            Matrix moments = Moments(0, own, Together(own));
            double[] losses = roughness[0].Losses(moments), all = patch.Whole(losses, width: 1), slots = WithSurfaces(roughness[0].SquaredJumps(moments), 0, losses, own);
            (double whole, double[] left) = (all.Sum(), LossesLeft(all, patch.Whole([.. losses.Select((loss, index) => loss / patch.Geometry(index).Volume)], width: 1)));
            foreach ((int[] cells, double loss) in problem.Regions.Select(region => (region.Cells, Loss: Math.Max(region.Cells.Sum(cell => all[cell]), Goal.FaintShare * whole)))
                .Where(region => region.Loss < Goal.MinorShare * whole).OrderBy(region => region.Loss).Take(MostRegions))
            {
                HashSet<int> inside = [.. cells];
                double Against(int index, int slot) =>
                    inside.Contains(patch.Cells[index]) ? loss : slot == Sizes.Thinnest(patch.Lengths[index]) ? Math.Max(loss, left[patch.Cells[index]]) : whole;
                yield return Goal.Of(GoalKind.Region, own, [.. slots.Select((share, slot) => share / Against(slot / Roughness.Slots, slot % Roughness.Slots))]);
            }
        }
    }

    /// <summary>Gives rank 0 the shares of all the solid's slots, from each rank's own.</summary>
    public double[] Gathered(double[] shares) => patch.OnRoot(shares);

    public Goal Gathered(Goal goal) => goal with { Shares = Gathered(goal.Shares) };

    /// <summary>Where the skin becomes too thin for the surface cells, each weighed by its loss at the given frequency.</summary>
    public double BlindHz(double hz)
    {
        // In skin depths. A deeper cell holds its resistance at what it was for this one.
        const double Deepest = 1.6;
        double[] losses = roughness[0].Losses(Moments(0, hz, Together(hz)));
        double weights = 0, logarithms = 0;
        foreach (int index in Enumerable.Range(0, patch.OwnCount).Where(index => losses[index] > 0 && !roughness[0].IsIdeal(index)))
        {
            if (roughness[0].DepthUnderSurface(index) is { } depth)
            {
                weights += losses[index];
                logarithms += losses[index] * 2 * Math.Log(Deepest * problem.Configurations[0].SkinDepth(patch.Cells[index], 1) / depth);
            }
        }
        (weights, logarithms) = (World.Sum(weights), World.Sum(logarithms));
        return weights > 0 ? Math.Exp(logarithms / weights) : double.MaxValue;
    }

    /// <summary>For each cell, the loss in it and in all that have a lower density of loss.</summary>
    private static double[] LossesLeft(double[] losses, double[] densities)
    {
        double[] left = new double[losses.Length];
        double sum = 0;
        // Cells of nearly one density go together, so that rounding breaks no symmetry.
        foreach (IGrouping<double, int> alike in Enumerable.Range(0, losses.Length).GroupBy(cell => Math.Floor(Math.Log2(densities[cell]) + 0.37)).OrderBy(alike => alike.Key))
        {
            sum += alike.Sum(cell => losses[cell]);
            foreach (int cell in alike)
            {
                left[cell] = sum;
            }
        }
        return left;
    }

    private static double[] Scaled(double[] values, double factor) => Array.ConvertAll(values, value => factor * value);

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

    private double[] GeometricMean(SlotClasses classes, double[] first, double[] second) => patch.OwnSlots(classes.GeometricMean(patch.Whole(first), patch.Whole(second)));

    private double Total(double[] ofCells) => patch.Total(index => ofCells[index]);

    /// <summary>Adds to the shares of the jumps what those cannot show at surfaces and edges.</summary>
    private double[] WithSurfaces(double[] slots, int configuration, double[] losses, double hz)
    {
        roughness[configuration].SteepenAtSurfaces(slots, losses);
        roughness[configuration].SharpenAtEdges(slots);
        roughness[configuration].RequireSkin(slots, losses, hz);
        roughness[configuration].AddFacets(slots, losses);
        return slots;
    }

    /// <summary>At DC a coil drives nothing, but the limit of low frequencies has the right shape.</summary>
    private double Omega(double hz) => Math.Max(Math.Tau * hz, 1e-4 * trial.Models[0].Rates.FirstOrDefault(rate => rate > 0, 1));

    private FrequencyResponse Response(double hz) => new(problem, trial.Models[0].System, Omega(hz), trial.Models[0].Core.Respond, standsIn: true);

    private Excitation Together(double hz)
    {
        Matrix inputs = problem.Network is null ? Phasors.Of([.. problem.Inputs.Select(input => input.Phasor)]) : Response(hz).Inputs;
        return new Excitation(inputs.Slice(.., ..1), []) { Imaginary = inputs.Slice(.., 1..) };
    }

    private Excitation Unit(int input) => new(Matrix.Of(problem.Inputs.Length, 1, (i, _) => i == input ? 1 : 0), []);

    private IEnumerable<Excitation> Drives(double hz, int positions)
    {
        yield return Together(hz);
        int first = 0;
        foreach (Scan scan in problem.SketchWidth > 0 ? [] : problem.Scans)
        {
            int count = scan.Members * scan.Shifts.Length;
            int[] columns = [.. Spread.Of(count, positions).Select(column => first + column)];
            yield return new Excitation(new Matrix(problem.Inputs.Length, columns.Length), columns);
            first += count;
        }
    }

    /// <summary>The moments of a configuration's currents: the real part of each, and then the imaginary part of each.</summary>
    private Matrix Moments(int configuration, double hz, Excitation drive) =>
        patch.MomentsOf(trial.Models[configuration].Shapes.CombineIn(trial.Space.Share, Coefficients(configuration, hz, drive)));

    /// <summary>Their fluxes and magnetisations, on all ranks.</summary>
    private Matrix Fluxes(int configuration, double hz, Excitation drive) => World.Broadcast(trial.Models[configuration].Shapes.Combine(Coefficients(configuration, hz, drive)));

    /// <summary>How much of each shape they hold.</summary>
    private Matrix Coefficients(int configuration, double hz, Excitation drive)
    {
        ProcessMemory.Recycle();
        ModalModel model = trial.Models[configuration];
        Matrix linkage = drive.Positions.Length == 0 ? model.System.Linkage * drive.Inputs : model.System.ScanLinkage.Transposed().SelectRows(drive.Positions).Transposed();
        Matrix states = ModalSolution.Respond(Omega(hz), model.Rates, linkage);
        if (drive.Imaginary is { } imaginary)
        {
            Matrix turned = ModalSolution.Respond(Omega(hz), model.Rates, model.System.Linkage * imaginary);
            states.Add(Matrix.SideBySide(-1 * turned.Slice(.., 1..), turned.Slice(.., ..1)));
        }
        return model.Shapes.CoefficientsOf(states, Matrix.SideBySide(drive.Inputs, drive.Imaginary ?? 0 * drive.Inputs));
    }

    private IEnumerable<Goal> Driven(double hz, Excitation drive, bool withFlaws = true)
    {
        bool isStill = hz == 0 && !problem.HasIdealConductors && drive.Inputs.Slice(..problem.Ports.Length, ..).Norm() == 0;
        Matrix whole = Moments(0, hz, drive), wholeJumps = roughness[0].Jumps(whole);
        foreach (Goal goal in isStill ? [] : Relative(GoalKind.Drive, hz, 0, whole, face => Squared(wholeJumps, face)))
        {
            yield return goal;
        }
        foreach (Goal goal in problem.IsMagnetic && drive.Positions.Length == 0 ? Magnetized(hz, drive, withFlaws) : [])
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

    /// <summary>The goals of the magnetisation, and of what each flaw changes in it.</summary>
    private IEnumerable<Goal> Magnetized(double hz, Excitation drive, bool withFlaws)
    {
        Matrix whole = Fluxes(0, hz, drive);
        if (magnetic[0].GoalOf(GoalKind.Magnetization, hz, whole) is { } goal)
        {
            yield return goal;
        }
        for (int flaw = 1; flaw < magnetic.Length && withFlaws; flaw++)
        {
            bool changes = !problem.Configurations[flaw].Susceptibility.AsSpan().SequenceEqual(problem.Configurations[0].Susceptibility);
            if (changes && magnetic[flaw].GoalOf(GoalKind.Signature, hz, Fluxes(flaw, hz, drive) - whole) is { } ofChange)
            {
                yield return ofChange;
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
        double loss = Total(losses);
        if (isUncrossed || !(loss > FaintestChange * Total(wholeLosses)))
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
        return Goal.Of(GoalKind.Signature, hz, Scaled(slots, 1 / loss));
    }

    /// <summary>Whether a flaw is a crack along the current, so that the change in the cells beside it is only the solver's noise.</summary>
    private bool IsUncrossed(Configuration flaw, double[] changeLosses, double[] wholeLosses)
    {
        Configuration background = problem.Configurations[0];
        HashSet<int> beside = [.. flaw.ClosedFaces.Except(background.ClosedFaces).Select(face => problem.Solid.Faces[face].Back)];
        double Beside(double[] losses) => patch.Total(index => beside.Contains(patch.Cells[index]) ? losses[index] : 0);
        return Enumerable.Range(0, flaw.Resistivity.Length).All(cell => !flaw.Differs(cell, background, cell))
            && Beside(changeLosses) <= SolverNoise * SolverNoise * Beside(wholeLosses);
    }

    private IEnumerable<Goal> Modes() =>
        from configuration in Enumerable.Range(0, roughness.Length)
        let slow = trial.Models[configuration].SlowModes
        from column in Enumerable.Range(0, slow.Drawn.Length).Where(column => double.IsFinite(slow.TimeConstants[slow.Drawn[column]]))
        let moments = patch.MomentsOf(trial.Space.Share.FromRoot(slow.Fluxes.Slice(.., column..(column + 1))))
        let jumps = roughness[configuration].Jumps(moments)
        from goal in Relative(GoalKind.Mode, 0, configuration, moments, face => Squared(jumps, face))
        select goal;

    /// <summary>A current's own error over its loss. Ideal conductors have a goal apart.</summary>
    private IEnumerable<Goal> Relative(GoalKind kind, double hz, int configuration, Matrix moments, Func<int, double> squaredJump)
    {
        Roughness own = roughness[configuration];
        double[] losses = own.Losses(moments), slots = WithSurfaces(own.InSlots(squaredJump), configuration, losses, hz);
        if (patch.Total(index => own.IsIdeal(index) ? 0 : losses[index]) is > 0 and double loss)
        {
            yield return Goal.Of(kind, hz, [.. slots.Select((share, slot) => own.IsIdeal(slot / Roughness.Slots) ? 0 : share / loss)]);
        }
        if (patch.Total(index => own.IsIdeal(index) ? losses[index] : 0) > 0)
        {
            yield return Goal.Of(kind, hz, IdealShares(configuration, losses, slots));
        }
    }

    /// <summary>
    /// An ideal conductor carries a sheet K, whose field stores about μ0 K² Λ for each unit of area, where Λ is the body's volume over its area.
    /// A cell of depth d wrongly adds μ0 K² d/3, and an error of K that repeats over a length h stores μ0 K² h/16.
    /// </summary>
    private double[] IdealShares(int configuration, double[] losses, double[] slots)
    {
        double[] shares = new double[slots.Length];
        double stored = 0, scale = problem.Solid.VolumeOverArea(cell => problem.Configurations[configuration].Resistivity[cell] == 0);
        foreach (int index in Enumerable.Range(0, patch.OwnCount).Where(roughness[configuration].IsIdeal))
        {
            double[] lengths = patch.Lengths[index];
            double depth = lengths[Sizes.Thinnest(lengths)];
            stored += losses[index] * depth * scale;
            for (int slot = 0; slot < Roughness.Slots; slot++)
            {
                shares[Roughness.Slots * index + slot] = depth * (lengths[slot] == depth ? losses[index] * depth / 3 : slots[Roughness.Slots * index + slot] * lengths[slot] / 16);
            }
        }
        return Scaled(shares, 1 / World.Sum(stored));
    }

    /// <summary>Currents to look at, one for each column of inputs: of those inputs, or else of some columns of the scans.</summary>
    private sealed record Excitation(Matrix Inputs, int[] Positions)
    {
        /// <summary>That part of a single column of inputs.</summary>
        public Matrix? Imaginary { get; init; }
    }
}
