using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Elements;
using EddyHpc.Operators.Curved;

namespace EddyHpc.Solvers.Subspace;

/// <summary>What drives the part in the adjoint of a probe, with one column.</summary>
/// <param name="Sources">A dipole at a sensor.</param>
/// <param name="Remanence">In its place, a point of magnetisation within a magnetic cell.</param>
/// <param name="Forcing">The flux that links each unknown's current.</param>
internal sealed record ProbeSource(Incident Sources, Matrix Remanence, Matrix Forcing);

/// <summary>
/// One configuration at one order, on one rank: R, L and the couplings between its unknowns, whose last are the ports' paths.
/// They include fields without curl, on which R and L both vanish. No tree is needed to remove those, and they keep R + sL sparse.
/// </summary>
internal sealed class CurvedCircuit
{
    /// <summary>The most columns that go through the operators together.</summary>
    public const int ColumnsAtOnce = 32;

    public CurvedCircuit(CurvedOperators operators, int configuration, int order)
    {
        (Operators, Problem) = (operators, operators.Part.Problem);
        Configuration = Problem.Configurations[configuration];
        Inductance = operators.InductanceOf(order, Configuration.Susceptibility);
        CurrentPaths paths = operators.Part.Circuits[configuration];
        Basis = Subspaces.Insulated(Space, paths.Insulation, paths.Cocycles);
        Resistance = LossIn(_ => true);
        int sources = Problem.Inputs.Length + Problem.ScanColumns;
        (Forcing, StaticFlux) = (Matrix.Unset(Basis.Columns, sources), new Matrix(sources, sources));
        StaticReadings = new Matrix(Problem.Inputs.Length, Problem.Probes);
        for (int first = 0; first < sources; first += ColumnsAtOnce)
        {
            Couple(first..Math.Min(first + ColumnsAtOnce, sources));
        }
    }

    public CurvedOperators Operators { get; }
    public Problem Problem { get; }
    public Configuration Configuration { get; }
    public FieldInductance Inductance { get; }

    /// <summary>The space's unknowns × this circuit's.</summary>
    public SparseMatrix Basis { get; }

    /// <summary>R, between the space's unknowns.</summary>
    public EnergyForm Resistance { get; }

    /// <summary>The flux of each placed source through each unknown's current.</summary>
    public Matrix Forcing { get; }

    /// <summary>What the magnetic materials add to the inductances between the placed sources.</summary>
    public Matrix StaticFlux { get; }

    /// <summary>And to the inputs' readings.</summary>
    public Matrix StaticReadings { get; }

    public FieldSpace Space => Inductance.Interior.Space;

    public int Ports => Problem.Ports.Length;

    /// <summary>The unknowns but for the ports' paths.</summary>
    public int Loops => Basis.Columns - Ports;

    public bool Conducts => Configuration.Resistivity.Any(double.IsFinite);

    /// <summary>R of some root cells alone.</summary>
    public EnergyForm LossIn(Func<int, bool> counts) =>
        EnergyForm.OfCurrents(Space, Operators.Metric, root => Configuration.Conducts(root) && counts(root) ? Configuration.Resistivity[root] : 0);

    /// <summary>R and L times some columns, side by side, and a row of readings for each column.</summary>
    public (Matrix Images, Matrix Readings) Apply(Matrix columns)
    {
        Matrix fields = Basis * columns, images = new(Basis.Columns, 2 * columns.Columns);
        MagneticState state = Inductance.StateOf(fields, null);
        Basis.AddTransposedProduct(Resistance.Times(fields), images.Slice(.., ..columns.Columns));
        Basis.AddTransposedProduct(state.Linkage, images.Slice(.., columns.Columns..));
        return (images, Operators.Probes.Read(state, Space, Configuration));
    }

    /// <summary>What the cores alone add to the inductances between the inputs.</summary>
    public Matrix CoreFlux()
    {
        int inputs = Problem.Inputs.Length;
        if (!Problem.Cores.Any(value => value > 0) || Problem.Cores.SequenceEqual(Configuration.Susceptibility))
        {
            return Problem.Cores.Any(value => value > 0) ? StaticFlux.Slice(..inputs, ..inputs).Copy() : new Matrix(inputs, inputs);
        }
        Incident sources = SourcesIn(..inputs);
        return Operators.InductanceOf(Space.Order, Problem.Cores).StateOf(null, sources).FluxThrough(sources);
    }

    public ProbeSource SourceFor(int probe)
    {
        Interior interior = Inductance.Interior;
        Matrix local = Operators.Probes.LocalReadings(Space).SelectRows(probe..(probe + 1)).TransposeTimes(Matrix.Identity(1));
        bool standsAlone = Operators.Probes.StandsAlone(probe, Configuration);
        Incident dipole = Operators.Probes.DipoleOf(probe).Combined(Matrix.Column([standsAlone ? 0 : 1]));
        Matrix remanence = (standsAlone ? Operators.Probes.Permeability(probe, Configuration) / Physics.Mu0 : 0) * local;
        Matrix linkage = Inductance.StateOf(null, dipole, remanence: remanence).Linkage;
        if (!standsAlone)
        {
            linkage.Add(local).Add(interior.Mass.Times(interior.CurlFreePart(local)), -1);
        }
        return new ProbeSource(dipole, remanence, Basis.TransposeTimes(linkage));
    }

    private Incident SourcesIn(Range columns) =>
        new(Operators.Exterior.Sources.Potential.Slice(.., columns).Copy(), Operators.Exterior.Sources.Ends?.Slice(.., columns).Copy());

    private void Couple(Range columns)
    {
        // A port without a lead is no source of field.
        Incident sources = SourcesIn(columns);
        if (sources.Potential.Norm() == 0)
        {
            Forcing.Slice(.., columns).Clear();
            return;
        }
        MagneticState state = Inductance.StateOf(null, sources);
        Forcing.Slice(.., columns).Set(Basis.TransposeTimes(state.Linkage));
        if (Inductance.Magnetization is null)
        {
            return;
        }
        StaticFlux.Slice(.., columns).Set(state.FluxThrough(Operators.Exterior.Sources));
        (int first, int end) = (columns.Start.Value, Math.Min(columns.End.Value, Problem.Inputs.Length));
        if (first < end)
        {
            StaticReadings.Slice(first..end, ..).Set(Operators.Probes.Read(state, Space, Configuration).Slice(..(end - first), ..));
        }
    }
}
