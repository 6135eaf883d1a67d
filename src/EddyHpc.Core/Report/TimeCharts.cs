using EddyHpc.Results;

namespace EddyHpc.Report;

/// <summary>The report's sections on the transient and on the time constants.</summary>
internal sealed class TimeCharts(ResultsFile results)
{
    private const int Stretches = 600, FirstSteps = 300, MostCurves = 4, MostModes = 2000, MostListedTimes = 10_000;

    public IEnumerable<ReportSection> Transient()
    {
        string group = $"/{results.Configurations[0]}/transient";
        if (!results.Contains($"{group}/loss") || results.Shape($"{group}/time")[0] is not (> 1 and var samples))
        {
            return [];
        }
        double[] listed = samples <= MostListedTimes ? results.Read($"{group}/time") : [];
        double step = results.Read($"{group}/time", 1..2)[0];
        double TimeOf(int sample) => listed.Length > 0 ? listed[sample] : sample * step;
        Axis time = Axis.OfTimes(listed);
        string[] names = results.Lines("inputs");
        Curve[] Curves(string path, (int Column, string Name)[] columns, int colour = 0) => columns.Length == 0 ? [] :
            [.. Series.Thinned(results, path, [.. columns.Select(entry => entry.Column)], Stretches)
                .Select((kept, i) => Curve.Of(columns[i].Name, kept.Select(sample => (TimeOf(sample.Step), sample.Value)), colour + i)
                    .WithErrors(results.SeriesErrors(path, columns[i].Column, kept.Select(sample => sample.Step))))];
        Curve[] Each(string name) =>
            [.. results.Configurations.Index().Where(entry => results.Contains($"/{entry.Item}/transient/{name}"))
                .SelectMany(entry => Curves($"/{entry.Item}/transient/{name}", [(0, entry.Item)], entry.Index))];
        (int Column, string Name)[] inputs = [.. names.Take(MostCurves).Index()];
        int terminals = results.Shape($"{group}/voltage")[1];
        var drive = terminals == names.Length ? new Axis("current", "A") : terminals == 0 ? new Axis("field", "T") : new Axis("current or field", "A or T");
        double[] start = results.Read($"{group}/drive", ..Math.Min(FirstSteps, samples));
        Curve[] firstSteps = [.. inputs.Select(input => Curve.Of(input.Name, start.Chunk(names.Length).Select((row, k) => (TimeOf(k), row[input.Column])), input.Column))];

        Chart[] charts =
        [
            new("The drive", time, drive, [Curves($"{group}/drive", inputs)]),
            new($"Its first {FirstSteps} steps", time, drive, [samples > 4 * Stretches ? firstSteps : []]),
            .. ReportPage.Charted(results, $"{group}/B")
            .Select(sensor => new Chart($"Field at {sensor}", time, new Axis("B", "T"), [Curves($"{group}/B/{sensor}", SensorColumns(sensor))])),
            .. results.File.Children($"{group}/current").Select(section => new Chart($"Current through {section}", time, new Axis("current", "A"), [Each($"current/{section}")])),
            new("Voltage", time, new Axis("voltage", "V"), [Curves($"{group}/voltage", [.. inputs.Take(terminals)])]),
            .. from name in results.File.Children($"{group}/force")
               from kind in FrequencyCharts.ForceKinds
               select new Chart($"{kind.Title} {name}", time, kind.Axis, [Curves($"{group}/{kind.Axis.Label}/{name}", [(0, "x"), (1, "y"), (2, "z")])]),
            new("Loss", time, new Axis("loss", "W"), [Each("loss")]),
        ];
        string note = samples > 2 * Stretches ? $"{samples:N0} samples, thinned to the least and greatest in each of {Stretches} stretches." : "";
        return [new ReportSection("Transient", note, [], [.. charts.Where(chart => chart.Frames[0].Length > 0)])];
    }

    public IEnumerable<ReportSection> TimeConstants()
    {
        Curve[] curves =
        [
            .. from entry in results.Configurations.Index()
               where results.Contains($"/{entry.Item}/modes/tau")
               let tau = results.Read($"/{entry.Item}/modes/tau")
               where tau.Any(double.IsFinite)
               let errors = results.Errors($"/{entry.Item}/modes/tau")
               let shown = Enumerable.Range(0, tau.Length).Where(n => n < MostModes / 2 || n % (2 * tau.Length / MostModes + 1) == 0)
               select Curve.Of(entry.Item, shown.Select(n => (n + 1.0, tau[n])), entry.Index).WithErrors(shown.Select(n => errors[n])),
        ];
        bool hasManyModes = curves is [{ X.Length: > 20 * sizeof(double) }, ..];
        var chart = new Chart("The slowest modes", new Axis("mode", ""), new Axis("τ", "s", IsLog: hasManyModes), [curves]);
        return curves.Length == 0 ? [] : [new ReportSection("Time constants", "", [], [chart])];
    }

    /// <summary>The three components at a sensor's middle point, or its one component at the ends and the middle.</summary>
    private (int Column, string Name)[] SensorColumns(string sensor)
    {
        int points = results.Shape($"/sensors/{sensor}")[0], middle = points / 2;
        return results.File.Attribute<string>($"/sensors/{sensor}", "component") is var component && component == "all"
            ? [.. "xyz".Select((axis, i) => (3 * middle + i, $"{axis}, point {middle + 1}"))]
            : [.. new[] { 0, middle, points - 1 }.Distinct().Select(point => (point, $"{component}, point {point + 1}"))];
    }
}
