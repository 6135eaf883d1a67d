using CommandLine;
using CommandLine.Text;

namespace EddyHpc.Cli;

internal static class Program
{
    private static readonly Type[] Verbs =
    [
        typeof(RunCommand), typeof(SweepCommand), typeof(FitCommand), typeof(CheckCommand), typeof(ExampleCommand),
        typeof(MeshCommand), typeof(ReportCommand), typeof(SchemaCommand), typeof(DoctorCommand),
    ];

    private static int Main(string[] arguments) => Job.Run(() => arguments.Length == 0 ? InspectTube() : Dispatch(arguments));

    /// <summary>The built-in inspection. All steps are taken, but few are written, so that the folder stays small.</summary>
    private static int InspectTube()
    {
        Simulation.Run(EddyCase.Example("tube").With("mesh.accuracy", "0.01").With("transient.keep", "3000"), new RunOptions { Log = Job.Output });
        return 0;
    }

    private static int Dispatch(string[] arguments)
    {
        // The parser asks the console for its width, which makes .NET send escape codes from every rank.
        Environment.SetEnvironmentVariable("TERM", "dumb");
        using var parser = new Parser(settings =>
        {
            settings.HelpWriter = null;
            settings.AllowMultiInstance = true;
            settings.MaximumDisplayWidth = 120;
        });
        if (arguments.Contains(""))
        {
            throw new InputException("an argument is empty. Check the quotes and variables on the command line.");
        }
        ParserResult<object> parsed = parser.ParseArguments(arguments.Select(argument => argument == "-h" ? "--help" : argument), Verbs);
        if (parsed.Value is Command command)
        {
            return command.Execute();
        }
        if (parsed.Errors.IsHelp() || parsed.Errors.IsVersion())
        {
            Job.Output.WriteLine(parsed.Errors.IsVersion() ? Heading : HelpText.AutoBuild(parsed, Compact, maxDisplayWidth: 120));
            return 0;
        }
        string cause = parsed.Errors.First() switch
        {
            BadVerbSelectedError wrong => $"there is no command \"{wrong.Token}\". The commands are run, sweep, fit, check, example, mesh, report, schema and doctor.",
            MissingRequiredOptionError { NameInfo.NameText: "" } => $"{arguments[0]} needs a file, which must come before --set.",
            Error other => SentenceBuilder.Create().FormatError(other),
        };
        throw new InputException($"{cause} See --help.");
    }

    private static string Heading => $"EddyHpc {typeof(Program).Assembly.GetName().Version!.ToString(3)}";

    private static HelpText Compact(HelpText help)
    {
        (help.Heading, help.Copyright, help.AdditionalNewLineAfterOption) = (Heading, "With no command at all, it inspects the built-in cracked tube.", false);
        return help;
    }
}
