using EddyHpc.Algebra;
using EddyHpc.Elements;
using EddyHpc.Integrals;
using EddyHpc.Integrals.Panels;
using EddyHpc.Sources;

namespace EddyHpc.Forces;

/// <summary>A curved panel that carries a sheet current. Its densities are the panel's polynomials.</summary>
internal sealed class PanelCarrier(Panel panel) : Carrier(panel.Points, SurfacePanels.Moments)
{
    private const double FieldTolerance = 1e-4;

    /// <summary>Some panels with their sheet currents, of which there is one in each column.</summary>
    public static Carriers Of(Panel[] all, int[] chosen, Matrix sheets)
    {
        Matrix[] ofPanels = sheets.Reshaped(sheets.Rows / 3, 3 * sheets.Columns).SplitRows([.. all.Select(_ => SurfacePanels.Moments)]);
        Carrier[] items = [.. chosen.Select(index => new PanelCarrier(all[index]))];
        return new Carriers(items, 3, ..sheets.Columns, some => Matrix.Stacked([.. some.Select(item => ofPanels[chosen[item]])]));
    }

    /// <summary>The product of two Gauss rules, for the first few polynomials along each side. Its points run along u first.</summary>
    public static Quadrature Product(Panel panel, GaussRule first, GaussRule second, int degrees)
    {
        (Matrix ofU, Matrix ofV) = (Weighted(first, degrees), Weighted(second, degrees));
        Vec3[] points = [.. from v in second.Points from u in first.Points select panel.At(u, v)];
        double Weight(int k, int point) => ofU[point % ofU.Rows, k % degrees] * ofV[point / ofU.Rows, k / degrees];
        return new Quadrature(points, Matrix.Of(degrees * degrees, points.Length, Weight));
    }

    public override Quadrature Rule(Func<Box, double> clearance)
    {
        Vec3[] points = panel.Points;
        double Longest(int along, int across) => Enumerable.Range(0, 3).Max(line =>
            (points[line * across + along] - points[line * across]).Length
            + (points[line * across + 2 * along] - points[line * across + along]).Length);
        (double alongU, double alongV) = (Longest(1, 3), Longest(3, 1));
        double distance = Math.Max(clearance(Bounds), InLongest * Math.Max(alongU, alongV));

        // The polynomials take up some of a rule's degree.
        GaussRule Along(double length) =>
            GaussRule.Of(Math.Clamp(Rules.Order(length / distance) + 1, SurfacePanels.Degrees, GaussRule.MaxOrder));
        return Product(panel, Along(alongU), Along(alongV), SurfacePanels.Degrees);
    }

    public override void Gradients(PointIntegrator integrator, PointCloud points, Matrix gradients)
    {
        Matrix fields = PanelFields.At([panel], SurfacePanels.Degrees, [.. points.All], FieldTolerance);
        for (int row = 0; row < gradients.Rows; row++)
        {
            Span<double> target = gradients[row], source = fields[row / 3][(row % 3)..];
            for (int point = 0; point < points.Count; point++)
            {
                target[point] = -source[3 * point];
            }
        }
    }

    private static Matrix Weighted(GaussRule rule, int degrees)
    {
        var table = new Matrix(rule.Points.Length, degrees);
        for (int point = 0; point < table.Rows; point++)
        {
            Legendre.At(rule.Points[point], table[point]);
        }
        return table.ScaleRows(point => rule.Weights[point]);
    }
}
