namespace EddyHpc.Integrals.Panels;

/// <summary>Gauss's tensor rule on a panel.</summary>
internal static class GaussPoints
{
    private static readonly double[]?[] Known = new double[]?[GaussRule.MaxOrder + 1];

    /// <summary>Entry a + 4i is pₐ at point i of the rule, times the point's weight.</summary>
    public static double[] Weighted(int order) => Known[order] ??= Tabulate(order);

    /// <summary>Entry i + orderU j is at the i-th u and the j-th v.</summary>
    public static void Place(Panel panel, int orderU, int orderV, Span<Vec3> points)
    {
        Vec3[] p = panel.Points;
        (double[] us, double[] vs) = (GaussRule.Of(orderU).Points, GaussRule.Of(orderV).Points);
        for (int j = 0; j < orderV; j++)
        {
            Vec3 w = Panel.Weights(vs[j]);
            var line = Parabola.Through(
                w.X * p[0] + w.Y * p[3] + w.Z * p[6], w.X * p[1] + w.Y * p[4] + w.Z * p[7], w.X * p[2] + w.Y * p[5] + w.Z * p[8]);
            for (int i = 0; i < orderU; i++)
            {
                points[i + orderU * j] = line.At(us[i]);
            }
        }
    }

    private static double[] Tabulate(int order)
    {
        const int Degrees = PanelKernels.Degrees;
        var rule = GaussRule.Of(order);
        double[] values = new double[Degrees * order];
        for (int i = 0; i < order; i++)
        {
            Legendre.At(rule.Points[i], values.AsSpan(Degrees * i, Degrees));
            for (int a = 0; a < Degrees; a++)
            {
                values[a + Degrees * i] *= rule.Weights[i];
            }
        }
        return values;
    }
}
