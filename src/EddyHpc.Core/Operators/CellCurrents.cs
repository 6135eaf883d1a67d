using EddyHpc.Integrals;
using EddyHpc.Meshes;

namespace EddyHpc.Operators;

/// <summary>
/// The current density in a cell, from the fluxes through its faces: J = J₀ + G (x − centroid), with G traceless.
/// In a tetrahedron, a parallelepiped or a straight prism this is the lowest-order Raviart–Thomas field. In a distorted
/// cell it still holds uniform currents exactly, which the mapped field does not.
/// </summary>
internal static class CellCurrents
{
    private static readonly Vec3 Shear = new(1, -1, 0), Stretch = new(1, 1, -2);

    /// <summary>The moments ∫ sₖ J dV for a unit outward flux through each face f, in entry f × densities + k.</summary>
    public static Vec3[] Moments(CellGeometry cell)
    {
        int[][] faces = cell.Kind.Faces;
        Span<Vec3> areas = stackalloc Vec3[faces.Length], arms = stackalloc Vec3[faces.Length], corners = stackalloc Vec3[4];
        var moments = new Vec3[faces.Length * cell.Densities];
        for (int f = 0; f < faces.Length; f++)
        {
            for (int i = 0; i < faces[f].Length; i++)
            {
                corners[i] = cell.Corners[faces[f][i]] - cell.Centroid;
            }
            areas[f] = Polygon.Area(corners[..faces[f].Length]);
            // ∫ J dV = Σ flux × (face centre − centroid), so a closed loop has exactly no net moment.
            moments[f * cell.Densities] = arms[f] = Polygon.Center(corners[..faces[f].Length]);
        }

        Vec3[] diagonals = cell.Kind == CellKind.Hexahedron ? [Shear, Stretch] : cell.Kind == CellKind.Prism ? [Stretch] : cell.Kind == CellKind.Pyramid ? [Shear] : [];
        Mat3 axes = cell.MeanAxes, dual = cell.MeanGradients, earlier = default;
        Span<double> fluxes = stackalloc double[faces.Length], earlierFluxes = stackalloc double[faces.Length];
        foreach (Vec3 diagonal in diagonals)
        {
            Mat3 gradient = Mat3.Outer(diagonal.X * axes.A, dual.A) + Mat3.Outer(diagonal.Y * axes.B, dual.B) + Mat3.Outer(diagonal.Z * axes.C, dual.C);
            for (int f = 0; f < faces.Length; f++)
            {
                fluxes[f] = areas[f].Dot(gradient * arms[f]);
            }
            RemoveUniformPart(fluxes, arms, areas, cell.Volume);
            gradient = Orthonormalize(gradient, fluxes, earlier, earlierFluxes);
            earlier = gradient;
            fluxes.CopyTo(earlierFluxes);

            // The field's amplitude is the product of these fluxes with those that J₀ leaves over: the transposed removal.
            RemoveUniformPart(fluxes, areas, arms, cell.Volume);
            Mat3 offsets = cell.Whitening.Dual;
            for (int k = 1; k < 4; k++)
            {
                Vec3 moment = cell.Volume * (gradient * offsets[k - 1]);
                for (int f = 0; f < faces.Length; f++)
                {
                    moments[4 * f + k] += fluxes[f] * moment;
                }
            }
        }
        return moments;
    }

    /// <summary>The current density at a point for a unit outward flux through each face.</summary>
    public static Vec3[] At(CellGeometry cell, Vec3 point)
    {
        (Vec3[] moments, Vec3 linear) = (Moments(cell), cell.Whitening * (point - cell.Centroid));
        return [.. moments.Chunk(cell.Densities).Select(own => own.Select((moment, k) => (k == 0 ? 1 : linear[k - 1]) * moment).Aggregate((a, b) => a + b) / cell.Volume)];
    }

    /// <summary>Subtracts from each flux that of the uniform current Σ flux × arm / V.</summary>
    private static void RemoveUniformPart(Span<double> fluxes, ReadOnlySpan<Vec3> arms, ReadOnlySpan<Vec3> areas, double volume)
    {
        Vec3 uniform = default;
        for (int f = 0; f < fluxes.Length; f++)
        {
            uniform += fluxes[f] / volume * arms[f];
        }
        for (int f = 0; f < fluxes.Length; f++)
        {
            fluxes[f] -= areas[f].Dot(uniform);
        }
    }

    /// <summary>One step of Gram–Schmidt on a linear field's fluxes, applied to its gradient too.</summary>
    private static Mat3 Orthonormalize(Mat3 gradient, Span<double> fluxes, Mat3 earlier, ReadOnlySpan<double> earlierFluxes)
    {
        double overlap = 0, squared = 0;
        for (int f = 0; f < fluxes.Length; f++)
        {
            overlap += fluxes[f] * earlierFluxes[f];
        }
        for (int f = 0; f < fluxes.Length; f++)
        {
            fluxes[f] -= overlap * earlierFluxes[f];
            squared += fluxes[f] * fluxes[f];
        }
        foreach (ref double flux in fluxes)
        {
            flux /= Math.Sqrt(squared);
        }
        return 1 / Math.Sqrt(squared) * (gradient + -overlap * earlier);
    }
}
