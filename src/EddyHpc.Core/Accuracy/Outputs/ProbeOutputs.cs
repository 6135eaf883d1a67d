using EddyHpc.Cases;

namespace EddyHpc.Accuracy.Outputs;

/// <summary>An output with the readings of one sensor.</summary>
internal abstract class ReadingsOutput(Site site, string folder, int sensor)
    : ComparedOutput(site, $"{folder}/{site.Problem.Sensors[sensor].Name}")
{
    public override (int Length, int Stride)[] SmoothAxes => [(Sensor.Points.Length, Sensor.Values / Sensor.Points.Length)];

    protected Sensor Sensor => Problem.Sensors[sensor];

    protected Range Probes => Problem.ProbesOf(sensor);

    protected override Functional FunctionalOf(int row, int entry) => new Functional.Reading(Probes.Start.Value + entry, Site.Amplitudes(row));

    protected double NaturalField(int row) => Site.NaturalField(row) * Sensor.Points.Max(point => Silence.Reach(Problem, point));

    /// <summary>What the sensor would read without eddy currents, as the dataset has it.</summary>
    protected double[] DirectReadings(int row) =>
        Site.Background.Model.System.Direct.Readings.Slice(.., Probes).TransposeTimes(Site.Inputs(row)).Packed();
}

/// <summary>B at a sensor, against its largest value.</summary>
internal sealed class SensorOutput(Site site, int sensor) : ReadingsOutput(site, "B", sensor)
{
    public override GoalKind Kind => GoalKind.Sensor;

    public override bool IsProportional => !Site.IsInTime;

    protected override string SpectrumName => $"spectrum/{Sensor.Name}";

    protected override string Words(int signal) => $"B at the sensor {Wording.Quote(Sensor.Name)}{Site.InFlaw}";

    protected override double Natural(int row, int signal) =>
        NaturalField(row) is var natural && Silence.IsPossible(Problem, DirectReadings(row), natural) ? natural : 0;

    protected override double[] EddyPart()
    {
        if (Site.IsInTime)
        {
            return new double[Values.Length];
        }
        IEnumerable<double> direct = Enumerable.Range(0, Rows).SelectMany(DirectReadings);
        return [.. Values.Zip(direct, (value, inAir) => Math.Min(Math.Abs(value), Math.Abs(value - inAir)))];
    }
}

/// <summary>What a flaw changes in B at a sensor.</summary>
internal sealed class SensorSignatureOutput(Site site, int sensor) : ReadingsOutput(site, "signature", sensor)
{
    /// <summary>The natural size of a signature, as a share of the signal that it changes.</summary>
    public const double Faint = 1e-3;

    public override GoalKind Kind => GoalKind.Signature;

    protected override string SpectrumName => Name;

    protected override string Words(int signal) => $"the signature of {Wording.Quote(Site.Name)} at the sensor {Wording.Quote(Sensor.Name)}";

    /// <summary>A shield or a distance that weakens the field weakens the signature too.</summary>
    protected override double Natural(int row, int signal)
    {
        double unsilenced = Site.IsIdle || Silence.IsPossible(Problem, DirectReadings(row), NaturalField(row)) ? NaturalField(row) : 0;
        return (Site.IsIdle ? 1 : Faint) * Math.Max(unsilenced, Site.Background.PeakOf($"B/{Sensor.Name}", row));
    }

    protected override Scale ScaleOf(int[] indices, double natural) =>
        Site.IsIdle ? new Scale(Math.Max(Peak(Values, indices), natural), IsZero: true) : base.ScaleOf(indices, natural);
}

/// <summary>The current through a cross-section.</summary>
internal sealed class SectionOutput(Site site, int section) : ComparedOutput(site, $"current/{site.Problem.CrossSections[section].Name}")
{
    public override bool IsProportional => false;

    protected override string Words(int signal) => $"the current through {Wording.Quote(Problem.CrossSections[section].Name)}{Site.InFlaw}";

    protected override Functional FunctionalOf(int row, int entry) => new Functional.Reading(Problem.SensorValues + section, Site.Amplitudes(row));

    protected override double Natural(int row, int signal) => Site.NaturalCurrent(row);
}
