namespace EddyHpc.Meshes.Generators;

/// <summary>Grid lines along one axis. The cell size is smallest in given zones, and grows in proportion to the distance from them.</summary>
/// <param name="low">The first line.</param>
/// <param name="high">The last line.</param>
/// <param name="largest">The largest cell.</param>
/// <param name="growth">The gain in size for each unit of distance.</param>
/// <param name="isPeriodic">Whether the two ends are one place.</param>
internal sealed class GradedAxis(double low, double high, double largest, double growth, bool isPeriodic = false)
{
    private const double SamplesInCell = 8;

    private readonly List<double> breaks = [];
    private readonly List<(double From, double To, double Size)> zones = [];

    private double Span => high - low;

    /// <summary>Puts a line at a position, with cells of at most the given size beside it.</summary>
    public void Break(double position, double size = double.PositiveInfinity)
    {
        breaks.Add(isPeriodic ? position - Span * Math.Floor((position - low) / Span) : position);
        Refine(position, position, size);
    }

    /// <summary>Adds the lines that some bends need along an axis, whose unit is a given length.</summary>
    public void Follow(IEnumerable<Bend> bends, int axis, double unit = 1)
    {
        foreach (Bend bend in bends)
        {
            double center = bend.Center[axis] / unit, half = bend.Half[axis] / unit;
            foreach (double position in bend.Lines(axis).Select(offset => center + offset / unit).Where(position => isPeriodic || position > low))
            {
                Break(position);
            }
            if (bend is Bend.Rounding rounding && rounding.Spans(axis))
            {
                Refine(center - half, center + half, half / 3);
            }
        }
    }

    public void Refine(double from, double to, double size) => zones.Add((from, to, Math.Max(size, 1e-7 * Span)));

    /// <summary>The lines, with every size divided by <paramref name="refinement"/>.</summary>
    /// <param name="refinement">The factor on the number of cells.</param>
    /// <param name="cells">If given, replaces the refinement by the one that makes at least this many cells.</param>
    public double[] Lines(double refinement, int? cells = null)
    {
        List<double> ends = Ends();
        List<(double Position, double Cells)>[] stretches = [.. ends.Zip(ends.Skip(1), CellsAlong)];
        int[] counts = [.. stretches.Select(stretch => cells is null ? (int)Math.Max(1, Math.Round(stretch[^1].Cells * refinement)) : 1)];
        for (int total = counts.Sum(); total < cells; total++)
        {
            counts[Enumerable.Range(0, counts.Length).MaxBy(i => stretches[i][^1].Cells / counts[i])]++;
        }
        return [.. stretches.Zip(counts, Divide).SelectMany(lines => lines), high];
    }

    /// <summary>The breaks alone, with equal cells between those that are further apart than <paramref name="widest"/>.</summary>
    public double[] Outline(double widest = double.PositiveInfinity)
    {
        List<double> ends = Ends();
        IEnumerable<double> Between(double from, double to)
        {
            int count = (int)Math.Max(1, Math.Ceiling((to - from) / widest - 1e-6));
            return Enumerable.Range(0, count).Select(line => double.Lerp(from, to, (double)line / count));
        }
        return [.. ends.Zip(ends.Skip(1), Between).SelectMany(lines => lines), high];
    }

    private List<double> Ends()
    {
        double tolerance = 1e-8 * Span;
        List<double> ends = [low];
        foreach (double position in breaks.Order().Where(position => position < high - tolerance))
        {
            if (position > ends[^1] + tolerance)
            {
                ends.Add(position);
            }
        }
        ends.Add(high);
        return ends;
    }

    /// <summary>The lines that start each of <paramref name="count"/> equal shares of a stretch.</summary>
    private static IEnumerable<double> Divide(List<(double Position, double Cells)> stretch, int count)
    {
        for (int line = 0, i = 0; line < count; line++)
        {
            double cells = stretch[^1].Cells * line / count;
            while (stretch[i + 1].Cells < cells)
            {
                i++;
            }
            yield return double.Lerp(stretch[i].Position, stretch[i + 1].Position, (cells - stretch[i].Cells) / (stretch[i + 1].Cells - stretch[i].Cells));
        }
    }

    /// <summary>∫ dx / size, tabulated by bisection, so that mirrored stretches get mirrored lines.</summary>
    private List<(double Position, double Cells)> CellsAlong(double from, double to)
    {
        List<(double Position, double Cells)> table = [(from, 0)];
        void Add(double a, double b)
        {
            double middle = (a + b) / 2, cells = (b - a) / SizeAt(middle);
            if (cells * SamplesInCell > 1.0001)
            {
                Add(a, middle);
                Add(middle, b);
            }
            else
            {
                table.Add((b, table[^1].Cells + cells));
            }
        }
        Add(from, to);
        return table;
    }

    private double SizeAt(double x)
    {
        double size = largest;
        foreach ((double from, double to, double zoneSize) in zones)
        {
            double offset = x - (from + to) / 2;
            double distance = Math.Abs(isPeriodic ? Math.IEEERemainder(offset, Span) : offset) - (to - from) / 2;
            size = Math.Min(size, zoneSize + growth * Math.Max(distance, 0));
        }
        return Math.Max(size, 1e-5 * Span * (zones.Count > 0 && size < largest ? 0.01 : 1));
    }
}
