using EddyHpc.Algebra;

namespace EddyHpc.Accuracy;

/// <summary>The roughness that a coarse mesh may have for each kind of output and frequency. Only rank 0's are corrected.</summary>
internal sealed class Targets(double accuracy)
{
    // The first targets, as multiples of the accuracy. About 3 would meet it, but roughness gives the error only within a factor
    // of three. So the first round is a cheap one, which finds that factor.
    private static readonly Dictionary<GoalKind, double> InAccuracies = new()
    {
        [GoalKind.Drive] = 15,
        [GoalKind.Signature] = 25,
        [GoalKind.Sensor] = 40,
        [GoalKind.Mode] = 8,
        [GoalKind.Region] = 15,
        [GoalKind.Magnetization] = 9,
    };

    // A correction aims this far below the accuracy, since another round would cost more than the extra cells.
    private const double Margin = 0.88, LargestCorrection = 5, MinorMagnetization = 0.5;

    private readonly Dictionary<(GoalKind Kind, double Hz), double> corrected = [];

    /// <summary>The corrections, a row for each: kind, frequency and target.</summary>
    public Matrix Table
    {
        get => new(corrected.Count, 3, [.. corrected.SelectMany(row => new[] { (int)row.Key.Kind, row.Key.Hz, row.Value })]);
        init => corrected = Enumerable.Range(0, value.Rows).ToDictionary(i => ((GoalKind)value[i, 0], value[i, 1]), i => value[i, 2]);
    }

    public double For(Goal goal) => corrected.GetValueOrDefault((goal.Kind, goal.Hz), InAccuracies[goal.Kind] * accuracy);

    /// <summary>Tightens the goals behind each output that missed, in proportion to its miss.</summary>
    /// <param name="goals">Those of the coarse mesh that was just judged.</param>
    /// <param name="findings">The errors of its half.</param>
    /// <param name="everyKind">Whether to distrust an output's own goals, since they have failed before, and tighten all at its frequency.</param>
    public void Correct(Goal[] goals, IEnumerable<Finding> findings, bool everyKind)
    {
        Dictionary<(GoalKind Kind, double Hz), double> totals = goals.GroupBy(goal => (goal.Kind, goal.Hz)).ToDictionary(same => same.Key, same => same.Max(goal => goal.Total));
        foreach (Finding finding in findings.Where(finding => finding.Relative > Margin * accuracy && totals.Count > 0))
        {
            (GoalKind Kind, double Hz)[] keys = [.. totals.Keys];
            bool hasOwn = keys.Any(key => key.Kind == finding.Kind);
            bool isOfAll = everyKind || finding.Kind is GoalKind.Drive or GoalKind.Mode or GoalKind.Region;
            keys = [.. keys.Where(key => key.Kind == finding.Kind || !hasOwn || (everyKind && key.Kind == GoalKind.Drive) || (isOfAll && key.Kind == GoalKind.Magnetization))];
            // Where the currents are far rougher, a finer magnetisation would not help.
            keys = [.. keys.Where(key => key.Kind != GoalKind.Magnetization || everyKind || totals[key] > MinorMagnetization * totals.GetValueOrDefault((GoalKind.Drive, key.Hz)))];
            double nearest = finding.MixesFrequencies ? double.NaN : WatchedFrequencies.Nearest([.. keys.Select(key => key.Hz)], finding.Hz);
            double largest = keys.Max(key => totals[key]);
            foreach ((GoalKind Kind, double Hz) key in keys.Where(key => key.Hz == nearest || double.IsNaN(nearest)))
            {
                double target = (double.IsNaN(nearest) ? largest : totals[key]) / Math.Min(finding.Relative / (Margin * accuracy), LargestCorrection);
                corrected[key] = Math.Min(target, corrected.GetValueOrDefault(key, double.MaxValue));
            }
        }
    }
}
