using System.Runtime.CompilerServices;
using EddyHpc.Algebra;

namespace EddyHpc.Elements;

/// <summary>Averages fields and currents over the pieces of each cell, with two Gauss points along each side of a piece.</summary>
internal sealed class PieceMeans(RefinedMesh mesh, int division)
{
    private readonly CellValues values = new();

    /// <summary>
    /// For each piece, three rows with the means of x, y and z. And a row with the integral of the square.
    /// Cells whose weight in the form is 0 get 0.
    /// </summary>
    public (Matrix Means, Matrix Squares) Of(EnergyForm form, Matrix columns)
    {
        (int pieces, int blocks, Matrix padded) = (division * division * division, division / 2, CellValues.Padded(columns));
        (Matrix means, Matrix squares) = (new(3 * pieces * mesh.Count, padded.Columns), new(pieces * mesh.Count, padded.Columns));
        double[][] places = [.. Enumerable.Range(0, blocks).Select(PlacesIn)];
        double[][][] tables = Array.ConvertAll(places, own => new[] { LineBasis.AtPoints(own, false).Packed(), LineBasis.AtPoints(own, true).Packed() });
        var points = new Point[Cube.Functions];
        for (int index = 0; index < mesh.Count * blocks * blocks * blocks; index++)
        {
            (int cell, int block) = Math.DivRem(index, blocks * blocks * blocks);
            int[] along = [block % blocks, block / blocks % blocks, block / (blocks * blocks)];
            if (form.Weights[cell] == 0)
            {
                continue;
            }
            Locate(cell, along, places, form.IsCurrent, points);
            for (int column = 0; column < padded.Columns; column += CellValues.Width)
            {
                values.Gather(form.Rows, cell, padded, column);
                for (int pass = 0; pass < 9; pass++)
                {
                    (int component, int axis) = Math.DivRem(pass, 3);
                    values.Contract(component, axis, tables[along[axis]][CellValues.IsDerivative(form.IsCurrent, component, axis) ? 1 : 0]);
                }
                Accumulate(points, means.Slice(.., column..), squares.Slice(.., column..));
            }
        }
        return (means.Slice(.., ..columns.Columns), squares.Slice(.., ..columns.Columns));
    }

    /// <summary>The four points of two neighbouring pieces.</summary>
    private double[] PlacesIn(int block) =>
        [.. Enumerable.Range(0, 4).Select(i => (2 * block + i / 2 + 0.5 + (i % 2 - 0.5) / Math.Sqrt(3)) / division)];

    private void Locate(int cell, int[] along, double[][] places, bool isCurrent, Point[] points)
    {
        Span<double> volumes = stackalloc double[8];
        static int Local(int point) => Cube.Degree(point, 0) / 2 + Cube.Degree(point, 1) / 2 * 2 + Cube.Degree(point, 2) / 2 * 4;
        for (int point = 0; point < points.Length; point++)
        {
            double Place(int axis) => places[along[axis]][Cube.Degree(point, axis)];
            int Piece(int axis) => 2 * along[axis] + Cube.Degree(point, axis) / 2;
            Mat3 tangents = mesh.Maps[cell].Tangents(new Vec3(Place(0), Place(1), Place(2)));
            double volume = Math.Abs(tangents.Determinant);
            int piece = Piece(0) + division * (Piece(1) + division * (Piece(2) + division * cell));
            points[point] = new Point(piece, isCurrent ? 1 / volume * tangents : tangents.Dual, volume / (8 * division * division * division), volume);
            volumes[Local(point)] += volume;
        }
        for (int point = 0; point < points.Length; point++)
        {
            points[point] = points[point] with { Share = points[point].Share / volumes[Local(point)] };
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Accumulate(Point[] points, Matrix means, Matrix squares)
    {
        Matrix own = values.Values;
        for (int point = 0; point < points.Length; point++)
        {
            (int piece, Mat3 axes, double volume, double share) = points[point];
            for (int lane = 0; lane < CellValues.Width; lane++)
            {
                Vec3 vector = axes.Combine(new Vec3(own[point, lane], own[Cube.Functions + point, lane], own[2 * Cube.Functions + point, lane]));
                means[3 * piece, lane] += share * vector.X;
                means[3 * piece + 1, lane] += share * vector.Y;
                means[3 * piece + 2, lane] += share * vector.Z;
                squares[piece, lane] += volume * vector.LengthSquared;
            }
        }
    }

    /// <summary>A Gauss point: the vectors that its components multiply, its volume, and that as a share of its piece's.</summary>
    private readonly record struct Point(int Piece, Mat3 Axes, double Volume, double Share);
}
