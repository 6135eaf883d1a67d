using EddyHpc.Cases;

namespace EddyHpc.Analyses;

/// <summary>A dataset, and the columns of an analysis's output that fill each of its rows.</summary>
internal sealed record Output(Dataset Dataset, Range Columns);

/// <summary>The datasets that frequency responses and transients have in common, below one group.</summary>
internal sealed class OutputLayout(Problem problem, string group, int rows, bool isComplex)
{
    public Output[] Sensors(string folder) =>
        [.. problem.Sensors.Select((sensor, i) => new Output(Series($"{folder}/{sensor.Name}", "T", sensor.Shape), problem.ProbesOf(i)))];

    /// <summary>The sensors and the cross-sections.</summary>
    public Output[] Probes() =>
        [.. Sensors("B"), .. problem.CrossSections.Select((section, i) => new Output(Series($"current/{section.Name}", "A"), One(problem.SensorValues + i)))];

    public Output[] Voltages() => [new Output(Series("voltage", "V", problem.Terminals), ..)];

    public Output[] Losses() =>
    [
        .. problem.Regions.Select(region => $"region_loss/{Dataset.Link(region.Name)}").Prepend("loss")
            .Select((name, i) => new Output(Series(name, "W") with { IsComplex = false }, One(i))),
    ];

    public Dataset Series(string name, string units, params int[] shape) => new($"{group}/{name}", [rows, .. shape], units, isComplex);

    private static Range One(int column) => column..(column + 1);
}
