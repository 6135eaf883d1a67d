using System.Numerics;
using EddyHpc.Algebra;
using EddyHpc.Sources;

namespace EddyHpc.Models;

/// <summary>
/// The inputs in time, as sums of a few signals. Each waveform in use has these: the real and imaginary part of each of
/// its terms, then the value and the slope of its straight part.
/// </summary>
internal sealed class Drive
{
    public Drive(Source[] inputs)
    {
        Waveforms = [.. inputs.Select(input => input.Waveform).Distinct()];
        Amplitudes = Matrix.Of(inputs.Length, Waveforms.Length, (i, w) => inputs[i].Waveform == Waveforms[w] ? inputs[i].Amplitude : 0);
        Before = Amplitudes * Matrix.Column([.. Waveforms.Select(waveform => waveform.ValueBefore)]);
        Jump = Amplitudes * Matrix.Column([.. Waveforms.Select(waveform => waveform.At(0).Value - waveform.ValueBefore)]);
        ToValues = Gains(Amplitudes, (_, _) => 1, _ => (1, 0));
        ToSlopes = Gains(Amplitudes, (rate, _) => rate, _ => (0, 1));
    }

    public Waveform[] Waveforms { get; }

    /// <summary>Inputs × waveforms.</summary>
    public Matrix Amplitudes { get; }

    /// <summary>The inputs before t = 0, as a column.</summary>
    public Matrix Before { get; }

    /// <summary>How much they jump at t = 0.</summary>
    public Matrix Jump { get; }

    /// <summary>Signals × inputs: from the signals to u.</summary>
    public Matrix ToValues { get; }

    /// <summary>From the signals to u′.</summary>
    public Matrix ToSlopes { get; }

    public int SignalCount => Waveforms.Sum(waveform => 2 * waveform.Terms.Length + 2);

    /// <summary>From a column of the signals to their rates of change between knots.</summary>
    public Matrix Generator()
    {
        var generator = new Matrix(SignalCount, SignalCount);
        int first = 0;
        foreach (Waveform waveform in Waveforms)
        {
            foreach (Complex rate in waveform.Terms.Select(term => term.Rate))
            {
                generator[first, first] = generator[first + 1, first + 1] = rate.Real;
                (generator[first, first + 1], generator[first + 1, first]) = (-rate.Imaginary, rate.Imaginary);
                first += 2;
            }
            generator[first, first + 1] = 1;
            first += 2;
        }
        return generator;
    }

    /// <summary>The signals at consecutive samples, a row for each.</summary>
    public Matrix Signals(long first, int count, double step, double origin = 0)
    {
        var signals = new Matrix(count, SignalCount);
        int column = 0;
        foreach (Waveform waveform in Waveforms)
        {
            foreach (Waveform.Term term in waveform.Terms)
            {
                int start = Enumerable.Range(0, count).FirstOrDefault(k => term.HasStarted(origin + (first + k) * step), count);
                Complex value = term.At(origin + (first + start) * step), turn = Complex.Exp(term.Rate * step);
                for (int k = start; k < count && Math.Abs(value.Real) + Math.Abs(value.Imaginary) > 1e-100; k++, value *= turn)
                {
                    (signals[k, column], signals[k, column + 1]) = (value.Real, value.Imaginary);
                }
                column += 2;
            }
            for (int k = 0; k < count; k++)
            {
                (signals[k, column], signals[k, column + 1]) = waveform.Straight(origin + (first + k) * step);
            }
            column += 2;
        }
        return signals;
    }

    /// <summary>The signals at any times, a row for each.</summary>
    public Matrix Signals(double[] times) => Matrix.Stacked([.. times.Select(time => Signals(0, 1, 0, time))]);

    /// <summary>
    /// The matrix from the signals to outputs, of which number n is the sum over waveforms of weights[n, waveform] times
    /// Re(termGain(rate, n) × term), plus the straight part's value and slope, each times its gain.
    /// </summary>
    public Matrix Gains(Matrix weights, Func<Complex, int, Complex> termGain, Func<int, (double Value, double Slope)> straightGain)
    {
        var gains = new Matrix(SignalCount, weights.Rows);
        for (int n = 0; n < weights.Rows; n++)
        {
            int row = 0;
            for (int w = 0; w < Waveforms.Length; w++)
            {
                foreach (Waveform.Term term in Waveforms[w].Terms)
                {
                    Complex gain = weights[n, w] * termGain(term.Rate, n);
                    (gains[row++, n], gains[row++, n]) = (gain.Real, -gain.Imaginary);
                }
                (gains[row++, n], gains[row++, n]) = (weights[n, w] * straightGain(n).Value, weights[n, w] * straightGain(n).Slope);
            }
        }
        return gains;
    }
}
