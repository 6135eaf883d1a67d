using EddyHpc.Algebra;

namespace EddyHpc.Elements;

/// <summary>The fields T of one order on a refined mesh, with the potentials whose gradients they hold and the currents that are their curls.</summary>
internal sealed class FieldSpace
{
    /// <summary>The rows of a cell in <see cref="ConformingSpace.Rows"/> of the fields, and in <see cref="Curls"/>.</summary>
    public const int RowsInCell = 3 * Cube.Functions;

    public FieldSpace(Incidence incidence, int order)
    {
        (Mesh, Order) = (incidence.Mesh, order);
        Potentials = ConformingSpace.OfPotentials(incidence, order);
        Fields = ConformingSpace.OfFields(incidence, order);
        Gradient = FindGradient();
        Curls = FindCurls();
    }

    public RefinedMesh Mesh { get; }
    public int Order { get; }
    public ConformingSpace Potentials { get; }
    public ConformingSpace Fields { get; }

    /// <summary>The fields' unknowns × the potentials'.</summary>
    public SparseMatrix Gradient { get; }

    /// <summary>
    /// From the fields' unknowns to each cell's current. A component is the flux across that axis for each unit of the other two.
    /// </summary>
    public SparseMatrix Curls { get; }

    public int Count => Fields.Count;

    /// <summary>The row that gives the current out of a cell through one of its faces, and its sign.</summary>
    public static (int Row, int Sign) FluxThrough(int cell, int axis, int end) =>
        (RowsInCell * cell + Cube.Functions * axis + end * Cube.Step(axis), 2 * end - 1);

    /// <summary>Adds the functional that gives a field's product with a vector, at a place in a cell.</summary>
    public void AddValue(SparseBuilder target, int cell, Vec3 place, Vec3 vector)
    {
        Vec3 weights = Mesh.Maps[cell].Tangents(place).Dual * vector;
        double[] along = [place.X, place.Y, place.Z];
        Matrix[] tables = [LineBasis.AtPoints(along, isDerivative: false), LineBasis.AtPoints(along, isDerivative: true)];
        for (int row = 0; row < RowsInCell; row++)
        {
            (int component, int function) = Math.DivRem(row, Cube.Functions);
            double Factor(int axis) => tables[axis == component ? 1 : 0][axis, Cube.Degree(function, axis)];
            target.AddRowOf(Fields.Rows, RowsInCell * cell + row, weights[component] * Factor(0) * Factor(1) * Factor(2));
        }
    }

    /// <summary>Adds the coefficient of one function in the derivative, along an axis, of the polynomial whose rows start at a place.</summary>
    private static void AddDerivative(SparseBuilder target, SparseMatrix rows, int first, int function, int axis, double sign)
    {
        target.AddRowOf(rows, first + function + Cube.Step(axis), sign);
        if (Cube.Degree(function, axis) == 0)
        {
            target.AddRowOf(rows, first + function, -sign);
        }
    }

    private SparseMatrix FindGradient()
    {
        var gradient = new SparseBuilder(Potentials.Count, 2 * Count);
        foreach (int row in Fields.OwnRows)
        {
            (int cell, int axis, int function) = Fields.Describe(row);
            AddDerivative(gradient, Potentials.Rows, Cube.Functions * cell, function, axis, 1);
            gradient.EndRow();
        }
        return gradient.Build();
    }

    private SparseMatrix FindCurls()
    {
        bool[] isUsed = [.. Enumerable.Range(0, RowsInCell).Select(row => Cube.Holds(row % Cube.Functions, 7 ^ 1 << row / Cube.Functions, Order))];
        var curls = new SparseBuilder(Count, 2 * Fields.Rows.Values.Length);
        for (int row = 0; row < Fields.Rows.Rows; row++)
        {
            (int cell, int axis, int function) = Fields.Describe(row);
            (int u, int v) = ((axis + 1) % 3, (axis + 2) % 3);
            if (isUsed[row % RowsInCell])
            {
                AddDerivative(curls, Fields.Rows, RowsInCell * cell + Cube.Functions * v, function, u, 1);
                AddDerivative(curls, Fields.Rows, RowsInCell * cell + Cube.Functions * u, function, v, -1);
            }
            curls.EndRow();
        }
        return curls.Build();
    }
}
