using EddyHpc.Algebra;
using EddyHpc.Basis;
using EddyHpc.Cases;
using EddyHpc.Parallel;

namespace EddyHpc.Magnetics;

/// <summary>
/// What the magnetic materials add in one configuration: μ0 Cᵀ K⁻¹ C between its currents and sources, where C gives their field
/// and K⁻¹ the magnetisation. Currents are given by their loops and then their ports' paths. Rank 0 has all vectors. Collective.
/// </summary>
internal sealed class MagneticCircuit
{
    private const int ColumnsAtOnce = 32;

    private readonly Magnetism shared;
    private readonly Magnet magnet;
    private readonly SparseMatrix currents;
    private readonly SparseMatrix? edgeFields;

    /// <param name="shared">The operators.</param>
    /// <param name="susceptibility">For each cell.</param>
    /// <param name="basis">On rank 0 the currents, if there are any.</param>
    public MagneticCircuit(Magnetism shared, double[] susceptibility, LoopBasis? basis)
    {
        (this.shared, magnet) = (shared, shared.MagnetFor(susceptibility));
        Problem problem = shared.Problem;
        currents = SparseMatrix.OfRows(shared.Space.FaceCount, basis is null ? [] : [.. RowsOf(basis.Loops), .. RowsOf(basis.Paths)]);
        Count = World.Broadcast([currents.Rows])[0];
        int[] ringEdges = basis?.RingEdges ?? [];

        // A ring is the curl of its own edge's function. The other currents need a T that circles the holes as their field does.
        SparseMatrix others = currents.SelectRows(ringEdges.Length..);
        Matrix flows = shared.FlowsOf(World.IsRoot ? others.TransposeTimes(Matrix.Identity(others.Rows)) : null);
        Matrix? sourceEdges = null;
        if (World.OnRoot(() => FieldsOf(others, susceptibility)) is { } fields)
        {
            Matrix holes = fields.Slice(.., others.Rows..);
            bool IsClosed(int current) => current < basis!.Count || problem.Ports[current - basis.Count].Cut is not null;
            var ofOthers = new AppliedField(fields.Slice(.., ..others.Rows), flows);
            edgeFields = EdgeFields(ringEdges, WithPeriods(ofOthers, holes, column => IsClosed(ringEdges.Length + column) ? 1 : 0));
            var ofSources = new AppliedField(new Matrix(shared.Rings.Ends.Length, shared.Sources.Length), shared.SourceFlows);
            sourceEdges = WithPeriods(ofSources, holes, column => shared.Sources[column].Turns);
        }

        SourceLinkage = new Matrix(World.IsRoot ? currents.Rows : 0, shared.Sources.Length);
        OfInputs = new Matrix(World.IsRoot ? shared.Surface.SideCount : 0, problem.Inputs.Length);
        (Matrix inductance, Matrix ofScans) = MagnetizeBySources(sourceEdges);
        // As in air, the inductance between two uniform fields has no meaning.
        inductance.Slice(problem.Terminals.., problem.Terminals..).Clear();
        Inductance = World.Broadcast(inductance.Symmetrized());
        ScanChange = [.. World.Broadcast(ofScans).Packed().Zip(ScansAtRest(), (moved, atRest) => moved - atRest)];
    }

    /// <summary>The loops and the paths.</summary>
    public int Count { get; }

    /// <summary>Currents × sources.</summary>
    public Matrix SourceLinkage { get; }

    /// <summary>Between the inputs, on all ranks.</summary>
    public Matrix Inductance { get; }

    /// <summary>What the cores alone add to that.</summary>
    public Matrix CoreInductance => shared.Problem.Cores.AsSpan().SequenceEqual(magnet.Susceptibility) ? Inductance : shared.CoreInductance;

    /// <summary>How much that between each member of a scan and its drive changes in each position, on all ranks.</summary>
    public double[] ScanChange { get; }

    /// <summary>The magnetisation that each input makes by itself.</summary>
    public Matrix OfInputs { get; }

    /// <summary>The magnetisation of each configuration's columns of currents, in one pass over the operators.</summary>
    /// <param name="circuits">The configurations.</param>
    /// <param name="currents">The other ranks pass as many columns, without rows.</param>
    /// <param name="slack">How many times the tolerance it may miss by.</param>
    public static Matrix[] Magnetizations(MagneticCircuit[] circuits, Matrix[] currents, double slack)
    {
        int[] counts = Array.ConvertAll(currents, own => own.Columns);
        Matrix? fluxes = World.IsRoot ? Matrix.SideBySide([.. circuits.Zip(currents, (circuit, own) => circuit.currents.TransposeTimes(own))]) : null;
        Matrix[] flows = circuits[0].shared.FlowsOf(fluxes).SplitColumns(counts), found = Array.ConvertAll(circuits, circuit => new Matrix(circuit.OfInputs.Rows, 0));
        foreach (IGrouping<Magnet, int> same in Enumerable.Range(0, circuits.Length).Where(c => counts[c] > 0).GroupBy(c => circuits[c].magnet))
        {
            Matrix Joined(Func<int, Matrix> part) => Matrix.SideBySide([.. same.Select(part)]);
            Matrix all = same.Key.Magnetization(World.IsRoot ? new AppliedField(Joined(c => circuits[c].edgeFields! * currents[c]), Joined(c => flows[c])) : null, slack);
            foreach ((int c, Matrix own) in same.Zip(all.SplitColumns([.. same.Select(c => counts[c])])))
            {
                found[c] = own;
            }
        }
        return found;
    }

    /// <summary>The flux of each configuration's magnetisation that links each of its loops and paths.</summary>
    public static Matrix[] Linkages(MagneticCircuit[] circuits, Matrix[] magnetizations) => Linkages(
        circuits, World.IsRoot ? [.. circuits.Zip(magnetizations, (circuit, own) => circuit.magnet.Weights(own))] : null, Array.ConvertAll(magnetizations, own => own.Columns));

    /// <summary>That of columns of currents. The other ranks pass anything.</summary>
    public Matrix Magnetization(Matrix own)
    {
        int count = World.Broadcast([own.Columns])[0];
        return Magnetizations([this], [World.IsRoot ? own : new Matrix(0, count)], slack: 1)[0];
    }

    public Matrix Linkage(Matrix magnetization) => Linkages([this], [magnetization])[0];

    private static Matrix[] Linkages(MagneticCircuit[] circuits, AppliedField[]? weights, int[] counts)
    {
        Matrix? flows = weights is null ? null : Matrix.SideBySide(Array.ConvertAll(weights, own => own.Flows));
        Matrix[]? ofFaces = circuits.Any(circuit => circuit.Count > 0) ? circuits[0].shared.LinkageOf(flows).SplitColumns(counts) : null;
        return weights is null || ofFaces is null
            ? Array.ConvertAll(counts, count => new Matrix(0, count))
            : [.. circuits.Select((circuit, c) => (circuit.currents * ofFaces[c]).Add(circuit.edgeFields!.TransposeTimes(weights[c].Edges)))];
    }

    private static IEnumerable<(SparseMatrix, int)> RowsOf(SparseMatrix matrix) => Enumerable.Range(0, matrix.Rows).Select(row => (matrix, row));

    /// <summary>Each column of the scans, with the column among the sources and the current of each coil that drives it.</summary>
    private static IEnumerable<(int Column, int Driver, double Current)> Drivers(Problem problem)
    {
        int first = 0;
        foreach (Scan scan in problem.Scans)
        {
            int count = scan.Shifts.Length;
            foreach ((int coil, double current) in scan.Drive.Index())
            {
                for (int column = 0; column < scan.Members * count; column++)
                {
                    yield return (first + column, problem.Inputs.Length + first + coil * count + column % count, current);
                }
            }
            first += scan.Members * count;
        }
    }

    private static SparseMatrix EdgeFields(int[] ringEdges, Matrix others)
    {
        int[] ringOf = SparseMatrix.PlacesOf(ringEdges, others.Rows);
        var fields = new SparseBuilder(ringEdges.Length + others.Columns, ringEdges.Length);
        for (int edge = 0; edge < others.Rows; edge++)
        {
            if (ringOf[edge] >= 0)
            {
                fields.Add(ringOf[edge], 1);
            }
            for (int column = 0; column < others.Columns; column++)
            {
                fields.Add(ringEdges.Length + column, others[edge, column]);
            }
            fields.EndRow();
        }
        return fields.Build();
    }

    /// <summary>
    /// Fills <see cref="SourceLinkage"/> and <see cref="OfInputs"/>. On rank 0 it returns what the magnetisation adds to the
    /// inductances: between the inputs, and between each column of the scans and its drive.
    /// </summary>
    /// <param name="sourceEdges">On rank 0, each source's T.</param>
    private (Matrix Inductance, Matrix OfScans) MagnetizeBySources(Matrix? sourceEdges)
    {
        int inputs = shared.Problem.Inputs.Length;
        Matrix inductance = new(inputs, inputs), ofScans = new(1, shared.Problem.ScanColumns);
        (int Column, int Driver, double Current)[] drivers = [.. Drivers(shared.Problem)];
        for (int first = 0; first < shared.Sources.Length; first += ColumnsAtOnce)
        {
            int end = Math.Min(first + ColumnsAtOnce, shared.Sources.Length);
            AppliedField? field = sourceEdges is null
                ? null
                : new AppliedField(sourceEdges.Slice(.., first..end), shared.SourceFlows.Slice(.., first..end).Copy());
            Matrix magnetization = magnet.Magnetization(field);
            AppliedField? weights = World.IsRoot ? magnet.Weights(magnetization) : null;
            SourceLinkage.Slice(.., first..end).Set(Linkages([this], weights is null ? null : [weights], [end - first])[0]);
            if (weights is null)
            {
                continue;
            }
            Matrix mutual = weights.Edges.TransposeTimes(sourceEdges!).Add(weights.Flows.TransposeTimes(shared.SourceFlows));
            if (first < inputs)
            {
                int count = Math.Min(end, inputs) - first;
                inductance.Slice(first..(first + count), ..).Set(mutual.Slice(..count, ..inputs));
                OfInputs.Slice(.., first..(first + count)).Set(magnetization.Slice(.., ..count));
            }
            foreach ((int column, int driver, double current) in drivers.Where(own => own.Driver >= first && own.Driver < end))
            {
                ofScans[0, column] += current * mutual[driver - first, inputs + column];
            }
        }
        return (inductance, ofScans);
    }

    /// <summary>For each column of the scans, the inductance to its drive before the probe has moved; 0 for a sensor.</summary>
    private IEnumerable<double> ScansAtRest()
    {
        double AtRest(Scan scan, int coil) => scan.Coils.Zip(scan.Drive, (driver, current) => current * Inductance[coil, driver]).Sum();
        return
            from scan in shared.Problem.Scans
            from member in Enumerable.Range(0, scan.Members)
            from _ in scan.Shifts
            select member < scan.Coils.Length ? AtRest(scan, scan.Coils[member]) : 0;
    }

    /// <summary>Edges × (currents, and then holes).</summary>
    private Matrix FieldsOf(SparseMatrix others, double[] susceptibility)
    {
        var found = new Circulations(shared.Problem.Solid, shared.Rings, susceptibility, others);
        return found.IsConsistent ? found.Fields * Matrix.Identity(found.Fields.Columns) : throw new InputException(
            shared.Problem.Origin, "a port's current enters a magnetic part from a closed cavity, so it has no way back. Add the return conductor, or open the cavity.");
    }

    /// <summary>A closed current circles a hole a whole number of times. Rounding to that keeps a high permeability from magnifying the integrals' error.</summary>
    /// <param name="field">T so far, and H.</param>
    /// <param name="holes">The fields that circle them.</param>
    /// <param name="quantum">For each column, the current that it carries round; 0 if it is not closed.</param>
    private Matrix WithPeriods(AppliedField field, Matrix holes, Func<int, double> quantum)
    {
        const double NearlyWhole = 0.02;
        Matrix periods = magnet.Periods(field, holes);
        double Rounded(int hole, int column) =>
            periods[hole, column] / quantum(column) is var times && Math.Abs(times - Math.Round(times)) < NearlyWhole ? quantum(column) * Math.Round(times) : periods[hole, column];
        return field.Edges + holes * Matrix.Of(periods.Rows, periods.Columns, Rounded);
    }
}
