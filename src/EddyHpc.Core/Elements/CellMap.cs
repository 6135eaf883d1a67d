using System.Runtime.CompilerServices;
using EddyHpc.Integrals.Panels;

namespace EddyHpc.Elements;

/// <summary>A curved cell: the triquadratic map of the unit cube through 27 points, of which i + 3j + 9k is at (i, j, k)/2.</summary>
internal sealed class CellMap(Vec3[] points)
{
    public Box Bounds { get; } = Box.Around(points);

    public Vec3 Center => points[13];

    public ReadOnlySpan<Vec3> Points => points;

    public static CellMap Through(Func<Vec3, Vec3> map)
    {
        var points = new Vec3[Cube.Parts];
        for (int i = 0; i < points.Length; i++)
        {
            points[i] = map(0.5 * new Vec3(i % 3, i / 3 % 3, i / 9));
        }
        return new CellMap(points);
    }

    public Vec3 At(Vec3 place) => Combine(Panel.Weights(place.X), Panel.Weights(place.Y), Panel.Weights(place.Z));

    /// <summary>The derivatives along the cube's axes, as rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Mat3 Tangents(Vec3 place)
    {
        (Vec3 x, Vec3 y, Vec3 z) = (Panel.Weights(place.X), Panel.Weights(place.Y), Panel.Weights(place.Z));
        (Vec3 dx, Vec3 dy, Vec3 dz) = (Panel.Slopes(place.X), Panel.Slopes(place.Y), Panel.Slopes(place.Z));
        (Vec3 alongX, Vec3 alongY, Vec3 alongZ) = (default, default, default);
        for (int line = 0; line < 9; line++)
        {
            (Vec3 a, Vec3 b, Vec3 c) = (points[3 * line], points[3 * line + 1], points[3 * line + 2]);
            (int j, int k, Vec3 value) = (line % 3, line / 3, x.X * a + x.Y * b + x.Z * c);
            alongX += y[j] * z[k] * (dx.X * a + dx.Y * b + dx.Z * c);
            alongY += dy[j] * z[k] * value;
            alongZ += y[j] * dz[k] * value;
        }
        return new Mat3(alongX, alongY, alongZ);
    }

    /// <summary>The face across an axis. Its u and v are the next two axes in turn.</summary>
    public Panel Face(int axis, int end)
    {
        var own = new Vec3[9];
        for (int i = 0; i < own.Length; i++)
        {
            own[i] = points[2 * end * Cube.PartStep(axis) + i % 3 * Cube.PartStep((axis + 1) % 3) + i / 3 * Cube.PartStep((axis + 2) % 3)];
        }
        return new Panel(own);
    }

    /// <summary>The chord through the middle along an axis.</summary>
    public Vec3 Chord(int axis) => points[13 + Cube.PartStep(axis)] - points[13 - Cube.PartStep(axis)];

    /// <summary>The largest angle that an edge along an axis turns through.</summary>
    public double WidestArc(int axis)
    {
        (double widest, int step) = (0, Cube.PartStep(axis));
        for (int edge = 0; edge < 4; edge++)
        {
            int first = 2 * (edge % 2 * Cube.PartStep((axis + 1) % 3) + edge / 2 * Cube.PartStep((axis + 2) % 3));
            Vec3 chord = points[first + 2 * step] - points[first], bulge = points[first + step] - points[first] - 0.5 * chord;
            widest = chord.Length > 1e-9 * Chord(axis).Length ? Math.Max(widest, new Arc(chord, bulge).Angle) : widest;
        }
        return widest;
    }

    /// <summary>The place in the cube whose image is nearest to a point, as far as Newton's method along each axis finds it.</summary>
    public Vec3 Nearest(Vec3 point)
    {
        const int Steps = 12;
        var place = new Vec3(0.5, 0.5, 0.5);
        for (int step = 0; step < Steps; step++)
        {
            (Mat3 tangents, Vec3 before) = (Tangents(place), place);
            Vec3 free = place + tangents.Dual * (point - At(place));
            if (free.Smallest >= 0 && free.Largest <= 1)
            {
                place = free;
            }
            else
            {
                place = Slid(place, tangents, point - At(place));
            }
            if ((place - before).LengthSquared < 1e-20)
            {
                break;
            }
        }
        return place;
    }

    /// <summary>Moves along each axis in turn, as far as the cube allows.</summary>
    private static Vec3 Slid(Vec3 place, Mat3 tangents, Vec3 gap)
    {
        for (int axis = 0; axis < 3; axis++)
        {
            double move = gap.Dot(tangents[axis]) / Math.Max(tangents[axis].LengthSquared, double.Epsilon);
            double target = Math.Clamp(place[axis] + move, 0, 1);
            gap -= (target - place[axis]) * tangents[axis];
            place = Cube.With(place, axis, target);
        }
        return place;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Vec3 Combine(Vec3 x, Vec3 y, Vec3 z)
    {
        Vec3 sum = default;
        for (int line = 0; line < 9; line++)
        {
            sum += y[line % 3] * z[line / 3] * (x.X * points[3 * line] + x.Y * points[3 * line + 1] + x.Z * points[3 * line + 2]);
        }
        return sum;
    }
}
