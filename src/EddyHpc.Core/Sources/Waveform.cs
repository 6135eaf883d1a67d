using System.Numerics;

namespace EddyHpc.Sources;

/// <summary>
/// A function of time that every mode follows in closed form. Before t = 0 it is constant. From then on it is a sum of
/// terms Re(c exp(s t)) and of a part that is straight between knots. At a jump it has the later value.
/// </summary>
internal sealed class Waveform
{
    public const int MostPulses = 2_000_000;

    private Waveform(Term[] terms, Knot[] knots, double straightBefore) => (Terms, Knots, StraightBefore) = (terms, knots, straightBefore);

    public static Waveform Constant { get; } = new([], [], 1);

    public Term[] Terms { get; }

    /// <summary>In order of time, none before 0.</summary>
    public Knot[] Knots { get; }

    /// <summary>The straight part's value up to the first knot.</summary>
    public double StraightBefore { get; }

    public double ValueBefore => StraightBefore + Terms.Sum(term => term.At(0).Real);

    /// <summary>About its largest value, with that value's sign.</summary>
    public double Size => Knots.Select(knot => knot.Value).Append(StraightBefore).MaxBy(Math.Abs) + Terms.Sum(term => term.Amplitude.Magnitude);

    public bool IsConstant => Terms.Length == 0 && Knots.All(knot => knot is { Jump: 0, Slope: 0 });

    public bool IsMultisine => Terms.Length > 0 && Terms.All(term => term.Rate.Real == 0);

    /// <summary>Σ aₖ sin(2π fₖ t + φₖ), with phases in radians.</summary>
    public static Waveform Multisine(double[] hz, double[] amplitudes, double[] phases) =>
        new([.. hz.Select((f, k) => new Term(Complex.FromPolarCoordinates(amplitudes[k], phases[k] - Math.PI / 2), new Complex(0, Math.Tau * f)))], [], 0);

    /// <summary>Schroeder's phases, −π k (k − 1) / n, which keep the envelope of n equal tones nearly flat.</summary>
    public static double[] SchroederPhases(int count) => [.. Enumerable.Range(1, count).Select(k => -Math.PI * k * (k - 1) / count)];

    /// <summary>offset + Re(amplitude exp(rate (t − delay))), which holds its first value until the delay.</summary>
    public static Waveform Sine(double offset, Complex amplitude, Complex rate, double delay)
    {
        Waveform level = delay > 0 ? Table([(delay, offset + amplitude.Real), (delay, offset)]) : new Waveform([], [], offset);
        return new Waveform([new Term(amplitude, rate, delay)], level.Knots, level.StraightBefore);
    }

    public static Waveform Exponential(double tau) => new([new Term(1, -1 / tau)], [], 0);

    public static Waveform Step(double before, double after) => Table([(0, before), (0, after)]);

    /// <summary>Trapezoids between two levels, the first rising at <paramref name="delay"/>.</summary>
    public static Waveform Pulses(double delay, double rise, double width, double fall, double period, int count, double low = 0, double high = 1) => Table(
    [
        .. from start in Enumerable.Range(0, count).Select(pulse => delay + pulse * period)
           from corner in new[] { (0, low), (rise, high), (rise + width, high), (rise + width + fall, low) }
           select (start + corner.Item1, corner.Item2),
    ]);

    /// <summary>Straight lines through points in order of time, level beyond both ends. Two points at one time make a jump.</summary>
    public static Waveform Table((double Time, double Value)[] points)
    {
        int next = Array.FindIndex(points, point => point.Time >= 0);
        if (next < 0)
        {
            return new Waveform([], [], points[^1].Value);
        }
        double before = next == 0 ? points[0].Value : points[next].Value - points[next].Time * Slope(points[next - 1], points[next]);
        if (next > 0 && points[next].Time > 0)
        {
            points = [(0, before), .. points.AsSpan(next)];
            next = 0;
        }
        List<Knot> knots = new(points.Length - next);
        for (double slope = 0; next < points.Length; next++)
        {
            (double time, double arriving) = points[next];
            // Times that differ by rounding alone are one time.
            while (next + 1 < points.Length && points[next + 1].Time - time <= 1e-13 * time)
            {
                next++;
            }
            double leaving = next + 1 < points.Length ? Slope(points[next], points[next + 1]) : 0;
            knots.Add(new Knot(time, points[next].Value, leaving, points[next].Value - arriving, leaving - slope));
            slope = leaving;
        }
        return new Waveform([], [.. knots], before);
    }

    /// <summary>How many knots lie at or before a time. One that lies later by rounding alone counts too.</summary>
    public int KnotsUpTo(double time)
    {
        int low = 0, high = Knots.Length;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = Knots[middle].Time <= time * (1 + 1e-12) ? (middle + 1, high) : (low, middle);
        }
        return low;
    }

    /// <summary>The straight part's value and slope just after a time.</summary>
    public (double Value, double Slope) Straight(double time) =>
        KnotsUpTo(time) - 1 is >= 0 and int last ? (Knots[last].Value + Knots[last].Slope * (time - Knots[last].Time), Knots[last].Slope) : (StraightBefore, 0);

    /// <summary>The value and slope just after a time that is not negative.</summary>
    public (double Value, double Slope) At(double time)
    {
        (double value, double slope) = Straight(time);
        foreach (Term term in Terms)
        {
            Complex now = term.At(time);
            value += now.Real;
            slope += (term.Rate * now).Real;
        }
        return (value, slope);
    }

    /// <summary>The frequency whose skin depth a mesh should resolve. A sharp edge counts as lasting ten steps.</summary>
    public double HighestHz(double step)
    {
        double range = Knots.Select(knot => Math.Abs(knot.Value)).Append(Math.Abs(StraightBefore)).Max(), sharpest = 1 / (10 * step);
        IEnumerable<double> edges = Knots.Select(knot => knot.Jump != 0 ? sharpest : knot.Slope == 0 ? 0 : Math.Min(Math.Abs(knot.Slope) / range, sharpest));
        return edges.Concat(Terms.Select(term => term.Rate.Magnitude)).DefaultIfEmpty().Max() / Math.Tau;
    }

    private static double Slope((double Time, double Value) from, (double Time, double Value) to) => (to.Value - from.Value) / (to.Time - from.Time);

    /// <summary>Re(Amplitude exp(Rate (t − Start))), and 0 before that start. Only a circuit's sources start late, and they have a knot there.</summary>
    internal readonly record struct Term(Complex Amplitude, Complex Rate, double Start = 0)
    {
        public double Hz => Rate.Imaginary / Math.Tau;

        public Complex At(double time) => HasStarted(time) ? Amplitude * Complex.Exp(Rate * (time - Start)) : 0;

        public bool HasStarted(double time) => Start <= time * (1 + 1e-12);
    }

    /// <summary>The value and slope just after a time, and how much each has just changed.</summary>
    internal readonly record struct Knot(double Time, double Value, double Slope, double Jump, double Bend);
}
