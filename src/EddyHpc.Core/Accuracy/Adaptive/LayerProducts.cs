using EddyHpc.Algebra;
using EddyHpc.Elements;
using EddyHpc.Operators.Curved;
using EddyHpc.Solvers.Subspace;

namespace EddyHpc.Accuracy.Adaptive;

/// <summary>
/// What the functions of the highest degree, and those of the two below, add to each goal in each cell and direction: the product
/// ρ J·J′ + s μ H·H′ of those layers of its current and its adjoint. The space outside counts for the cell behind each panel.
/// </summary>
internal sealed class LayerProducts
{
    public const int Layers = 3;

    private const int Size = LineBasis.Size, Moments = SurfacePanels.Moments;

    private readonly Interior interior;
    private readonly Exterior exterior;
    private readonly int order;

    private LayerProducts(CurvedCircuit circuit) =>
        (interior, exterior, order) = (circuit.Inductance.Interior, circuit.Inductance.Exterior, circuit.Space.Order);

    public static int RowOf(int cell, int axis, int layer) => Layers * (3 * cell + axis) + layer;

    /// <summary>A row for each cell, axis and layer, from the top; a real and an imaginary column for each goal.</summary>
    public static Matrix Of(CurvedCircuit circuit, AdjointPairs pairs)
    {
        var products = new LayerProducts(circuit);
        (MagneticState own, MagneticState adjoint) = (pairs.Currents, pairs.Adjoints);
        Matrix Both(Func<Matrix, Matrix, Matrix> product, Func<MagneticState, Matrix> part) =>
            part(own) is var first && ReferenceEquals(own, adjoint) ? product(first, first) : product(first, part(adjoint));
        Matrix InCells(EnergyForm form, Func<MagneticState, Matrix> part) => Both((a, b) => products.InCells(form, a, b), part);

        // The field that the surface implies has its own error, which the reaction does not share.
        Matrix inductive = InCells(products.interior.Mass, state => state.Vacuum!)
            .Add(InCells(products.interior.Mass, state => state.Vacuum! - state.Confined), -1)
            .Add(Both(products.OfSheets, state => products.interior.Tangential * state.Confined));
        if (circuit.Inductance.Magnetization is { } magnetization)
        {
            inductive.Add(InCells(magnetization.Form, state => state.Magnetic!.Value.Field));
            inductive.Add(Both((a, b) => products.OfCharges(magnetization.Charged, a, b), state => state.Magnetic!.Value.Charges));
        }
        Matrix all = InCells(circuit.Resistance, state => state.Confined);
        double[] factors = [.. pairs.Rates.SelectMany(rate => new[] { Physics.Mu0 * rate.Real, Physics.Mu0 * rate.Imaginary })];
        for (int row = 0; row < all.Rows; row++)
        {
            AddProducts(inductive[row], factors, all[row]);
        }
        return all;
    }

    private Matrix NoProducts(int columns) => new(RowOf(interior.Space.Mesh.Count, 0, 0), columns);

    private Matrix InCells(EnergyForm form, Matrix currents, Matrix adjoints)
    {
        var own = new CellLayers(form, CellValues.Padded(currents), order);
        CellLayers? other = ReferenceEquals(currents, adjoints) ? null : new(form, CellValues.Padded(adjoints), order);
        (Matrix products, var copy) = (NoProducts(own.Columns), new CellValues());
        for (int cell = 0; cell < form.Weights.Length; cell++)
        {
            for (int column = 0; column < own.Columns && form.Weights[cell] != 0; column += CellValues.Width)
            {
                own.Gather(cell, column);
                other?.Gather(cell, column);
                for (int part = 0; part < 3 * Layers; part++)
                {
                    CellValues values = own.Layer(part / Layers, part % Layers), adjoint = other?.Layer(part / Layers, part % Layers) ?? copy.Set(values);
                    values.Weigh(form.Metrics[cell], form.Weights[cell]);
                    values.ComplexDots(adjoint, products[RowOf(cell, 0, part)][column..]);
                }
            }
        }
        return products.Slice(.., ..currents.Columns);
    }

    /// <summary>⟨K, V K′⟩, from the tangential parts on the panels.</summary>
    private Matrix OfSheets(Matrix currents, Matrix adjoints)
    {
        Matrix Sheets(Matrix tangential, int side, int layer) => exterior.Surface.SheetCurrents * (TangentialLayer(side, order - layer) * tangential);
        int[] panels = [.. Enumerable.Range(0, exterior.Surface.Sides.Length)];
        return OnPanels(panels, (side, layer) => Sheets(currents, side, layer), (side, layer) => Sheets(adjoints, side, layer), exterior.VectorPotentialOf);
    }

    /// <summary>⟨σ, V σ′⟩.</summary>
    private Matrix OfCharges(int[] charged, Matrix currents, Matrix adjoints)
    {
        Matrix Layer(Matrix charges, int side, int layer)
        {
            var densities = new Matrix(Moments * exterior.Surface.Sides.Length, charges.Columns);
            for (int row = 0; row < charges.Rows; row++)
            {
                (int panel, int u, int v) = (charged[row / (order * order)], row % order, row / order % order);
                if ((side == 0 ? u : v) == order - 1 - layer)
                {
                    charges[row].CopyTo(densities[Moments * panel + u + Size * v]);
                }
            }
            return densities;
        }
        return OnPanels(charged, (side, layer) => Layer(currents, side, layer), (side, layer) => Layer(adjoints, side, layer), exterior.PotentialOf);
    }

    /// <summary>Each side's layer of the adjoint against the potential of that side's layer of the current.</summary>
    private Matrix OnPanels(int[] panels, Func<int, int, Matrix> current, Func<int, int, Matrix> adjoint, Func<Matrix, Matrix> potentialOf)
    {
        Matrix? products = null;
        for (int layer = 0; layer < Layers; layer++)
        {
            Matrix potentials = potentialOf(current(0, layer).Add(current(1, layer)));
            products ??= NoProducts(potentials.Columns);
            int inPanel = potentials.Rows / exterior.Surface.Sides.Length;
            for (int side = 0; side < 2; side++)
            {
                Matrix densities = adjoint(side, layer);
                foreach (int panel in panels)
                {
                    (int cell, int axis, _, _) = exterior.Surface.Sides[panel];
                    for (int row = inPanel * panel; row < inPanel * (panel + 1); row++)
                    {
                        AddProducts(densities[row], potentials[row], products[RowOf(cell, (axis + 1 + side) % 3, layer)]);
                    }
                }
            }
        }
        return products!;
    }

    private static void AddProducts(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> sums)
    {
        for (int i = 0; i < sums.Length; i += 2)
        {
            sums[i] += a[i] * b[i] - a[i + 1] * b[i + 1];
            sums[i + 1] += a[i] * b[i + 1] + a[i + 1] * b[i];
        }
    }

    /// <summary>Keeps one degree along the panels' u or v of their tangential parts.</summary>
    private SparseMatrix TangentialLayer(int side, int degree)
    {
        (int rows, int step) = (2 * Moments * exterior.Surface.Sides.Length, side == 0 ? 1 : Size);
        double[][] selectors = [.. Enumerable.Range(0, 2).Select(component => LineBasis.Layer(degree, isDerivative: side == component).Packed())];
        var layer = new SparseBuilder(rows);
        for (int row = 0; row < rows; row++)
        {
            int own = row / step % Size;
            for (int other = 0; other < Size; other++)
            {
                layer.Add(row + (other - own) * step, selectors[row / Moments % 2][Size * own + other]);
            }
            layer.EndRow();
        }
        return layer.Build();
    }
}
