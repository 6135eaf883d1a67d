using EddyHpc.Algebra;

namespace EddyHpc.Circuits;

/// <summary>
/// A network's steady state at one frequency, by loop currents. The tree takes the least impedances, so each loop's equation is ruled by its own link,
/// whatever their range. DC is then only a very low frequency: a loop without resistance keeps no flux, and a node between capacitors no charge.
/// Phasors are rows with a real and an imaginary column.
/// </summary>
internal sealed class NetworkPhasors
{
    private const double NearlyStill = 1e-30, Rounding = 1e-12;

    private readonly Network network;
    private readonly Matrix terminals, inputResistance, inputReactance, resistance, reactance;
    private readonly double omega;

    /// <param name="network">The circuit.</param>
    /// <param name="omega">The angular frequency.</param>
    /// <param name="ofInputs">The resistances and inductances between the inputs at that frequency.</param>
    public NetworkPhasors(Network network, double omega, (Matrix Resistance, Matrix Inductance) ofInputs)
    {
        (this.network, this.omega, terminals) = (network, Math.Max(omega, NearlyStill), network.Terminals(ofInputs.Resistance.Rows));
        (inputResistance, inputReactance) = (ofInputs.Resistance, this.omega * ofInputs.Inductance);
        (resistance, reactance) = (network.Resistance(inputResistance), this.omega * network.Inductance(ofInputs.Inductance));
        foreach (int capacitor in network.Where(branch => branch.Kind == BranchKind.Capacitor))
        {
            reactance[capacitor, capacitor] = -1 / (this.omega * network.Branches[capacitor].Value);
        }
    }

    /// <summary>Every input's current, given those of the inputs outside the circuit and the values of its sources.</summary>
    public Matrix Inputs(Matrix given, Matrix sources) => given + terminals * Currents(given, sources);

    /// <summary>The same with each source at its size in time, and with a voltage in place of each initial value.</summary>
    public Matrix InputsLikeTransient()
    {
        double Value(Branch branch) => branch.Signal is { } signal
            ? signal.Amplitude * signal.Waveform.Size
            : (branch.Initial ?? 0) * (branch.Kind == BranchKind.Inductor ? -omega * branch.Value : 1);
        return terminals * CurrentsFrom(new Matrix(terminals.Rows, 2), Phasors.Of([.. network.Branches.Select(Value)]));
    }

    /// <summary>Each branch's current.</summary>
    public Matrix Currents(Matrix given, Matrix sources) => CurrentsFrom(given, new Matrix(network.Branches.Length, 2).AddToRows(network.Sources, sources));

    /// <summary>The real part of each capacitor's voltage; 0 for other branches.</summary>
    public Matrix CapacitorVoltages(Matrix currents) =>
        Matrix.Of(currents.Rows, 1, (branch, _) => network.Branches[branch].Kind == BranchKind.Capacitor ? -reactance[branch, branch] * currents[branch, 1] : 0);

    private Matrix CurrentsFrom(Matrix given, Matrix values)
    {
        Branch[] branches = network.Branches;
        var tree = new NetworkLoops(network, Size);
        int[] forced = tree.LinksOf(BranchKind.Current), free = [.. tree.Links.Except(forced)];
        Matrix loops = tree.Of(free), known = Exactly(tree.Of(forced).Transposed(), values.SelectRows(forced));
        Matrix ofSources = Exactly(loops, values);
        if (omega == NearlyStill)
        {
            RequireSteadyState(free, loops, ofSources, known);
        }
        Matrix drops = Phasors.Product(resistance, reactance, known).Add(terminals.TransposeTimes(Phasors.Product(inputResistance, inputReactance, given)));
        double[] scales = Array.ConvertAll(free, link => 1 / Math.Sqrt(Size(link)));
        Matrix sides = ofSources.Add(loops * drops).ScaleRows(row => -scales[row]);
        loops.ScaleRows(row => scales[row]);
        (Matrix real, Matrix imaginary) = (loops * resistance.TimesTranspose(loops), loops * reactance.TimesTranspose(loops));
        Matrix system = Matrix.Stacked(Matrix.SideBySide(real, -1 * imaginary), Matrix.SideBySide(imaginary, real));
        Matrix solved = LuFactor.Solve(system, sides.Transposed().Reshaped(2 * free.Length, 1))
            ?? throw new InputException(branches[free[0]].Place, $"the circuit has no steady state at {omega / Math.Tau:g6} Hz, since a loop has no impedance there. Add a resistor.");
        return known.Add(loops.TransposeTimes(solved.Reshaped(2, free.Length).Transposed()));
    }

    /// <summary>Signed sums in which what cancels, as three phases do, leaves no rounding.</summary>
    private static Matrix Exactly(Matrix signs, Matrix values)
    {
        static Matrix Sizes(Matrix own) => Matrix.Of(own.Rows, own.Columns, (i, j) => Math.Abs(own[i, j]));
        (Matrix sums, Matrix sizes) = (signs * values, Sizes(signs) * Sizes(values));
        return Matrix.Of(sums.Rows, sums.Columns, (i, j) => Math.Abs(sums[i, j]) > Rounding * sizes[i, j] ? sums[i, j] : 0);
    }

    private double Size(int branch) => network.Branches[branch].Kind switch
    {
        BranchKind.Voltage => -1,
        BranchKind.Current => double.PositiveInfinity,
        _ => double.Hypot(resistance[branch, branch], reactance[branch, branch]),
    };

    private void RequireSteadyState(int[] links, Matrix loops, Matrix voltages, Matrix currents)
    {
        const string Remedy = "A transient needs one before t = 0, unless the netlist has an IC.";
        foreach ((int row, int link) in links.Index().Where(link => voltages[link.Index, 0] != 0))
        {
            if (network.Branches[link].Kind == BranchKind.Inductor && resistance[link, link] == 0)
            {
                throw new InputException(
                    network.Branches[link].Place,
                    $"a constant voltage lies on the loop of {network.Names(loops[row])}, which has no resistance, so there is no steady state at DC. {Remedy} "
                    + "Give a resistance, or a waveform that starts from 0.");
            }
        }
        foreach (int capacitor in network.Where(branch => branch.Kind == BranchKind.Capacitor).Where(own => currents[own, 0] != 0))
        {
            throw new InputException(
                network.Branches[capacitor].Place,
                $"a constant current charges {network.Branches[capacitor].Name} for ever, so there is no steady state at DC. {Remedy} Put a resistor across it.");
        }
    }
}
