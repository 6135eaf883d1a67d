using EddyHpc.Cases;
using EddyHpc.Models;

namespace EddyHpc.Accuracy.Outputs;

/// <summary>A case's outputs from its models and from their companions. Making it is collective; rank 0 has the outputs.</summary>
internal sealed class Comparison(Problem problem, ModalModel[] models, MeshEstimate estimate)
{
    public Problem Problem => problem;
    public ModalModel[] Models => models;
    public MeshEstimate Estimate => estimate;

    public SampledOutputs Own { get; } = new(problem, models);
    public SampledOutputs Other { get; } = new(problem, estimate.Companions);

    public ErrorRule Rule { get; } = estimate.IsMeasured ? new MeasuredRule() : new FittedRule(estimate.BlindHz);

    /// <summary>Whether the frequencies are the tones of a transient, so that the sensors' responses are its spectra.</summary>
    public bool GivesSpectra { get; init; }

    /// <summary>Whether the case itself does not ask for those frequencies.</summary>
    public bool GivesOnlySpectra { get; init; }

    public IEnumerable<ComparedOutput> Outputs() =>
        from configuration in Enumerable.Range(0, problem.Configurations.Length)
        from analysis in Enum.GetValues<Analysis>()
        let site = new Site(this, configuration, analysis)
        from output in analysis == Analysis.Modes ? [new TimeConstantOutput(site)] : Driven(site)
        where Own.Holds(site.PathOf(output.Name)) && output.Paths.Any()
        select output;

    /// <summary>Every output that a response or a transient may have.</summary>
    private IEnumerable<ComparedOutput> Driven(Site site) =>
    [
        .. problem.Sensors.Select((_, sensor) => new SensorOutput(site, sensor)),
        .. problem.CrossSections.Select((_, section) => new SectionOutput(site, section)),
        new ImpedanceOutput(site),
        new ImpedanceChangeOutput(site),
        new VoltageOutput(site),
        .. problem.Network is null ? [] : new[] { new CircuitCurrentOutput(site) },
        new LossOutput(site),
        .. problem.Regions.Select((_, region) => new RegionLossOutput(site, region)),
        .. problem.Forces.Select((_, body) => new ForceOutput(site, body, isTorque: false)),
        .. problem.Forces.Select((_, body) => new ForceOutput(site, body, isTorque: true)),
        .. problem.AllScans.SelectMany(scan => scan.Signals, (scan, signal) => new ScanOutput(site, scan, signal)),
        .. problem.Sensors.Select((_, sensor) => new SensorSignatureOutput(site, sensor)),
        .. problem.AllScans.SelectMany(scan => scan.Signals, (scan, signal) => new ScanSignatureOutput(site, scan, signal)),
    ];
}
