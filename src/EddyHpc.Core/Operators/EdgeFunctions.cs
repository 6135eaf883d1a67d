using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Meshes;
using EddyHpc.Meshing;

namespace EddyHpc.Operators;

/// <summary>
/// Whitney's edge functions of a kind of cell, at the Gauss points of its collapsed cube. The curl of one is the ring round its edge.
/// They come from the nodal functions N by Dular's formula: w = Nᵢ ∇(Σ N on the face that has j but not i), less the same with i and j exchanged.
/// </summary>
internal sealed class EdgeFunctions
{
    private static readonly EdgeFunctions?[,] Known = new EdgeFunctions?[9, 4];

    private readonly Vec3[][] nodalGradients, values;
    private readonly double[][] nodalValues;
    private readonly double[] weights;

    private EdgeFunctions(Element element, int order)
    {
        (CellKind kind, Edges, PointCloud rule) = (element.Kind!, element.Edges, CellRules.Far(CellKind.Hexahedron, new Orders(order, order, order)));
        (nodalGradients, values, nodalValues, weights) = (new Vec3[rule.Count][], new Vec3[rule.Count][], new double[rule.Count][], [.. rule.Weights(0)]);
        Gradient = Matrix.Of(Edges.Length, element.Corners, (edge, node) => node == Edges[edge].To ? 1 : node == Edges[edge].From ? -1 : 0);
        Potential = Blas.SolveDefinite(Gradient.TransposeTimes(Gradient) + Matrix.Of(element.Corners, element.Corners, (_, _) => 1), Gradient.Transposed());
        for (int point = 0; point < rule.Count; point++)
        {
            (double[] nodal, Vec3[] gradients) = Nodal(kind, rule[point]);
            // Two faces of a pyramid have its apex but not a given corner, and their mean is taken.
            Vec3 Toward(int own, int other) =>
                Vec3.Mean([.. kind.Faces.Where(face => face.Contains(own) && !face.Contains(other)).Select(face => face.Aggregate(default(Vec3), (sum, node) => sum + gradients[node]))]);
            (nodalValues[point], nodalGradients[point]) = (nodal, gradients);
            values[point] = Array.ConvertAll(Edges, edge => nodal[edge.From] * Toward(edge.To, edge.From) - nodal[edge.To] * Toward(edge.From, edge.To));
        }
    }

    public (int From, int To)[] Edges { get; }

    /// <summary>From values at the corners to their rises along the edges.</summary>
    public Matrix Gradient { get; }

    /// <summary>Its pseudo-inverse.</summary>
    public Matrix Potential { get; }

    /// <param name="cell">One of the kind.</param>
    /// <param name="order">The points along each axis: 2 or 3.</param>
    public static EdgeFunctions Of(Cell cell, int order = 2) => Known[cell.Nodes.Length, order] ??= new EdgeFunctions(Element.Of(cell), order);

    /// <summary>The mean of sₖ w over a cell, in entry edge × densities + k.</summary>
    public Vec3[] Means(CellGeometry cell)
    {
        var means = new Vec3[Edges.Length * cell.Densities];
        for (int point = 0; point < weights.Length; point++)
        {
            (Mat3 jacobian, Vec3 offset) = (Jacobian(point, cell.Corners), default);
            for (int node = 0; node < cell.Corners.Length; node++)
            {
                offset += nodalValues[point][node] * (cell.Corners[node] - cell.Centroid);
            }
            (Mat3 gradients, Vec3 linear) = (Math.Abs(jacobian.Determinant) * weights[point] / cell.Volume * jacobian.Dual, cell.Whitening * offset);
            for (int edge = 0; edge < Edges.Length; edge++)
            {
                Vec3 field = gradients.Combine(values[point][edge]);
                for (int k = 0; k < cell.Densities; k++)
                {
                    means[edge * cell.Densities + k] += (k == 0 ? 1 : linear[k - 1]) * field;
                }
            }
        }
        return means;
    }

    /// <summary>Writes ∫ wᵢ·wⱼ dV, row after row.</summary>
    public void Mass(ReadOnlySpan<Vec3> corners, Span<double> mass)
    {
        Span<Vec3> fields = stackalloc Vec3[Edges.Length];
        mass.Clear();
        for (int point = 0; point < weights.Length; point++)
        {
            Mat3 jacobian = Jacobian(point, corners), gradients = Math.Sqrt(Math.Abs(jacobian.Determinant) * weights[point]) * jacobian.Dual;
            for (int i = 0; i < fields.Length; i++)
            {
                fields[i] = gradients.Combine(values[point][i]);
                for (int j = 0; j <= i; j++)
                {
                    mass[j * fields.Length + i] = mass[i * fields.Length + j] += fields[i].Dot(fields[j]);
                }
            }
        }
    }

    private Mat3 Jacobian(int point, ReadOnlySpan<Vec3> corners)
    {
        Mat3 jacobian = default;
        for (int node = 0; node < corners.Length; node++)
        {
            jacobian += Mat3.Outer(nodalGradients[point][node], corners[node] - corners[0]);
        }
        return jacobian;
    }

    /// <summary>Each corner's function and its derivatives in the cube: the sum of the trilinear ones that collapse onto it.</summary>
    private static (double[] Values, Vec3[] Gradients) Nodal(CellKind kind, Vec3 at)
    {
        (double[] nodal, var gradients) = (new double[8], new Vec3[8]);
        for (int corner = 0; corner < 8; corner++)
        {
            double Sign(int axis) => (corner >> axis & 1) == 1 ? 1 : -1;
            double Factor(int axis) => 0.5 + Sign(axis) * (at[axis] - 0.5);
            nodal[kind.CubeCorners[corner]] += Factor(0) * Factor(1) * Factor(2);
            gradients[kind.CubeCorners[corner]] += new Vec3(Sign(0) * Factor(1) * Factor(2), Factor(0) * Sign(1) * Factor(2), Factor(0) * Factor(1) * Sign(2));
        }
        return (nodal, gradients);
    }
}
