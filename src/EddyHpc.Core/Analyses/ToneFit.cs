using System.Numerics;
using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Sources;

namespace EddyHpc.Analyses;

/// <summary>
/// The spectra of a multi-sine run, by a least-squares fit of its tones and a constant to the last period.
/// Where the step divides the period this is the discrete Fourier transform; where it does not, nothing leaks either.
/// </summary>
internal sealed class ToneFit
{
    private readonly Drive tones;
    private readonly double step;
    private readonly int first;

    private ToneFit(Waveform waveform, double step, int first, int values)
    {
        (this.step, this.first, Hz) = (step, first, [.. waveform.Terms.Select(term => term.Hz)]);
        // Only the terms' signals are used. They carry the waveform's own phasors, so the fit is already divided by them.
        tones = new Drive([new Source("", 1, waveform)]);
        Sums = new Matrix(2 * Hz.Length + 1, 2 * Hz.Length + 1 + values);
    }

    public double[] Hz { get; }

    /// <summary>The normal equations so far, with their right-hand sides.</summary>
    public Matrix Sums { get; }

    /// <summary>A fit for this run, or null, with a warning if its user would expect spectra.</summary>
    public static ToneFit? For(Problem problem, Transient transient, Func<double> settlingTime, RunLog log)
    {
        Waveform[] varying = [.. problem.Signals.Where(input => input.Amplitude != 0 && !input.Waveform.IsConstant).Select(input => input.Waveform).Distinct()];
        if (problem.Sensors.Length == 0 || transient.Times is not null || !varying.Any(waveform => waveform.IsMultisine))
        {
            return null;
        }
        if (problem.Network is not null)
        {
            log.Notice("a transient with a circuit has no spectra, since the circuit may ring for ever. [frequency] gives them, and the signatures.");
            return null;
        }
        if (varying is not [var waveform])
        {
            log.Warn("the transient has no spectra or signatures, since its sources have different waveforms. Give them one multi-sine.");
            return null;
        }
        double period = Period(waveform, transient.Step), samples = Math.Max(Math.Ceiling(period / transient.Step - 1e-6), 2 * waveform.Terms.Length + 1);
        if (period > 1e12 * transient.Step)
        {
            log.Warn("the transient has no spectra or signatures, since at this step some tones alias onto each other or onto half the sampling rate. Take a shorter step.");
            return null;
        }
        double settling = samples > transient.Steps + 1.0 ? 0 : Math.Log(1 / problem.Solver.Tolerance) * settlingTime();
        if (samples + settling / transient.Step > transient.Steps + 1)
        {
            log.Warn(
                $"the transient is too short for spectra, so it has no signatures; the rest is written. It lasts {transient.Duration:g4} s, and needs one period of "
                + $"{period:g4} s after the start-up has died away{(settling > 0 ? $", which takes {settling:g2} s" : "")}. Take more steps.");
            return null;
        }
        if (problem.Studies.Hz.Length > 0 && problem.Inputs.FirstOrDefault(input => input.Amplitude != 0 && input.Waveform.IsConstant) is { } steady)
        {
            log.Warn(
                $"{Wording.Quote(steady.Name)} is constant in the transient, so the spectra lack it, while the frequency response has it. "
                + "Give it the waveform if the two are to agree.");
        }
        return new ToneFit(waveform, transient.Step, transient.Steps + 1 - (int)samples, problem.SensorValues);
    }

    public void Add(StepBlock block)
    {
        int skipped = Math.Max(first - block.First, 0), count = block.Probes.Rows - skipped, unknowns = Sums.Rows;
        if (count > 0)
        {
            Matrix signals = tones.Signals(block.First + skipped, count, step).Slice(.., ..unknowns);
            signals.Slice(.., ^1..).Set(Matrix.Of(count, 1, (_, _) => 1));
            Blas.Multiply(signals, true, signals, false, Sums.Slice(.., ..unknowns), beta: 1);
            Blas.Multiply(signals, true, block.Probes.Slice(skipped.., ..(Sums.Columns - unknowns)), false, Sums.Slice(.., unknowns..), beta: 1);
        }
    }

    /// <summary>For each tone a row of phasors H, interleaved, where the output is Re(H × the tone's own phasor × exp(jωt)).</summary>
    public Matrix Phasors()
    {
        Matrix fit = Blas.SolveDefinite(Sums.Slice(.., ..Sums.Rows), Sums.Slice(.., Sums.Rows..));
        return Matrix.Of(Hz.Length, 2 * fit.Columns, (tone, i) => i % 2 == 0 ? fit[2 * tone, i / 2] : -fit[2 * tone + 1, i / 2]);
    }

    /// <summary>The time that tells the closest two tones apart, as sampled: also from DC, and from their own mirror images.</summary>
    private static double Period(Waveform waveform, double step)
    {
        double[] folded = [.. waveform.Terms.Select(term => Math.Abs(Complex.Exp(term.Rate * step).Phase) / (Math.Tau * step)).Append(0).Order()];
        return 1 / Math.Min(folded.Zip(folded.Skip(1), (low, high) => high - low).Min(), Math.Max(1 / step - 2 * folded[^1], 0));
    }
}
