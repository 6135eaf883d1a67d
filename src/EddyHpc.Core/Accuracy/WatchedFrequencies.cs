using EddyHpc.Cases;

namespace EddyHpc.Accuracy;

/// <summary>The few frequencies whose currents stand for all that a case asks for, transients too.</summary>
internal static class WatchedFrequencies
{
    private const double Ratio = 5, CircuitLapses = 50;

    /// <summary>Those of the case, and many that stand for its transient, highest first.</summary>
    public static double[] All(Problem problem) => [.. problem.Studies.Hz.Concat(OfTransient(problem)).Distinct().OrderDescending()];

    /// <summary>In ascending order, with the lowest and the highest, and no more than a few in between.</summary>
    public static double[] Of(Problem problem, int most = 5)
    {
        double[] all = All(problem);
        double[] positive = [.. all.Where(hz => hz > 0)];
        double ratio = positive.Length == 0 ? Ratio : Math.Max(Ratio, Math.Pow(positive[0] / positive[^1], 1.0 / (most - 1)) * 0.99);
        List<double> watched = [];
        foreach (double hz in all)
        {
            if (watched.Count == 0 || hz * ratio <= watched[^1] || hz == all[^1])
            {
                watched.Add(hz);
            }
        }
        return [.. watched.Order()];
    }

    /// <summary>The frequency whose skin depth the current has reached, a given time after a sudden change.</summary>
    public static double AfterLapse(double seconds) => 1 / (Math.Tau * seconds);

    /// <summary>The frequency that a transient's sample stands for: that of the time since the last knot, or of a faster oscillation.</summary>
    public static double OfSample(Problem problem, double time)
    {
        Transient transient = problem.Studies.Transient!;
        double lapse = Transient.Lapse(problem.Signals, time);
        double hz = AfterLapse(lapse > 0 && transient.Times is not null ? lapse : Math.Max(lapse, transient.ShortestLapse(problem.Signals)));
        IEnumerable<double> tones = problem.Signals.Where(input => input.Amplitude != 0)
            .SelectMany(input => input.Waveform.Terms, (_, term) => Math.Abs(term.Rate.Imaginary) / Math.Tau);
        hz = tones.Append(hz).Max();
        // A table's knots may be close together where its curve is smooth.
        return transient.Times is null && OfTransient(problem).DefaultIfEmpty().Max() is > 0 and double highest ? Math.Min(hz, highest) : hz;
    }

    public static double Nearest(double[] watched, double hz) => watched.MinBy(own => Math.Abs(Math.Log((own + 1e-30) / (hz + 1e-30))));

    /// <summary>A circuit's inductance smooths its currents. How fast they are is not known beforehand, so the transient's length stands for it.</summary>
    private static double OfCircuit(Problem problem, Transient transient) =>
        problem.Network is null ? 0 : AfterLapse(Math.Max(transient.Step, transient.Duration / CircuitLapses));

    private static IEnumerable<double> OfTransient(Problem problem)
    {
        if (problem.Studies.Transient is not { } transient)
        {
            return [];
        }
        Sources.Waveform[] waveforms = [.. problem.Signals.Where(input => input.Amplitude != 0).Select(input => input.Waveform)];
        IEnumerable<double> terms = waveforms.SelectMany(waveform => waveform.Terms).Select(term => term.Rate.Magnitude / Math.Tau);
        if (problem.Network?.HasInitialValues != true && waveforms.All(waveform => waveform.IsMultisine || waveform.IsConstant))
        {
            return terms.DefaultIfEmpty();
        }
        // Listed times are each judged against themselves, and a jump shows at once. Otherwise the edges set the pace.
        bool isSudden = transient.Times is not null || problem.HasJumps;
        double highest = isSudden ? AfterLapse(transient.ShortestLapse(problem.Signals))
            : problem.Inputs.Where(input => input.Amplitude != 0).Select(input => input.Waveform.HighestHz(transient.Step / 10)).Append(OfCircuit(problem, transient)).Max();
        double lowest = Math.Min(AfterLapse(transient.Duration), highest);
        return terms.Concat(Enumerable.Range(0, 21).Select(step => lowest * Math.Pow(highest / lowest, step / 20.0))).Where(double.IsFinite);
    }
}
