using EddyHpc.Accuracy;
using EddyHpc.Algebra;
using EddyHpc.Results.Hdf5;

namespace EddyHpc.Results;

/// <summary>
/// The estimate's factor for each finding of the case that saved a model. A later finding takes that of the same output at the nearest
/// frequency, or else the largest of its kind. For rank 0 alone.
/// </summary>
internal static class ModelFactors
{
    private const string Group = "/identity/estimate/findings";
    private const double FrequencyRatio = 2.5;

    public static void Write(Hdf5File file, IEnumerable<Finding> findings, Func<Finding, double> factorOf)
    {
        foreach (IGrouping<string, Finding> output in findings.GroupBy(finding => finding.Key.Dataset))
        {
            double[][] rows = [.. output.Select(double[] (own) => [own.Hz, (int)own.Part, own.Key.Signal, own.Key.Row, factorOf(own)])];
            file.Write(Group + output.Key, Matrix.Of(rows.Length, rows[0].Length, (row, column) => rows[row][column]), "1");
        }
    }

    /// <summary>Null if the model has none.</summary>
    public static Func<Finding, double>? Read(Hdf5File file, double largest, double largestOfSignatures)
    {
        if (!file.Holds(Group))
        {
            return null;
        }
        ILookup<(string, ComplexPart, int), Entry> entries = file.Datasets(Group).SelectMany(path => file.Read(path).Chunk(5), (path, row) => (path, row))
            .ToLookup(own => (own.path[Group.Length..], (ComplexPart)own.row[1], (int)own.row[2]), own => new Entry(own.row[0], (int)own.row[3], own.row[4]));
        return finding =>
        {
            double Distance(Entry entry) => Math.Abs(Math.Log((entry.Hz + 1e-30) / (finding.Hz + 1e-30)));
            Entry? nearest = entries[(finding.Key.Dataset, finding.Part, finding.Key.Signal)]
                .MinBy(entry => (Distance(entry), Math.Abs(entry.Row - finding.Key.Row)));
            return nearest is not null && Distance(nearest) < Math.Log(FrequencyRatio) ? nearest.Factor
                : finding.IsSignature ? largestOfSignatures
                : largest;
        };
    }

    private sealed record Entry(double Hz, int Row, double Factor);
}
