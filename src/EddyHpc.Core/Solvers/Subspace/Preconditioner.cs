using EddyHpc.Algebra;
using EddyHpc.Algebra.Frontal;
using EddyHpc.Elements;
using EddyHpc.Operators.Curved;

namespace EddyHpc.Solvers.Subspace;

/// <summary>
/// Sparse factors that stand for R + sL. In place of L they have ∫ μ T² + μ0 ⟨n × T, V n × T⟩, whose least value over the
/// fields without curl is between L/2 and L in a part that is not magnetic. Of V they keep each panel's own
/// block: more would cost fill, and save few steps. They only choose directions: the model is that of the true L.
/// </summary>
internal sealed class Preconditioner
{
    private readonly EnergyForm resistance, mass;
    private readonly Matrix[] panels;
    private readonly ElementSum sum;
    private readonly Dictionary<double, FrontalCholesky> factors = [];

    public Preconditioner(CurvedCircuit circuit)
    {
        (Interior interior, Exterior exterior) = (circuit.Inductance.Interior, circuit.Inductance.Exterior);
        resistance = circuit.Resistance.On(circuit.Basis);
        mass = EnergyForm.OfFields(interior.Space, interior.Metric, root => 1 + circuit.Configuration.Susceptibility[root]).On(circuit.Basis);
        int[] loops = [.. Enumerable.Range(0, circuit.Basis.Columns).Select(column => column < circuit.Loops ? column : -1)];
        SparseMatrix traces = (interior.Tangential * circuit.Basis).SelectColumns(loops, circuit.Loops);
        (int[] Unknowns, Matrix Entries)[] elements =
            [.. Enumerable.Range(0, exterior.Surface.Sides.Length).Where(exterior.Surface.IsOuter).Select(panel => SheetEnergy(exterior, traces, panel))];
        panels = Array.ConvertAll(elements, element => element.Entries);
        sum = new ElementSum([resistance, mass], Array.ConvertAll(elements, element => element.Unknowns), circuit.Loops);
    }

    public FrontTree Tree => sum.Tree;

    /// <summary>The factor for a shift s, which is made on first use.</summary>
    public FrontalCholesky For(double shift)
    {
        if (!factors.TryGetValue(shift, out FrontalCholesky? factor))
        {
            double weight = shift * Physics.Mu0;
            factors[shift] = factor = sum.Factor(
                [resistance, mass.Scaled(weight)], (panel, matrix) => matrix.Clear().Add(panels[panel], weight), FactorUse.Preconditioner);
        }
        return factor;
    }

    /// <summary>⟨K, V K⟩ on one panel, between the unknowns that have a sheet current K there.</summary>
    private static (int[] Unknowns, Matrix Entries) SheetEnergy(Exterior exterior, SparseMatrix traces, int panel)
    {
        const int Moments = SurfacePanels.Moments;
        SparseMatrix ofPanel = exterior.Surface.SheetCurrents.SelectRows((3 * Moments * panel)..(3 * Moments * (panel + 1)));
        int[] unknowns = traces.ColumnsIn((2 * Moments * panel)..(2 * Moments * (panel + 1)));
        var sheets = new Matrix(3 * Moments, unknowns.Length);
        for (int row = 0; row < sheets.Rows; row++)
        {
            for (int entry = ofPanel.Starts[row]; entry < ofPanel.Starts[row + 1]; entry++)
            {
                int function = ofPanel.Indices[entry];
                for (int term = traces.Starts[function]; term < traces.Starts[function + 1]; term++)
                {
                    sheets[row, Array.BinarySearch(unknowns, traces.Indices[term])] += ofPanel.Values[entry] * traces.Values[term];
                }
            }
        }
        Matrix potentials = exterior.Block([panel], SurfacePanels.Degrees) * sheets.Reshaped(Moments, 3 * unknowns.Length);
        return (unknowns, sheets.TransposeTimes(potentials.Reshaped(3 * Moments, unknowns.Length)));
    }
}
