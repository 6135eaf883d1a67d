using EddyHpc.Accuracy;
using EddyHpc.Cases;
using EddyHpc.Meshes;
using EddyHpc.Meshes.Gmsh;
using EddyHpc.Parallel;
using EddyHpc.Parametric;
using EddyHpc.Report;
using EddyHpc.Results;
using EddyHpc.Runs;

namespace EddyHpc;

/// <summary>How to run a case.</summary>
public sealed record RunOptions
{
    /// <summary>The folder for results.h5 and the files beside it.</summary>
    public string OutputDirectory { get; init; } = "results";

    /// <summary>A file in which to keep the modal model too.</summary>
    public string? SaveModel { get; init; }

    /// <summary>A kept model to use in place of assembly and eigensolve.</summary>
    public string? Model { get; init; }

    /// <summary>Whether to go on from where an interrupted run in the same folder stopped.</summary>
    public bool Resume { get; init; }

    /// <summary>Where rank 0 writes progress and the summary; nowhere by default.</summary>
    public TextWriter? Log { get; init; }
}

/// <summary>How to check a case.</summary>
public sealed record CheckOptions
{
    /// <summary>The number of ranks to plan for; by default this job's.</summary>
    public int? Ranks { get; init; }

    /// <summary>A web page to write with the 3D view alone.</summary>
    public string? View { get; init; }

    /// <summary>Where rank 0 writes the findings; nowhere by default.</summary>
    public TextWriter? Log { get; init; }
}

/// <summary>Solves and checks cases. Every rank of the job makes the same calls, and gets the same exceptions.</summary>
public static class Simulation
{
    /// <summary>Solves a case, and returns the path of its results.h5.</summary>
    /// <exception cref="InputException">The case, or a file that it names, has a mistake.</exception>
    /// <exception cref="CapacityException">The run would not fit in memory.</exception>
    /// <exception cref="EddyHpcException">A file could not be written, or a library could not be loaded.</exception>
    public static string Run(EddyCase eddyCase, RunOptions? options = null) => Job.OnWorker(() =>
    {
        options ??= new RunOptions();
        return new CaseRun(eddyCase, options, NewLog(options.Log)).Execute();
    });

    /// <summary>Solves a case for every combination in its [sweep], and returns the path of sweep.h5. The options may name no model.</summary>
    /// <exception cref="InputException">The case, or a file that it names, has a mistake.</exception>
    public static string Sweep(EddyCase eddyCase, RunOptions? options = null) =>
        Job.OnWorker(() => new Sweep(eddyCase, WithoutModels(options), NewLog(options?.Log)).Execute());

    /// <summary>Finds the parameters that a case's [fit] asks for, and returns the path of the best fit's results.h5. The options may name no model.</summary>
    /// <exception cref="InputException">The case, or a file that it names, has a mistake.</exception>
    public static string Fit(EddyCase eddyCase, RunOptions? options = null) => Job.OnWorker(() => new Fit(eddyCase, NewLog(options?.Log)).Execute(WithoutModels(options)));

    /// <summary>Checks a case and its mesh without solving it, and tells its size and each method's memory.</summary>
    /// <exception cref="InputException">The case, or a file that it names, has a mistake.</exception>
    public static void Check(EddyCase eddyCase, CheckOptions? options = null) => Job.OnWorker(() =>
    {
        RunLog log = NewLog(options?.Log);
        CaseReader reader = eddyCase.Open(log);
        // Making a plan checks its table.
        _ = reader.Context.Root.Has("fit") ? new FitPlan(reader.Context) : null;
        _ = reader.Context.Root.Has("sweep") ? new SweepPlan(reader) : null;
        CaseCheck.Run(reader, options ?? new CheckOptions(), log);
    });

    /// <summary>Writes a case's mesh, in metres and with its region names, in Gmsh's format 4.1.</summary>
    /// <exception cref="InputException">The case, or a file that it names, has a mistake.</exception>
    public static void WriteMesh(EddyCase eddyCase, string path) => WriteMesh(eddyCase, path, null);

    /// <summary>The same, and tells of the rounds of refinement on <paramref name="progress"/>. A case with an accuracy is solved to find its mesh.</summary>
    /// <exception cref="InputException">The case, or a file that it names, has a mistake.</exception>
    public static void WriteMesh(EddyCase eddyCase, string path, TextWriter? progress) => Job.OnWorker(() =>
    {
        RunLog log = NewLog(progress);
        CaseReader reader = eddyCase.Open(log);
        Mesh mesh = reader.ReadFirstMesh();
        reader.Files.RequireNotRead(path);
        World.OnRoot(() => OwnFiles.RequirePlace(path, FileKind.Mesh));
        if (reader.Plan.Accuracy is not null)
        {
            mesh = new MeshSearch(reader, reader.Bind(mesh), Method.Krylov, null, log).Run().Problem.Solid.Mesh;
        }
        World.OnRoot(() => SafeFiles.WriteText(path, file => GmshWriter.Write(mesh, file)));
    });

    /// <summary>Makes report.html beside a results file again, and returns its path.</summary>
    /// <param name="resultsPath">The results file, or its folder.</param>
    /// <exception cref="InputException">That is no results file.</exception>
    public static string WriteReport(string resultsPath) => Job.OnWorker(() => World.Broadcast(World.OnRoot(() =>
    {
        using var results = ResultsFile.Open(resultsPath);
        string path = Path.Combine(Path.GetDirectoryName(results.File.Path)!, ReportPage.FileName);
        OwnFiles.RequireReplaceable(path, FileKind.Page, "Move that file, or copy the results to another folder.");
        ReportPage.Write(results, path);
        return path;
    })));

    /// <summary>Describes the libraries and the ranks, runs a short self-test, and warns of a set-up that is slow or wrong.</summary>
    /// <param name="log">Where rank 0 writes.</param>
    /// <returns>Whether the set-up gives right answers.</returns>
    public static bool Diagnose(TextWriter log) => Job.OnWorker(() => Doctor.Run(NewLog(log)));

    private static RunOptions WithoutModels(RunOptions? options) => options is { Model: not null } or { SaveModel: not null }
        ? throw new InputException("a sweep or a fit takes no model, and saves none. Leave Model and SaveModel out.")
        : options ?? new RunOptions();

    private static RunLog NewLog(TextWriter? writer) =>
        World.IsRoot && writer is not null ? new RunLog(writer, drawsBar: writer == Terminal.Output && Terminal.IsWatched) : RunLog.Silent;
}
