using System.Numerics;

namespace EddyHpc.Accuracy;

/// <summary>What a finding judges of a complex value.</summary>
internal enum ComplexPart
{
    Whole,
    Real,
    Imaginary,
}

/// <summary>Tells a finding from the others, and is the same on every mesh.</summary>
/// <param name="Dataset">The path of its output.</param>
/// <param name="Row">Its frequency, listed time or mode; 0 for even steps, which are judged together.</param>
/// <param name="Signal">Its number among the findings of that row.</param>
internal readonly record struct FindingKey(string Dataset, int Row, int Signal);

/// <summary>An output's error at one frequency, relative to what its user reads it against.</summary>
/// <param name="Output">Words for it.</param>
/// <param name="Kind">The goals that would lessen it.</param>
/// <param name="Hz">Its frequency; in a transient, the one that its worst sample stands for; 0 for a mode.</param>
/// <param name="Relative">The error.</param>
internal sealed record Finding(string Output, GoalKind Kind, double Hz, double Relative)
{
    public required FindingKey Key { get; init; }

    /// <summary>An index of the problem's configurations.</summary>
    public required int Configuration { get; init; }

    /// <summary>Whether the output is <see cref="Entry"/> in that configuration less the same in the background.</summary>
    public bool IsSignature => Kind == GoalKind.Signature;

    /// <summary>Whether it must meet the accuracy.</summary>
    public required bool IsJudged { get; init; }

    /// <summary>Whether it is of an evenly stepped transient, whose other samples stand for other frequencies.</summary>
    public bool MixesFrequencies { get; init; }

    public ComplexPart Part { get; init; }

    /// <summary>The size that the error is relative to.</summary>
    public required double Scale { get; init; }

    /// <summary>Whether the output is negligible, so that <see cref="Scale"/> is its natural size.</summary>
    public bool IsZero { get; init; }

    /// <summary>The value of the entry with the largest error.</summary>
    public required Complex Value { get; init; }

    /// <summary>That value less the companion's.</summary>
    public required Complex Difference { get; init; }

    /// <summary>The errors of that value's real and imaginary parts.</summary>
    public required Complex Error { get; init; }

    /// <summary>The largest of the values that it judges, and that value's error.</summary>
    public required (Complex Value, Complex Error) Peak { get; init; }

    /// <summary>What the entry with the largest error is of the currents. It is made on first use, on this rank alone.</summary>
    public Functional Entry => LazyEntry.Value;

    public required Lazy<Functional> LazyEntry { private get; init; }
}
