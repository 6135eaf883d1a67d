using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Elements;

namespace EddyHpc.Forces;

/// <summary>Gives fields and currents on a grid of 4³ points in one curved cell after another. The first axis runs fastest.</summary>
/// <param name="space">The fields.</param>
/// <param name="along">For each axis of the cube, the four places.</param>
internal sealed class CellSampler(FieldSpace space, double[][] along)
{
    public const int Count = Cube.Functions;

    private readonly CellValues values = new();
    private readonly Mat3[] ofFields = new Mat3[Count], ofCurrents = new Mat3[Count];
    private readonly double[][][] tables =
        Array.ConvertAll(along, own => new[] { LineBasis.AtPoints(own, false).Packed(), LineBasis.AtPoints(own, true).Packed() });
    private int cell;

    public Vec3[] Points { get; } = new Vec3[Count];

    /// <summary>At each point, the volume for each unit of the cube's.</summary>
    public double[] Volumes { get; } = new double[Count];

    public void MoveTo(int next)
    {
        CellMap map = space.Mesh.Maps[cell = next];
        for (int point = 0; point < Count; point++)
        {
            var place = new Vec3(along[0][Cube.Degree(point, 0)], along[1][Cube.Degree(point, 1)], along[2][Cube.Degree(point, 2)]);
            Mat3 tangents = map.Tangents(place);
            (Points[point], Volumes[point]) = (map.At(place), Math.Abs(tangents.Determinant));
            (ofFields[point], ofCurrents[point]) = (tangents.Dual, 1 / Volumes[point] * tangents);
        }
    }

    /// <summary>Writes x, y and z at each point in three rows, for <see cref="CellValues.Padded"/> fields or for their curls.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sample(Matrix fields, bool isCurrent, Matrix target)
    {
        (Matrix own, Mat3[] axes) = (values.Values, isCurrent ? ofCurrents : ofFields);
        for (int first = 0; first < fields.Columns; first += CellValues.Width)
        {
            values.Gather(isCurrent ? space.Curls : space.Fields.Rows, cell, fields, first);
            for (int pass = 0; pass < 9; pass++)
            {
                (int component, int axis) = Math.DivRem(pass, 3);
                values.Contract(component, axis, tables[axis][CellValues.IsDerivative(isCurrent, component, axis) ? 1 : 0]);
            }
            for (int point = 0; point < Count; point++)
            {
                Span<double> a = own[point], b = own[Count + point], c = own[2 * Count + point];
                Span<double> x = target[3 * point][first..], y = target[3 * point + 1][first..], z = target[3 * point + 2][first..];
                for (int lane = 0; lane < CellValues.Width; lane++)
                {
                    (x[lane], y[lane], z[lane]) = axes[point].Combine(new Vec3(a[lane], b[lane], c[lane]));
                }
            }
        }
    }
}
