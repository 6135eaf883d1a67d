using System.Numerics;
using EddyHpc.Results;

namespace EddyHpc.Report;

/// <summary>The report's sections on phasors: signatures, fields and scans against position, and impedance against frequency.</summary>
internal sealed class PhasorCharts(ResultsFile results)
{
    public const int FewestToPlot = 4;

    private const int MostTones = 100, MostPoints = 1000, PointsInSection = 40_000, MostTerminals = 8, MostPixels = 400_000;

    private static readonly string[] Axes = ["x", "y", "z"];

    private string Background => results.Configurations[0];

    public IEnumerable<ReportSection> Signatures() =>
        from sensor in ReportPage.Charted(results, "/sensors")
        let analysis = results.Contains($"/{Background}/frequency/hz") ? "frequency" : "transient"
        let section = AlongPoints(
            $"Signatures at {sensor}",
            $"B with each flaw minus B without it{(analysis == "transient" ? ", from the transient's spectra" : "")}.",
            new Axis("ΔB", "T"),
            $"/sensors/{sensor}",
            analysis,
            $"signature/{sensor}")
        where section is not null
        select section;

    public IEnumerable<ReportSection> Fields() => ReportPage.Charted(results, "/sensors")
        .Select(sensor => AlongPoints($"Field at {sensor}", "Peak phasors of B.", new Axis("B", "T"), $"/sensors/{sensor}", "frequency", $"B/{sensor}")).OfType<ReportSection>();

    public IEnumerable<ReportSection> Scans() => results.File.Children("/scans").Select(Scan).OfType<ReportSection>();

    public IEnumerable<ReportSection> Impedance()
    {
        string group = $"/{Background}/frequency";
        if (!results.Contains($"{group}/hz"))
        {
            return [];
        }
        (double[] hz, string[] names, int terminals) = (results.Read($"{group}/hz"), results.Lines("inputs"), results.Shape($"{group}/Z")[1]);
        (Complex[] z, Complex[] zErrors) = (results.ReadComplex($"{group}/Z"), results.ComplexErrors($"{group}/Z"));
        (Complex[] change, Complex[] changeErrors) = results.Contains($"{group}/dZ") ? (results.ReadComplex($"{group}/dZ"), results.ComplexErrors($"{group}/dZ")) : ([], []);
        int Own(int f, int terminal) => (f * terminals + terminal) * terminals + terminal;
        int[] coils = [.. Enumerable.Range(0, change.Length > 0 ? terminals : 0).Where(i => hz.Where((_, f) => change[Own(f, i)] != 0).Any()).Take(MostTerminals)];
        int[] order = [.. Enumerable.Range(0, hz.Length).OrderBy(f => hz[f])];
        string title = terminals == 0 ? "Loss" : "Impedance and loss", note = terminals == 0 ? "" : "Each port's or coil's own impedance, without flaws and with the others open.";
        if (hz.Length < FewestToPlot)
        {
            (double[] loss, double[] lossErrors) = (results.Read($"{group}/loss"), results.Errors($"{group}/loss"));
            IEnumerable<int> shown = Enumerable.Range(0, Math.Min(terminals, MostTerminals));
            return [new ReportSection(title, note, [], [],
            [
                ["frequency (Hz)", .. shown.Select(i => $"Z of {names[i]} (Ω)"), .. coils.Select(i => $"dZ of {names[i]} (Ω)"), "mean loss (W)"],
                .. order.Select(string[] (f) =>
                [
                    $"{hz[f]:g6}",
                    .. shown.Select(i => Uncertain.Text(z[Own(f, i)], zErrors[Own(f, i)])),
                    .. coils.Select(i => Uncertain.Text(change[Own(f, i)], changeErrors[Own(f, i)])),
                    Uncertain.Text(loss[f], lossErrors[f]),
                ]),
            ])];
        }
        var frequency = new Axis("frequency", "Hz", IsLog: hz.Min() > 0 && hz.Max() >= 50 * hz.Min());
        Chart OfTerminals(string heading, Axis axis, Func<int, Complex, double> value) => new(heading, frequency, axis,
            [[.. Enumerable.Range(0, Math.Min(terminals, MostTerminals))
                .Select(i => Curve.Of(names[i], order.Select(f => (hz[f], value(f, z[Own(f, i)]))), i).WithErrors(order.Select(f => value(f, zErrors[Own(f, i)]))))]]);
        Curve[] losses = [.. Having("frequency/hz")
            .Select(entry => Curve.Of(entry.Name, results.Read($"/{entry.Name}/frequency/loss") is var loss ? order.Select(f => (hz[f], loss[f])) : [], entry.Index)
                .WithErrors(results.Errors($"/{entry.Name}/frequency/loss") is var errors ? order.Select(f => errors[f]) : []))];
        Curve[] changes = [.. coils.SelectMany(i => new[]
        {
            Curve.Of($"{names[i]}, real", order.Select(f => (hz[f], change[Own(f, i)].Real)), i).WithErrors(order.Select(f => changeErrors[Own(f, i)].Real)),
            Curve.Of($"{names[i]}, imaginary", order.Select(f => (hz[f], change[Own(f, i)].Imaginary)), i, isDashed: true)
                .WithErrors(order.Select(f => changeErrors[Own(f, i)].Imaginary)),
        })];
        Chart[] impedance = terminals == 0 ? [] :
        [
            OfTerminals("Resistance", new Axis("Re Z", "Ω"), (_, value) => value.Real),
            OfTerminals("Inductance", new Axis("Im Z / ω", "H"), (f, value) => value.Imaginary / (Math.Tau * hz[f])),
            .. coils.Length > 0 ? [new Chart("Change from the coil in air", frequency, new Axis("dZ", "Ω"), [changes])] : Array.Empty<Chart>(),
        ];
        return [new ReportSection(title, note, [], [.. impedance, new Chart("Mean loss", frequency, new Axis("loss", "W"), [losses])])];
    }

    /// <summary>An abscissa for points in order: the angle about z or the coordinate along which they run, or else the distance covered.</summary>
    public static (Axis Axis, double[] Values) Abscissa(Vec3[] points, bool isCylindrical)
    {
        static bool IsMonotonic(double[] values) => values.Zip(values.Skip(1), (a, b) => Math.Sign(b - a)).Distinct().ToArray() is [] or [not 0];
        double[] angles = [.. points.Select(point => double.RadiansToDegrees(Math.Atan2(point.Y, point.X)))];
        Vec3 size = Box.Around(points).Size;
        int axis = Enumerable.Range(0, 3).MaxBy(i => size[i]);
        double[] along = [.. points.Select(point => point[axis])];
        double covered = 0;
        return isCylindrical && IsMonotonic(angles) ? (new Axis("φ", "°"), angles)
            : IsMonotonic(along) ? (new Axis(Axes[axis], "m"), along)
            : (new Axis("distance along the points", "m"), [.. points.Select((point, i) => covered += (point - points[Math.Max(i - 1, 0)]).Length)]);
    }

    /// <summary>The indices of the extremes of both parts in each stretch, so that thinning loses no peak.</summary>
    private static IEnumerable<int> Thinned(Complex[] values, int most) => values.Length <= most
        ? Enumerable.Range(0, values.Length)
        : Enumerable.Range(0, values.Length).Chunk(4 * values.Length / most + 1)
            .SelectMany(stretch => new[]
            {
                stretch.MinBy(i => values[i].Real), stretch.MaxBy(i => values[i].Real), stretch.MinBy(i => values[i].Imaginary), stretch.MaxBy(i => values[i].Imaginary),
            }.Distinct().Order());

    private ReportSection? Scan(string name)
    {
        (string points, string calibration) = ($"/scans/{name}", $"{Indication.Group}/{name}");
        bool isField = results.Configurations.SelectMany(own => results.File.Datasets($"/{own}/frequency/scan_signature/{name}").Concat(results.File.Datasets($"/{own}/frequency/scan/{name}")))
            .Any(path => results.File.Describe(path).Units == "T");
        (string symbol, string unit, string words) = isField ? ("B", "T", "field") : ("Z", "Ω", "impedance");
        return results.Contains(calibration)
            ? AlongPoints($"Scan of {name}", "Each flaw's signal, turned and scaled as the calibration asks.", new Axis("signal", "V"), points, "frequency", $"scan_signature/{name}", results.ReadComplex(calibration))
            : AlongPoints($"Scan of {name}", $"The {words} with each flaw minus that without it.", new Axis($"Δ{symbol}", unit), points, "frequency", $"scan_signature/{name}")
                ?? AlongPoints($"Scan of {name}", $"The {words} at each position.", new Axis(symbol, unit), points, "frequency", $"scan/{name}");
    }

    private (int Index, string Name)[] Having(string path) => [.. results.Configurations.Index().Where(entry => results.Contains($"/{entry.Item}/{path}"))];

    /// <summary>A dataset of frequencies by points, in the complex plane and against position; null if no configuration has it.</summary>
    private ReportSection? AlongPoints(string title, string note, Axis quantity, string pointsPath, string analysis, string name, Complex[]? gains = null)
    {
        (int Index, string Name)[] configurations = [.. Having($"{analysis}/{name}").Where(entry => results.Contains($"/{entry.Name}/{analysis}/hz"))];
        if (configurations.Length == 0)
        {
            return null;
        }
        // The flaws' own fields would lie on top of the background's.
        configurations = name.StartsWith("B/", StringComparison.Ordinal) ? configurations[..1] : configurations;
        double[] hz = results.Read($"/{configurations[0].Name}/{analysis}/hz");
        Vec3[] points = [.. results.Read(pointsPath).Chunk(3).Select(p => new Vec3(p[0], p[1], p[2]))];
        string? component = results.File.Attribute(pointsPath, "component") as string;
        int each = component == "all" ? 3 : 1, row = results.Shape(pointsPath)[^2];
        int[] tones = [.. Enumerable.Range(0, Math.Min(hz.Length, MostTones))
            .Select(i => (int)Math.Round(i * (hz.Length - 1.0) / Math.Max(1, Math.Min(hz.Length, MostTones) - 1)))];
        (Axis position, double[] abscissa) = Abscissa(points[..row], component is "radial" or "azimuthal");
        int most = Math.Clamp(PointsInSection / (tones.Length * each * configurations.Length), 40, MostPoints);

        Complex[] Row(string configuration, int tone) => [.. results.ReadComplex($"/{configuration}/{analysis}/{name}", tone..(tone + 1)).Select(value => (gains?[tone] ?? 1) * value)];
        // A turn mixes the errors of the two parts.
        Complex Turned(Complex error, int tone) => gains is null ? error : (gains[tone] * error).Magnitude * new Complex(1, 1);
        List<Curve[]> plane = [], parts = [];
        double[] peaks = new double[each];
        foreach (int tone in tones)
        {
            Complex[][] rows = [.. configurations.Select(entry => Row(entry.Name, tone))];
            Complex[][] errors = [.. configurations.Select(entry => Array.ConvertAll(results.ComplexErrors($"/{entry.Name}/{analysis}/{name}", tone..(tone + 1)), error => Turned(error, tone)))];
            for (int axis = 0; axis < each; axis++)
            {
                // The rows of a raster are separate lines.
                (double X, Complex Value, Complex Error)[][] traces = [.. rows.Select(all => all.Where((_, i) => i % each == axis).ToArray())
                    .Select((values, c) => Thinned(values, most).GroupBy(i => i / row)
                        .SelectMany(line => line.Select(i => (abscissa[i % row], values[i], errors[c][i * each + axis])).Prepend((double.NaN, Complex.NaN, Complex.Zero)))
                        .Skip(1).ToArray())];
                peaks[axis] = Math.Max(peaks[axis], traces.SelectMany(trace => trace).Max(point => point.Value.Magnitude));
                plane.Add([.. configurations.Zip(traces, (entry, trace) => Curve.Of(entry.Name, trace.Select(point => (point.Value.Real, point.Value.Imaginary)), entry.Index)
                    .WithErrors(trace.Select(point => point.Error.Imaginary), trace.Select(point => point.Error.Real)))]);
                parts.Add([.. configurations.Zip(traces).SelectMany(pair => new[]
                {
                    Curve.Of($"{pair.First.Name}, real", pair.Second.Select(point => (point.X, point.Value.Real)), pair.First.Index)
                        .WithErrors(pair.Second.Select(point => point.Error.Real)),
                    Curve.Of($"{pair.First.Name}, imaginary", pair.Second.Select(point => (point.X, point.Value.Imaginary)), pair.First.Index, isDashed: true)
                        .WithErrors(pair.Second.Select(point => point.Error.Imaginary)),
                })]);
            }
        }
        return new ReportSection(
            title,
            component is null or "all" ? note : $"{note} The component is {component}.",
            [
                new Choice("Tone", [.. tones.Select(tone => $"{hz[tone]:g6} Hz")], tones.Index().MaxBy(tone => hz[tone.Item]).Index),
                .. each == 3 ? [new Choice("Component", Axes, Array.IndexOf(peaks, peaks.Max()))] : Array.Empty<Choice>(),
            ],
            [
                new Chart("In the complex plane", quantity with { Label = $"Re {quantity.Label}" }, quantity with { Label = $"Im {quantity.Label}" }, [.. plane], IsPlane: true),
                new Chart("Against position", position, quantity, [.. parts]),
            ])
        {
            Pictures = row < points.Length && (double)points.Length * tones.Length <= MostPixels
                ? [.. configurations.Take(MostTerminals).Select(entry => Picture.OfRaster(entry.Name, quantity.Unit, points, row, tones.Select(tone => Row(entry.Name, tone))))]
                : [],
        };
    }
}
