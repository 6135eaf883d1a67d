using System.Text.RegularExpressions;

namespace EddyHpc.Tests;

public class ArchitectureTests
{
    private static readonly string[] Folders =
    [
        "Common", "Parallel", "Algebra", "Meshes", "Meshing", "Integrals", "Elements", "Sources", "Circuits", "Cases", "Basis", "Operators", "Magnetics", "Forces",
        "Models", "Solvers", "Analyses", "Accuracy", "Results", "Report", "Runs", "Parametric", "Api",
    ];

    [Test]
    public void NoFolderUsesOneBelowIt()
    {
        string library = Path.Combine(Sandbox.Repository, "src", "EddyHpc.Core");
        IEnumerable<string> upward =
            from folder in Folders.Index()
            from file in Directory.GetFiles(Path.Combine(library, folder.Item), "*.cs", SearchOption.AllDirectories)
            from use in Regex.Matches(File.ReadAllText(file), @"using (static )?EddyHpc\.(\w+)")
            where Array.IndexOf(Folders, use.Groups[2].Value) > folder.Index
            select $"{file}: {use.Value}";
        Assert.That(upward, Is.Empty);
    }

    /// <summary>Released names must keep working, so each new one is a decision.</summary>
    [Test]
    public void ThePublicTypesAreTheDocumentedOnes() => Assert.That(
        typeof(Simulation).Assembly.GetExportedTypes().Select(type => type.FullName),
        Is.EquivalentTo(
            Regex.Matches(File.ReadAllText(Path.Combine(Sandbox.Repository, "docs", "api.md")), @"(?m)^\| `(\w+)`")
                .Select(row => $"EddyHpc.{row.Groups[1].Value}").Distinct()));
}
