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
    private readonly Matrix signals;

    public TransientSamples(Problem problem, Transient transient, ModalCore model)
    {
        (this.model, drive) = (model, new Drive(problem.Inputs));
        (Times, Matrix samples) = transient.Times is { } listed ? (listed, AtListedTimes(listed)) : AtSteps(transient);
        (States, signals) = (samples.Slice(.., ..model.Rates.Length), samples.Slice(.., model.Rates.Length..));
        Inputs = signals * drive.ToValues;
    }

    public double[] Times { get; }
    public Matrix States { get; }
    public Matrix Inputs { get; }

    /// <summary>What the probes would read without eddy currents.</summary>
    public Matrix DirectReadings => Inputs * model.System.Direct.Readings;

    public Matrix Readings => States * model.System.Readings + DirectReadings;

    /// <summary>R₀ u + (L₀ − mᵀm) u′ − mᵀ λ a, for every input.</summary>
    public Matrix Voltages
    {
        get
        {
            (Matrix linkage, DirectTerms direct) = (model.System.Linkage, model.System.Direct);
            Matrix inductive = signals * drive.ToSlopes * (direct.Inductance - linkage.TransposeTimes(linkage));
            return Inputs * direct.Resistance + inductive - Drops.TransposeTimes(linkage);
        }
    }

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

    private (double[] Times, Matrix Samples) AtSteps(Transient transient)
    {
        Waveform.Knot[] knots = [.. drive.Waveforms.SelectMany(waveform => waveform.Knots).Where(knot => knot.Time <= transient.Duration)];
        IEnumerable<int> afterKnots = knots.OrderByDescending(knot => Math.Abs(knot.Jump) + Math.Abs(knot.Bend) * transient.Step).Take(WatchedKnots)
            .Select(knot => (int)Math.Ceiling(knot.Time / transient.Step - 1e-9)).SelectMany(step => new[] { step, step + 1 });
        int[] steps = [.. Enumerable.Range(0, FirstSteps).Concat(afterKnots).Where(step => step <= transient.Steps).Distinct().Order()];
        // The exact integrator takes the spread in strides.
        int stride = (transient.Steps + SpreadSteps - 1) / SpreadSteps;
        int[] strides = [.. Enumerable.Range(0, transient.Steps / stride + 1)];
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
