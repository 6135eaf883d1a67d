using EddyHpc.Algebra;

namespace EddyHpc.Circuits;

/// <summary>
/// A network in time, round inputs whose voltages are R u + L u′ + w. Its state y is the flux of each inductive loop and the charge of each
/// capacitive cut, which no jump changes. The signals s are the given inputs, and then the network's sources.
/// Each quantity here is a matrix that acts on [y; s; w].
/// </summary>
internal sealed class NetworkDynamics
{
    // A loop with less than this share of its parts' inductance has none but rounding.
    private const double NoInductance = 1e-11;

    private readonly Network network;
    private readonly Matrix terminals, inputInductance, inductance, inductiveLoops, cuts, capacitance;
    private readonly double[] scales;

    /// <param name="network">The circuit.</param>
    /// <param name="ofInputs">R and L between the inputs.</param>
    public NetworkDynamics(Network network, (Matrix Resistance, Matrix Inductance) ofInputs)
    {
        (this.network, inputInductance, int inputs) = (network, ofInputs.Inductance, ofInputs.Inductance.Rows);
        (terminals, inductance, capacitance) = (network.Terminals(inputs), network.Inductance(inputInductance), network.Diagonal(BranchKind.Capacitor));
        Matrix resistance = network.Resistance(ofInputs.Resistance);

        // 1. In a normal tree, a resistor's loop has no inductor, and a capacitor's has only capacitors and voltage sources.
        var tree = new NetworkLoops(network, branch => (int)network.Branches[branch].Kind);
        (int[] forced, int[] tied) = (tree.LinksOf(BranchKind.Current), tree.LinksOf(BranchKind.Capacitor));
        int[] charged = [.. network.Where(branch => branch.Kind == BranchKind.Capacitor).Except(tied)];
        (inductiveLoops, Matrix resistiveLoops) = (tree.Of(tree.LinksOf(BranchKind.Inductor)), tree.Of(tree.LinksOf(BranchKind.Resistor)));
        Matrix fromTree = Matrix.Identity(network.Branches.Length).AddToRows(tied, -1 * tree.Of(tied));
        cuts = fromTree.Transposed().SelectRows(charged);
        (Matrix loopInductance, Matrix cutCapacitance) = (inductiveLoops * inductance.TimesTranspose(inductiveLoops), cuts * capacitance.TimesTranspose(cuts));
        RequireInductance(loopInductance, tree.LinksOf(BranchKind.Inductor));

        // 2. The state is scaled so that its square is about an energy.
        scales = [.. Roots(loopInductance), .. Roots(cutCapacitance)];
        (States, Signals) = (scales.Length, inputs + network.Sources.Length);
        Matrix[] unit = Matrix.Identity(States + Signals + inputs).SplitRows([inductiveLoops.Rows, cuts.Rows, inputs, network.Sources.Length, inputs]);
        (Matrix fluxes, Matrix charges) = (unit[0].ScaleRows(row => scales[row]), unit[1].ScaleRows(row => scales[inductiveLoops.Rows + row]));
        (Matrix given, Matrix induced) = (unit[2], unit[4]);
        Matrix sources = new Matrix(network.Branches.Length, given.Columns).AddToRows(network.Sources, unit[3]);

        // 3. The fluxes give the inductors' currents, and the charges the capacitors' voltages.
        Matrix currents = tree.Of(forced).TransposeTimes(sources.SelectRows(forced)), voltages = fromTree * sources;
        currents.Add(inductiveLoops.TransposeTimes(Blas.SolveDefinite(loopInductance, fluxes - Fluxes(currents, given))));
        voltages.Add(cuts.TransposeTimes(Blas.SolveDefinite(cutCapacitance, charges - cuts * capacitance * voltages)));
        Inputs = given + terminals * currents;

        // 4. The resistors' currents follow, and then the rates of change.
        voltages.Add(terminals.TransposeTimes(ofInputs.Resistance * given + induced));
        Matrix loopResistance = resistiveLoops * resistance.TimesTranspose(resistiveLoops);
        currents.Add(resistiveLoops.TransposeTimes(Blas.SolveDefinite(loopResistance, resistiveLoops * (voltages + resistance * currents))), -1);
        Rates = Matrix.Stacked(-1 * inductiveLoops * (voltages + resistance * currents), cuts * currents).ScaleRows(row => 1 / scales[row]);
    }

    /// <summary>The length of y.</summary>
    public int States { get; }

    /// <summary>The length of s.</summary>
    public int Signals { get; }

    /// <summary>y′.</summary>
    public Matrix Rates { get; }

    /// <summary>u, which w does not change at once.</summary>
    public Matrix Inputs { get; }

    /// <summary>y at t = 0, and u just before it: from the netlist's initial values if it has any, or else at rest.</summary>
    /// <param name="before">s before t = 0.</param>
    /// <param name="atRest">Gives the network at DC.</param>
    public (Matrix State, Matrix Inputs) Start(Matrix before, Func<NetworkPhasors> atRest)
    {
        Matrix Initial(BranchKind kind) => Matrix.Column(Array.ConvertAll(network.Branches, branch => branch.Kind == kind ? branch.Initial ?? 0 : 0));
        (Matrix given, Matrix currents, Matrix voltages) = (before.Slice(..terminals.Rows, ..), Initial(BranchKind.Inductor), Initial(BranchKind.Capacitor));
        if (!network.HasInitialValues && before.Norm() > 0)
        {
            (NetworkPhasors rest, Matrix phasors) = (atRest(), Matrix.SideBySide(before, 0 * before));
            Matrix steady = rest.Currents(phasors.Slice(..terminals.Rows, ..), phasors.Slice(terminals.Rows.., ..));
            (currents, voltages) = (steady.Slice(.., ..1), rest.CapacitorVoltages(steady));
        }
        return (Matrix.Stacked(Fluxes(currents, given), cuts * capacitance * voltages).ScaleRows(row => 1 / scales[row]), given + terminals * currents);
    }

    private static IEnumerable<double> Roots(Matrix square) => Enumerable.Range(0, square.Rows).Select(i => Math.Sqrt(square[i, i]));

    private Matrix Fluxes(Matrix currents, Matrix given) => inductiveLoops * (inductance * currents).Add(terminals.TransposeTimes(inputInductance * given));

    private void RequireInductance(Matrix loopInductance, int[] links)
    {
        Matrix reduced = loopInductance.Copy();
        foreach ((int row, int link) in links.Index())
        {
            reduced[row, row] -= NoInductance * inductance[link, link];
        }
        for (int count = Blas.TryFactor(reduced.Copy()) ? links.Length + 1 : 1; count <= links.Length; count++)
        {
            if (!Blas.TryFactor(reduced.Slice(..count, ..count).Copy()))
            {
                throw new InputException(
                    network.Branches[links[count - 1]].Place,
                    $"the loop of {network.Names(inductiveLoops[count - 1])} has no inductance of its own, or a negative one. "
                    + "Check the coupling factors, and that no port or coil repeats others; or put a small inductor in series.");
            }
        }
    }
}
