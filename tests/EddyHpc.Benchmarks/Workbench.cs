using System.Diagnostics;

namespace EddyHpc.Benchmarks;

/// <summary>One finished run: its time from launch to exit, and what its results file says of it.</summary>
internal sealed record Measured(double Wall, int Unknowns, long Bytes, Dictionary<string, double> Seconds, Dictionary<string, double> Memory)
{
    public string Profile => string.Join(
        ", ", Seconds.Where(phase => phase.Key != "total" && phase.Value >= 0.05).OrderByDescending(phase => phase.Value)
            .Select(phase => $"{phase.Key} {phase.Value:F1}"));

    public string Prediction => $"predicted {Wording.Bytes(Memory["predicted"])} a rank, "
        + $"measured {Wording.Bytes(Memory["total"])} ({(int)Math.Round(100 * (Memory["predicted"] / Memory["total"] - 1)):+0;-0;0}%)";
}

/// <summary>Runs the program as a user would, with one thread a rank, in a folder that is removed afterwards.</summary>
internal sealed class Workbench : IDisposable
{
    /// <summary>The commits of releases 1.0.0 and 1.1.0.</summary>
    public const string FirstRelease = "73ed47a", SecondRelease = "6342338";

    private Measured? unit;

    public string Folder { get; } = Directory.CreateTempSubdirectory("eddyhpc-bench-").FullName;

    /// <summary>A command that starts the launcher, such as a profiler.</summary>
    public string[] Prefix { get; set; } = [];

    private static string Current => Environment.GetEnvironmentVariable("EDDYHPC_PROGRAM") ?? Path.GetFullPath("build/EddyHpc.dll");

    /// <summary>The run of tube-full by release 1.1.0 on 2 ranks, whose time is U. It is made once.</summary>
    public Measured Unit()
    {
        if (unit is null)
        {
            unit = Run("tube-full", 2, release: SecondRelease);
            Console.WriteLine($"U, the time of release 1.1.0 for tube-full, is {unit.Wall:F1} s");
        }
        return unit;
    }

    public static void Heading(string text) => Console.WriteLine($"\n== {text}");

    /// <summary>Prints a ratio beside its target. One that is not a number misses it.</summary>
    public static void Judge(string what, double ratio, double? least = null, double? most = null)
    {
        (string target, bool isMet) = least is null ? ($"at most {most:G3}", ratio <= most) : ($"at least {least}", ratio >= least);
        Console.WriteLine($"{what,-64}{ratio,9:G3}   {target}: {(isMet ? "met" : "MISSED")}");
    }

    public static double Time(Action work)
    {
        var clock = Stopwatch.StartNew();
        work();
        return clock.Elapsed.TotalSeconds;
    }

    /// <summary>Writes a case into a subfolder, and returns that.</summary>
    public string WriteCase(string name, string text)
    {
        string folder = Directory.CreateDirectory(Path.Combine(Folder, name)).FullName;
        File.WriteAllText(Path.Combine(folder, "case.toml"), text);
        return folder;
    }

    public string Program(int ranks, params string[] arguments) => Launch(ranks, Current, arguments);

    public string Launch(int ranks, string assembly, params string[] arguments) =>
        Tool([.. Prefix, "mpiexec", "--oversubscribe", "--bind-to", "none", "-n", $"{ranks}", "dotnet", assembly, .. arguments]);

    public string Tool(params string[] command)
    {
        var start = new ProcessStartInfo(command[0], command[1..]) { WorkingDirectory = Folder, RedirectStandardOutput = true };
        start.Environment["EDDYHPC_THREADS"] = "1";
        using Process process = Process.Start(start)!;
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0 ? output : throw new InvalidOperationException($"{string.Join(' ', command)} failed:\n{output}");
    }

    /// <summary>Solves the case in a subfolder, which is written first if it is an example. Words with an equals sign are overrides.</summary>
    public Measured Run(string name, int ranks, string words = "", string output = "results", string? release = null)
    {
        if (!Directory.Exists(Path.Combine(Folder, name)))
        {
            Program(1, "example", name);
        }
        if (Directory.Exists(Path.Combine(Folder, output)))
        {
            Directory.Delete(Path.Combine(Folder, output), recursive: true);
        }
        IEnumerable<string> Arguments(string word) => word.Contains('=') ? ["--set", word] : [word];
        string program = release is null ? Current : BuildRelease(release);
        var clock = Stopwatch.StartNew();
        Launch(ranks, program, ["run", $"{name}/case.toml", "--out", output, .. words.Split(' ', StringSplitOptions.RemoveEmptyEntries).SelectMany(Arguments)]);
        double wall = clock.Elapsed.TotalSeconds;
        using ResultsFile results = Open(output);
        Dictionary<string, double> Attributes(string group) => results.File.AttributeNames(group).ToDictionary(key => key, key => results.Attribute(group, key)!.Value);
        return new Measured(wall, results.Unknowns, new FileInfo(results.File.Path).Length, Attributes("/timing"), Attributes("/memory"));
    }

    public ResultsFile Open(string output) => ResultsFile.Open(Path.Combine(Folder, output));

    public void Dispose() => Directory.Delete(Folder, recursive: true);

    /// <summary>From the git history, into build/, where it stays for the next time.</summary>
    private string BuildRelease(string commit)
    {
        string source = Path.GetFullPath($"build/release-{commit}"), program = $"{source}/build/EddyHpc.dll";
        if (!File.Exists(program))
        {
            Directory.CreateDirectory(source);
            Tool("git", "-C", Path.GetFullPath("."), "archive", "--output", $"{Folder}/release.tar", commit);
            Tool("tar", "--extract", "--file", "release.tar", "--directory", source);
            Tool($"{source}/scripts/build");
        }
        return program;
    }
}
