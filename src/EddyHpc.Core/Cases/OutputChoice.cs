using EddyHpc.Cases.Text;

namespace EddyHpc.Cases;

/// <summary>The outputs that must meet the accuracy: those that mesh.judge names, or else all.</summary>
/// <param name="Names">Each is a dataset's path after its configuration and analysis, or the start of one, up to a slash.</param>
/// <param name="Place">Where the case gives them.</param>
internal sealed record OutputChoice(string[] Names, string Place)
{
    public static OutputChoice All { get; } = new([], "");

    public static OutputChoice Read(Section mesh)
    {
        if (!mesh.Has("judge"))
        {
            return All;
        }
        List<TomlValue> names = mesh["judge"].List ?? [mesh["judge"]];
        return names.Count > 0 && names.TrueForAll(name => name.Content is string)
            ? new OutputChoice([.. names.Select(name => (string)name.Content)], mesh["judge"].Place)
            : throw mesh.Wrong("judge", "a list of one or more outputs in quotes, like [\"dZ\", \"B/centre\"]");
    }

    /// <summary>The outputs of a case that have an error.</summary>
    public static IEnumerable<string> OutputsOf(Problem problem)
    {
        Studies studies = problem.Studies;
        bool hasResponse = studies.Hz.Length > 0, isDriven = hasResponse || studies.Transient is not null;
        bool hasFlaws = problem.Configurations.Length > 1, hasSpectra = problem.Tones.Length > 0;
        string[] sensors = [.. problem.Sensors.Select(sensor => sensor.Name)], bodies = [.. problem.Forces.Select(body => body.Name)];
        static IEnumerable<string> In(string folder, IEnumerable<string> names) => names.Select(name => $"{folder}/{name}");
        static IEnumerable<string> Signals(IEnumerable<Scan> scans) => scans.SelectMany(scan => scan.Signals, (_, signal) => signal.Name);
        (bool IsWritten, IEnumerable<string> Names)[] outputs =
        [
            (studies.ModeCount > 0, ["tau"]),
            (hasResponse && problem.Terminals > 0, ["Z"]),
            (hasResponse && problem.Terminals > problem.Ports.Length, ["dZ"]),
            (isDriven && problem.Terminals > 0, ["voltage"]),
            (isDriven && problem.Network is not null, ["drive"]),
            (isDriven, ["loss", .. In("region_loss", problem.Regions.Select(region => region.Link))]),
            (isDriven, [.. In("B", sensors), .. In("current", problem.CrossSections.Select(section => section.Name))]),
            (isDriven, [.. In("force", bodies), .. In("torque", bodies)]),
            (hasSpectra, In("spectrum", sensors)),
            (hasFlaws && (hasResponse || hasSpectra), In("signature", sensors)),
            (hasResponse, In("scan", Signals(problem.AllScans.Where(scan => scan.IsAbsolute)))),
            (hasResponse && hasFlaws, In("scan_signature", Signals(problem.AllScans))),
        ];
        return outputs.Where(output => output.IsWritten).SelectMany(output => output.Names);
    }

    public bool Selects(string output) => Names.Length == 0 || Names.Any(name => Starts(name, output));

    /// <summary>Refuses a name that selects nothing.</summary>
    public void RequireIn(Problem problem)
    {
        string[] outputs = Names.Length == 0 ? [] : [.. OutputsOf(problem)];
        if (outputs.Length > 0 && Array.Find(Names, name => !outputs.Any(output => Starts(name, output))) is { } unknown)
        {
            IEnumerable<string> choices = outputs.SelectMany(output => new[] { output.Split('/')[0], output });
            throw new InputException(
                Place, $"judge in [mesh] names {Wording.Quote(unknown)}, and the case has no such output with an error. "
                + Wording.Suggest(unknown, choices));
        }
    }

    private static bool Starts(string name, string output) =>
        Wording.Composed($"{output}/").StartsWith(Wording.Composed($"{name.TrimEnd('/')}/"), StringComparison.Ordinal);
}
