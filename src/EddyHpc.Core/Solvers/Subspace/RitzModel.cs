using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Forces;
using EddyHpc.Models;
using EddyHpc.Operators;
using EddyHpc.Operators.Curved;

namespace EddyHpc.Solvers.Subspace;

/// <summary>Turns a subspace into a modal model. Its shapes' "fluxes" are their own coefficients and then the inputs.</summary>
internal sealed class RitzModel(CurvedCircuit circuit, RitzSpace space) : ICurvedCurrents
{
    private const double NegligibleShape = 1e-7;

    private readonly Problem problem = circuit.Problem;
    private readonly CurvedTerms terms = new(circuit);

    public CurvedCircuit Circuit => circuit;

    /// <summary>The last model's shapes, and then the ports' lifts, in the space's vectors.</summary>
    private Matrix Shapes { get; set; } = new(0, 0);

    /// <summary>The fields T of a saved model's shapes and lifts, which take their place.</summary>
    public Matrix? SavedFields { private get; init; }

    /// <summary>How many that model has: one for each shape, and then one for each input.</summary>
    public int Coefficients => (SavedFields ?? Shapes).Columns - circuit.Ports + problem.Inputs.Length;

    /// <summary>The fields T for columns of those coefficients.</summary>
    public Matrix FieldsOf(Matrix coefficients) => SavedFields is { } saved
        ? saved * coefficients.Slice(..saved.Columns, ..)
        : circuit.Basis * space.Combine(Shapes * coefficients.Slice(..Shapes.Columns, ..));

    /// <summary>The magnetic state that goes with them.</summary>
    public MagneticState StateOf(Matrix coefficients)
    {
        Matrix amplitudes = Matrix.Stacked(coefficients.Slice(^problem.Inputs.Length.., ..), new Matrix(problem.ScanColumns, coefficients.Columns));
        return circuit.Inductance.StateOf(FieldsOf(coefficients), circuit.Inductance.Exterior.Sources.Combined(amplitudes));
    }

    /// <summary>The modes as the space has them now, without shapes.</summary>
    public ModalCore Core()
    {
        RitzModes modes = space.Modes;
        int inputs = problem.Inputs.Length;
        Matrix linkage = modes.Linkage.Slice(.., ..inputs).Copy(), scans = modes.Linkage.Slice(.., inputs..(inputs + problem.ScanColumns)).Copy();
        var system = new StateSpace(linkage, 0 * linkage, scans, modes.Vectors.TransposeTimes(space.Readings), Direct(modes.Lifts));
        return new ModalCore(modes.Rates, system, new Matrix(modes.Rates.Length, 0));
    }

    public ModalModel Model()
    {
        (ModalCore core, RitzModes modes) = (Core(), space.Modes);
        int count = modes.Rates.Length, inputs = problem.Inputs.Length;
        int[] drawn = Array.FindAll(problem.Output.FieldModes, mode => mode < count);
        Matrix units = Matrix.Of(count, drawn.Length, (n, i) => n == drawn[i] ? 1 : 0);
        OrthonormalRows driven = DrivenSubspace.Of(modes.Rates, core.System.Linkage, NegligibleShape);
        driven.Add(units.Transposed(), NegligibleShape);
        Matrix projection = driven.Columns();
        Shapes = Matrix.SideBySide(modes.Vectors * projection, modes.Lifts);
        CurrentShapes shapes = ShapesOf(projection);
        double[] timeConstants = [.. modes.Rates.Take(problem.Studies.ModeCount).Select(rate => 1 / rate)];
        var slow = new SlowModes(timeConstants, drawn, Matrix.Stacked(projection.TransposeTimes(units), new Matrix(inputs, drawn.Length)));
        return new ModalModel(modes.Rates, core.System, shapes, slow, null);
    }

    /// <summary>The last model's shapes, with their forms.</summary>
    public CurrentShapes ShapesOf(Matrix projection) =>
        new(projection, Matrix.Identity(Coefficients), RegionForms()) { ForceForms = ForceForms() };

    private Matrix[] RegionForms() => terms.RegionForms(() => FieldsOf(Matrix.Identity(Coefficients)));

    private Matrix[] ForceForms() => problem.Forces is []
        ? []
        : CurvedForces.Of(problem, circuit.Configuration, circuit.Inductance, StateOf(Matrix.Identity(Coefficients)));

    private DirectTerms Direct(Matrix lifts) => terms.Direct(
        lifts.TransposeTimes(space.Resistance * lifts),
        lifts.TransposeTimes(space.Inductance * lifts),
        lifts.TransposeTimes(space.Couplings.Slice(.., ..problem.Inputs.Length)),
        lifts.TransposeTimes(space.Readings));
}
