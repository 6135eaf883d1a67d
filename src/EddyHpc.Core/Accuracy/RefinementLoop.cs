using EddyHpc.Cases;
using EddyHpc.Parallel;

namespace EddyHpc.Accuracy;

/// <summary>Takes rounds of a refinement until there is a reason to stop. Collective.</summary>
/// <param name="refinement">What makes the rounds.</param>
/// <param name="plan">The accuracy, and the time.</param>
/// <param name="log">Its clock, and where a shortfall is told.</param>
internal sealed class RefinementLoop(IRefinement refinement, MeshPlan plan, RunLog log)
{
    // A round with fewer unknowns than this many times the last one's is not worth its time.
    private const double LeastGrowth = 1.2;

    /// <summary>The log's clock when the run began.</summary>
    public double Start { get; init; }

    private double Accuracy => plan.Accuracy!.Value;

    /// <summary>The last round, and why it is the last.</summary>
    /// <param name="tell">Is given each round as it ends.</param>
    public (Round Round, StopReason Reason) Run(Action<Round> tell)
    {
        log.Line($"[{log.Seconds,7:F1} s] refining the mesh until the outputs are within {Percent.Of(Accuracy)}");
        var history = new RoundHistory(plan.Seconds);
        StopReason? reason = null;
        while (reason is null)
        {
            reason = TryRound(history, tell) ? ReasonToStop(history) : refinement.Obstacle;
        }
        if (reason != StopReason.AccuracyMet)
        {
            WarnOfShortfall(history.Last!, reason.Value);
        }
        return (history.Last!, reason.Value);
    }

    public StopReason? ReasonToStop(RoundHistory history) =>
        history.Meets(Accuracy) ? StopReason.AccuracyMet
        : history.HasStalled(refinement.Patience) ? StopReason.Stalled
        : history.HasReached(refinement.MostRounds) ? StopReason.TooManyRounds
        : history.AffordableGrowth < LeastGrowth ? StopReason.Time
        : null;

    private bool TryRound(RoundHistory history, Action<Round> tell)
    {
        double begun = log.Seconds;
        if (refinement.Next(history) is not { } round)
        {
            return false;
        }
        // The ranks' clocks differ, and their decisions must not.
        history.Add(round, World.Max(log.Seconds - begun));
        tell(round);
        history.Elapsed = World.Max(log.Seconds - Start);
        return true;
    }

    private void WarnOfShortfall(Round last, StopReason reason)
    {
        string reached = last.Errors is { } errors ? $"an estimated error of {Percent.Of(errors.Worst)}" : "an unknown error";
        string cause = reason switch
        {
            StopReason.Time =>
                $"A finer mesh would not be solved within the {plan.Seconds:g6} s that mesh.seconds allows. Allow more, or judge fewer outputs.",
            StopReason.Memory =>
                $"A finer mesh would not fit in the {Wording.Bytes(MemoryBudget.OfRank)} that a rank has. Use more memory or hosts, or ask for less.",
            StopReason.Shape =>
                "The outline's curved triangles follow the shape no more closely than that. Give a finer mesh of second order, or ask for less.",
            StopReason.TooManyRounds =>
                $"Refinement ends after {refinement.MostRounds} rounds. Ask for less, or name the outputs that matter in mesh.judge.",
            _ => "Refining no longer lessens it. Look for a sensor or a winding on an edge, or for electrodes that touch, "
                + "or name the outputs that matter in mesh.judge.",
        };
        log.Warn(
            $"the accuracy of {Percent.Of(Accuracy)} was not reached. "
            + $"These results, from {Wording.Count(last.Unknowns, "unknown")}, have {reached}. {cause}");
    }
}
