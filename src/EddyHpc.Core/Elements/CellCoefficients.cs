using EddyHpc.Algebra;

namespace EddyHpc.Elements;

/// <summary>
/// Fields as each cell's own coefficients, which do not depend on how a space numbers its unknowns. Saved models hold them, so their
/// order is fixed: by cell, component, and then the function's numbers along the third, second and first axis.
/// </summary>
internal static class CellCoefficients
{
    public static int InCell(int order) => 3 * order * (order + 1) * (order + 1);

    public static Matrix Of(FieldSpace space, Matrix fields) => space.Fields.Rows.SelectRows(RowsOf(space)) * fields;

    /// <summary>Each unknown is one coefficient of some cell.</summary>
    public static Matrix ToFields(FieldSpace space, Matrix coefficients)
    {
        int[] places = SparseMatrix.PlacesOf(RowsOf(space), space.Fields.Rows.Rows);
        return coefficients.SelectRows(Array.ConvertAll(space.Fields.OwnRows, row => places[row]));
    }

    private static int[] RowsOf(FieldSpace space)
    {
        int[] inCell = [.. Enumerable.Range(0, FieldSpace.RowsInCell).Where(row => Cube.Holds(row % Cube.Functions, 1 << row / Cube.Functions, space.Order))];
        return [.. Enumerable.Range(0, space.Mesh.Count).SelectMany(_ => inCell, (cell, row) => FieldSpace.RowsInCell * cell + row)];
    }
}
