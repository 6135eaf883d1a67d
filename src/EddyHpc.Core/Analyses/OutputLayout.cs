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

    public Output[] Drive() => [new Output(Series("drive", "A, or T for a field", problem.Inputs.Length), ..)];

    /// <summary>The losses, forces and torques. The virials serve only to judge errors.</summary>
    public Output[] Quadratics(bool withVirials)
    {
        Output Real(string name, string units, int first, params int[] shape) =>
            new(Series(name, units, shape) with { IsComplex = false }, first..(first + shape.FirstOrDefault(1)));
        List<Output> outputs = [Real("loss", "W", 0), .. problem.Regions.Select((region, i) => Real($"region_loss/{Dataset.Link(region.Name)}", "W", 1 + i))];
        foreach ((int index, ForceBody body) in problem.Forces.Index())
        {
            int first = 1 + problem.Regions.Length + index * ForceBody.Parts;
            outputs.AddRange([Real($"force/{body.Name}", "N", first, 3), Real($"torque/{body.Name}", "N m", first + 3, 3)]);
            outputs.AddRange(withVirials ? [Real($"virial/{body.Name}", "N m", first + 6)] : []);
        }
        return [.. outputs];
    }

    public Dataset Series(string name, string units, params int[] shape) => new($"{group}/{name}", [rows, .. shape], units, isComplex);

    private static Range One(int column) => column..(column + 1);
}
