using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Integrals.Panels;

namespace EddyHpc.Elements;

/// <summary>A face of a cell, across an axis at one end, and the face of the root mesh that it lies in.</summary>
internal readonly record struct CellSide(int Cell, int Axis, int End, int RootFace);

/// <summary>
/// The faces that carry densities: the outer ones, and those where the permeability changes.
/// It takes fields to those densities, which have the rows of <see cref="Panel"/>'s coefficients.
/// </summary>
internal sealed class SurfacePanels
{
    /// <summary>The polynomials along each side of a panel, and those of a whole panel.</summary>
    public const int Degrees = LineBasis.Size, Moments = Degrees * Degrees;

    private const double Negligible = 1e-13;

    // The product of a field and a tangent with a polynomial has at most degree 8.
    private static readonly GaussRule Rule = GaussRule.Of(Degrees + 1);
    private static readonly Matrix Values = LineBasis.AtPoints(Rule.Points, isDerivative: false);
    private static readonly Matrix Derivatives = LineBasis.AtPoints(Rule.Points, isDerivative: true);

    // For a derivative or not, and for each of a parabola's three weights or slopes: ∫ pₐ × function × that.
    private static readonly Matrix[] OfDerivativesAndWeights = Products(Derivatives, Panel.Weights);
    private static readonly Matrix[] OfValuesAndSlopes = Products(Values, Panel.Slopes);
    private static readonly Matrix OfValues = Products(Values, _ => new Vec3(1, 1, 1))[0];

    private readonly RefinedMesh mesh;

    /// <param name="incidence">The mesh.</param>
    /// <param name="isInterface">Whether an inner face of the root mesh may carry magnetic charge.</param>
    public SurfacePanels(Incidence incidence, Func<int, bool> isInterface)
    {
        mesh = incidence.Mesh;
        List<CellSide> sides = [];
        for (int index = 0; index < 6 * mesh.Count; index++)
        {
            (int cell, int axis, int end) = (index / 6, index % 6 / 2, index % 2);
            (int face, int part) = (mesh.RootFaceAt(cell, axis, end), Cube.Parts * cell + Cube.Face(axis, end));
            if (face >= 0 && incidence.Owners[part] == part && (mesh.Roots.Solid.Faces[face].IsBoundary || isInterface(face)))
            {
                sides.Add(new CellSide(cell, axis, end, face));
            }
        }
        Sides = [.. sides];
        Panels = Array.ConvertAll(Sides, side => mesh.Maps[side.Cell].Face(side.Axis, side.End));
    }

    public CellSide[] Sides { get; }
    public Panel[] Panels { get; }

    /// <summary>
    /// From <see cref="Tangential"/> parts to the sheet current n × T on the outer panels, with a row for each of x, y and z
    /// of each coefficient. For each unit of du dv that is T_u ∂x/∂v − T_v ∂x/∂u.
    /// </summary>
    public SparseMatrix SheetCurrents => field ??= FindSheetCurrents();

    public bool IsOuter(int panel) => mesh.Roots.Solid.Faces[Sides[panel].RootFace].IsBoundary;

    /// <summary>From fields to their tangential parts on each panel: the functions of T_u, and then those of T_v.</summary>
    public SparseMatrix Tangential(FieldSpace space) =>
        space.Fields.Rows.SelectRows(Enumerable.Range(0, 2 * Moments * Sides.Length).Select(row => TangentialRow(Sides[row / (2 * Moments)], row % (2 * Moments))));

    /// <summary>From fields to the current that leaves through the outer panels.</summary>
    public SparseMatrix Outflows(FieldSpace space)
    {
        var outflows = new SparseBuilder(space.Count);
        for (int panel = 0; panel < Sides.Length; panel++)
        {
            (int cell, int axis, int end, _) = Sides[panel];
            (int first, int sign) = FieldSpace.FluxThrough(cell, axis, end);
            for (int moment = 0; moment < Moments; moment++)
            {
                if (IsOuter(panel))
                {
                    outflows.AddRowOf(space.Curls, first + OnFace(axis, moment), sign);
                }
                outflows.EndRow();
            }
        }
        return outflows.Build();
    }

    /// <summary>From potentials to their moments on some panels, with the polynomials of degree below the space's order.</summary>
    public SparseMatrix PotentialMoments(FieldSpace space, int[] panels)
    {
        var moments = new SparseBuilder(space.Potentials.Count);
        foreach ((int cell, int axis, int end, _) in panels.Select(panel => Sides[panel]))
        {
            for (int moment = 0; moment < space.Order * space.Order; moment++)
            {
                for (int function = 0; function < Moments; function++)
                {
                    double share = OfValues[moment % space.Order, function % Degrees] * OfValues[moment / space.Order, function / Degrees];
                    if (share != 0)
                    {
                        moments.AddRowOf(space.Potentials.Rows, Cube.Functions * cell + end * Cube.Step(axis) + OnFace(axis, function), share);
                    }
                }
                moments.EndRow();
            }
        }
        return moments.Build();
    }

    /// <summary>From a function's number on a face to its offset in the cell.</summary>
    private static int OnFace(int axis, int function) =>
        function % Degrees * Cube.Step((axis + 1) % 3) + function / Degrees * Cube.Step((axis + 2) % 3);

    /// <summary>The row of one of T_u's functions on a face, and then of T_v's.</summary>
    private static int TangentialRow(CellSide side, int function) =>
        FieldSpace.RowsInCell * side.Cell + Cube.Functions * ((side.Axis + 1 + function / Moments) % 3)
        + side.End * Cube.Step(side.Axis) + OnFace(side.Axis, function % Moments);

    private static Matrix[] Products(Matrix functions, Func<double, Vec3> factors)
    {
        double Integral(int a, int function, int i) =>
            Rule.Points.Select((t, q) => Rule.Weights[q] * Derivatives[q, a] * functions[q, function] * factors(t)[i]).Sum();
        double Cleaned(double value) => Math.Abs(value) > Negligible ? value : 0;
        return [.. Enumerable.Range(0, 3).Select(i => Matrix.Of(Degrees, Degrees, (a, function) => Cleaned(Integral(a, function, i))))];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private SparseMatrix FindSheetCurrents()
    {
        var sheets = new SparseBuilder(2 * Moments * Sides.Length);
        var shares = new Vec3[2, Moments, Moments];
        for (int panel = 0; panel < Sides.Length; panel++)
        {
            double least = IsOuter(panel) ? Negligible * Panels[panel].Bounds.Size.Length : double.MaxValue;
            Share(Panels[panel], shares);
            for (int row = 0; row < 3 * Moments; row++)
            {
                for (int function = 0; function < 2 * Moments; function++)
                {
                    double share = shares[function / Moments, row / 3, function % Moments][row % 3];
                    if (Math.Abs(share) > least)
                    {
                        sheets.Add(2 * Moments * panel + function, (2 * Sides[panel].End - 1) * share);
                    }
                }
                sheets.EndRow();
            }
        }
        return sheets.Build();
    }

    /// <summary>For T_u and T_v, each coefficient of the sheet current that each of its functions makes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Share(Panel panel, Vec3[,,] shares)
    {
        Span<Vec3> lines = stackalloc Vec3[3];
        for (int component = 0; component < 2; component++)
        {
            // Along its own direction a component is a derivative. The tangent that it multiplies runs across that.
            (int along, int across, int step) = component == 0 ? (1, 3, 1) : (3, 1, Degrees);
            for (int pair = 0; pair < Moments; pair++)
            {
                (int a, int j) = (pair % Degrees, pair / Degrees);
                for (int line = 0; line < 3; line++)
                {
                    lines[line] = default;
                    for (int i = 0; i < 3; i++)
                    {
                        lines[line] += OfDerivativesAndWeights[i][a, j] * (panel.Points[i * along + line * across] - panel.Points[4]);
                    }
                }
                for (int other = 0; other < Moments; other++)
                {
                    (int b, int k) = (other % Degrees, other / Degrees);
                    Vec3 share = OfValuesAndSlopes[0][b, k] * lines[0] + OfValuesAndSlopes[1][b, k] * lines[1] + OfValuesAndSlopes[2][b, k] * lines[2];
                    shares[component, a * step + b * Degrees / step, j * step + k * Degrees / step] = (1 - 2 * component) * share;
                }
            }
        }
    }
}
