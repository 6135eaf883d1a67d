using EddyHpc.Accuracy;
using EddyHpc.Results;

namespace EddyHpc.Report;

/// <summary>The report's section on a fit: its parameters, and the model over the data.</summary>
internal static class FitCharts
{
    public const string Group = "/fit", Measured = "/fit/measured.data";

    public const string Coverage = "Each ± is one sigma, from the data's scatter and the mesh's error. It does not cover a probe, a material or a shape that differs from the case's.";

    public static string Text(double value, double sigma) => double.IsFinite(sigma) ? Uncertain.Text(value, sigma) : $"{value:g5} ± infinity";

    public static IEnumerable<ReportSection> Of(ResultsFile results)
    {
        if (results.File.Attribute(Group, "dataset") is not string path)
        {
            return [];
        }
        Analyses.Dataset dataset = results.File.Describe(path);
        (int parts, double[] model, double[] measured) = (dataset.IsComplex ? 2 : 1, results.File.Read(path), results.File.Read(Measured));
        (Axis axis, double[] places) = Abscissa(results, path, model.Length / parts);
        var quantity = new Axis(path.Split('/')[3].Replace('_', ' '), Axis.Symbol(dataset.Units));
        Curve[] Both(Func<double[], string, IEnumerable<Curve>> curves) => [.. curves(model, "fit"), .. curves(measured, "measured").Select(curve => curve with { IsDots = true })];
        Curve[] along = Both((values, name) => Enumerable.Range(0, parts).Select(part =>
            Curve.Of(parts == 1 ? name : $"{name}, {(part == 0 ? "real" : "imaginary")}", places.Select((place, i) => (place, values[parts * i + part])), part)));
        Chart[] plane = parts == 1 ? [] :
            [new("In the complex plane", quantity with { Label = "real" }, quantity with { Label = "imaginary" }, [Both((values, name) => [Curve.Of(name, values.Chunk(2).Select(z => (z[0], z[1])), 0)])], IsPlane: true)];
        string[][] table =
        [
            ["parameter", "value", "sigma from the scatter", "from the mesh"],
            .. from name in results.File.Children(Group)
               let own = $"{Group}/{name}"
               where own != Measured
               select (string[])[name, Text(results.Read(own)[0], results.Attribute(own, "sigma")!.Value), $"{results.Attribute(own, "sigma_scatter"):g2}", $"{results.Attribute(own, "sigma_mesh"):g2}"],
        ];
        string note = $"It leaves {Percent.Of(results.Attribute(Group, "misfit")!.Value)} of the data. {Coverage}";
        return [new ReportSection("The fit", note, [], [new Chart("The fit over the data", axis, quantity, [along]), .. plane], table)];
    }

    private static (Axis Axis, double[] Values) Abscissa(ResultsFile results, string path, int count)
    {
        string[] parts = path.Split('/');
        string rows = $"/{parts[1]}/{parts[2]}/{(results.File.Describe(path).IsComplex || parts[2] == "frequency" ? "hz" : "time")}";
        string points = $"/{(parts[3].StartsWith("scan", StringComparison.Ordinal) ? "scans" : "sensors")}/{parts[^1]}";
        if (results.Contains(rows) && results.Read(rows) is var values && values.Length == count && count > 1)
        {
            return (rows.EndsWith("hz", StringComparison.Ordinal) ? Axis.OfFrequencies(values) : Axis.OfTimes(values), values);
        }
        return results.Contains(points) && results.Shape(points) is [var own, 3] && own == count
            ? PhasorCharts.Abscissa(results.Points(points), isCylindrical: false)
            : (new Axis("row of the file", ""), [.. Enumerable.Range(1, count).Select(row => (double)row)]);
    }
}
