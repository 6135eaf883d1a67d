using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Operators;
using EddyHpc.Sources;

namespace EddyHpc.Models;

/// <summary>
/// A model's state at the few times that its errors are judged by: all that a case lists; or else the first steps,
/// those after the sharpest knots, and a spread over the whole run. Each matrix has a row for each time.
/// </summary>
internal sealed class TransientSamples
{
    private const int FirstSteps = 64, SpreadSteps = 128, WatchedKnots = 64, StepsInBlock = 512;

    private readonly ModalCore model;
    private readonly Drive drive;

    public TransientSamples(Problem problem, Transient transient, ModalCore model)
    {
        (this.model, drive) = (model, new Drive(problem.Signals));
        if (problem.Network is not null)
        {
            var loop = new ClosedLoop(problem, model);
            Times = transient.Times ?? [.. EarlySteps(transient).Concat(Strides(transient).Select(count => count * StrideOf(transient))).Distinct().Order().Select(transient.TimeOf)];
            Matrix rows = loop.At(Times);
            (States, Inputs, Voltages) = (rows.TimesTranspose(loop.Modes), rows.TimesTranspose(loop.Inputs), rows.TimesTranspose(loop.Voltages));
            return;
        }
        (Times, Matrix samples) = transient.Times is { } listed ? (listed, AtListedTimes(listed)) : AtSteps(transient);
        (States, Matrix signals) = (samples.Slice(.., ..model.Rates.Length), samples.Slice(.., model.Rates.Length..));
        Inputs = signals * drive.ToValues;

        // R₀ u + (L₀ − mᵀm) u′ − mᵀ λ a.
        (Matrix linkage, DirectTerms direct) = (model.System.Linkage, model.System.Direct);
        Matrix inductive = signals * drive.ToSlopes * (direct.Inductance - linkage.TransposeTimes(linkage));
        Voltages = Inputs * (direct.Resistance + problem.WireResistance) + inductive - Drops.TransposeTimes(linkage);
    }

    public double[] Times { get; }
    public Matrix States { get; }
    public Matrix Inputs { get; }

    /// <summary>For every input.</summary>
    public Matrix Voltages { get; }

    /// <summary>What the probes would read without eddy currents.</summary>
    public Matrix DirectReadings => Inputs * model.System.Direct.Readings;

    public Matrix Readings => States * model.System.Readings + DirectReadings;

    public Matrix Loss => Matrix.Column(Drops.ColumnDots(States.Transposed()))
        .Add(Matrix.Column(Inputs.Transposed().ColumnDots(model.System.Direct.Resistance.TimesTranspose(Inputs))));

    private Matrix Drops => States.Transposed().ScaleRows(n => model.Rates[n]);

    private Matrix AtListedTimes(double[] times)
    {
        Matrix state = ModalSolution.InitialState(model.Rates, model.System.Linkage, drive);
        var states = new Matrix(times.Length, model.Rates.Length);
        for (int k = 0; k < times.Length; k++)
        {
            state = ModeIntegrator.Exactly(model.Rates, model.System.Linkage, drive, state, k == 0 ? 0 : times[k - 1], times[k]);
            states.Slice(k..(k + 1), ..).SetTransposed(state);
        }
        return Matrix.SideBySide(states, drive.Signals(times));
    }

    private static int StrideOf(Transient transient) => (transient.Steps + SpreadSteps - 1) / SpreadSteps;

    private static int[] Strides(Transient transient) => [.. Enumerable.Range(0, transient.Steps / StrideOf(transient) + 1)];

    private int[] EarlySteps(Transient transient)
    {
        Waveform.Knot[] knots = [.. drive.Waveforms.SelectMany(waveform => waveform.Knots).Where(knot => knot.Time <= transient.Duration)];
        IEnumerable<int> afterKnots = knots.OrderByDescending(knot => Math.Abs(knot.Jump) + Math.Abs(knot.Bend) * transient.Step).Take(WatchedKnots)
            .Select(knot => (int)Math.Ceiling(knot.Time / transient.Step - 1e-9)).SelectMany(step => new[] { step, step + 1 });
        return [.. Enumerable.Range(0, FirstSteps).Concat(afterKnots).Where(step => step <= transient.Steps).Distinct().Order()];
    }

    /// <summary>The exact integrator takes the spread in strides.</summary>
    private (double[] Times, Matrix Samples) AtSteps(Transient transient)
    {
        (int[] steps, int stride, int[] strides) = (EarlySteps(transient), StrideOf(transient), Strides(transient));
        return (
            [.. steps.Select(step => step * transient.Step), .. strides.Select(count => count * (stride * transient.Step))],
            Matrix.Stacked(Stepped(transient.Step, transient.Theta >= 0.5 ? transient.Theta : null, steps), Stepped(stride * transient.Step, null, strides)));
    }

    /// <summary>A row for each of the given steps: the state, and then the signals.</summary>
    private Matrix Stepped(double step, double? theta, int[] steps)
    {
        var integrator = new ModeIntegrator(model.Rates, model.System.Linkage, drive, step, theta);
        var states = new Matrix(StepsInBlock + 1, model.Rates.Length);
        states.Slice(..1, ..).SetTransposed(ModalSolution.InitialState(model.Rates, model.System.Linkage, drive));
        List<Matrix> samples = [];
        for (int first = 0; first <= steps[^1]; first += StepsInBlock)
        {
            int count = Math.Min(StepsInBlock, steps[^1] + 1 - first);
            Matrix block = drive.Signals(first, count + 1, step);
            integrator.Advance(first, block, states.Slice(..(count + 1), ..));
            int[] rows = [.. steps.Select(k => k - first).Where(k => k >= 0 && k < count)];
            samples.Add(Matrix.SideBySide(states.SelectRows(rows), block.SelectRows(rows)));
            states[count].CopyTo(states[0]);
        }
        return Matrix.Stacked([.. samples]);
    }
}
