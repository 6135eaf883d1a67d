using System.Net;
using System.Numerics;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using EddyHpc.Accuracy;
using EddyHpc.Cases;
using EddyHpc.Results;

namespace EddyHpc.Report;

/// <summary>
/// One web page that needs nothing else. Names from a case or mesh reach it only as JSON or as encoded text,
/// and its scripts set them only as text.
/// </summary>
internal static partial class ReportPage
{
    public const string FileName = "report.html";

    // A browser takes about a tenth of a second for each chart.
    private const int MostSensors = 100;

    /// <param name="results">A results file, complete or not.</param>
    /// <param name="path">The page.</param>
    /// <param name="isFinishing">True if the run is about to mark the file complete.</param>
    public static void Write(ResultsFile results, string path, bool isFinishing = false)
    {
        (PhasorCharts phasors, TimeCharts times) = (new(results), new(results));
        string[] warnings = [.. results.IsComplete || isFinishing ? [] : new[] { "The run was interrupted, so results are missing or end in zeros." }, .. results.Warnings];
        string Count(string name) => $"{results.Attribute("/", name):N0}";
        List<string[]> facts =
        [
            ErrorReport.Fact(results), ["method", results.Method],
            ["cells", Count("cells")], ["unknowns", Count("unknowns")], ["ranks", Count("ranks")],
        ];
        if (results.Attribute($"/{Configuration.Background}", "modes") is { } modes)
        {
            facts.Add(["modes", $"{modes:N0}"]);
        }
        facts.Add(["the solver's own error", results.Attribute("/", "estimated_error") is > 0 and var error ? Percent.Of(error) : "none"]);

        Write(
            path,
            results.File.Attribute<string>("/", "origin"),
            new Content(facts, warnings, results.File.Attribute<string>("/", "case"), Costs(results)),
            Scene.Read(results.File),
            [.. Colourings(results)],
            [
                .. FitCharts.Of(results), .. phasors.Signatures(), .. phasors.Scans(), .. phasors.Fields(),
                .. new FrequencyCharts(results).Sections(), .. times.Transient(), .. times.TimeConstants(),
                .. Notes([.. results.Lines("notes"), .. LeftOut(results.File.Children("/sensors").Length)]),
            ]);
    }

    /// <summary>A page of charts alone.</summary>
    public static void WriteSections(ResultsFile results, string path, List<string[]> facts, ReportSection[] sections) =>
        Write(path, results.File.Attribute<string>("/", "origin"), new Content(facts, results.Warnings, results.File.Attribute<string>("/", "case"), []), [], [], sections);

    /// <summary>The 3D view alone, of a case that has not been solved.</summary>
    public static void WriteView(Problem problem, RunLog log, string path) => Write(
        path, problem.Origin, new Content([["cells", $"{problem.Solid.Cells.Length:N0}"]], log.Warnings, problem.Text, []), Scene.Of(problem), [], Notes(log.Notes));

    /// <summary>The sensors in a group that get charts.</summary>
    public static IEnumerable<string> Charted(ResultsFile results, string group) => results.File.Children(group).Take(MostSensors);

    private static string[] LeftOut(int sensors) =>
        sensors <= MostSensors ? [] : [$"only the first {MostSensors} of the {sensors:N0} sensors, by name, have charts here. results.h5 has them all."];

    private static ReportSection[] Notes(IReadOnlyList<string> notes) =>
        notes.Count == 0 ? [] : [new ReportSection("Notes", "", [], [], [["what the run noted"], .. notes.Select(string[] (note) => [note])])];

    private static IEnumerable<Colouring> Colourings(ResultsFile results)
    {
        foreach (string name in results.Configurations.Where(name => results.Contains($"/view/current/{name}")))
        {
            string path = $"/view/current/{name}";
            yield return new Colouring(name, "|J|", "A/m²", results.File.Attribute<string>(path, "of"), Curve.Packed<double>(results.Read(path)));
        }
        foreach (string name in results.Configurations.Where(name => results.Contains($"/view/flux_density/{name}")))
        {
            string path = $"/view/flux_density/{name}";
            yield return new Colouring($"{name}: B in magnetic parts", "|B|", "T", results.File.Attribute<string>(path, "of"), Curve.Packed<double>(results.Read(path)));
        }
        if (results.Contains("/view/error"))
        {
            yield return new Colouring("where the error arises", "error", "", "over its mean", Curve.Packed<double>(results.Read("/view/error")));
        }
    }

    private static List<string[]> Costs(ResultsFile results) =>
    [
        .. from phase in results.File.AttributeNames("/timing")
           let seconds = results.Attribute("/timing", phase)!.Value
           let bytes = results.Attribute("/memory", phase)
           where seconds >= 0.005 && !RunLog.IsPart(phase)
           orderby phase == "total", seconds descending
           select new[] { phase, $"{seconds:F2}", bytes is null ? "" : Wording.Bytes(bytes.Value) },
    ];

    private static void Write(string path, string title, Content content, SceneItem[] scene, Colouring[] colourings, ReportSection[] sections)
    {
        title = string.Join('/', title.Split('/').TakeLast(2));
        // Single precision, about the part's own centre, is enough to draw with.
        Vec3 center = scene.Length == 0 ? default : Box.Around(scene[0].Points).Center;
        static Vector3 Single(Vec3 p) => new((float)p.X, (float)p.Y, (float)p.Z);
        byte[] Points(SceneItem item) => Curve.Packed(Array.ConvertAll(item.Points, point => Single(point - center)));
        static string Text(string resource) => Encoding.UTF8.GetString(Resources.Read($"report/{resource}"));

        SafeFiles.WriteText(path, page =>
        {
            page.WriteLine("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">");
            page.WriteLine($"<link rel=\"icon\" href=\"data:,\">\n<title>{WebUtility.HtmlEncode(title)} · EddyHpc</title>");
            page.WriteLine($"<style>\n{Text("report.css")}</style>\n</head>\n<body>");
            page.Write("<script type=\"application/json\" id=\"data\">");
            // The default encoder escapes every character that could end a script element.
            page.Write(JsonSerializer.Serialize(
                new Data(title, content, [.. scene.Select(item => new Shape(item.Kind, item.Name, item.PointsInGroup, Points(item)))], colourings, sections), Json.Default.Data));
            page.WriteLine("</script>");
            foreach (string script in (string[])[.. sections.Any(section => section.Charts.Length > 0) ? ["plotly.js"] : Array.Empty<string>(), "raster.js", "view.js", "charts.js", "report.js"])
            {
                page.WriteLine($"<script>\n{Text(script)}</script>");
            }
            page.WriteLine("</body>\n</html>");
        });
    }

    // Code generated at build time starts a tenth of a second sooner than reflection.
    [JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, GenerationMode = JsonSourceGenerationMode.Serialization)]
    [JsonSerializable(typeof(Data))]
    private sealed partial class Json : JsonSerializerContext;

    private sealed record Data(string Title, Content Content, Shape[] Scene, Colouring[] Colourings, ReportSection[] Sections);

    private sealed record Shape(string Kind, string Name, int Group, byte[] Points);

    private sealed record Content(List<string[]> Facts, IReadOnlyList<string> Warnings, string CaseText, List<string[]> Costs);

    private sealed record Colouring(string Name, string Quantity, string Unit, string Of, byte[] Values);
}
