using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Integrals.Sheets;
using EddyHpc.Meshes;
using EddyHpc.Operators;

namespace EddyHpc.Magnetics;

/// <summary>One cell's part in the magnetisation. W is the field of a unit flux out through one side, as for a current.</summary>
internal static class CellMagnetics
{
    /// <summary>For a susceptibility of 1: the outward fluxes, which sum to zero, from ∫ W·H for each side.</summary>
    public static Matrix Permeance(CellGeometry cell, Vec3[] moments)
    {
        int free = cell.Kind.Faces.Length - 1, count = cell.Densities;
        Vec3 Moment(int side, int k) => moments[side * count + k] - moments[free * count + k];
        Matrix mass = Matrix.Of(free, free, (a, b) =>
        {
            double sum = 0;
            for (int k = 0; k < count; k++)
            {
                sum += Moment(a, k).Dot(Moment(b, k));
            }
            return sum / cell.Volume;
        });
        Matrix closed = Matrix.Of(free, free + 1, (a, side) => side == free ? -1 : a == side ? 1 : 0);
        return closed.TransposeTimes(Blas.SolveDefinite(mass, closed));
    }

    /// <summary>
    /// ∫ W·w for each side and each edge function w. For a gradient this must be exactly the side's mean of the potential,
    /// less a constant, or a high permeability would magnify what is left. A distorted cell is corrected to that.
    /// </summary>
    public static Matrix Circulations(Cell cell, CellGeometry geometry, Vec3[] moments)
    {
        EdgeFunctions functions = EdgeFunctions.Of(cell, order: cell.Kind == CellKind.Hexahedron ? 2 : 3);
        (int[][] faces, int count, Vec3[] means) = (cell.Kind.Faces, geometry.Densities, functions.Means(geometry));
        Matrix circulations = Matrix.Of(faces.Length, functions.Edges.Length, (side, edge) =>
        {
            double sum = 0;
            for (int k = 0; k < count; k++)
            {
                sum += moments[side * count + k].Dot(means[edge * count + k]);
            }
            return sum;
        });
        var faceMeans = new Matrix(faces.Length, cell.Nodes.Length);
        foreach ((int side, int[] face) in faces.Index())
        {
            (double u, double v) = face.Length == 3 ? default : new Sheet(Array.ConvertAll(face, corner => geometry.Corners[corner])).Taper;
            foreach ((int i, int corner) in face.Index())
            {
                faceMeans[side, corner] = 1.0 / face.Length + ((i is 1 or 2 ? u : -u) + (i >= 2 ? v : -v)) / 24;
            }
        }
        return circulations.Add(faceMeans.Add(circulations * functions.Gradient, -1) * functions.Potential);
    }

    /// <summary>∫ flow · w over a face, for each of its sides' flows and the function w of the edge that starts at each corner.</summary>
    public static Matrix AlongFace(Sheet sheet)
    {
        GaussRule rule = GaussRule.Of(3);
        var integrals = new Matrix(Sheet.Sides, sheet.Corners.Length);
        for (int point = 0; point < 9; point++)
        {
            (double u, double v, double weight) = (rule.Points[point % 3], rule.Points[point / 3], rule.Weights[point % 3] * rule.Weights[point / 3]);
            (double U, double V)[] functions = sheet.Corners.Length == 4
                ? [(1 - v, 0), (0, u), (-v, 0), (0, u - 1)]
                : [((1 - v) * (1 - v), 0), (-v * (1 - v), u), (-v * (1 - v), u - 1)];
            for (int side = 0; side < Sheet.Sides; side++)
            {
                (double alongU, double alongV) = sheet.Flow(side, u, v);
                foreach ((int corner, (double ofU, double ofV)) in functions.Index())
                {
                    integrals[side, corner] += weight * (alongU * ofU + alongV * ofV);
                }
            }
        }
        return integrals;
    }
}
