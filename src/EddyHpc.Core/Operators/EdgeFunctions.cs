using EddyHpc.Integrals;
using EddyHpc.Meshes;
using EddyHpc.Meshing;

namespace EddyHpc.Operators;

/// <summary>
/// Whitney's edge functions of a kind of cell, at the eight Gauss points of its collapsed cube. The curl of one is the ring round its edge.
/// They come from the nodal functions N by Dular's formula: w = Nᵢ ∇(Σ N on the face that has j but not i), less the same with i and j exchanged.
/// </summary>
internal sealed class EdgeFunctions
{
    private const int Points = 8;

    private static readonly EdgeFunctions[] ByCorners =
        [new(Element.Tetrahedron), new(Element.Pyramid), new(Element.Prism), new(Element.Hexahedron)];

    private readonly Vec3[][] nodalGradients = new Vec3[Points][], values = new Vec3[Points][];

    private EdgeFunctions(Element element)
    {
        (CellKind kind, Edges) = (element.Kind!, element.Edges);
        double[] gauss = GaussRule.Of(2).Points;
        for (int point = 0; point < Points; point++)
        {
            (double[] nodal, Vec3[] gradients) = Nodal(kind, new Vec3(gauss[point & 1], gauss[point >> 1 & 1], gauss[point >> 2]));
            // Two faces of a pyramid have its apex but not a given corner, and their mean is taken.
            Vec3 Toward(int own, int other) =>
                Vec3.Mean([.. kind.Faces.Where(face => face.Contains(own) && !face.Contains(other)).Select(face => face.Aggregate(default(Vec3), (sum, node) => sum + gradients[node]))]);
            nodalGradients[point] = gradients;
            values[point] = Array.ConvertAll(Edges, edge => nodal[edge.From] * Toward(edge.To, edge.From) - nodal[edge.To] * Toward(edge.From, edge.To));
        }
    }

    public (int From, int To)[] Edges { get; }

    public static EdgeFunctions Of(Cell cell) => ByCorners[Math.Min(cell.Nodes.Length - 4, 3)];

    /// <summary>Writes ∫ wᵢ·wⱼ dV, row after row.</summary>
    public void Mass(ReadOnlySpan<Vec3> corners, Span<double> mass)
    {
        Span<Vec3> fields = stackalloc Vec3[Edges.Length];
        mass.Clear();
        for (int point = 0; point < Points; point++)
        {
            Mat3 jacobian = default;
            for (int node = 0; node < corners.Length; node++)
            {
                jacobian += Mat3.Outer(nodalGradients[point][node], corners[node] - corners[0]);
            }
            Mat3 gradients = Math.Sqrt(Math.Abs(jacobian.Determinant) / Points) * jacobian.Dual;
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
