using System.Numerics.Tensors;
using EddyHpc.Parallel;

namespace EddyHpc.Accuracy;

/// <summary>The kinds of output whose errors arise in different places.</summary>
internal enum GoalKind
{
    /// <summary>Impedances, losses and whatever else follows the driven current as a whole.</summary>
    Drive,
    Signature,
    Sensor,
    Mode,

    /// <summary>The loss in a region that has less than <see cref="Goal.MinorShare"/> of the whole.</summary>
    Region,

    /// <summary>The magnetisation's part in any of the others.</summary>
    Magnetization,
}

/// <summary>The relative error of one kind of output at one frequency.</summary>
/// <param name="Kind">The output.</param>
/// <param name="Hz">The frequency.</param>
/// <param name="Total">The error.</param>
/// <param name="Shares">Its share in each slot of this rank's cells; once gathered, of each of the solid's.</param>
internal sealed record Goal(GoalKind Kind, double Hz, double Total, double[] Shares)
{
    public const double MinorShare = 0.3;

    /// <summary>A region with less than this share of the whole loss is judged against that share.</summary>
    public const double FaintShare = 1e-3;

    /// <summary>Whether much of it arises at the sharp edges of a magnetic part, where halving the cells only halves the error.</summary>
    public bool IsAtEdges { get; init; }

    /// <summary>Collective.</summary>
    public static Goal Of(GoalKind kind, double hz, double[] shares) => new(kind, hz, World.Sum(TensorPrimitives.Sum<double>(shares)), shares);
}
