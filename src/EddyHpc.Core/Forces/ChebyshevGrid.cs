using EddyHpc.Algebra;
using EddyHpc.Integrals;

namespace EddyHpc.Forces;

/// <summary>The points of a box from which a smooth field is interpolated. A thin side needs fewer.</summary>
internal sealed class ChebyshevGrid
{
    private const int MostPoints = 6;

    private readonly double[][] nodes;

    public ChebyshevGrid(Box box)
    {
        double[] Along(int axis)
        {
            int count = box.Size[axis] <= 1e-9 * box.Size.Largest ? 1 : 1 + (int)Math.Ceiling((MostPoints - 1) * Math.Sqrt(box.Size[axis] / box.Size.Largest) - 1e-6);
            return [.. Enumerable.Range(0, count).Select(i => box.Center[axis] + box.Size[axis] / 2 * double.CosPi((i + 0.5) / count))];
        }
        nodes = [Along(0), Along(1), Along(2)];
        Points = [.. from x in nodes[0] from y in nodes[1] from z in nodes[2] select new Vec3(x, y, z)];
        Cloud = new PointCloud(Points);
    }

    public Vec3[] Points { get; }
    public PointCloud Cloud { get; }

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
