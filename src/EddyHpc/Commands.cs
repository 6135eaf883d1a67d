using CommandLine;

namespace EddyHpc.Cli;

/// <summary>A verb of the command line, with its options.</summary>
internal abstract class Command
{
    /// <summary>Does the work on every rank, and returns the exit code.</summary>
    public abstract int Execute();
}

internal abstract class CaseCommand : Command
{
    [Value(0, MetaName = "CASE", Required = true, HelpText = "The case file, in TOML.")]
    public string CasePath { get; set; } = "";

    [Option("set", MetaValue = "KEY=VALUE", HelpText = "Overrides keys of the case. Values are TOML, a bare word is a string, and no value removes the key.")]
    public IEnumerable<string> Overrides { get; set; } = [];

    public override int Execute()
    {
        if (Overrides.FirstOrDefault(text => !text.Contains('=', StringComparison.Ordinal)) is { } wrong)
        {
            throw new InputException($"--set {wrong}: there is no value. Write KEY=VALUE, as in --set solver.method=modal.");
        }
        Execute(Overrides.Select(text => text.Split('=', 2)).Aggregate(EddyCase.Load(CasePath), (changed, pair) => changed.With(pair[0], pair[1])));
        return 0;
    }

    protected abstract void Execute(EddyCase eddyCase);
}

[Verb("run", HelpText = "Solves a case.")]
internal sealed class RunCommand : CaseCommand
{
    [Option("out", MetaValue = "DIR", Default = "results", HelpText = "The folder for results.h5 and the files beside it.")]
    public string Out { get; set; } = "";

    [Option("save-model", MetaValue = "FILE.h5", HelpText = "Also keeps the modal model.")]
    public string? SaveModel { get; set; }

    [Option("model", MetaValue = "FILE.h5", HelpText = "Uses a kept model in place of assembly and eigensolve.")]
    public string? Model { get; set; }

    [Option("resume", HelpText = "Goes on from where an interrupted run in the same folder stopped.")]
    public bool Resume { get; set; }

    protected override void Execute(EddyCase eddyCase) =>
        Simulation.Run(eddyCase, new RunOptions { OutputDirectory = Out, SaveModel = SaveModel, Model = Model, Resume = Resume, Log = Job.Output });
}

[Verb("sweep", HelpText = "Solves a case for every combination in its [sweep].")]
internal sealed class SweepCommand : CaseCommand
{
    [Option("out", MetaValue = "DIR", Default = "results", HelpText = "The folder for sweep.h5, its page and each point's results.")]
    public string Out { get; set; } = "";

    [Option("resume", HelpText = "Keeps the points that an earlier sweep in the same folder finished.")]
    public bool Resume { get; set; }

    protected override void Execute(EddyCase eddyCase) => Simulation.Sweep(eddyCase, new RunOptions { OutputDirectory = Out, Resume = Resume, Log = Job.Output });
}

[Verb("fit", HelpText = "Finds a case's parameters from the measurement that its [fit] names.")]
internal sealed class FitCommand : CaseCommand
{
    [Option("out", MetaValue = "DIR", Default = "results", HelpText = "The folder for the best fit's results.h5 and the files beside it.")]
    public string Out { get; set; } = "";

    protected override void Execute(EddyCase eddyCase) => Simulation.Fit(eddyCase, new RunOptions { OutputDirectory = Out, Log = Job.Output });
}

[Verb("schema", HelpText = "Prints the JSON Schema of a case file.")]
internal sealed class SchemaCommand : Command
{
    public override int Execute()
    {
        Job.Output.Write(EddyCase.Schema);
        return 0;
    }
}

[Verb("check", HelpText = "Checks a case and its mesh, and tells its size and memory.")]
internal sealed class CheckCommand : CaseCommand
{
    [Option("ranks", MetaValue = "N", HelpText = "The number of ranks to plan for.")]
    public int? Ranks { get; set; }

    [Option("view", MetaValue = "FILE.html", HelpText = "Also writes the part, sources and sensors in 3D.")]
    public string? View { get; set; }

    protected override void Execute(EddyCase eddyCase) => Simulation.Check(eddyCase, new CheckOptions { Ranks = Ranks, View = View, Log = Job.Output });
}

[Verb("mesh", HelpText = "Writes a case's mesh as Gmsh, in metres.")]
internal sealed class MeshCommand : CaseCommand
{
    [Option("out", MetaValue = "FILE.msh", Required = true, HelpText = "The file to write.")]
    public string Out { get; set; } = "";

    protected override void Execute(EddyCase eddyCase)
    {
        Simulation.WriteMesh(eddyCase, Out, Job.Output);
        Job.Output.WriteLine($"Wrote {Out}. Read it with unit = \"m\".");
    }
}

[Verb("example", HelpText = "Lists the examples, or writes one into a folder.")]
internal sealed class ExampleCommand : Command
{
    [Value(0, MetaName = "NAME", HelpText = "The example.")]
    public string? Name { get; set; }

    [Value(1, MetaName = "DIR", HelpText = "The folder for its case.toml; by default one with its name.")]
    public string? Folder { get; set; }

    public override int Execute()
    {
        if (Name is null)
        {
            Job.Output.WriteLine(string.Join('\n', Examples.All.Select(example => $"{example.Key,-17}{example.Value}")));
            return 0;
        }
        Examples.Write(Name, Folder ?? Name);
        Job.Output.WriteLine($"Wrote {Path.Combine(Folder ?? Name, "case.toml")}.");
        return 0;
    }
}

[Verb("report", HelpText = "Makes report.html again from a run's results.")]
internal sealed class ReportCommand : Command
{
    [Value(0, MetaName = "RESULTS", Required = true, HelpText = "A results.h5, or its folder.")]
    public string Results { get; set; } = "";

    public override int Execute()
    {
        Job.Output.WriteLine($"Wrote {Simulation.WriteReport(Results)}.");
        return 0;
    }
}

[Verb("doctor", HelpText = "Describes the libraries and ranks, and runs a short self-test.")]
internal sealed class DoctorCommand : Command
{
    public override int Execute() => Simulation.Diagnose(Job.Output) ? 0 : 1;
}
