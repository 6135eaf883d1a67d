using System.Numerics;
using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Sources;

namespace EddyHpc.Models;

/// <summary>
/// Steps a′ + λ a = −m u′ for some modes. Either integrator has the form a(k+1) = decay × a(k) + forcing(k),
/// and a block's forcing is one matrix product.
/// </summary>
internal sealed class ModeIntegrator
{
    // Adding and removing this flushes a dying mode to zero before it becomes a slow, denormal number.
    public const double Flush = 1e-100;

    private readonly Drive drive;
    private readonly double step, origin;
    private readonly bool isExact;
    private readonly double[] rates, decay;
    private readonly Matrix weights, gains;

    /// <param name="rates">Each mode's λ.</param>
    /// <param name="linkage">m, modes × inputs.</param>
    /// <param name="drive">The inputs.</param>
    /// <param name="step">Δt.</param>
    /// <param name="theta">θ, or null to integrate exactly.</param>
    /// <param name="origin">The time of sample 0.</param>
    public ModeIntegrator(double[] rates, Matrix linkage, Drive drive, double step, double? theta, double origin = 0)
    {
        (this.rates, this.drive, this.step, this.origin, isExact) = (rates, drive, step, origin, theta is null);
        weights = -1 * (linkage * drive.Amplitudes);
        if (theta is { } implicitness)
        {
            // (1 + θ Δt λ) δa = −Δt λ a − m δu.
            decay = Array.ConvertAll(rates, rate => 1 - step * rate / (1 + implicitness * step * rate));
            gains = linkage.Copy().ScaleRows(n => -1 / (1 + implicitness * step * rates[n])).Transposed();
        }
        else
        {
            decay = Array.ConvertAll(rates, rate => Math.Exp(-rate * step));
            gains = drive.Gains(weights, (s, n) => s * Convolution(s, rates[n], step), n => (0, Ramp(rates[n], step)));
        }
    }

    /// <summary>The state at one time, as a column, from that at an earlier one.</summary>
    public static Matrix Exactly(double[] rates, Matrix linkage, Drive drive, Matrix state, double from, double to)
    {
        var states = new Matrix(2, rates.Length);
        states.Slice(..1, ..).SetTransposed(state);
        new ModeIntegrator(rates, linkage, drive, to - from, null, from).Advance(0, drive.Signals(0, 2, to - from, from), states);
        return states.Slice(1.., ..).Transposed();
    }

    /// <summary>Fills the rows after the first, which holds the state at sample <paramref name="first"/>.</summary>
    /// <param name="first">The number of that sample.</param>
    /// <param name="signals">The drive's signals, a row for each row of states.</param>
    /// <param name="states">A column for each mode.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Advance(long first, Matrix signals, Matrix states)
    {
        Matrix forcing = states.Slice(1.., ..), earlier = signals.Slice(..^1, ..);
        Blas.Multiply(isExact ? earlier : (signals.Slice(1.., ..) - earlier) * drive.ToValues, false, gains, false, forcing);
        for (int w = 0; isExact && w < drive.Waveforms.Length; w++)
        {
            AddKnots(w, first, forcing);
        }
        var flush = new Vector<double>(Flush);
        for (int k = 1; k < states.Rows; k++)
        {
            Span<double> before = states[k - 1], after = states[k];
            int n = 0;
            for (; n <= after.Length - Vector<double>.Count; n += Vector<double>.Count)
            {
                (Vector.MultiplyAddEstimate(new Vector<double>(decay, n), new Vector<double>(before[n..]), new Vector<double>(after[n..])) + flush - flush).CopyTo(after[n..]);
            }
            for (; n < after.Length; n++)
            {
                after[n] = double.MultiplyAddEstimate(decay[n], before[n], after[n]) + Flush - Flush;
            }
        }
    }

    /// <summary>∫₀ᵗ exp(−λ (t − t′)) exp(s t′) dt′, also where s is near −λ.</summary>
    private static Complex Convolution(Complex s, double rate, double time)
    {
        Complex x = (s + rate) * time;
        if (x.Magnitude > 0.1)
        {
            return (Complex.Exp(s * time) - Math.Exp(-rate * time)) / (s + rate);
        }
        Complex series = 1;
        for (int k = 11; k > 1; k--)
        {
            series = 1 + series * x / k;
        }
        return Math.Exp(-rate * time) * time * series;
    }

    /// <summary>The same for s = 0: (1 − exp(−λ t)) / λ.</summary>
    private static double Ramp(double rate, double time) =>
        rate * time > 40 ? 1 / rate : rate * time > 0.1 ? (1 - Math.Exp(-rate * time)) / rate : Convolution(0, rate, time).Real;

    /// <summary>A knot within a step adds its jump and its change of slope, over the rest of that step.</summary>
    private void AddKnots(int w, long first, Matrix forcing)
    {
        Waveform waveform = drive.Waveforms[w];
        int next = waveform.KnotsUpTo(origin + first * step), last = waveform.KnotsUpTo(origin + (first + forcing.Rows) * step);
        for (int k = 0; next < last; k++)
        {
            double end = origin + (first + k + 1) * step;
            for (int until = waveform.KnotsUpTo(end); next < until; next++)
            {
                Waveform.Knot knot = waveform.Knots[next];
                double rest = end - knot.Time > 1e-14 * end ? end - knot.Time : 0;
                for (int n = 0; n < rates.Length && (rest > 0 || knot.Jump != 0); n++)
                {
                    double ramp = Ramp(rates[n], rest);
                    forcing[k, n] += weights[n, w] * (knot.Jump * (1 - rates[n] * ramp) + knot.Bend * ramp);
                }
            }
        }
    }
}
