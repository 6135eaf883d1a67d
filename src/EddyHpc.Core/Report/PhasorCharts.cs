using System.Numerics;
using EddyHpc.Results;

namespace EddyHpc.Report;

/// <summary>The report's sections on phasors: signatures, fields and scans against position.</summary>
internal sealed class PhasorCharts(ResultsFile results)
{
    private const int MostTones = 100, MostPoints = 1000, PointsInSection = 40_000, MostPictures = 8, MostPixels = 400_000;

    private static readonly string[] Axes = ["x", "y", "z"];

    public IEnumerable<ReportSection> Signatures() =>
        from sensor in ReportPage.Charted(results, "/sensors")
        let analysis = results.SignatureAnalysis()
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

    /// <summary>An abscissa for points in order: the angle about z or the coordinate along which they run, or else the distance covered.</summary>
    public static (Axis Axis, double[] Values) Abscissa(Vec3[] points, bool isCylindrical)
    {
        static bool IsMonotonic(double[] values) => values.Zip(values.Skip(1), (a, b) => Math.Sign(b - a)).Distinct().ToArray() is [] or [not 0];
        double[] angles = [.. points.Select(point => double.RadiansToDegrees(Math.Atan2(point.Y, point.X)))];
        Vec3 size = Box.Around(points).Size;
        int axis = Enumerable.Range(0, 3).MaxBy(i => size[i]);
        double[] along = [.. points.Select(point => point[axis])];
        double[] covered = new double[points.Length];
        for (int i = 1; i < points.Length; i++)
        {
            covered[i] = covered[i - 1] + (points[i] - points[i - 1]).Length;
        }
        return isCylindrical && IsMonotonic(angles) ? (new Axis("φ", "°"), angles)
            : IsMonotonic(along) ? (new Axis(Axes[axis], "m"), along)
            : (new Axis("distance along the points", "m"), covered);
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
        (string symbol, string unit, string words) = results.ScansField(name) ? ("B", "T", "field") : ("Z", "Ω", "impedance");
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
        Vec3[] points = results.Points(pointsPath);
        string? component = results.File.Attribute(pointsPath, "component") as string;
        int each = component == "all" ? 3 : 1, row = results.Shape(pointsPath)[^2];
        int[] tones = Spread.Of(hz.Length, MostTones);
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
                parts.Add([.. configurations.Zip(traces).SelectMany(pair => Curve.OfParts(pair.First.Name, pair.Second, pair.First.Index))]);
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
                ? [.. configurations.Take(MostPictures).Select(entry => Picture.OfRaster(entry.Name, quantity.Unit, points, row, tones.Select(tone => Row(entry.Name, tone))))]
                : [],
        };
    }
}
