using System.Numerics;
using EddyHpc.Algebra;
using EddyHpc.Models;

namespace EddyHpc.Solvers.Subspace;

/// <summary>
/// Grows a subspace until it holds a circuit's responses at some frequencies, and its slowest modes. Each step adds the
/// preconditioned residuals that are largest. All sources and frequencies share the space, so each helps the others.
/// </summary>
internal sealed class Davidson
{
    /// <summary>How many times smaller each call makes the residuals, at the least.</summary>
    public const double Tightening = 3;

    private const int Width = CurvedCircuit.ColumnsAtOnce, Lanes = Elements.CellValues.Width, SpareModes = 4;

    // A step leaves out the directions whose residual has less than this share of the largest one's energy.
    private const double Minor = 1e-3;

    private readonly Shifts shifts;
    private int steps, randomStarts;

    // Few directions of many residuals are large, so a sketch is only a little wider than the last step was.
    private int sketchWidth = Width / 2;

    // For each shift, the last directions that it gave, and for what. A tighter tolerance can start from them if the space has not grown.
    private readonly Dictionary<double, (int Count, (double, int)[] Responses, Directions Directions)> latest = [];

    public Davidson(CurvedCircuit circuit, Shifts shifts)
    {
        (Circuit, this.shifts) = (circuit, shifts);
        Space = new RitzSpace(circuit, shifts.Values[0]);
    }

    public CurvedCircuit Circuit { get; }
    public RitzSpace Space { get; }
    public Shifts Shifts => shifts;

    public Preconditioner Preconditioner => field ??= new Preconditioner(Circuit);

    public bool IsFull => Space.Count >= Circuit.Problem.Solver.MaxModes;

    /// <summary>Makes each residual at most a share of its response, both measured by their energies.</summary>
    public void Converge(double tolerance)
    {
        int[] sources = [.. Enumerable.Range(0, Circuit.Forcing.Columns)];
        Converge([.. from omega in shifts.Omegas from source in sources where omega > 0 || source < Circuit.Ports select (omega, source)], tolerance);
        if (Circuit.Problem.Studies.ModeCount > 0 && Circuit.Conducts)
        {
            ConvergeModes(Circuit.Problem.Studies.ModeCount, tolerance);
        }
    }

    /// <summary>The same for some of the space's sources, each at a frequency.</summary>
    public void Converge((double Omega, int Source)[] responses, double tolerance)
    {
        List<(double Shift, (double Omega, int Source)[] Responses)> bands =
            [.. responses.Where(_ => Circuit.Conducts).GroupBy(response => shifts.For(response.Omega), (shift, own) => (shift, own.ToArray()))];
        bands.ForEach(band => Seed([.. band.Responses.Select(response => response.Source).Distinct()], band.Shift));

        // Neighbouring responses have residuals that are alike, and those add up in the largest direction.
        Dictionary<double, double> least = bands.ToDictionary(
            band => band.Shift, band => Tightened(tolerance * tolerance * Math.Sqrt(band.Responses.Length), DirectionsOf(band.Responses, band.Shift)));
        while (bands.Count > 0 && !IsFull)
        {
            // All bands' directions go through the operators together.
            Matrix[] vectors = [.. bands.Select(band => Chosen(DirectionsOf(band.Responses, band.Shift), least[band.Shift]))];
            bands = Extend(Matrix.SideBySide(vectors)) ? [.. bands.Where((_, i) => vectors[i].Columns > 0)] : [];
        }
    }

    /// <summary>The coefficients of the current that sources drive at a complex frequency, as a real and an imaginary column.</summary>
    public Matrix Response(Complex rate, Complex[] amplitudes)
    {
        (RitzModes modes, Matrix weights) = (Space.Modes, Phasors.Of(amplitudes));
        Matrix linkage = modes.Linkage.Slice(.., ..amplitudes.Length) * weights;
        Complex[] states = [.. modes.Rates.Select((own, n) => -rate / (own + rate) * new Complex(linkage[n, 0], linkage[n, 1]))];
        return (modes.Vectors * Phasors.Of(states)).Add(modes.Lifts * weights.Slice(..Circuit.Ports, ..));
    }

    /// <summary>Real parts for each source, and then imaginary ones.</summary>
    private Matrix Responses(double omega, int[] sources)
    {
        RitzModes modes = Space.Modes;
        Matrix linkage = Matrix.Of(modes.Rates.Length, sources.Length, (n, i) => modes.Linkage[n, sources[i]]);
        Matrix responses = modes.Vectors * ModalSolution.Respond(omega, modes.Rates, linkage);
        foreach ((int column, int port) in sources.Index().Where(source => source.Item < Circuit.Ports))
        {
            responses.Slice(.., column..(column + 1)).Add(modes.Lifts.Slice(.., port..(port + 1)));
        }
        return responses;
    }

    /// <summary>A response that the space has nothing of cannot be measured against itself, so its forcing starts the space.</summary>
    private void Seed(int[] sources, double shift)
    {
        double[] squares = Space.Forcing.ColumnDots(Space.Forcing), known = Space.Couplings.ColumnDots(Space.Couplings);
        int[] unknown = Array.FindAll(sources, source => source >= Circuit.Ports && squares[source] > 0 && known[source] == 0);
        if (unknown.Length > 0)
        {
            Matrix weights = Matrix.Of(squares.Length, unknown.Length, (source, i) => source == unknown[i] ? 1 / Math.Sqrt(squares[source]) : 0);
            Extend(Chosen(Correct(Space.Forcing * (weights * Sketch(unknown.Length)), shift), least: 0));
        }
    }

    /// <summary>The residual of a response y to a source with the forcing f is R y + jω (L y + f).</summary>
    private Matrix Residuals((double Omega, int Source)[] responses)
    {
        (List<Matrix> ofResistance, List<Matrix> ofInductance, List<Matrix> ofSources) = ([], [], []);
        foreach (var same in responses.GroupBy(response => response.Omega, response => response.Source))
        {
            (double omega, int[] sources, int count) = (same.Key, [.. same], same.Count());
            Matrix y = Responses(omega, sources);
            double[] energies = y.ColumnDots((Space.Resistance * y).Add(Space.Inductance * y, omega));
            double Weight(int column) => energies[column % count] + energies[count + column % count] is > 0 and double energy ? 1 / Math.Sqrt(energy) : 0;
            ofResistance.Add(Matrix.Of(y.Rows, y.Columns, (row, column) => Weight(column) * y[row, column]));
            ofInductance.Add(Matrix.SideBySide(-omega * ofResistance[^1].Slice(.., count..), omega * ofResistance[^1].Slice(.., ..count)));
            ofSources.Add(Matrix.Of(Space.Forcing.Columns, y.Columns, (source, column) => column >= count && source == sources[column - count] ? omega * Weight(column) : 0));
        }
        Matrix sketch = Sketch(2 * responses.Length);
        Matrix Sketched(List<Matrix> parts) => Matrix.SideBySide([.. parts]) * sketch;
        return Space.Residuals(Sketched(ofResistance), Sketched(ofInductance), Sketched(ofSources));
    }

    /// <summary>Starts from random currents, more than are wanted, so that repeated and undriven modes are all found.</summary>
    private void ConvergeModes(int wanted, double tolerance)
    {
        double shift = shifts.Values[0];
        for (; randomStarts < wanted + SpareModes; randomStarts += Width)
        {
            Matrix random = Matrix.Random(Circuit.Basis.Columns, Math.Min(Width, wanted + SpareModes - randomStarts), seed: randomStarts);
            Extend(Chosen(Correct(Circuit.Apply(random).Images.Slice(.., random.Columns..), shift), least: 0, minor: 1e-9));
        }
        double least = tolerance * tolerance;
        for (bool grows = true, isFirst = true; grows && !IsFull; isFirst = false)
        {
            RitzModes modes = Space.Modes;
            int count = Math.Min(wanted + SpareModes, modes.Rates.Length);
            Matrix sketch = Sketch(count).ScaleRows(n => 1 / Math.Sqrt(modes.Rates[n])), vectors = modes.Vectors.Slice(.., ..count);
            Matrix ofResistance = vectors * sketch, ofInductance = vectors * sketch.ScaleRows(n => -modes.Rates[n]);
            Matrix residuals = Space.Residuals(ofResistance, ofInductance, new Matrix(Space.Forcing.Columns, sketch.Columns));
            Directions directions = Correct(residuals, shift);
            least = isFirst ? Tightened(least, directions) : least;
            grows = Extend(Chosen(directions, least));
        }
    }

    /// <summary>
    /// The energy that a stage must get below. The change from stage to stage shows the error only if each one gains on the last,
    /// so one that starts within its tolerance goes on, unless it is far within.
    /// </summary>
    private static double Tightened(double least, Directions first) =>
        Math.Clamp(first.Energies.FirstOrDefault() / (Tightening * Tightening), 1e-4 * least, least);

    /// <summary>Takes many columns to a few random combinations, which keep their largest directions and the sum of their squares.</summary>
    private Matrix Sketch(int columns) =>
        columns <= sketchWidth ? Matrix.Identity(columns) : Math.Sqrt(3.0 / sketchWidth) * Matrix.Random(columns, sketchWidth, seed: steps);

    private Directions Correct(Matrix residuals, double shift)
    {
        steps++;
        ProcessMemory.Recycle();
        Matrix corrections = Preconditioner.For(shift).Solve(residuals);
        (double[] energies, Matrix combinations) = Blas.Eigen(residuals.TransposeTimes(corrections).Symmetrized());
        return new Directions(corrections, combinations, energies);
    }

    private Directions DirectionsOf((double Omega, int Source)[] responses, double shift)
    {
        if (!latest.TryGetValue(shift, out var known) || known.Count != Space.Count || !known.Responses.SequenceEqual(responses))
        {
            latest[shift] = known = (Space.Count, responses, Correct(Residuals(responses), shift));
        }
        return known.Directions;
    }

    /// <summary>The largest directions, each with an energy of 1; none unless some residual has more than a least energy.</summary>
    private Matrix Chosen(Directions directions, double least, double minor = Minor)
    {
        if (directions.Energies is not [double largest, ..] energies || !(largest > least))
        {
            return new Matrix(Circuit.Basis.Columns, 0);
        }
        int count = energies.Count(energy => energy > Math.Max(least / 16, minor * largest));
        sketchWidth = Math.Min(Width, (count * 5 / 4 / Lanes + 1) * Lanes);
        return directions.Corrections.TimesTranspose(directions.Combinations.Slice(..count, ..).Copy().ScaleRows(i => 1 / Math.Sqrt(energies[i])));
    }

    /// <summary>False if the space has gained nothing.</summary>
    private bool Extend(Matrix vectors) => vectors.Columns > 0 && Space.Add(vectors);

    /// <summary>Preconditioned residuals, and the rows that combine them into orthogonal directions, with those energies, largest first.</summary>
    private sealed record Directions(Matrix Corrections, Matrix Combinations, double[] Energies);
}
