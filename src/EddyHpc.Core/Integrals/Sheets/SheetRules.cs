using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using EddyHpc.Algebra;

namespace EddyHpc.Integrals.Sheets;

/// <summary>
/// Rules on several faces as one cloud of points. They give each face's mean of a potential, and the integral of a field with each
/// side's flow, over that side's arm. An instance serves one thread.
/// </summary>
[SkipLocalsInit]
internal sealed class SheetRules(double tolerance)
{
    // The flows and the area element are not constant, which costs as much as a longer face.
    private const double Lengthening = 1.4;

    private readonly NearRule near = new(new CellRules(tolerance));
    private readonly List<Node> nodes = [];
    private readonly List<int> ends = [];
    private readonly PointCloud cloud = new();

    /// <summary>Lays a rule on each face for a source of the given corners, whose field is smooth over some length even where it touches.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public PointCloud Lay(ReadOnlySpan<Sheet> sheets, ReadOnlySpan<Vec3> source, double smoothness)
    {
        Clear();
        foreach (Sheet sheet in sheets)
        {
            double distance = sheet.DistanceTo(source), layer = distance + smoothness;
            bool mayCut = Math.Max(sheet.Lengths.U, sheet.Lengths.V) > 3 * layer;
            Add(
                sheet,
                near.Along(Lengthening * sheet.Lengths.U, distance, layer, mayCut ? sheet.Shadow(source, 0) : (0, 1)),
                near.Along(Lengthening * sheet.Lengths.V, distance, layer, mayCut ? sheet.Shadow(source, 1) : (0, 1)));
        }
        return Points();
    }

    /// <summary>Lays Gauss's rules for sources no nearer to each face than a distance. They have no point in a face's middle, where a lead ends.</summary>
    public PointCloud Lay(ReadOnlySpan<Sheet> sheets, Func<Sheet, double> distanceOf)
    {
        const int MostOrder = 12;
        var rules = new CellRules(tolerance);
        Clear();
        foreach (Sheet sheet in sheets)
        {
            double distance = distanceOf(sheet);
            GaussRule Along(double length) =>
                rules.Order(Lengthening * length / distance) is var order && order > 3 ? GaussRule.Of(Math.Min(order + order % 2, MostOrder)) : GaussRule.Of(order);
            Add(sheet, Along(sheet.Lengths.U), Along(sheet.Lengths.V));
        }
        return Points();
    }

    /// <summary>Writes each face's mean of values at the points in a column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Means(ReadOnlySpan<double> values, Matrix means, int column)
    {
        ReadOnlySpan<Node> all = CollectionsMarshal.AsSpan(nodes);
        for (int face = 0, i = 0; face < ends.Count; face++)
        {
            double sum = 0;
            for (int end = ends[face]; i < end; i++)
            {
                sum += all[i].Weight * values[i];
            }
            means[face, column] = sum;
        }
    }

    /// <summary>Writes ∫ flow × f for three rows f of a vector at the points, in three rows, with a column for each side of each face.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Crosses(Matrix vectors, int row, Matrix crosses, int first)
    {
        ReadOnlySpan<Node> all = CollectionsMarshal.AsSpan(nodes);
        ReadOnlySpan<double> xs = vectors[row], ys = vectors[row + 1], zs = vectors[row + 2];
        for (int face = 0, i = 0; face < ends.Count; face++)
        {
            Vector256<double> x = default, y = default, z = default;
            for (int end = ends[face]; i < end; i++)
            {
                ref readonly Node node = ref all[i];
                x += node.Y * zs[i] - node.Z * ys[i];
                y += node.Z * xs[i] - node.X * zs[i];
                z += node.X * ys[i] - node.Y * xs[i];
            }
            x.CopyTo(crosses[first][(Sheet.Sides * face)..]);
            y.CopyTo(crosses[first + 1][(Sheet.Sides * face)..]);
            z.CopyTo(crosses[first + 2][(Sheet.Sides * face)..]);
        }
    }

    /// <summary>Writes ∫ flow · f for a vector at each point in a column, with a row for each side of each face.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Dots(Func<int, Vec3> vectorAt, Matrix dots, int column)
    {
        for (int face = 0, i = 0; face < ends.Count; face++)
        {
            Vector256<double> sum = default;
            for (; i < ends[face]; i++)
            {
                (Node node, Vec3 vector) = (nodes[i], vectorAt(i));
                sum += node.X * vector.X + node.Y * vector.Y + node.Z * vector.Z;
            }
            for (int side = 0; side < Sheet.Sides; side++)
            {
                dots[Sheet.Sides * face + side, column] = sum[side];
            }
        }
    }

    private void Clear()
    {
        nodes.Clear();
        ends.Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(Sheet sheet, GaussRule alongU, GaussRule alongV)
    {
        var perArm = Vector256.Create(1 / sheet.Arm(0), 1 / sheet.Arm(1), 1 / sheet.Arm(2), 1 / sheet.Arm(3));
        for (int j = 0; j < alongV.Points.Length; j++)
        {
            for (int i = 0; i < alongU.Points.Length; i++)
            {
                (double u, double v, double weight) = (alongU.Points[i], alongV.Points[j], alongU.Weights[i] * alongV.Weights[j]);
                (Vec3 point, Vec3 first, Vec3 second) = sheet.At(u, v);
                (double risingU, double risingV) = sheet.Flow(side: -1, u, v);
                Vector256<double> flowU = weight * perArm * (Vector256.Create(risingU) + Vector256.Create(0, u, 0, u - 1));
                Vector256<double> flowV = weight * perArm * (Vector256.Create(risingV) + Vector256.Create(v - 1, 0, v, 0));
                nodes.Add(new Node(
                    point,
                    weight * (1 + sheet.Taper.U * (u - 0.5) + sheet.Taper.V * (v - 0.5)),
                    flowU * first.X + flowV * second.X,
                    flowU * first.Y + flowV * second.Y,
                    flowU * first.Z + flowV * second.Z));
            }
        }
        ends.Add(nodes.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private PointCloud Points()
    {
        ReadOnlySpan<Node> all = CollectionsMarshal.AsSpan(nodes);
        cloud.Resize(all.Length);
        for (int i = 0; i < all.Length; i++)
        {
            cloud.Set(i, all[i].Point, 0);
        }
        cloud.Pad();
        return cloud;
    }

    /// <summary>A point, its weight in the mean, and the weighted flows' components, with a lane for each side.</summary>
    private readonly record struct Node(Vec3 Point, double Weight, Vector256<double> X, Vector256<double> Y, Vector256<double> Z);
}
