using EddyHpc.Algebra;
using EddyHpc.Operators.Curved;
using EddyHpc.Parallel;
using EddyHpc.Solvers.Subspace;

namespace EddyHpc.Solvers.Dense;

/// <summary>
/// A circuit on curved cells, reduced to independent loops and its ports' paths. The coefficients of a state are its loops and then
/// all inputs, of which the first are the paths' currents. Every rank has the whole. Making it is collective.
/// </summary>
internal sealed class CurvedLoops : ICurvedCurrents
{
    // The circuit's unknown for each loop, and then for each path.
    private readonly int[] unknowns;

    public CurvedLoops(CurvedCircuit circuit)
    {
        Circuit = circuit;
        Count = circuit.Loops - IndependentLoops.CurlFreeFields(circuit.Operators.Part, circuit.Space);
        int[] loops = World.Broadcast(World.OnRoot(() => IndependentLoops.Of(circuit.Space.Curls * circuit.Basis, circuit.Loops, Count)));
        unknowns = [.. loops, .. Enumerable.Range(circuit.Loops, circuit.Ports)];
    }

    public CurvedCircuit Circuit { get; }

    public int Count { get; }

    /// <summary>The flux of each placed source through each loop and path.</summary>
    public Matrix Forcing => Circuit.Forcing.SelectRows(unknowns);

    /// <summary>R and L times columns of loops and paths, and a row of readings for each column.</summary>
    public (Matrix Drops, Matrix Linkage, Matrix Readings) Apply(Matrix columns)
    {
        (Matrix drops, Matrix linkage) = (new(unknowns.Length, columns.Columns), new(unknowns.Length, columns.Columns));
        var readings = new Matrix(columns.Columns, Circuit.Problem.Probes);
        for (int first = 0; first < columns.Columns; first += CurvedCircuit.ColumnsAtOnce)
        {
            Range batch = first..Math.Min(first + CurvedCircuit.ColumnsAtOnce, columns.Columns);
            (Matrix images, Matrix read) = Circuit.Apply(InCircuit(columns.Slice(.., batch)));
            drops.Slice(.., batch).SetRows(images.Slice(.., ..(images.Columns / 2)), unknowns);
            linkage.Slice(.., batch).SetRows(images.Slice(.., (images.Columns / 2)..), unknowns);
            readings.Slice(batch, ..).Set(read);
        }
        return (drops, linkage, readings);
    }

    public Matrix FieldsOf(Matrix coefficients) => Circuit.Basis * InCircuit(coefficients.Slice(..unknowns.Length, ..));

    public MagneticState StateOf(Matrix coefficients)
    {
        Matrix amplitudes = Matrix.Stacked(coefficients.Slice(Count.., ..), new Matrix(Circuit.Problem.ScanColumns, coefficients.Columns));
        return Circuit.Inductance.StateOf(FieldsOf(coefficients), Circuit.Inductance.Exterior.Sources.Combined(amplitudes));
    }

    private Matrix InCircuit(Matrix columns) => new Matrix(Circuit.Basis.Columns, columns.Columns).AddToRows(unknowns, columns);
}
