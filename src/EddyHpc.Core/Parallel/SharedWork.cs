using System.Diagnostics;

namespace EddyHpc.Parallel;

/// <summary>Numbered items of work that each rank starts with, and whose costs cannot be foreseen.</summary>
internal interface ISharedWork
{
    int CountOf(int rank);

    /// <summary>Does any rank's item. Threads call it at once, each with its own number.</summary>
    void Do(int rank, int item, int thread);

    /// <summary>Called on all ranks between rounds, with the fraction that is done.</summary>
    void Pause(double fraction);
}

/// <summary>Ranks work in short rounds. One that has run out takes over half of the most that any other has left.</summary>
internal static class SharedWork
{
    private const double SecondsInRound = 0.1;

    /// <summary>Collective.</summary>
    /// <param name="work">The items.</param>
    /// <param name="errand">Starts what this rank is to do on another thread. It leaves a core to that, and the others take over its items.</param>
    public static void Run(ISharedWork work, Lazy<Task> errand)
    {
        Stint[] stints = [.. Enumerable.Range(0, World.Size).Select(rank => new Stint(rank, 0, work.CountOf(rank)))];
        var clock = Stopwatch.StartNew();
        for (double total = stints.Sum(stint => stint.Count); stints.Any(stint => stint.Count > 0);)
        {
            Rebalance(stints);
            foreach ((int rank, int done) in World.Concatenate([Round(work, stints[World.Rank], errand.Value, clock)]).Index())
            {
                (int holder, int first, int count) = stints[rank];
                stints[rank] = new Stint(holder, first + done, count - done);
            }

            // The pause counts towards the next round, since it is longer on some ranks.
            clock.Restart();
            work.Pause(1 - stints.Sum(stint => stint.Count) / total);
        }
    }

    internal static void Rebalance(Stint[] stints)
    {
        foreach (int idle in Enumerable.Range(0, stints.Length).Where(rank => stints[rank].Count == 0))
        {
            int busiest = Enumerable.Range(0, stints.Length).MaxBy(rank => stints[rank].Count), taken = stints[busiest].Count / 2;
            (int holder, int first, int count) = stints[busiest];
            (stints[idle], stints[busiest]) = (new Stint(holder, first + count - taken, taken), new Stint(holder, first, count - taken));
        }
    }

    /// <summary>Returns how many of the first items were done.</summary>
    private static int Round(ISharedWork work, Stint stint, Task errand, Stopwatch clock)
    {
        int claimed = 0;
        Threads.For(Threads.Count, thread =>
        {
            if (thread == 0 && Task.WaitAny([errand], TimeSpan.FromSeconds(Math.Max(SecondsInRound - clock.Elapsed.TotalSeconds, 0))) < 0)
            {
                return;
            }
            for (int next; (claimed == 0 || clock.Elapsed.TotalSeconds < SecondsInRound) && (next = Interlocked.Increment(ref claimed) - 1) < stint.Count;)
            {
                work.Do(stint.Holder, stint.First + next, thread);
            }
        });
        return Math.Min(claimed, stint.Count);
    }

    /// <summary>The consecutive items of one rank that another, or the same, has yet to do.</summary>
    internal readonly record struct Stint(int Holder, int First, int Count);
}
