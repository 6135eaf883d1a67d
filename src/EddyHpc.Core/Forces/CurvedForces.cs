using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Elements;
using EddyHpc.Meshes;
using EddyHpc.Operators.Curved;

namespace EddyHpc.Forces;

/// <summary>
/// The forces of <see cref="ForceForms"/> on curved cells, on one rank. A conductor's is ∫ J × B, with the field that its cells hold.
/// That is a projection, so its error enters only as a product with another. A magnetic body that stands apart, and a coil,
/// take the integrals between the sheet currents and the sources.
/// </summary>
internal sealed class CurvedForces
{
    // Far below the error of any mesh.
    private const double SourceTolerance = 1e-4;

    // No mesh changes what the sources exert on each other.
    private static readonly ConditionalWeakTable<Problem, Matrix[][]> KnownInAir = [];

    private readonly Problem problem;
    private readonly Configuration configuration;
    private readonly FieldInductance inductance;
    private readonly Interior interior;
    private readonly SurfacePanels surface;
    private readonly MagneticState state;
    private readonly int shapes;

    private CurvedForces(Problem problem, Configuration configuration, FieldInductance inductance, MagneticState state)
    {
        (this.problem, this.configuration, this.inductance, this.state) = (problem, configuration, inductance, state);
        (interior, surface) = (inductance.Interior, inductance.Exterior.Surface);
        shapes = state.Sheets.Columns - problem.Inputs.Length;
    }

    private RefinedMesh Mesh => interior.Space.Mesh;

    /// <summary>The parts of each of the case's forces in turn, for a state with a column for each shape and then each input.</summary>
    public static Matrix[] Of(Problem problem, Configuration configuration, FieldInductance inductance, MagneticState state)
    {
        var forces = new CurvedForces(problem, configuration, inductance, state);
        return [.. problem.Forces.Zip(KnownInAir.GetValue(problem, InAir), forces.Integrate).SelectMany(forms => forms)];
    }

    /// <summary>For each body, the forms in the inputs of what the other sources exert on it if it is a coil.</summary>
    private static Matrix[][] InAir(Problem problem) => Array.ConvertAll(problem.Forces, body =>
    {
        var sum = new ForceSum(problem, body, 0, isShared: false);
        if (body.Coil is { } coil)
        {
            sum.AddSources(Carriers.OfCoil(problem.Inputs[coil], coil));
        }
        return sum.Forms;
    });

    private Matrix[] Integrate(ForceBody body, Matrix[] inAir)
    {
        var sum = new ForceSum(problem, body, shapes, isShared: false) { SourceTolerance = SourceTolerance };
        if (body.Coil is { } coil)
        {
            AddCoil(coil, sum);
        }
        else
        {
            AddRegion(body, sum);
        }
        foreach ((Matrix form, Matrix ofInputs) in sum.Forms.Zip(inAir))
        {
            form.Slice(shapes.., shapes..).Add(ofInputs);
        }
        return Array.ConvertAll(sum.Forms, form => form.Symmetrized());
    }

    /// <summary>Closed currents push each other equally, and the coil's field on the panels costs less than theirs in a winding.</summary>
    private void AddCoil(int coil, ForceSum sum)
    {
        if (inductance.Exterior.IsOpen)
        {
            sum.AddField(Carriers.OfCoil(problem.Inputs[coil], shapes + coil), Sheets(_ => true));
            return;
        }
        sum.AddSources(Sheets(_ => true), input => input == coil);
        Array.ForEach(sum.Forms, form => form.ScaleRows(_ => -1));
    }

    private void AddRegion(ForceBody body, ForceSum sum)
    {
        HashSet<int> roots = [.. body.Cells];
        bool Holds(int cell) => roots.Contains(Mesh.Cells[cell].Root);
        bool IsMagnetic(int cell) => configuration.IsMagnetic(Mesh.Cells[cell].Root);
        int[] cells = [.. Enumerable.Range(0, Mesh.Count).Where(Holds)];
        int[] conducting = Array.FindAll(cells, cell => configuration.Conducts(Mesh.Cells[cell].Root));
        var inCells = new CellForces(interior.Space, body.About, sum.Forms);
        (bool standsApart, bool hasCharges) = (StandsApart(roots), cells.Any(IsMagnetic));
        if (standsApart && hasCharges)
        {
            (Carriers own, Carriers others) = (Sheets(Holds), Sheets(cell => !Holds(cell)));
            sum.AddSources(own);
            if (others.Items.Length > 0)
            {
                sum.AddField(own, others);
            }
            if (inductance.Exterior.IsOpen)
            {
                // The body less its sheet has the equivalent field t alone, and feels μ0 t × curl H of the currents that are not closed.
                inCells.AddCurrents(cells, state.Confined - state.Field, state.Equivalent);
            }
        }
        else if (standsApart && !inductance.Exterior.IsOpen)
        {
            inCells.AddCurrents(conducting, state.Confined, FieldOfSurroundings(Holds));
        }
        else
        {
            inCells.AddCurrents(conducting.Where(cell => !IsMagnetic(cell)), state.Confined, state.Field);
            if (hasCharges)
            {
                inCells.AddCurrents(conducting.Where(IsMagnetic), state.Confined, state.Magnetic!.Value.Field);
                inCells.AddCharges(Charges(roots), FieldWithoutMagnetizationIn(Holds));
            }
        }
    }

    /// <summary>Whether some root cells touch no others, and have no electrode. Then their own field exerts no force on them.</summary>
    private bool StandsApart(HashSet<int> roots)
    {
        Solid solid = problem.Solid;
        HashSet<int> nodes = [.. roots.SelectMany(root => solid.Cells[root].Nodes)];
        bool touches = solid.Cells.Where((_, root) => !roots.Contains(root)).Any(cell => cell.Nodes.Any(nodes.Contains));
        bool isFed = problem.Electrodes.SelectMany(electrode => electrode.Faces).Any(face => roots.Contains(solid.Faces[face].Back));
        return !touches && !isFed;
    }

    /// <summary>The sheet currents on the outer faces of some cells.</summary>
    private Carriers Sheets(Func<int, bool> holds)
    {
        int[] panels = [.. Enumerable.Range(0, surface.Sides.Length).Where(panel => surface.IsOuter(panel) && holds(surface.Sides[panel].Cell))];
        return PanelCarrier.Of(surface.Panels, panels, state.Sheets);
    }

    /// <summary>The magnetic charges of some root cells, panel by panel.</summary>
    private IEnumerable<(CellSide, Matrix)> Charges(HashSet<int> roots)
    {
        (int[] charged, Matrix charges) = (inductance.Magnetization!.Charged, state.Magnetic!.Value.Charges);
        bool Carries(int root) => roots.Contains(root) && configuration.IsMagnetic(root);
        return from own in charged.Zip(charges.SplitRows([.. charged.Select(_ => charges.Rows / charged.Length)]))
               let side = surface.Sides[own.First]
               let face = problem.Solid.Faces[side.RootFace]
               where Carries(face.Back) || Carries(face.Front)
               select (side, own.Second);
    }

    /// <summary>H of the sources and the other bodies, in one that stands apart. If it is alone, only the inputs have columns.</summary>
    private Matrix FieldOfSurroundings(Func<int, bool> holds)
    {
        Matrix ofSources = inductance.Exterior.Sources.Potential.Slice(.., ..problem.Inputs.Length).Copy();
        if (Enumerable.Range(0, Mesh.Count).All(holds))
        {
            return FieldOf(ofSources);
        }
        Matrix others = state.Sheets.Copy().ScaleRows(row => holds(surface.Sides[row / (3 * SurfacePanels.Moments)].Cell) ? 0 : 1);
        Matrix potential = inductance.Exterior.VectorPotentialOf(others);
        potential.Slice(.., shapes..).Add(ofSources);
        return FieldOf(potential);
    }

    /// <summary>H of all the currents, and of the magnetisation outside some cells.</summary>
    private Matrix FieldWithoutMagnetizationIn(Func<int, bool> holds)
    {
        EnergyForm whole = inductance.Magnetization!.Form;
        EnergyForm opposite = whole with { Weights = [.. whole.Weights.Select((weight, cell) => holds(cell) ? 0 : -weight)] };
        if (opposite.Weights.All(weight => weight == 0))
        {
            return state.Vacuum!;
        }
        Matrix equivalent = interior.CurlFreePart(opposite.Times(state.Magnetic!.Value.Field));
        return FieldOf(inductance.Exterior.VectorPotentialOf(interior.Sheets * equivalent)).Add(equivalent).Add(state.Vacuum!);
    }

    /// <summary>The field without curl that a vector potential on the surface implies.</summary>
    private Matrix FieldOf(Matrix potential) => interior.CurlFreePart(interior.Sheets.TransposeTimes(potential)).ScaleRows(_ => -1);
}
