using EddyHpc.Meshes;
using EddyHpc.Meshes.Gmsh;

namespace EddyHpc.Tests.Support;

/// <summary>A fixture whose every test has an empty folder, and short ways to solve cases in it.</summary>
public abstract class Sandbox
{
    private readonly List<ResultsFile> opened = [];
    private int runs;

    /// <summary>The checkout that the tests were built from.</summary>
    public static string Repository { get; } = FindRepository(AppContext.BaseDirectory);

    protected string Folder { get; private set; }

    /// <summary>What the last run printed.</summary>
    protected string Printed { get; private set; }

    [SetUp]
    public void MakeFolder() => Folder = Directory.CreateTempSubdirectory("eddyhpc-test-").FullName;

    [TearDown]
    public void RemoveFolder()
    {
        CloseResults();
        Directory.Delete(Folder, recursive: true);
    }

    protected void CloseResults()
    {
        opened.ForEach(results => results.Dispose());
        opened.Clear();
    }

    protected string PathOf(string name) => Path.Combine(Folder, name);

    protected string Write(string name, string text)
    {
        File.WriteAllText(PathOf(name), text);
        return PathOf(name);
    }

    private protected void Write(string name, Mesh mesh)
    {
        using var file = new StreamWriter(PathOf(name));
        GmshWriter.Write(mesh, file);
    }

    protected EddyCase Case(string toml, params string[] overrides) => With(EddyCase.Parse(toml, Folder), overrides);

    protected static EddyCase With(EddyCase start, params string[] overrides) =>
        overrides.Select(text => text.Split('=', 2)).Aggregate(start, (changed, pair) => changed.With(pair[0], pair[1]));

    protected ResultsFile Solve(string toml, params string[] overrides) => Solve(Case(toml, overrides));

    protected ResultsFile Solve(EddyCase eddyCase, RunOptions options = null)
    {
        using var log = new StringWriter();
        options = options is { OutputDirectory: not "results" } ? options : (options ?? new RunOptions()) with { OutputDirectory = PathOf($"run{++runs}") };
        string path = Simulation.Run(eddyCase, options with { Log = log });
        Printed = log.ToString();
        return Open(path);
    }

    protected ResultsFile Open(string path)
    {
        opened.Add(ResultsFile.Open(Path.Combine(Folder, path)));
        return opened[^1];
    }

    protected static string Check(EddyCase eddyCase, int? ranks = null)
    {
        using var log = new StringWriter();
        Simulation.Check(eddyCase, new CheckOptions { Log = log, Ranks = ranks });
        return log.ToString();
    }

    /// <summary>The message with which a case is refused.</summary>
    protected static string Refusal(EddyCase eddyCase) => Assert.Throws<InputException>(() => Simulation.Check(eddyCase)).Message;

    protected static string FolderOf(ResultsFile results) => Path.GetDirectoryName(results.File.Path);

    private static string FindRepository(string folder) => File.Exists(Path.Combine(folder, "EddyHpc.sln")) ? folder : FindRepository(Path.GetDirectoryName(folder));
}
