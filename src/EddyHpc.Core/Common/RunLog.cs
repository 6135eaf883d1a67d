using System.Diagnostics;

namespace EddyHpc;

/// <summary>What a run tells its user: lines, warnings and progress, and the time and memory of each phase.</summary>
/// <param name="output">Where text goes; on every rank but 0 a writer that discards it.</param>
/// <param name="drawsBar">True on a terminal. A log gets a plain line now and then.</param>
internal sealed class RunLog(TextWriter output, bool drawsBar = false)
{
    private const int BarWidth = 30;
    private const double BarInterval = 0.2, LineInterval = 10, BriefPhase = 0.01;

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly List<string> warnings = [], notes = [];
    private readonly OrderedDictionary<string, PhaseCost> phases = [];
    private readonly Stack<Phase> running = [];
    private bool barIsShown;

    public static RunLog Silent => new(TextWriter.Null);

    public IReadOnlyList<string> Warnings => warnings;
    public IReadOnlyList<string> Notes => notes;
    public IReadOnlyDictionary<string, PhaseCost> Phases => phases;
    public double Seconds => clock.Elapsed.TotalSeconds;

    public static bool IsPart(string phase) => phase.Contains('_', StringComparison.Ordinal);

    public void Line(string text = "")
    {
        EraseBar();
        output.WriteLine(text);
        output.Flush();
    }

    public void Notice(string text)
    {
        if (!notes.Contains(text))
        {
            notes.Add(text);
            Line($"note: {text}");
        }
    }

    public void Warn(string text)
    {
        if (!warnings.Contains(text))
        {
            warnings.Add(text);
            Line($"warning: {text}");
        }
    }

    /// <summary>Starts a phase, which lasts until it is disposed. A phase inside another is not charged to the outer one,
    /// unless it is named as a part of it, like factor_products in factor.</summary>
    /// <param name="name">The key in the timing table; phases of one name add up.</param>
    /// <param name="task">What to show while it runs; null for short work.</param>
    public Phase Begin(string name, string? task = null)
    {
        phases.TryAdd(name, default);
        if (task is not null)
        {
            Line($"[{Seconds,7:F1} s] {task}");
        }
        running.Push(new Phase(this, name));
        return running.Peek();
    }

    /// <summary>Reports the finished fraction of the innermost phase.</summary>
    public void Progress(double fraction)
    {
        if (!running.TryPeek(out Phase? current) || fraction < 0.005)
        {
            return;
        }
        fraction = Math.Min(fraction, 1);
        double? left = current.Pace.SecondsLeft(fraction, Seconds - current.Start);
        if (Seconds - current.LastShown < (drawsBar ? BarInterval : LineInterval))
        {
            return;
        }
        current.LastShown = Seconds;
        string status = $"{100 * fraction,3:F0}%{(left is { } seconds ? $", about {Wording.Duration(seconds)} left of this part" : "")}";
        if (!drawsBar)
        {
            Line($"[{Seconds,7:F1} s]   {status}");
            return;
        }
        EraseBar();
        output.Write($"            [{new string('#', (int)(fraction * BarWidth)).PadRight(BarWidth, '.')}] {status}");
        output.Flush();
        barIsShown = true;
    }

    private void EraseBar()
    {
        if (barIsShown)
        {
            output.Write("\r\u001b[K");
            barIsShown = false;
        }
    }

    internal sealed class Phase(RunLog log, string name) : IDisposable
    {
        private double innerSeconds;

        public double Start { get; } = log.Seconds;
        public Pace Pace { get; } = new();
        public double LastShown { get; set; } = log.Seconds;

        public void Dispose()
        {
            double seconds = log.Seconds - Start;
            (double earlierSeconds, double earlierPeak) = log.phases[name];
            // Asking Linux for the peak would take much of a brief phase that comes again and again.
            log.phases[name] = new PhaseCost(earlierSeconds + seconds - innerSeconds, seconds < BriefPhase && earlierPeak > 0 ? earlierPeak : ProcessMemory.Peak());
            log.running.Pop();
            log.running.FirstOrDefault()?.innerSeconds += IsPart(name) ? innerSeconds : seconds;
            log.EraseBar();
        }
    }
}

/// <summary>A phase's own time, and the process's peak memory when it ended.</summary>
internal readonly record struct PhaseCost(double Seconds, double PeakBytes);
