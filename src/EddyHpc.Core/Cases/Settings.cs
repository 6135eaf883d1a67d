using EddyHpc.Cases.Text;
using EddyHpc.Sources;

namespace EddyHpc.Cases;

internal enum Method
{
    Auto,
    Direct,
    Modal,
    Krylov,
}

/// <summary>The table [solver].</summary>
internal sealed record SolverSettings(Method Method, double Tolerance, bool UsesDivideAndConquer, int MaxModes)
{
    /// <summary>
    /// How many times over the outputs will feel an error in L, if a coarser mesh has shown that. L is then compressed
    /// once, to suit it. Otherwise it is found out by solving, and the work may have to be done again. 0 forbids that, for rough work.
    /// </summary>
    public double? Magnification { get; init; }

    /// <summary>Whether the model is saved, and so must hold for all frequencies below the case's own.</summary>
    public bool ServesOtherCases { get; init; }

    public static string NameOf(Method method) => method.ToString().ToLowerInvariant();

    /// <param name="root">The case.</param>
    /// <param name="accuracy">That of a refined mesh. The solver then needs to be only ten times better.</param>
    public static SolverSettings Read(Section root, double? accuracy)
    {
        Section solver = root.TableOrDefaults("solver");
        return new SolverSettings(
            Enum.Parse<Method>(solver.Choice("method", "auto"), ignoreCase: true),
            solver.Number("tolerance", Limits.Between(1e-14, 0.5), accuracy is { } mesh ? Math.Min(mesh / 10, 1e-3) : 1e-4),
            solver.Choice("eigensolver", "pdsygvx") == "pdsyevd",
            solver.Integer("max_modes", 1, 20_000, 2000));
    }
}

/// <summary>The table [transient].</summary>
/// <param name="Step">The time between samples.</param>
/// <param name="Steps">The number of steps; there is one sample more.</param>
/// <param name="Theta">θ, or null for the exact integrator.</param>
/// <param name="Kept">How many of the first steps are written.</param>
internal sealed record Transient(double Step, int Steps, double? Theta, int Kept)
{
    /// <summary>A sample at a listed time is judged against itself, down to this fraction of the peak.</summary>
    public const double ListedRange = 1e-4;

    private const int MostTimes = 10_000;

    /// <summary>The times of the samples, if they are listed. Step is then a tenth of the first that is not 0.</summary>
    public double[]? Times { get; init; }

    public double Duration => TimeOf(Steps);

    public double TimeOf(int sample) => Times is null ? sample * Step : Times[Math.Min(sample, Steps)];

    public int NearestSample(double time) =>
        Times is null ? (int)Math.Round(time / Step) : Enumerable.Range(0, Times.Length).MinBy(sample => Math.Abs(Times[sample] - time));

    /// <summary>Whether a sample falls on a jump, or may fall just after one.</summary>
    public bool SamplesJump(double time) => time <= Duration && (Times is null || Math.Abs(Times[NearestSample(time)] - time) <= 1e-9 * time);

    /// <summary>The shortest time from a sudden change in a source to a sample.</summary>
    public double ShortestLapse(Source[] inputs) => Times is null
        ? Step
        : Times.Select(time => Lapse(inputs, time)).Where(lapse => lapse > 0).DefaultIfEmpty(Step).Min();

    /// <summary>The time since the start, or since the last knot of any source.</summary>
    public static double Lapse(Source[] inputs, double time) => time - inputs.Select(input => input.Waveform)
        .Select(waveform => waveform.KnotsUpTo(time) is > 0 and int passed ? Math.Min(waveform.Knots[passed - 1].Time, time) : 0).DefaultIfEmpty().Max();

    public static Transient? Read(Section root, Method method)
    {
        if (root.Table("transient") is not { } table)
        {
            return null;
        }
        if (table.Has("times"))
        {
            return Listed(table, method);
        }
        int steps = table.Integer("steps", 1, 2_000_000_000);
        bool isExact = table.Choice("integrator", method == Method.Direct || table.Has("theta") ? "theta" : "exact") == "exact";
        if (isExact && method == Method.Direct)
        {
            throw table.Error("integrator", "the direct method has only the theta integrator. Set integrator = \"theta\", or use method = \"modal\".");
        }
        double? theta = isExact && !table.Has("theta") ? null : table.Number("theta", Limits.Between(0, 1), 0.5);
        int kept = table.Has("keep") ? Math.Min(steps, table.Integer("keep", 0, 2_000_000_000)) : steps;
        return new Transient(table.Number("step", Limits.Positive), steps, isExact ? null : theta, kept);
    }

    private static Transient Listed(Section table, Method method)
    {
        table.AllowForKind("times", ["times", "integrator"]);
        if (method == Method.Direct || table.Choice("integrator", "exact") != "exact")
        {
            throw table.Error("times", "times needs the exact integrator, which the modal and krylov methods have. Use one of those, or give step and steps.");
        }
        double[] times = NumberSeries.Read(table, "times", Limits.PositiveOrZero);
        return times.Length <= MostTimes && times[^1] > 0 && times.Zip(times.Skip(1)).All(pair => pair.First < pair.Second)
            ? new Transient(times.First(time => time > 0) / 10, times.Length - 1, null, times.Length - 1) { Times = times }
            : throw table.Wrong("times", $"at most {MostTimes:N0} times in ascending order, not all 0");
    }
}

/// <summary>The analyses that a case asks for.</summary>
internal sealed record Studies(int ModeCount, double[] Hz, Transient? Transient)
{
    public bool IsEmpty => ModeCount == 0 && Hz.Length == 0 && Transient is null;

    /// <summary>The frequency whose skin depth the mesh should resolve; 0 if nothing changes in time.</summary>
    public double HighestHz(Source[] inputs) =>
        Hz.Concat(Transient is null ? [] : inputs.Select(input => input.Waveform.HighestHz(Transient.Step))).DefaultIfEmpty().Max();

    public static Studies Read(Section root, Method method) => new(
        root.Table("modes")?.Integer("count", 1, 10_000_000, 10) ?? 0,
        root.Table("frequency") is { } frequency ? NumberSeries.Read(frequency, "hz", Limits.Between(1e-12, 1e15).OrZero()) : [],
        Transient.Read(root, method));
}

/// <summary>The table [output].</summary>
/// <param name="WritesReport">Whether report.html is made.</param>
/// <param name="WritesFields">Whether ParaView files are made.</param>
/// <param name="FieldFrequencies">The indices of the frequencies whose currents are drawn.</param>
/// <param name="FieldSteps">The steps whose currents are drawn, ascending.</param>
/// <param name="FieldModes">The indices of the modes that are drawn.</param>
internal sealed record OutputSettings(bool WritesReport, bool WritesFields, int[] FieldFrequencies, int[] FieldSteps, int[] FieldModes)
{
    public static OutputSettings None { get; } = new(false, false, [], [], []);

    public bool Draws => FieldFrequencies.Length + FieldSteps.Length + FieldModes.Length > 0;

    public static OutputSettings Read(Section root, Studies studies, bool drawsByDefault)
    {
        Section output = root.TableOrDefaults("output");
        drawsByDefault |= output.Has("fields") && output.Flag("fields", true);
        (double[] hz, Transient? transient) = (studies.Hz, studies.Transient);
        int[] Chosen(string key, Func<double, int> index, string requirement, IEnumerable<int> fallback) =>
            !output.Has(key) ? [.. drawsByDefault ? fallback.Distinct() : []]
            : output[key].List is [] ? []
            : [.. output.Numbers(key, new Limits(value => index(value) >= 0, requirement)).Select(index).Distinct().Order()];

        // By default one analysis is drawn: the highest frequency, else three times, else the slowest mode.
        return new OutputSettings(
            output.Flag("report", true),
            output.Flag("fields", drawsByDefault || output.Has("hz") || output.Has("times") || output.Has("modes")),
            Chosen("hz", value => Array.FindIndex(hz, own => Math.Abs(own - value) <= 1e-5 * value), "frequencies that [frequency] lists", hz.Length > 0 ? [Array.IndexOf(hz, hz.Max())] : []),
            Chosen(
                "times",
                value => value >= 0 && value <= transient?.Duration * (1 + 1e-9) ? transient!.NearestSample(value) : -1,
                "times within the [transient]",
                hz.Length == 0 && transient is not null ? [transient.Steps / 10, transient.Steps / 2, transient.Steps] : []),
            Chosen(
                "modes",
                value => value <= studies.ModeCount && double.IsInteger(value) ? (int)value - 1 : -1,
                "whole numbers from 1 to the count in [modes]",
                hz.Length == 0 && transient is null && studies.ModeCount > 0 ? [0] : []));
    }
}
