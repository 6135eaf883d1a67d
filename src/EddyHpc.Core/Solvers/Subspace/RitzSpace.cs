using EddyHpc.Algebra;

namespace EddyHpc.Solvers.Subspace;

/// <summary>The modes of a circuit within a subspace, as coefficients of that space's vectors.</summary>
/// <param name="Rates">Each λ, ascending.</param>
/// <param name="Vectors">A column for each mode, scaled to an inductance of 1.</param>
/// <param name="Lifts">A column for each port: its current at DC, which is R-orthogonal to every mode.</param>
/// <param name="Linkage">Modes × sources. A port's column includes its lift.</param>
internal sealed record RitzModes(double[] Rates, Matrix Vectors, Matrix Lifts, Matrix Linkage);

/// <summary>
/// Some currents of a circuit, the first of them its ports' paths, with R, L and the couplings between them.
/// They need not be orthogonal: that is done on the small matrices.
/// </summary>
internal sealed class RitzSpace
{
    // A direction is dropped if so little of its energy is new.
    private const double Dependent = 1e-9;

    private readonly CurvedCircuit circuit;
    private readonly double shift;
    private readonly List<(Matrix Vectors, Matrix Images)> blocks = [];
    private Matrix forcing;

    // Combinations of the loops that are orthonormal in R + sL.
    private Matrix orthonormal;
    private RitzModes? modes;

    /// <param name="circuit">The operators.</param>
    /// <param name="shift">The s for which the vectors are to be orthonormal.</param>
    public RitzSpace(CurvedCircuit circuit, double shift)
    {
        (this.circuit, this.shift, forcing) = (circuit, shift, circuit.Forcing);
        (Resistance, Inductance) = (new Matrix(0, 0), new Matrix(0, 0));
        (Couplings, Readings) = (new Matrix(0, forcing.Columns), new Matrix(0, circuit.Problem.Probes));
        for (int first = 0; first < circuit.Ports; first += CurvedCircuit.ColumnsAtOnce)
        {
            var paths = new Matrix(circuit.Basis.Columns, Math.Min(CurvedCircuit.ColumnsAtOnce, circuit.Ports - first));
            paths.Slice((circuit.Loops + first)..(circuit.Loops + first + paths.Columns), ..).Set(Matrix.Identity(paths.Columns));
            Store(paths);
        }
        orthonormal = new Matrix(circuit.Ports, 0);
    }

    public Matrix Resistance { get; private set; }
    public Matrix Inductance { get; private set; }

    /// <summary>Vectors × sources.</summary>
    public Matrix Couplings { get; private set; }

    /// <summary>Vectors × probes.</summary>
    public Matrix Readings { get; private set; }

    /// <summary>The circuit's, and then those that were added.</summary>
    public Matrix Forcing => forcing;

    public int Count => Resistance.Rows;

    public RitzModes Modes => modes ??= FindModes();

    /// <summary>Adds loops whose energy is about 1. False if none of them is new.</summary>
    public bool Add(Matrix vectors)
    {
        (int known, int before) = (Count, orthonormal.Columns);
        Store(vectors);
        Matrix energy = Resistance.Copy().Add(Inductance, shift), old = Matrix.Stacked(orthonormal, new Matrix(vectors.Columns, before));
        Matrix fresh = Matrix.Of(Count, vectors.Columns, (row, column) => row == known + column ? 1 / Math.Sqrt(Math.Max(energy[row, row], Dependent)) : 0);
        for (int pass = 0; pass < 2; pass++)
        {
            fresh.Add(old * old.TransposeTimes(energy * fresh), -1);
        }
        (double[] values, Matrix directions) = Blas.Eigen(fresh.TransposeTimes(energy * fresh).Symmetrized());
        int kept = values.Count(value => value > Dependent);
        bool HasEnergy(int column) => energy[known + column, known + column] > Dependent;
        kept = Math.Min(kept, Enumerable.Range(0, vectors.Columns).Count(HasEnergy));
        orthonormal = Matrix.SideBySide(old, fresh.TimesTranspose(directions.Slice(..kept, ..).ScaleRows(i => 1 / Math.Sqrt(values[i]))));
        return kept > 0;
    }

    /// <summary>Adds sources, and returns the index of the first.</summary>
    public int AddSources(Matrix columns)
    {
        forcing = Matrix.SideBySide(forcing, columns);
        Couplings = Matrix.SideBySide(Couplings, Project(columns));
        modes = modes is null ? null : modes with { Linkage = LinkageOf(modes.Vectors, modes.Lifts) };
        return forcing.Columns - columns.Columns;
    }

    /// <summary>The circuit's unknowns for columns of coefficients.</summary>
    public Matrix Combine(Matrix coefficients)
    {
        (Matrix sum, int first) = (new(circuit.Basis.Columns, coefficients.Columns), 0);
        foreach ((Matrix vectors, _) in blocks.TakeWhile(_ => first < coefficients.Rows))
        {
            Blas.Multiply(vectors, false, coefficients.Slice(first..(first + vectors.Columns), ..), false, sum, beta: 1);
            first += vectors.Columns;
        }
        return sum;
    }

    /// <summary>R times some combinations of the vectors, plus L times others, plus combinations of the sources' forcing.</summary>
    public Matrix Residuals(Matrix ofResistance, Matrix ofInductance, Matrix ofSources)
    {
        (Matrix sum, int first) = (forcing * ofSources, 0);
        foreach ((Matrix vectors, Matrix images) in blocks)
        {
            Range rows = first..(first + vectors.Columns);
            Blas.Multiply(images, false, Matrix.Stacked(ofResistance.Slice(rows, ..), ofInductance.Slice(rows, ..)), false, sum, beta: 1);
            first += vectors.Columns;
        }
        return sum;
    }

    private static Matrix Bordered(Matrix known, Matrix columns)
    {
        var all = new Matrix(columns.Rows, columns.Rows);
        all.Slice(..known.Rows, ..known.Rows).Set(known);
        all.Slice(.., known.Rows..).Set(columns);
        all.Slice(known.Rows.., ..).Set(columns.Transposed());
        all.Slice(known.Rows.., known.Rows..).Set(columns.Slice(known.Rows.., ..).Symmetrized());
        return all;
    }

    private Matrix Project(Matrix columns) =>
        Matrix.Stacked([new Matrix(0, columns.Columns), .. blocks.Select(block => block.Vectors.TransposeTimes(columns))]);

    private void Store(Matrix vectors)
    {
        (Matrix images, Matrix readings) = circuit.Apply(vectors);
        blocks.Add((vectors, images));
        Matrix projected = Project(images);
        Resistance = Bordered(Resistance, projected.Slice(.., ..vectors.Columns));
        Inductance = Bordered(Inductance, projected.Slice(.., vectors.Columns..));
        Couplings = Matrix.Stacked(Couplings, vectors.TransposeTimes(forcing));
        Readings = Matrix.Stacked(Readings, readings);
        modes = null;
    }

    private RitzModes FindModes()
    {
        // The eigenvalues are 1/(λ + s). Rounding may leave one of a very fast mode at or below 0.
        (double[] values, Matrix rows) = Blas.Eigen(orthonormal.TransposeTimes(Inductance * orthonormal).Symmetrized());
        Matrix vectors = orthonormal.TimesTranspose(rows.ScaleRows(n => 1 / Math.Sqrt(Math.Max(values[n], 1e-14 / shift))));
        Matrix drops = Resistance * vectors;
        double[] rates = vectors.ColumnDots(drops);
        Matrix lifts = vectors * drops.Slice(..circuit.Ports, ..).Transposed().ScaleRows(n => -1 / rates[n]);
        lifts.Slice(..circuit.Ports, ..).Set(Matrix.Identity(circuit.Ports));
        return new RitzModes(rates, vectors, lifts, LinkageOf(vectors, lifts));
    }

    private Matrix LinkageOf(Matrix vectors, Matrix lifts)
    {
        Matrix fluxes = Couplings.Copy();
        fluxes.Slice(.., ..circuit.Ports).Add(Inductance * lifts);
        return vectors.TransposeTimes(fluxes);
    }
}
