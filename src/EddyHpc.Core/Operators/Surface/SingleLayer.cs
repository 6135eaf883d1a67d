using EddyHpc.Algebra;
using EddyHpc.Integrals.Panels;

namespace EddyHpc.Operators.Surface;

/// <summary>
/// The Galerkin single-layer operator on curved panels, as an H² matrix that every rank holds whole:
/// V[P n² + a + n b, Q n² + c + n d] = ∫∫ pₐ(u) p_b(v) p_c(u′) p_d(v′) / |P(u, v) − Q(u′, v′)| du dv du′ dv′.
/// </summary>
internal sealed class SingleLayer
{
    private readonly int n;
    private readonly PanelTree tree;
    private readonly NearBlocks near;
    private readonly LayerProduct product;

    /// <summary>Collective. The tolerance is that of the far part's compression.</summary>
    public SingleLayer(Panel[] panels, int n, double tolerance, PanelPairCache cache)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(n, PanelKernels.Degrees);
        this.n = n;
        PanelShape[] shapes = Array.ConvertAll(panels, panel => new PanelShape(panel));
        if (Array.Find(shapes, shape => !(shape.Width > 0)) is { } flat)
        {
            throw new ArgumentException($"The panel at {flat.Panel.Points[4]} has no area.", nameof(panels));
        }
        tree = new PanelTree(shapes, n, tolerance);
        near = new NearBlocks(shapes, n, tree.NearPairs, cache);
        product = new LayerProduct(tree, near, n);
        Bytes = near.Bytes + tree.Levels.SelectMany(level => level).Sum(cluster =>
            8.0 * (cluster.Skeleton.Length * (3 + cluster.Transfer.Columns) + cluster.Partners.Count));
    }

    public double Bytes { get; }

    /// <summary>V times the densities' coefficients, on this rank alone.</summary>
    public Matrix Times(Matrix densities)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(densities.Rows, tree.Order.Length * n * n);
        return product.Times(densities);
    }

    /// <summary>V among distinct panels for the degrees below m, indexed a + m b within each, on this rank alone.</summary>
    public Matrix Block(int[] panels, int m)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(m, n);
        int[] places = new int[tree.Order.Length];
        Array.Fill(places, -1);
        for (int i = 0; i < panels.Length; i++)
        {
            places[panels[i]] = places[panels[i]] < 0 ? i : throw new ArgumentException("A panel is listed twice.", nameof(panels));
        }
        var result = Matrix.Unset(panels.Length * m * m, panels.Length * m * m);
        foreach (int panel in panels)
        {
            near.Write(panel, places, m, result);
        }
        if (panels.Length > 1)
        {
            new FarEntries(tree, n, m, places, result).Write();
        }
        return result;
    }
}
