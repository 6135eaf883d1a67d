using EddyHpc.Cases;
namespace EddyHpc.Results.Pictures;
internal static class ReportPage
{
    public const string FileName = "report.html";
    public static void Write(ResultsFile results, string path, bool isFinishing = false) { _ = (results, path, isFinishing); }
    public static void WriteView(Problem problem, IEnumerable<string> warnings, string path) { _ = (problem, warnings, path); }
}
