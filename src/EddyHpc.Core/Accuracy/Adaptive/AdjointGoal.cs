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
/// <param name="Rate">The s at which it is taken: jω, or a point of the contour that gives a sample in time.</param>
/// <param name="Part">What counts of the product, taken as an impedance.</param>
/// <param name="Kind">What drives the adjoint.</param>
/// <param name="Index">The probe, the region or the mode.</param>
/// <param name="Drivers">The amplitude of each placed source for the current.</param>
/// <param name="Receivers">The same for the adjoint; 0 unless sources drive it.</param>
internal sealed record AdjointGoal(
    int Configuration, bool IsSignature, Complex Rate, ComplexPart Part, AdjointKind Kind, int Index, Complex[] Drivers, Complex[] Receivers)
{
    // The positions of a scan that are looked at beside the worst.
    private const int OtherPositions = 4;

    // DC is taken as this share of the slowest rate, so that a field's adjoint is not zero.
    private const double NearlySteady = 1e-3;

    /// <summary>On rank 0, for a point of a contour: its weight in the sample.</summary>
    public Complex? Weight { get; init; }

    /// <summary>On rank 0, at a frequency: the product that stands for an error of 1 in the output; 0 if that is not known.</summary>
    public double Unit { get; init; }

    public bool Needs(int configuration) => configuration == Configuration || (IsSignature && configuration == 0);

    /// <summary>
    /// The goal of a finding's worst value, and then those of a few other positions if that is in a scan.
    /// A sample at a listed time has the points of a contour instead.
    /// </summary>
    public static IEnumerable<AdjointGoal> Of(Finding finding, Problem problem, double slowestRate)
    {
        double omega = finding.Hz > 0 ? Math.Tau * finding.Hz : NearlySteady * slowestRate;
        double unit = finding.Key.Dataset.Split('/')[2] == "frequency" ? 1 : 0;
        int sources = problem.Inputs.Length + problem.ScanColumns;
        Complex[] Whole(IEnumerable<Complex> amplitudes) => [.. amplitudes.Concat(new Complex[sources]).Take(sources)];
        var goal = new AdjointGoal(
            finding.Configuration, finding.IsSignature, new Complex(0, omega), ComplexPart.Whole, AdjointKind.Sources, 0, Whole([]), Whole([]));
        AdjointGoal OfLoss(Complex[] inputs) => goal with { Drivers = Whole(inputs), Receivers = Whole(inputs.Select(Complex.Conjugate)) };
        bool isListed = finding.Key.Dataset.Split('/')[2] == "transient" && problem.Studies.Transient?.Times is not null && finding.Hz > 0;

        // After a step, a voltage is the inverse transform of Z/s, and a field that of Z/s².
        IEnumerable<AdjointGoal> InTime(AdjointGoal own, int power) => LaplaceInverse.Contour(1 / own.Rate.Imaginary)
            .Select(point => own with { Rate = point.Rate, Weight = point.Weight / Complex.Pow(point.Rate, power) });
        return finding.Entry switch
        {
            Functional.Reaction own when isListed => InTime(goal with { Drivers = Whole(own.Drivers), Receivers = Whole(own.Receivers) }, 1),
            Functional.Reading own when isListed => InTime(goal with { Kind = AdjointKind.Probe, Index = own.Probe, Drivers = Whole(own.Inputs) }, 2),
            Functional.Reaction own => InPositions(
                goal with { Part = finding.Part, Drivers = Whole(own.Drivers), Receivers = Whole(own.Receivers), Unit = own.IsFlux ? unit * omega : unit }, problem),
            Functional.Reading own => [goal with { Kind = AdjointKind.Probe, Index = own.Probe, Drivers = Whole(own.Inputs), Unit = unit * omega }],
            Functional.Loss { Region: { } region } own when problem.Regions.Length > 1 =>
                [goal with { Kind = AdjointKind.Region, Index = region, Drivers = Whole(own.Inputs) }],
            Functional.Loss own => [OfLoss(own.Inputs) with { Part = ComplexPart.Real, Unit = finding.Hz > 0 ? 2 * unit : unit }],
            Functional.Force own => [OfLoss(own.Inputs)],
            Functional.TimeConstant own => [goal with { Kind = AdjointKind.Mode, Index = own.Mode }],
            _ => throw new InvalidOperationException($"{finding.Output} has no adjoint on curved cells."),
        };
    }

    /// <summary>Sends rank 0's goals to all ranks.</summary>
    public static AdjointGoal[] Shared(AdjointGoal[]? goals, Problem problem)
    {
        const int Header = 7;
        int doubles = 2 * (problem.Inputs.Length + problem.ScanColumns);
        static double[] Flat(AdjointGoal goal) =>
        [
            goal.Configuration, goal.IsSignature ? 1 : 0, goal.Rate.Real, goal.Rate.Imaginary, (int)goal.Part, (int)goal.Kind, goal.Index,
            .. MemoryMarshal.Cast<Complex, double>(goal.Drivers), .. MemoryMarshal.Cast<Complex, double>(goal.Receivers),
        ];
        Complex[] Amplitudes(double[] flat, int which) => MemoryMarshal.Cast<double, Complex>(flat.AsSpan(Header + which * doubles, doubles)).ToArray();
        return
        [
            .. World.Broadcast(goals?.SelectMany(Flat).ToArray()).Chunk(Header + 2 * doubles).Select(flat => new AdjointGoal(
                (int)flat[0], flat[1] != 0, new Complex(flat[2], flat[3]), (ComplexPart)flat[4], (AdjointKind)flat[5], (int)flat[6],
                Amplitudes(flat, 0), Amplitudes(flat, 1))),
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
