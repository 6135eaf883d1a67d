using EddyHpc.Cases.Text;
using EddyHpc.Circuits;
using EddyHpc.Sources;

namespace EddyHpc.Cases;

/// <summary>Reads [circuit], and joins to it the coils and ports that have nodes or a voltage.</summary>
internal static class CircuitReader
{
    /// <summary>Null if every source is given its current.</summary>
    /// <param name="context">The case.</param>
    /// <param name="transient">Its transient.</param>
    /// <param name="terminals">The ports' and coils' tables, in the order of the inputs.</param>
    /// <param name="signalOf">Reads a table's waveform and phase, with an amplitude.</param>
    public static Network? Read(CaseContext context, Transient? transient, Section[] terminals, Func<Section, double, Source> signalOf)
    {
        var netlist = new Netlist(new SpiceSource(transient?.Step ?? 0, transient?.Duration ?? 0), context.Root.Parameters.Evaluate, context.Log);
        Section? circuit = context.Root.Table("circuit");
        if (circuit is not null)
        {
            ReadLines(context, circuit, netlist);
            if (!terminals.Any(table => table.Has("nodes")))
            {
                throw new InputException(circuit.Place, "no coil or port is in the circuit. Give one its two nodes, as in nodes = [\"a\", \"0\"].");
            }
        }
        List<Branch> branches = [];
        foreach ((int input, Section table) in terminals.Index().Where(terminal => IsInCircuit(terminal.Item)))
        {
            // A netlist's names hold no space, so this node is the source's own.
            string[] nodes = table.Has("nodes") ? Nodes(table) : [$"of {input}", Branch.Ground];
            branches.Add(new Branch(BranchKind.Inductor, table.Name(), nodes[0], nodes[1], table.Place) { Input = input });
            if (table.Has("voltage"))
            {
                Source signal = signalOf(table, table.Number("voltage", Limits.Any));
                branches.Add(new Branch(BranchKind.Voltage, table.Name(), nodes[0], nodes[1], table.Place) { Signal = signal, Phasor = signal.Phasor });
            }
        }
        if (circuit is not null && netlist.Branches.Count == 0)
        {
            RequireNoLooseEnd(circuit, branches);
        }
        return branches.Count == 0 ? null : new Network([.. branches, .. netlist.Branches], netlist.Couplings);
    }

    public static bool IsInCircuit(Section terminal) =>
        (terminal.Has("voltage") || terminal.Has("nodes")) && terminal.OneOf("current", "voltage", "nodes") != "current";

    private static void ReadLines(CaseContext context, Section circuit, Netlist netlist)
    {
        if (circuit.OneOf("netlist", "file") == "netlist")
        {
            netlist.Read(circuit.Text("netlist"), line => $"{circuit["netlist"].Place}, line {line} of the netlist", mayHaveTitle: false);
            return;
        }
        string file = circuit.Text("file"), text = TextDecoder.Decode(context.Files.Read(file, InputFiles.LargestCase, circuit["file"].Place), out _);
        netlist.Read(text, line => $"{context.Files.PathOf(file)}:{line}", mayHaveTitle: true);
    }

    /// <summary>Coils that are joined only to each other need no netlist. Otherwise its emptiness is the mistake, and not a node.</summary>
    private static void RequireNoLooseEnd(Section circuit, List<Branch> terminals)
    {
        string[] pins = [.. terminals.SelectMany(branch => new[] { branch.From, branch.To })];
        if (pins.FirstOrDefault(node => node != Branch.Ground && pins.Count(other => other == node) == 1) is { } loose)
        {
            string key = circuit.OneOf("netlist", "file"), source = key == "file" ? $"the file {Wording.Quote(circuit.Text(key))}" : "the netlist";
            throw circuit.Error(
                key, $"{source} holds no element, so nothing is connected to the node {Wording.Quote(loose)}. "
                + $"Write the circuit's lines in it, as in V1 {Wording.Printable(loose)} 0 AC 1.");
        }
    }

    private static string[] Nodes(Section table)
    {
        foreach (string key in ((string[])["waveform", "phase"]).Where(table.Has))
        {
            throw table.Error(key, $"{key} does not apply with nodes, since the circuit decides the current. Remove it, and give it to a source in the netlist.");
        }
        return table["nodes"].List is [_, _] nodes && nodes.All(node => node.Content is string or long)
            ? [.. nodes.Select(node => Branch.Node($"{node.Content}"))]
            : throw table.Wrong("nodes", "the names of two nodes, as in [\"a\", \"0\"]");
    }
}
