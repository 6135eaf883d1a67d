using System.Numerics;
using EddyHpc.Cases;

namespace EddyHpc.Accuracy.Outputs;

/// <summary>An output with one signal of a scan in every position, against its largest value.</summary>
internal abstract class PositionsOutput(Site site, string folder, Scan scan, ScanSignal signal) : ComparedOutput(site, $"{folder}/{signal.Name}")
{
    public override (int Length, int Stride)[] SmoothAxes =>
        scan.Shape is [int rows, int count] ? [(rows, count), (count, 1)] : [(scan.Shifts.Length, 1)];

    protected Scan Scan => scan;

    protected ScanSignal Signal => signal;

    /// <summary>The size of what the part returns to the probe's coils, or of its field.</summary>
    protected double OfPart(int row) => signal.IsField ? Site.NaturalField(row) : Site.Background.PeakOf("dZ", row);

    protected override Functional FunctionalOf(int row, int entry)
    {
        if (scan.Carried.Length > 0)
        {
            return new Functional.Carried(scan, entry, ReactionAt(Problem.Inputs.Length, stride: 1, Problem.Inputs.Length + scan.Members));
        }
        int earlier = Problem.Scans.TakeWhile(other => !ReferenceEquals(other, scan)).Sum(other => other.Members * other.Shifts.Length);
        return ReactionAt(Problem.Inputs.Length + earlier + entry, scan.Shifts.Length, Problem.Inputs.Length + Problem.ScanColumns);
    }

    /// <summary>With the members in every stride-th of some columns, from a first one on.</summary>
    private Functional.Reaction ReactionAt(int first, int stride, int columns)
    {
        Complex[] Spread(double[] ofMembers)
        {
            var weights = new Complex[columns];
            foreach ((int member, double weight) in ofMembers.Index())
            {
                weights[first + member * stride] = weight;
            }
            return weights;
        }
        return new Functional.Reaction(Spread(signal.Weights), Spread(scan.Drive)) { IsFlux = signal.IsField };
    }
}

/// <summary>A scan's absolute values.</summary>
internal sealed class ScanOutput(Site site, Scan scan, ScanSignal signal) : PositionsOutput(site, "scan", scan, signal)
{
    public override bool HasUnlikeParts => true;

    public override bool IsProportional => false;

    protected override string Words(int signal) => $"the scan of {Wording.Quote(Signal.Name)}{Site.InFlaw}";

    /// <summary>Only a probe that is balanced in air can be silent.</summary>
    protected override double Natural(int row, int signal)
    {
        Coupling coupling = Site.CouplingAt(row);
        double balanced = Signal.IsField
            ? Silence.Negligible * OfPart(row)
            : Scan.Coils.Max(coil => coupling.Imbalance(coil) * coupling.InAir(coil, coil).Magnitude);
        return InAir(row).Magnitude <= balanced ? OfPart(row) : 0;
    }

    protected override double[] EddyPart()
    {
        Complex[] inAir = [.. Enumerable.Range(0, Rows).Select(InAir)];
        double Direct(int index) => index % 2 == 0 ? inAir[index / Width].Real : inAir[index / Width].Imaginary;
        return [.. Values.Select((value, index) => Math.Min(Math.Abs(value), Math.Abs(value - Direct(index))))];
    }

    private Complex InAir(int row)
    {
        IEnumerable<Complex> terms =
            from receiver in Scan.Coils.Index()
            from driver in Scan.Coils.Index()
            select Signal.Weights[receiver.Index] * Scan.Drive[driver.Index] * Site.CouplingAt(row).InAir(receiver.Item, driver.Item);
        return Signal.InAir + terms.Aggregate(Complex.Add);
    }
}

/// <summary>What a flaw changes in a scan.</summary>
internal sealed class ScanSignatureOutput(Site site, Scan scan, ScanSignal signal) : PositionsOutput(site, "scan_signature", scan, signal)
{
    public override GoalKind Kind => GoalKind.Signature;

    protected override string Words(int signal) => $"the signature of {Wording.Quote(Site.Name)} in the scan of {Wording.Quote(Signal.Name)}";

    /// <summary>The flaw's signature in the probe's other signals, if it has any. Where a balanced probe reads nothing, its coils do.</summary>
    protected override double Natural(int row, int signal) => Site.IsIdle
        ? OfPart(row)
        : Scan.Signals.Where(other => other.IsField == Signal.IsField && other.Name != Signal.Name)
            .Select(other => Site.PeakOf($"scan_signature/{other.Name}", row))
            .DefaultIfEmpty(SensorSignatureOutput.Faint * OfPart(row)).Max();

    protected override Scale ScaleOf(int[] indices, double natural) =>
        Site.IsIdle ? new Scale(Math.Max(Peak(Values, indices), natural), IsZero: true) : base.ScaleOf(indices, natural);
}
