using EddyHpc.Algebra;
using EddyHpc.Algebra.Frontal;
using EddyHpc.Elements;
using EddyHpc.Operators.Curved;

namespace EddyHpc.Solvers.Subspace;

/// <summary>
/// Sparse factors that stand for R + sL. In place of L they have ∫ μ T² + μ0 ⟨n × T, V n × T⟩, whose least value over the
/// fields without curl is between L/2 and L in a part that is not magnetic. V is kept only within clusters of panels.
/// They only choose directions: the model is that of the true L.
/// </summary>
internal sealed class Preconditioner
{
    private readonly EnergyForm resistance, mass;
    private readonly Matrix[] clusters;
    private readonly ElementSum sum;
    private readonly Dictionary<double, FrontalCholesky> factors = [];

    public Preconditioner(CurvedCircuit circuit)
    {
        (Interior interior, Exterior exterior) = (circuit.Inductance.Interior, circuit.Inductance.Exterior);
        resistance = circuit.Resistance.On(circuit.Basis);
        mass = EnergyForm.OfFields(interior.Space, interior.Metric, root => 1 + circuit.Configuration.Susceptibility[root]).On(circuit.Basis);
        int[] loops = [.. Enumerable.Range(0, circuit.Basis.Columns).Select(column => column < circuit.Loops ? column : -1)];
        SparseMatrix traces = (interior.Tangential * circuit.Basis).SelectColumns(loops, circuit.Loops);
        (int[] Unknowns, Matrix Entries)[] elements = Array.ConvertAll(exterior.Clusters, panels => SheetEnergy(exterior, traces, panels));
        clusters = Array.ConvertAll(elements, element => element.Entries);
        sum = new ElementSum([resistance, mass], Array.ConvertAll(elements, element => element.Unknowns), circuit.Loops);
    }

    public FrontTree Tree => sum.Tree;

    /// <summary>The factor for a shift s, which is made on first use.</summary>
    public FrontalCholesky For(double shift)
    {
        if (!factors.TryGetValue(shift, out FrontalCholesky? factor))
        {
            double weight = shift * Physics.Mu0;
            factors[shift] = factor = sum.Factor([resistance, mass.Scaled(weight)], (cluster, matrix) => matrix.Clear().Add(clusters[cluster], weight));
        }
        return factor;
    }

    /// <summary>⟨K, V K⟩ on some panels, between the unknowns that have a sheet current K there.</summary>
    private static (int[] Unknowns, Matrix Entries) SheetEnergy(Exterior exterior, SparseMatrix traces, int[] panels)
    {
        const int Moments = SurfacePanels.Moments;
        IEnumerable<int> RowsOf(int inPanel) => panels.SelectMany(panel => Enumerable.Range(inPanel * panel, inPanel));
        (int[] unknowns, SparseMatrix own) = traces.SelectRows(RowsOf(2 * Moments)).WithoutEmptyColumns();
        int[] places = SparseMatrix.PlacesOf([.. RowsOf(2 * Moments)], traces.Rows);
        Matrix potential = exterior.Block(panels, SurfacePanels.Degrees), entries = new(unknowns.Length, unknowns.Length);
        for (int component = 0; component < 3; component++)
        {
            SparseMatrix broken = exterior.Surface.SheetCurrents.SelectRows(RowsOf(Moments).Select(row => 3 * row + component));
            SparseMatrix sheets = (broken.SelectColumns(places, own.Rows) * own).Transposed();
            sheets.AddProduct((sheets * potential).Transposed(), entries);
        }
        return (unknowns, entries);
    }
}
