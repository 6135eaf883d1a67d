using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Elements;
using EddyHpc.Forces;
using EddyHpc.Models;
using EddyHpc.Operators;
using EddyHpc.Operators.Curved;

namespace EddyHpc.Solvers.Subspace;

/// <summary>Turns a subspace into a modal model. Its shapes' "fluxes" are their own coefficients and then the inputs.</summary>
internal sealed class RitzModel(CurvedCircuit circuit, RitzSpace space)
{
    private const double NegligibleShape = 1e-7;

    private readonly Problem problem = circuit.Problem;

    private Matrix CoreFlux => field ??= circuit.CoreFlux();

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

    /// <summary>There is none if one region is the whole.</summary>
    private Matrix[] RegionForms()
    {
        int[] conducting = [.. Enumerable.Range(0, problem.Solid.Cells.Length).Where(circuit.Configuration.Conducts)];
        if (problem.Regions is [] || (problem.Regions is [var only] && !conducting.Except(only.Cells).Any()))
        {
            return [];
        }
        EnergyForm[] losses = [.. problem.Regions.Select(region => circuit.LossIn(region.Cells.ToHashSet().Contains))];
        Matrix fields = FieldsOf(Matrix.Identity(Coefficients));
        return Array.ConvertAll(losses, loss => fields.TransposeTimes(loss.Times(fields)).Symmetrized());
    }

    private Matrix[] ForceForms() => problem.Forces is []
        ? []
        : CurvedForces.Of(problem, circuit.Configuration, circuit.Inductance, StateOf(Matrix.Identity(Coefficients)));

    private DirectTerms Direct(Matrix lifts)
    {
        (int inputs, InAir air) = (problem.Inputs.Length, circuit.Operators.Part.InAir);
        Matrix ofMaterials = WithoutFieldPairs(circuit.StaticFlux.Slice(..inputs, ..inputs));
        Matrix readings = Matrix.Of(inputs, problem.Probes, (input, probe) => circuit.StaticReadings[input, probe]
            + (circuit.Operators.Probes.StandsAlone(probe, circuit.Configuration) ? -air.LeftOut[input, probe] : air.Readings[input, probe]));
        DirectTerms direct = new DirectTerms(new Matrix(inputs, inputs), air.Inductance + ofMaterials, readings).WithLifts(
            lifts.TransposeTimes(space.Resistance * lifts),
            lifts.TransposeTimes(space.Inductance * lifts),
            lifts.TransposeTimes(space.Couplings.Slice(.., ..inputs)),
            lifts.TransposeTimes(space.Readings));
        return problem.IsMagnetic ? direct with { Change = ofMaterials - WithoutFieldPairs(CoreFlux), ScanChange = ScanChange(ofMaterials) } : direct;
    }

    /// <summary>As in air, the inductance between two uniform fields has no meaning.</summary>
    private Matrix WithoutFieldPairs(Matrix inductance)
    {
        Matrix symmetric = inductance.Symmetrized();
        symmetric.Slice(problem.Terminals.., problem.Terminals..).Clear();
        return symmetric;
    }

    /// <summary>How the materials' flux from each scan's drive through each member differs from that before the probe has moved.</summary>
    private double[] ScanChange(Matrix atRest)
    {
        List<double> changes = [];
        foreach (Scan scan in problem.Scans)
        {
            (int first, int count) = (problem.Inputs.Length + changes.Count, scan.Shifts.Length);
            double Change(int member, int driver, int position) =>
                circuit.StaticFlux[first + member * count + position, first + driver * count + position]
                - (member < scan.Coils.Length ? atRest[scan.Coils[member], scan.Coils[driver]] : 0);
            changes.AddRange(
                from member in Enumerable.Range(0, scan.Members)
                from position in Enumerable.Range(0, count)
                select scan.Drive.Select((current, driver) => current * Change(member, driver, position)).Sum());
        }
        return [.. changes];
    }
}
