using System.Numerics;
using EddyHpc.Results;

namespace EddyHpc.Report;

/// <summary>The report's sections on the mean forces, and on the currents that a circuit drives, without flaws.</summary>
internal sealed class ForceCharts(ResultsFile results)
{
    public static readonly (string Title, Axis Axis)[] Kinds = [("Force", new Axis("force", "N")), ("Torque", new Axis("torque", "N m"))];

    private readonly string group = $"/{results.Configurations[0]}/frequency";

    private double[] Hz => field ??= results.Read($"{group}/hz");

    private IEnumerable<int> Order => Enumerable.Range(0, Hz.Length).OrderBy(f => Hz[f]);

    private Axis Frequency => new("frequency", "Hz", IsLog: Hz.Min() > 0 && Hz.Max() >= 50 * Hz.Min());

    public IEnumerable<ReportSection> Sections() => results.Contains($"{group}/hz") ? [.. Currents(), .. Forces()] : [];

    private IEnumerable<ReportSection> Currents()
    {
        if (results.Attribute("/", "circuit_elements") is null)
        {
            return [];
        }
        (string[] names, Complex[] values, Complex[] errors) = (results.Lines("inputs"), results.ReadComplex($"{group}/drive"), results.ComplexErrors($"{group}/drive"));
        int[] terminals = [.. Enumerable.Range(0, results.Shape($"{group}/voltage")[1])];
        Chart Of(string title, Axis axis, Func<Complex, double> part) =>
            new(title, Frequency, axis, [[.. terminals.Select(i => Curve.Of(names[i], Order.Select(f => (Hz[f], part(values[f * names.Length + i]))), i))]]);
        string[][] table =
        [
            ["frequency (Hz)", .. terminals.Select(i => $"{names[i]} (A)")],
            .. Order.Select(string[] (f) => [$"{Hz[f]:g6}", .. terminals.Select(i => Uncertain.Text(values[f * names.Length + i], errors[f * names.Length + i]))]),
        ];
        Chart[] charts = [Of("Amplitude", new Axis("current", "A"), value => value.Magnitude), Of("Phase", new Axis("phase", "°"), value => double.RadiansToDegrees(value.Phase))];
        return [Section("Currents", "Peak phasors, as the circuit drives them.", charts, table)];
    }

    private IEnumerable<ReportSection> Forces()
    {
        var vectors = (
            from name in results.File.Children($"{group}/force")
            from kind in Kinds
            let path = $"{group}/{kind.Axis.Label}/{name}"
            select (Title: $"{kind.Title} {name}", kind.Axis, Values: results.Read(path), Errors: results.Errors(path))).ToArray();
        Chart[] charts = [.. vectors.Select(own => new Chart(own.Title, Frequency, own.Axis,
            [[.. "xyz".Select((axis, i) => Curve.Of($"{axis}", Order.Select(f => (Hz[f], own.Values[3 * f + i])), i).WithErrors(Order.Select(f => own.Errors[3 * f + i])))]]))];
        string[][] table =
        [
            ["", "frequency (Hz)", "x", "y", "z"],
            .. from own in vectors
               from f in Order
               select (string[])[$"{own.Title} ({own.Axis.Unit})", $"{Hz[f]:g6}", .. Enumerable.Range(3 * f, 3).Select(i => Uncertain.Text(own.Values[i], own.Errors[i]))],
        ];
        return vectors.Length == 0 ? [] : [Section("Forces", "Means over a period.", charts, table)];
    }

    private ReportSection Section(string title, string note, Chart[] charts, string[][] table) =>
        Hz.Length < PhasorCharts.FewestToPlot ? new(title, note, [], [], table) : new(title, note, [], charts);
}
