namespace EddyHpc.Accuracy;

/// <summary>The rounds so far, and what they predict of the next. It is the same on every rank.</summary>
/// <param name="allowedSeconds">The time that the run may take; null if there is no limit.</param>
internal sealed class RoundHistory(double? allowedSeconds)
{
    private const double StallShare = 0.8;

    // A round's time grows as a power of its unknowns. Small rounds are mostly overhead, and understate that power.
    private const double LeastPower = 1.1, FirstPower = 1.2, MostPower = 2;

    // The share of the time that is kept for the analyses and the pictures, and for a round that overruns.
    private const double Reserve = 0.15;

    private readonly List<Entry> entries = [];

    /// <summary>Null before the first round, and after <see cref="ReleaseLast"/>.</summary>
    public Round? Last { get; private set; }

    public int Count => entries.Count;

    /// <summary>The seconds since the run began, when the last round had been told.</summary>
    public double Elapsed { get; set; }

    /// <summary>How many times the last round's unknowns the next may have, if it is to end in time.</summary>
    public double AffordableGrowth => allowedSeconds is { } allowed && entries is [.., var last]
        ? Math.Pow(Math.Max((1 - Reserve) * allowed - Elapsed, 0) / last.Seconds, 1 / Power)
        : double.PositiveInfinity;

    private double Power => entries is [.., var earlier, var last] && last.Unknowns > earlier.Unknowns
        ? Math.Clamp(Math.Log(last.Seconds / earlier.Seconds) / Math.Log((double)last.Unknowns / earlier.Unknowns), LeastPower, MostPower)
        : FirstPower;

    public void Add(Round round, double seconds)
    {
        Last = round;
        Add(round.Number, round.Unknowns, round.Errors?.Worst ?? double.NaN, seconds);
    }

    public void Add(int number, int unknowns, double error, double seconds) => entries.Add(new Entry(number, unknowns, error, seconds));

    /// <summary>Frees the last round's memory. Only a refinement that is sure to give another may do so.</summary>
    public void ReleaseLast() => Last = null;

    public bool Meets(double accuracy) => entries is [.., var last] && last.Error <= accuracy;

    public bool HasReached(int round) => entries is [.., var last] && last.Number >= round;

    /// <summary>Whether so many rounds have taken less than a fifth off the error. A user's own mesh is no round to compare with.</summary>
    public bool HasStalled(int rounds) =>
        entries.Count > rounds && entries[^(rounds + 1)] is { Number: > 0 } earlier && entries[^1].Error > StallShare * earlier.Error;

    private sealed record Entry(int Number, int Unknowns, double Error, double Seconds);
}
