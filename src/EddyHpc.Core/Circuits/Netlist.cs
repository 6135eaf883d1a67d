using System.Text.RegularExpressions;

namespace EddyHpc.Circuits;

/// <summary>Reads SPICE's linear lines.</summary>
/// <param name="sources">Reads the sources' values.</param>
/// <param name="evaluate">Gives the value of a formula at a place.</param>
/// <param name="log">Where lines that are passed over are noted.</param>
internal sealed partial class Netlist(SpiceSource sources, Func<string, string, double> evaluate, RunLog log)
{
    // An ideal transformer has no leakage, and so no state for one of its currents. This leaves it a trace.
    private const double TightestCoupling = 1 - 1e-8;

    // The case file chooses the analyses and the outputs.
    private static readonly string[] IdleCommands = [".title", ".tran", ".ac", ".op", ".print", ".plot", ".probe", ".save", ".option", ".options", ".backanno", ".control"];

    private readonly Dictionary<string, string> placeOfName = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, (double Volts, SpiceLine Line)> nodeVoltages = [];

    public List<Branch> Branches { get; } = [];

    public List<Coupling> Couplings { get; } = [];

    /// <param name="text">The lines.</param>
    /// <param name="placeOfLine">Names a line, from 1.</param>
    /// <param name="mayHaveTitle">Whether a first line that is no element is a title, as in SPICE's files.</param>
    public void Read(string text, Func<int, string> placeOfLine, bool mayHaveTitle)
    {
        foreach ((int number, string content) in Lines(text))
        {
            if (DecimalComma().Match(content) is { Success: true } pair && !content.Contains("pwl", StringComparison.OrdinalIgnoreCase) && content[0] is 'V' or 'v' or 'I' or 'i')
            {
                log.Warn($"{placeOfLine(number)}: {Wording.Quote(pair.Value)} is read as two numbers, as in SPICE. If it is one, write it with a point; if two, put a space between them.");
            }
            try
            {
                Read(new SpiceLine(content, placeOfLine(number), evaluate));
            }
            catch (InputException) when (mayHaveTitle && number == 1 && !ElementLike().IsMatch(content))
            {
                log.Notice($"{placeOfLine(1)}: {Wording.Quote(content)} is taken as the netlist's title.");
            }
        }
        SetInitialVoltages();
    }

    /// <summary>Each line with its continuations, without comments and control blocks, up to .end.</summary>
    private static List<(int Number, string Text)> Lines(string text)
    {
        List<(int Number, string Text)> lines = [];
        bool isInControl = false;
        foreach ((int index, string whole) in text.ReplaceLineEndings("\n").Split('\n').Index())
        {
            string line = Comment().Replace(whole, "").Trim(), lower = line.ToLowerInvariant();
            if (lower == ".end")
            {
                break;
            }
            if (line is ['+', .. var more] && lines.Count > 0 && !isInControl)
            {
                lines[^1] = (lines[^1].Number, $"{lines[^1].Text} {more}");
            }
            else if (line.Length > 0 && !isInControl)
            {
                lines.Add((index + 1, line));
            }
            isInControl = lower == ".control" || (isInControl && lower != ".endc");
        }
        return lines;
    }

    private static Branch Passive(SpiceLine line, Branch branch)
    {
        double value = line.Number("the value");
        double? initial = branch.Kind != BranchKind.Resistor && line.Takes("ic") ? line.Number("the initial value") : null;
        line.RequireEnd($"{branch.Name} NODE NODE VALUE{(branch.Kind == BranchKind.Resistor ? "" : " [IC=VALUE]")}");
        return value >= 1e-30 ? branch with { Value = value, Initial = initial }
            : value == 0 && branch.Kind == BranchKind.Resistor ? branch with { Kind = BranchKind.Voltage }
            : throw line.Error("the value must be positive.");
    }

    [GeneratedRegex(@"^\s*\*.*|;.*|(^|\s)(\$|//).*")]
    private static partial Regex Comment();

    /// <summary>A name such as R1, or an element's letter with the ground for a node, or with a number after its nodes.</summary>
    [GeneratedRegex(@"^(\p{L}[0-9]+\s|[rlcvik]\S*\s+((\S+\s+)?0\s|\S+\s+\S+\s+[0-9]\S*$))", RegexOptions.IgnoreCase)]
    private static partial Regex ElementLike();

    [GeneratedRegex(@"(?<=[\s(=])[-+]?[0-9]+,[0-9]+\p{L}*(?=[\s)]|$)")]
    private static partial Regex DecimalComma();

    private void Read(SpiceLine line)
    {
        string name = line.Word("a name");
        if (name[0] == '.')
        {
            Command(line, name.ToLowerInvariant());
            return;
        }
        Branch Between(BranchKind kind) => new(kind, name, Branch.Node(line.Word("the first node")), Branch.Node(line.Word("the second node")), line.Place);
        Branch? branch = char.ToUpperInvariant(name[0]) switch
        {
            'R' => Passive(line, Between(BranchKind.Resistor)),
            'L' => Passive(line, Between(BranchKind.Inductor)),
            'C' => Passive(line, Between(BranchKind.Capacitor)),
            'V' => sources.Read(line, Between(BranchKind.Voltage)),
            'I' => sources.Read(line, Between(BranchKind.Current)),
            'K' => null,
            'D' => throw line.Error("a diode is not linear, so the modes do not hold with it. Use the exported subcircuit in a circuit simulator."),
            _ => throw line.Error("only the linear elements R, L, C, K, V and I are taken. Correct the line, or start it with * to make it a comment."),
        };
        if (branch is null)
        {
            Couple(line);
        }
        if (!placeOfName.TryAdd(name, line.Place))
        {
            throw line.Error($"the name {name} is already used at {placeOfName[name]}. Choose another.");
        }
        if (branch is not null)
        {
            Branches.Add(branch);
        }
    }

    private void Couple(SpiceLine line)
    {
        (string first, string second, double factor) = (line.Word("the first inductor"), line.Word("the second inductor"), line.Number("the coupling factor"));
        line.RequireEnd("K1 L1 L2 FACTOR");
        Couplings.Add(Math.Abs(factor) <= 1
            ? new Coupling(first, second, Math.Clamp(factor, -TightestCoupling, TightestCoupling), line.Place)
            : throw line.Error("a coupling factor lies between -1 and 1."));
    }

    private void Command(SpiceLine line, string command)
    {
        if (IdleCommands.Contains(command))
        {
            log.Notice($"{line.Place}: {command} is passed over; the case file chooses the analyses and outputs.");
            return;
        }
        if (command != ".ic")
        {
            throw line.Error($"{Wording.Quote(command)} is not taken. Write out plain elements. A value may be a formula of the case's [parameters], as in {{2 * load}}.");
        }
        while (line.Takes("v"))
        {
            nodeVoltages[Branch.Node(line.Word("a node"))] = (line.Number("the voltage"), line);
        }
        line.RequireEnd(".ic V(NODE)=VALUE");
    }

    /// <summary>As SPICE does with UIC: a node that .ic does not name is at 0, and a capacitor's own IC comes first.</summary>
    private void SetInitialVoltages()
    {
        foreach ((string node, (_, SpiceLine line)) in nodeVoltages)
        {
            if (!Branches.Exists(branch => branch.Kind == BranchKind.Capacitor && (branch.From == node || branch.To == node)))
            {
                throw line.Error($"no capacitor is on the node {Wording.Quote(node)}, so it can hold no voltage. Name another.");
            }
        }
        for (int i = 0; i < Branches.Count && nodeVoltages.Count > 0; i++)
        {
            if (Branches[i] is { Kind: BranchKind.Capacitor, Initial: null } own)
            {
                Branches[i] = own with { Initial = nodeVoltages.GetValueOrDefault(own.From).Volts - nodeVoltages.GetValueOrDefault(own.To).Volts };
            }
        }
    }
}
