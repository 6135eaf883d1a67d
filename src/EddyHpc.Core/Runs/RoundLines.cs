using EddyHpc.Accuracy;
using EddyHpc.Analyses;
using EddyHpc.Results;

namespace EddyHpc.Runs;

/// <summary>What a round prints: its size and error, and its main values.</summary>
internal static class RoundLines
{
    private const int MostValues = 3;

    // The outputs that a user most likely came for, first to last. Any other comes after them.
    private static readonly string[] Interest = ["scan_signature", "signature", "force", "dZ", "Z", "B", "spectrum", "drive", "tau", "voltage", "loss"];

    public static void Print(Round round, RunLog log)
    {
        log.Line($"[{log.Seconds,7:F1} s] {round.Summary}");
        if (round.Errors is not { } errors)
        {
            return;
        }
        // The choice does not depend on the errors, so that the same values can be followed from round to round.
        IEnumerable<Finding> main = errors.Judged.Where(finding => !finding.IsZero && finding.Value != 0)
            .OrderBy(Rank).ThenByDescending(finding => finding.Hz)
            .DistinctBy(finding => (Quantity(finding), finding.Part)).Take(MostValues);
        foreach (Finding finding in main)
        {
            Dataset dataset = errors.Datasets.First(entry => entry.Dataset.Path == finding.Key.Dataset).Dataset;
            log.Line($"{"",14}{finding.Output}: {ValueOf(finding, dataset.IsComplex)} {dataset.Units.Split(',')[0]}");
        }
    }

    private static string Quantity(Finding finding) => finding.Key.Dataset.Split('/')[3];

    private static int Rank(Finding finding) => Array.IndexOf(Interest, Quantity(finding)) is >= 0 and int rank ? rank : Interest.Length;

    private static string ValueOf(Finding finding, bool isComplex) => finding.Part switch
    {
        ComplexPart.Whole when isComplex => Uncertain.Text(finding.Peak.Value, finding.Peak.Error),
        ComplexPart.Imaginary => Uncertain.Text(finding.Peak.Value.Imaginary, finding.Peak.Error.Imaginary),
        _ => Uncertain.Text(finding.Peak.Value.Real, finding.Peak.Error.Real),
    };
}
