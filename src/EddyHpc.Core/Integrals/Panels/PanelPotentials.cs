using EddyHpc.Algebra;

namespace EddyHpc.Integrals.Panels;

/// <summary>The potentials of panels' polynomials at a few points.</summary>
internal static unsafe class PanelPotentials
{
    /// <summary>
    /// Entry (P n² + a + n b, i) is ∫ pₐ(u) p_b(v) / |xᵢ − P(u, v)| du dv. The points may lie on the panels.
    /// At a collapsed side the integral diverges as a logarithm, and is cut off.
    /// </summary>
    public static Matrix At(Panel[] panels, int n, Vec3[] points)
    {
        var result = new Matrix(panels.Length * n * n, points.Length);
        int stride = Lanes.Padded(points.Length);
        double[] coordinates = new double[3 * stride], values = new double[PanelKernels.Functions * stride];
        fixed (double* x = coordinates, potentials = values)
        {
            PanelKernels.Lay(points, x, stride);
            for (int p = 0; p < panels.Length; p++)
            {
                PanelKernels.Widest.NearPotentials(new PanelShape(panels[p]), x, stride, potentials, stride);
                for (int k = 0; k < n * n; k++)
                {
                    values.AsSpan((k % n + PanelKernels.Degrees * (k / n)) * stride, points.Length).CopyTo(result[p * n * n + k]);
                }
            }
        }
        return result;
    }
}
