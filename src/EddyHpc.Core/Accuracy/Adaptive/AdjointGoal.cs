using System.Numerics;
using System.Runtime.InteropServices;
using EddyHpc.Cases;
using EddyHpc.Parallel;

namespace EddyHpc.Accuracy.Adaptive;

/// <summary>What drives the adjoint of an output.</summary>
internal enum AdjointKind
{
    /// <summary>Some of the case's own sources.</summary>
    Sources,

    /// <summary>A dipole at a sensor, or a voltage across a section.</summary>
    Probe,

    /// <summary>The current's own conjugate in a region.</summary>
    Region,

    /// <summary>Nothing: a mode is its own adjoint.</summary>
    Mode,
}

/// <summary>One value of an output, as a current and its adjoint. The mesh's error in it is the energy product of their errors.</summary>
/// <param name="Configuration">Its index.</param>
/// <param name="IsSignature">Whether the background's value is taken from it.</param>
/// <param name="Hz">The frequency.</param>
/// <param name="Part">What counts of the product, taken as an impedance.</param>
/// <param name="Kind">What drives the adjoint.</param>
/// <param name="Index">The probe, the region or the mode.</param>
/// <param name="Drivers">The amplitude of each placed source for the current.</param>
/// <param name="Receivers">The same for the adjoint; 0 unless sources drive it.</param>
internal sealed record AdjointGoal(
    int Configuration, bool IsSignature, double Hz, ComplexPart Part, AdjointKind Kind, int Index, Complex[] Drivers, Complex[] Receivers)
{
    // The positions of a scan that are looked at beside the worst.
    private const int OtherPositions = 4;

    public bool Needs(int configuration) => configuration == Configuration || (IsSignature && configuration == 0);

    /// <summary>The goal of a finding's worst value, and then those of a few other positions if that is in a scan.</summary>
    public static IEnumerable<AdjointGoal> Of(Finding finding, Problem problem)
    {
        int sources = problem.Inputs.Length + problem.ScanColumns;
        Complex[] Whole(IEnumerable<Complex> amplitudes) => [.. amplitudes.Concat(new Complex[sources]).Take(sources)];
        var goal = new AdjointGoal(finding.Configuration, finding.IsSignature, finding.Hz, ComplexPart.Whole, AdjointKind.Sources, 0, Whole([]), Whole([]));
        AdjointGoal OfLoss(Complex[] inputs) => goal with { Drivers = Whole(inputs), Receivers = Whole(inputs.Select(Complex.Conjugate)) };
        return finding.Entry switch
        {
            Functional.Reaction own => InPositions(goal with { Part = finding.Part, Drivers = Whole(own.Drivers), Receivers = Whole(own.Receivers) }, problem),
            Functional.Reading own => [goal with { Kind = AdjointKind.Probe, Index = own.Probe, Drivers = Whole(own.Inputs) }],
            Functional.Loss { Region: { } region } own when problem.Regions.Length > 1 =>
                [goal with { Kind = AdjointKind.Region, Index = region, Drivers = Whole(own.Inputs) }],
            Functional.Loss own => [OfLoss(own.Inputs) with { Part = ComplexPart.Real }],
            Functional.Force own => [OfLoss(own.Inputs)],
            Functional.TimeConstant own => [goal with { Kind = AdjointKind.Mode, Index = own.Mode }],
            _ => throw new InvalidOperationException($"{finding.Output} has no adjoint on curved cells."),
        };
    }

    /// <summary>Sends rank 0's goals to all ranks.</summary>
    public static AdjointGoal[] Shared(AdjointGoal[]? goals, Problem problem)
    {
        const int Header = 6;
        int doubles = 2 * (problem.Inputs.Length + problem.ScanColumns);
        static double[] Flat(AdjointGoal goal) =>
        [
            goal.Configuration, goal.IsSignature ? 1 : 0, goal.Hz, (int)goal.Part, (int)goal.Kind, goal.Index,
            .. MemoryMarshal.Cast<Complex, double>(goal.Drivers), .. MemoryMarshal.Cast<Complex, double>(goal.Receivers),
        ];
        Complex[] Amplitudes(double[] flat, int which) => MemoryMarshal.Cast<double, Complex>(flat.AsSpan(Header + which * doubles, doubles)).ToArray();
        return
        [
            .. World.Broadcast(goals?.SelectMany(Flat).ToArray()).Chunk(Header + 2 * doubles).Select(flat => new AdjointGoal(
                (int)flat[0], flat[1] != 0, flat[2], (ComplexPart)flat[3], (AdjointKind)flat[4], (int)flat[5], Amplitudes(flat, 0), Amplitudes(flat, 1))),
        ];
    }

    private static IEnumerable<AdjointGoal> InPositions(AdjointGoal goal, Problem problem)
    {
        int column = Array.FindIndex(goal.Drivers, amplitude => amplitude != 0) - problem.Inputs.Length;
        foreach (Scan scan in column < 0 ? [] : problem.Scans)
        {
            int count = scan.Shifts.Length, own = column % count;
            if (column < scan.Members * count)
            {
                Complex[] Moved(Complex[] weights, int steps) => [.. weights.Select((_, i) => weights.ElementAtOrDefault(i - steps))];
                return Spread.Of(count, OtherPositions).Prepend(own).Distinct()
                    .Select(position => goal with { Drivers = Moved(goal.Drivers, position - own), Receivers = Moved(goal.Receivers, position - own) });
            }
            column -= scan.Members * count;
        }
        return [goal];
    }
}
