using EddyHpc.Algebra;
using EddyHpc.Sources;

namespace EddyHpc.Circuits;

/// <summary>The circuit round the coils and ports that are given no current. One that has no single solution is refused.</summary>
internal sealed class Network
{
    private const int MostBranches = 2000;

    private readonly Matrix inductance;

    public Network(Branch[] branches, IEnumerable<Coupling> couplings)
    {
        Branches = branches.Length <= MostBranches ? branches
            : throw new InputException(branches[MostBranches].Place, $"a circuit has at most {MostBranches:N0} elements. Simplify it.");
        Sources = Where(branch => branch.Signal is not null);
        RequireJoined();
        RequireFreeSources();
        inductance = Diagonal(BranchKind.Inductor);
        foreach (Coupling coupling in couplings)
        {
            Couple(coupling);
        }
    }

    public Branch[] Branches { get; }

    /// <summary>The branches that have a signal.</summary>
    public int[] Sources { get; }

    public IEnumerable<Source> Signals => Sources.Select(branch => Branches[branch].Signal!);

    public bool HasInitialValues => Branches.Any(branch => branch.Initial is not null);

    public int[] Where(Func<Branch, bool> holds) => [.. Enumerable.Range(0, Branches.Length).Where(branch => holds(Branches[branch]))];

    /// <summary>Inputs × branches: 1 where a branch is that input.</summary>
    public Matrix Terminals(int inputs) => Matrix.Of(inputs, Branches.Length, (input, branch) => Branches[branch].Input == input ? 1 : 0);

    /// <summary>Between the branches, given that between the inputs.</summary>
    public Matrix Resistance(Matrix ofInputs) => Diagonal(BranchKind.Resistor).Add(Spread(ofInputs));

    /// <summary>Likewise.</summary>
    public Matrix Inductance(Matrix ofInputs) => inductance + Spread(ofInputs);

    public Matrix Diagonal(BranchKind kind) => Matrix.Of(Branches.Length, Branches.Length, (i, j) => i == j && Branches[i].Kind == kind ? Branches[i].Value : 0);

    /// <summary>The names in a loop, for a message.</summary>
    public string Names(ReadOnlySpan<double> loop) => Wording.List([.. loop.ToArray().Index().Where(entry => entry.Item != 0).Select(entry => Branches[entry.Index].Name).Distinct()]);

    private Matrix Spread(Matrix ofInputs) =>
        Matrix.Of(Branches.Length, Branches.Length, (i, j) => (Branches[i].Input, Branches[j].Input) is (int row, int column) ? ofInputs[row, column] : 0);

    private void Couple(Coupling coupling)
    {
        int[] inductors = Where(branch => branch is { Kind: BranchKind.Inductor, Input: null });
        int Find(string name) => inductors.FirstOrDefault(own => Branches[own].Name.Equals(name, StringComparison.OrdinalIgnoreCase), -1) is >= 0 and int found
            ? found
            : throw new InputException(coupling.Place, $"the netlist has no inductor {Wording.Quote(name)} to couple. Name an L line; the coupling of coils and ports is computed.");
        (int first, int second) = (Find(coupling.First), Find(coupling.Second));
        if (inductance[first, second] != 0)
        {
            throw new InputException(coupling.Place, $"{coupling.First} and {coupling.Second} are one inductor, or are coupled twice. Remove the line.");
        }
        inductance[first, second] = inductance[second, first] = coupling.Factor * Math.Sqrt(Branches[first].Value * Branches[second].Value);
    }

    private void RequireJoined()
    {
        ILookup<string, Branch> pins = Branches.SelectMany(branch => new[] { (Node: branch.From, branch), (Node: branch.To, branch) }).ToLookup(pin => pin.Node, pin => pin.branch);
        string[] nodes = [.. pins.Select(pin => pin.Key).Prepend(Branch.Ground).Distinct()];
        var parts = new DisjointSets(nodes.Length);
        Array.ForEach(Branches, branch => parts.Join(Array.IndexOf(nodes, branch.From), Array.IndexOf(nodes, branch.To)));
        foreach ((int index, string node) in nodes.Index().Skip(1))
        {
            Branch first = pins[node].First();
            if (pins[node].Count() == 1)
            {
                throw new InputException(
                    first.Place, $"the node {Wording.Quote(node)} is floating: only {first.Name} is on it. Connect it, or correct its name. An open coil takes current = 0.");
            }
            if (parts.Find(index) != parts.Find(0))
            {
                throw new InputException(first.Place, $"the node {Wording.Quote(node)} of {first.Name} is floating: no path leads from it to the ground. Call one node of its part 0.");
            }
        }
    }

    private void RequireFreeSources()
    {
        var loops = new NetworkLoops(this, branch => (int)Branches[branch].Kind);
        foreach (int link in loops.Links.Where(link => Branches[link].Kind == BranchKind.Voltage))
        {
            throw new InputException(
                Branches[link].Place, $"{Names(loops.Of([link])[0])} make a loop of voltage sources, whose current is not defined. Put a resistor in it, or remove one.");
        }
        foreach (int cut in Where(branch => branch.Kind == BranchKind.Current).Except(loops.Links))
        {
            throw new InputException(
                Branches[cut].Place, $"the current of {Branches[cut].Name} has no way back but through current sources, so its nodes are floating. Put a resistor across it.");
        }
    }
}
