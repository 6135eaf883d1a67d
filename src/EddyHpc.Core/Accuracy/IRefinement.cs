using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Operators.Curved;
using EddyHpc.Solvers;

namespace EddyHpc.Accuracy;

/// <summary>Why refinement ends.</summary>
internal enum StopReason
{
    AccuracyMet,
    Time,
    Memory,
    Stalled,

    /// <summary>The error is that of the outline's curved faces.</summary>
    Shape,
    TooManyRounds,
}

/// <summary>A case solved on one mesh of a refinement, and what is known of its error.</summary>
/// <param name="Number">From 1; 0 for a user's mesh that is tried as it is.</param>
/// <param name="Problem">The case on that mesh, to analyse and draw with.</param>
/// <param name="Models">One for each configuration.</param>
/// <param name="Estimate">Null, as the errors are, if none could be made.</param>
/// <param name="Errors">Those of each output.</param>
/// <param name="Unknowns">The background's.</param>
/// <param name="Order">The highest of its elements.</param>
/// <param name="Fields">What turns the models' shapes into fields.</param>
internal sealed record Round(
    int Number, Problem Problem, ModalModel[] Models, MeshEstimate? Estimate, MeshErrors? Errors, int Unknowns, int Order, IFieldSpace Fields)
{
    /// <summary>The loops of order 1, if it has them, so that a method which the case names can solve it again.</summary>
    public Preparation? Prepared { get; init; }

    /// <summary>Likewise, the operators of a higher order.</summary>
    public CurvedOperators? Operators { get; init; }

    public int Cells { get; init; } = Problem.Solid.Cells.Length;

    /// <summary>Gives the last round the cells and the fields that it is drawn with, if it lacks them. Collective.</summary>
    public Func<Round, Round> Drawn { get; init; } = round => round;

    /// <summary>Its line in the log, on rank 0.</summary>
    public string Summary => $"round {Number}: {Wording.Count(Unknowns, "unknown")} of order {Order} leave "
        + (Errors?.WorstFinding is { } worst ? $"an error of {Percent.Of(worst.Relative)}, in {worst.Output}" : "an unknown error");
}

/// <summary>Solves a case on finer and finer meshes. <see cref="RefinementLoop"/> decides when to stop. Collective.</summary>
internal interface IRefinement
{
    int MostRounds { get; }

    /// <summary>The rounds in which the error must fall by a fifth.</summary>
    int Patience { get; }

    /// <summary>Why <see cref="Next"/> gave no round: memory, time, or nothing left to refine, which is a stall.</summary>
    StopReason Obstacle { get; }

    /// <summary>
    /// Refines where the last round's errors arise, by no more than <see cref="RoundHistory.AffordableGrowth"/>, and solves.
    /// Null if there is no finer mesh to solve. The first call gives a round, or throws.
    /// </summary>
    Round? Next(RoundHistory history);
}
