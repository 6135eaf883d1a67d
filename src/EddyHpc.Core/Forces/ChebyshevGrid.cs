using EddyHpc.Algebra;
using EddyHpc.Integrals;

namespace EddyHpc.Forces;

/// <summary>The points of a box from which a smooth field is interpolated. A thin side needs fewer.</summary>
internal sealed class ChebyshevGrid
{
    private readonly double[][] nodes;

    /// <param name="box">The box.</param>
    /// <param name="gap">How far from it the field's sources keep.</param>
    /// <param name="tolerance">The error to allow for the nearest of them.</param>
    public ChebyshevGrid(Box box, double gap, double tolerance)
    {
        double[] Along(int axis)
        {
            int count = CountAlong(box.Size[axis], gap, tolerance);
            return [.. Enumerable.Range(0, count).Select(i => box.Center[axis] + box.Size[axis] / 2 * double.CosPi((i + 0.5) / count))];
        }
        nodes = [Along(0), Along(1), Along(2)];
        Points = [.. from x in nodes[0] from y in nodes[1] from z in nodes[2] select new Vec3(x, y, z)];
        Cloud = new PointCloud(Points);
    }

    public Vec3[] Points { get; }
    public PointCloud Cloud { get; }

    /// <summary>n points on a length h err by ρ⁻ⁿ, where ρ − 1/ρ = 4d/h for a pole at a distance d.</summary>
    public static int CountAlong(double length, double gap, double tolerance) => (int)Math.Clamp(Math.Ceiling(-Math.Log(tolerance) / Math.Asinh(2 * gap / length)), 1, 1000);

    /// <summary>A row for each of some points: the weight of each grid point's value there.</summary>
    public Matrix Interpolation(Vec3[] at)
    {
        var weights = Matrix.Unset(at.Length, Points.Length);
        double[][] factors = Array.ConvertAll(nodes, own => new double[own.Length]);
        for (int row = 0; row < at.Length; row++)
        {
            for (int axis = 0; axis < 3; axis++)
            {
                Lagrange(nodes[axis], at[row][axis], factors[axis]);
            }
            Span<double> target = weights[row];
            int next = 0;
            foreach (double x in factors[0])
            {
                foreach (double y in factors[1])
                {
                    foreach (double z in factors[2])
                    {
                        target[next++] = x * y * z;
                    }
                }
            }
        }
        return weights;
    }

    private static void Lagrange(double[] nodes, double x, double[] values)
    {
        for (int i = 0; i < nodes.Length; i++)
        {
            (double above, double below) = (1, 1);
            for (int j = 0; j < nodes.Length; j++)
            {
                (above, below) = j == i ? (above, below) : (above * (x - nodes[j]), below * (nodes[i] - nodes[j]));
            }
            values[i] = above / below;
        }
    }
}
