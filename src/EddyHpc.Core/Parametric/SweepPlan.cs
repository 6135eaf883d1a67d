using EddyHpc.Cases;
using EddyHpc.Cases.Text;

namespace EddyHpc.Parametric;

/// <summary>The table [sweep]: every combination of some parameters' values, the last fastest.</summary>
internal sealed class SweepPlan
{
    private const int MostPoints = 10_000;

    // What a model does not hold.
    private static readonly string[] DriveTables = ["parameters", "sweep", "fit", "waveform", "circuit", "frequency", "transient", "calibration", "output"];
    private static readonly string[] DriveKeys = ["current", "voltage", "resistance", "phase"];

    private readonly bool[] isDrive;

    public SweepPlan(CaseReader reader)
    {
        Section root = reader.Context.Root;
        Section table = root.Table("sweep") is { } given && given.Keys.Any() ? given
            : throw new InputException(root.Place, "the case has nothing to sweep. Add [sweep], with a list of values for each of some [parameters].");
        Names = [.. table.Keys];
        Values = Array.ConvertAll(Names, name => Read(table, name));
        Count = Values.Aggregate(1.0, (count, own) => count * own.Length) is <= MostPoints and var all ? (int)all
            : throw new InputException(table.Place, $"a sweep has at most {MostPoints:N0} combinations. List fewer values.");

        TomlValue[] used = [.. root.Keys.Except(["parameters", "sweep", "fit"]).Select(key => root[key])];
        TomlValue[] held = [.. root.Keys.Except(DriveTables).SelectMany(key => InModel(root[key]))];
        bool IsIn(TomlValue[] parts, string name) => reader.ShapeDependsOn(name) || parts.Any(part => root.Parameters.UsedIn(part).Contains(name));
        foreach (string idle in Names.Where(name => !IsIn(used, name) && !(root.Has("circuit") && root["circuit"].Table!.ContainsKey("file"))))
        {
            throw table.Error(idle, $"nothing in the case uses {idle}, so every point would be the same. Write it where its number stands, as in \"{idle}\".");
        }
        isDrive = Array.ConvertAll(Names, name => !IsIn(held, name));
    }

    public string[] Names { get; }
    public double[][] Values { get; }
    public int Count { get; }

    public int[] Shape => Array.ConvertAll(Values, own => own.Length);

    /// <summary>The points, in groups that one model can serve.</summary>
    public IEnumerable<int[]> Groups =>
        Enumerable.Range(0, Count).GroupBy(point => string.Join(' ', At(point).Where((_, i) => !isDrive[i]))).Select(same => same.ToArray());

    /// <summary>A point's index along each parameter's axis.</summary>
    public int[] PlaceOf(int point) => [.. Shape.Select((size, i) => point / Shape.Skip(i + 1).Aggregate(1, (a, b) => a * b) % size)];

    public double[] At(int point) => [.. Values.Zip(PlaceOf(point), (own, index) => own[index])];

    public string Describe(int point) => string.Join(", ", Names.Zip(At(point), (name, value) => $"{name} = {value:g6}"));

    private static IEnumerable<TomlValue> InModel(TomlValue table) =>
        (table.List ?? [table]).SelectMany(entry => entry.Table?.Where(key => !DriveKeys.Contains(key.Key)).Select(key => key.Value) ?? [entry]);

    private static double[] Read(Section table, string name)
    {
        _ = table.Parameters.ValueOf(name, table[name].Place);
        if (table[name].Table is null || table.Table(name)!.OneOf("step", "count") == "count")
        {
            return NumberSeries.Read(table, name, Limits.Any);
        }
        Section series = table.Table(name)!;
        (double from, double to) = (series.Number("from", Limits.Any), series.Number("to", Limits.Any));
        double step = series.Number("step", new Limits(value => (to - from) / value is >= 0 and < MostPoints, $"a step that leads from {from:g6} to {to:g6} in at most {MostPoints:N0}"));
        return [.. Enumerable.Range(0, 1 + (int)((to - from) / step + 1e-9)).Select(i => NumberSeries.AsTyped(from + i * step))];
    }
}
