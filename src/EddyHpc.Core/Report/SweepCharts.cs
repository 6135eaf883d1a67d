using System.Numerics;
using EddyHpc.Results;

namespace EddyHpc.Report;

/// <summary>A sweep's page: the amplitude and phase of each output against each parameter.</summary>
internal sealed class SweepCharts(ResultsFile results)
{
    public const string PageName = "sweep.html";

    private const int MostSections = 30, MostCurves = 8, MostFrames = 30;

    // In the order of the page. Of a flaw only what it changes is drawn.
    private static readonly string[] OfFlaws = ["scan_signature", "signature"], OfBackground = ["dZ", "Z", "B", "force", "torque", "current", "loss", "tau"];

    private readonly string[] names = results.Lines("swept");

    private double[][] Values => field ??= Array.ConvertAll(names, name => results.Read($"/parameters/{name}"));

    public void Write(string path)
    {
        IEnumerable<string> In(string configuration, string[] quantities) =>
            from quantity in quantities
            from analysis in (string[])["frequency", "transient", "modes"]
            from own in results.File.Datasets($"/{configuration}/{analysis}/{quantity}")
            where results.File.Pieces(own).Any(piece => piece.Span.ContainsAnyExcept(0.0)) && !IsTheStandard(own)
            select own;
        string[] ofBackground = [.. results.HasCircuit() ? ["drive"] : Array.Empty<string>(), .. OfBackground];
        IEnumerable<string> datasets = results.Configurations.Skip(1).SelectMany(flaw => In(flaw, OfFlaws)).Concat(In(results.Configurations[0], ofBackground));
        List<string[]> facts =
        [
            ErrorReport.Fact(results),
            .. names.Zip(Values, string[] (name, own) => [name, $"{Wording.Count(own.Length, "value")} from {own.Min():g4} to {own.Max():g4}"]),
        ];
        (string Dataset, int Swept)[] sections = [.. datasets.SelectMany(dataset => names.Select((_, swept) => (dataset, swept)))];
        if (sections.Length > MostSections)
        {
            facts.Add(["outputs drawn", $"the first {MostSections} of {sections.Length:N0}; the HDF5 file has all"]);
        }
        ReportPage.WriteSections(results, path, facts, [.. sections.Take(MostSections).Select(section => Section(section.Dataset, section.Swept))]);
    }

    /// <summary>In degrees, without jumps of a turn.</summary>
    private static IEnumerable<double> Phases(IEnumerable<Complex> values)
    {
        double last = 0;
        foreach (Complex value in values)
        {
            last += double.IsFinite(value.Magnitude) ? Math.IEEERemainder(double.RadiansToDegrees(value.Phase) - last, 360) : 0;
            yield return last;
        }
    }

    /// <summary>For each point and row, what an instrument would read of the row, and its error. A transient is one row.</summary>
    private (Complex Value, double Error)[][] Readings(string path, int rows)
    {
        Analyses.Dataset dataset = results.File.Describe(path);
        Complex[] Read(string own) => dataset.IsComplex ? results.ReadComplex(own) : [.. results.Read(own)];
        int count = Values.Aggregate(rows, (all, own) => all * own.Length);
        (Complex[] values, Complex[] errors) = (Read(path), results.Contains(ErrorReport.Group + path) ? Read(ErrorReport.Group + path) : new Complex[count]);
        Complex[] gains = CalibrationOf(path) is { } calibration ? results.ReadComplex(calibration) : [.. Enumerable.Repeat(Complex.One, count)];
        Complex Reading(Complex[] row) => path.Contains("/scan_signature/", StringComparison.Ordinal) ? Indication.Of(row) : row.MaxBy(value => value.Magnitude);
        return [.. values.Chunk(values.Length / count).Zip(errors.Chunk(errors.Length / count), gains)
            .Select(row => (row.Third * Reading(row.First), row.Third.Magnitude * row.Second.Max(error => error.Magnitude))).Chunk(rows)];
    }

    /// <summary>The points from one value of a parameter to its next.</summary>
    private int Stride(int parameter) => Values.Skip(parameter + 1).Aggregate(1, (all, own) => all * own.Length);

    private string? CalibrationOf(string path) =>
        path.Split('/') is [_, _, _, "scan_signature", var name] && results.Contains($"{Indication.Group}/{name}") ? $"{Indication.Group}/{name}" : null;

    /// <summary>The flaw that calibrates a signal reads the same at every point.</summary>
    private bool IsTheStandard(string path) => CalibrationOf(path) is not null && Readings(path, results.Shape(path)[names.Length]) is [var first, _, ..] all
        && all.All(point => (point[0].Value - first[0].Value).Magnitude < 1e-9 * first[0].Value.Magnitude);

    private ReportSection Section(string path, int swept)
    {
        (Analyses.Dataset dataset, string[] parts) = (results.File.Describe(path), path.Split('/'));
        int rows = dataset.IsComplex || parts[2] == "frequency" ? dataset.Shape[names.Length] : 1, stride = Stride(swept);
        (Complex Value, double Error)[][] readings = Readings(path, rows);
        int[] frames = Spread.Of(rows, MostFrames), firsts = [.. Enumerable.Range(0, readings.Length).Where(point => point / stride % Values[swept].Length == 0)];
        string Label(int point) => string.Join(", ", names.Index().Where(name => name.Index != swept)
            .Select(name => $"{name.Item} = {Values[name.Index][point / Stride(name.Index) % Values[name.Index].Length]:g4}")
            .DefaultIfEmpty(parts[1]));
        Chart Of(string title, Axis axis, Func<(Complex Value, double Error)[], (IEnumerable<double> Values, IEnumerable<double> Errors)> part) => new(
            title, new Axis(names[swept], ""), axis,
            [.. frames.Select(row => Spread.Of(firsts.Length, MostCurves).Select((index, colour) =>
            {
                (IEnumerable<double> values, IEnumerable<double> errors) = part([.. Values[swept].Select((_, i) => readings[firsts[index] + i * stride][row])]);
                return Curve.Of(Label(firsts[index]), Values[swept].Zip(values), colour).WithErrors(errors);
            }).ToArray())]);

        bool isCalibrated = CalibrationOf(path) is not null;
        string unit = isCalibrated ? "V" : Axis.Symbol(dataset.Units);
        Chart[] charts = dataset.IsComplex
            ? [
                Of("Amplitude", new Axis("amplitude", unit), own => (own.Select(point => point.Value.Magnitude), own.Select(point => point.Error))),
                Of("Phase", new Axis("phase", "°"), own => (Phases(own.Select(point => point.Value)), own.Select(point => double.RadiansToDegrees(point.Error / point.Value.Magnitude)))),
            ]
            : [Of("Largest value", new Axis(parts[3], unit), own => (own.Select(point => point.Value.Real), own.Select(point => point.Error)))];
        double[] hz = rows > 1 ? results.Read($"/{parts[1]}/{parts[2]}/hz") : [];
        Choice[] choices = rows > 1 ? [new Choice("Tone", [.. frames.Select(row => $"{hz[row]:g6} Hz")], frames.Length - 1)] : [];
        string note = parts[3] == "scan_signature" ? "The trace's peak, or from peak to peak if it has two lobes." : "The entry of the largest size.";
        string subject = string.Join(" of ", parts[3..].Select(part => part.Replace('_', ' '))) + (parts[1] == results.Configurations[0] ? "" : $" with {parts[1]}");
        return new ReportSection($"The {subject}, against {names[swept]}", note + (isCalibrated ? " It is calibrated." : ""), choices, charts);
    }
}
