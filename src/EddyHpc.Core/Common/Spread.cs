namespace EddyHpc;

/// <summary>Picks a few of many things.</summary>
internal static class Spread
{
    /// <summary>At most so many indices, evenly spread, with the first and the last.</summary>
    public static int[] Of(int count, int most) => count <= most
        ? [.. Enumerable.Range(0, count)]
        : [.. Enumerable.Range(0, most).Select(i => (int)Math.Round(i * (count - 1.0) / (most - 1)))];

    /// <summary>At most so many indices, one drawn from each of as many stretches, so that no pattern is followed.</summary>
    public static int[] Drawn(int count, int most, int seed)
    {
        var random = new Random(seed);
        return count <= most ? Of(count, most) : [.. Enumerable.Range(0, most).Select(i => random.Next(i * count / most, (i + 1) * count / most))];
    }
}
