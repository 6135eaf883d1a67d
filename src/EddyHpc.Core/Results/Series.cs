using EddyHpc.Algebra;

namespace EddyHpc.Results;

/// <summary>Reads time series of any length in pieces.</summary>
internal static class Series
{
    private const int NumbersAtOnce = 1 << 18;

    /// <summary>The step and value of the largest magnitude in each of some columns.</summary>
    public static IEnumerable<(int Step, double Value)> Peaks(ResultsFile results, string path, int[] columns) =>
        Thinned(results, path, columns, 1).Select(extremes => extremes.MaxBy(sample => Math.Abs(sample.Value)));

    /// <summary>Some columns of a series, cut down to the least and greatest sample in each of some stretches, so that no peak is lost.</summary>
    public static (int Step, double Value)[][] Thinned(ResultsFile results, string path, int[] columns, int stretches)
    {
        int[] shape = results.Shape(path);
        int width = (int)results.File.Describe(path).RowLength;
        int rowsAtOnce = Math.Max(1, NumbersAtOnce / Math.Max(width, 1)), length = (shape[0] + stretches - 1) / stretches;
        (int Step, double Value)[][] extremes = [.. columns.Select(_ => new (int, double)[2 * ((shape[0] + length - 1) / length)])];
        double[] values = [];
        for (int first = 0; first < shape[0]; first += Math.Min(rowsAtOnce, shape[0] - first))
        {
            int count = Math.Min(rowsAtOnce, shape[0] - first);
            results.File.ReadInto(path, first, count, ref values);
            for (int i = 0; i < columns.Length; i++)
            {
                Widen(extremes[i], length, first, new Matrix(count, 1, values, columns[i], width));
            }
        }
        return [.. extremes.Select(InOrder)];
    }

    private static (int Step, double Value)[] InOrder((int Step, double Value)[] extremes)
    {
        List<(int, double)> ordered = [];
        for (int low = 0; low < extremes.Length; low += 2)
        {
            int earlier = extremes[low].Step < extremes[low + 1].Step ? low : low + 1;
            ordered.Add(extremes[earlier]);
            if (extremes[low].Step != extremes[low + 1].Step)
            {
                ordered.Add(extremes[earlier ^ 1]);
            }
        }
        return [.. ordered];
    }

    /// <summary>Takes a column of samples, from a given step on, into the least and greatest of each stretch.</summary>
    private static void Widen((int Step, double Value)[] extremes, int length, int first, Matrix samples)
    {
        for (int step = first, end = first + samples.Rows; step < end;)
        {
            int stretch = step / length, stop = (int)Math.Min((stretch + 1L) * length, end);
            ref (int Step, double Value) low = ref extremes[2 * stretch], high = ref extremes[2 * stretch + 1];
            if (step % length == 0)
            {
                low = high = (step, samples[step - first, 0]);
            }
            for (; step < stop; step++)
            {
                double value = samples[step - first, 0];
                if (value < low.Value)
                {
                    low = (step, value);
                }
                else if (value > high.Value)
                {
                    high = (step, value);
                }
            }
        }
    }
}
