using System.Runtime.CompilerServices;
using EddyHpc.Meshes;

namespace EddyHpc.Integrals;

/// <summary>
/// A long hexahedron as a bundle of lines: a Gauss rule across it, and the closed form along each line.
/// Beside a needle, at a distance of a few widths, this costs a fraction of the polyhedron's closed form.
/// </summary>
[SkipLocalsInit]
internal sealed unsafe class LineBundle<T>
    where T : unmanaged, ILanes<T>
{
    public const int MostLines = 16;

    private readonly Line[] lines = new Line[MostLines];
    private int count;

    /// <summary>Lays the lines, relative to the cell's centroid; false if the cell tapers along them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryLay(CellGeometry cell, Orders orders)
    {
        if (cell.Kind != CellKind.Hexahedron || !cell.IsSwept || orders.B * orders.C > MostLines)
        {
            return false;
        }
        (GaussRule across, GaussRule through) = (GaussRule.Of(orders.B), GaussRule.Of(orders.C));
        Vec3[] c = cell.Fields;
        Mat3 whitening = cell.Whitening;
        count = 0;
        for (int k = 0; k < orders.C; k++)
        {
            double z = through.Points[k];
            Vec3 alongY = c[2] + z * c[6];
            for (int j = 0; j < orders.B; j++)
            {
                double y = across.Points[j];
                Vec3 start = c[0] + z * c[4] + y * alongY, along = c[1] + z * c[5] + y * (c[3] + z * c[7]);
                double length = along.Length, weight = across.Weights[j] * through.Weights[k] * Math.Abs(along.Dot(alongY.Cross(c[4] + y * c[6]))) / (cell.Volume * length);
                lines[count++] = new Line(start, 1 / length * along, length, weight, weight * (whitening * start), weight / length * (whitening * along));
            }
        }
        return true;
    }

    /// <summary>Writes φₖ at points given relative to the centroid, none of which may be on a line.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Potentials(in Wide3<T> at, T* potentials)
    {
        Wide3<T> x = at, linear = default;
        T uniform = default;
        foreach (ref readonly Line line in lines.AsSpan(0, count))
        {
            // With s the point's place along the line: ∫ dl/r = ln((ra + rb + l)/(ra + rb − l)), and ∫ l dl/r = rb − ra + s ∫ dl/r.
            Wide3<T> offset = x - Wide3<T>.Of(in line.Start);
            T length = T.Of(line.Length), s = offset.Dot(Wide3<T>.Of(in line.Direction)), squared = offset.Dot(offset);
            T near = T.Sqrt(squared), far = T.Sqrt(T.MulAdd(length, length - s - s, squared)), sum = near + far;
            T log = LaneMath.LogRatio(sum + length, sum - length);
            uniform = T.MulAdd(T.Of(line.Weight), log, uniform);
            linear = linear.Plus(log, Wide3<T>.Of(in line.Densities)).Plus(T.MulAdd(s, log, far - near), Wide3<T>.Of(in line.Slopes));
        }
        potentials[0] = uniform;
        potentials[1] = linear.X;
        potentials[2] = linear.Y;
        potentials[3] = linear.Z;
    }

    /// <summary>Densities holds s₁, s₂ and s₃ at the start, and Slopes their derivatives along the line, all times the weight.</summary>
    private readonly struct Line(Vec3 start, Vec3 direction, double length, double weight, Vec3 densities, Vec3 slopes)
    {
        public readonly Vec3 Start = start, Direction = direction, Densities = densities, Slopes = slopes;
        public readonly double Length = length, Weight = weight;
    }
}
