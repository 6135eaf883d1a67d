namespace EddyHpc.Results;

/// <summary>Reads time series of any length in pieces.</summary>
internal static class Series
{
    private const int NumbersAtOnce = 1 << 18;

    /// <summary>The step and value of the largest magnitude in a series of single numbers.</summary>
    public static (int Step, double Value) Peak(ResultsFile results, string path) => Thinned(results, path, [0], 1)[0].MaxBy(sample => Math.Abs(sample.Value));

    /// <summary>Some columns of a series, cut down to the least and greatest sample in each of some stretches, so that no peak is lost.</summary>
    public static (int Step, double Value)[][] Thinned(ResultsFile results, string path, int[] columns, int stretches)
    {
        int[] shape = results.Shape(path);
        int width = shape[1..].Aggregate(1, (a, b) => a * b), rowsAtOnce = Math.Max(1, NumbersAtOnce / Math.Max(width, 1)), length = (shape[0] + stretches - 1) / stretches;
        (int Step, double Value)[][] extremes = [.. columns.Select(_ => new (int, double)[2 * ((shape[0] + length - 1) / length)])];
        double[] values = [];
        for (int first = 0; first < shape[0]; first += Math.Min(rowsAtOnce, shape[0] - first))
        {
            int count = Math.Min(rowsAtOnce, shape[0] - first);
            results.File.ReadInto(path, first, count, ref values);
            foreach ((int column, (int Step, double Value)[] kept) in columns.Zip(extremes))
            {
                for (int step = first; step < first + count; step++)
                {
                    double value = values[(step - first) * width + column];
                    int low = step / length * 2;
                    kept[low] = step % length == 0 || value < kept[low].Value ? (step, value) : kept[low];
                    kept[low + 1] = step % length == 0 || value > kept[low + 1].Value ? (step, value) : kept[low + 1];
                }
            }
        }
        return [.. extremes.Select(kept => kept.Distinct().OrderBy(sample => sample.Step).ToArray())];
    }
}
