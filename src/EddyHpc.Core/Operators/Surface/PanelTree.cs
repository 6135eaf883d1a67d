using EddyHpc.Algebra;
using EddyHpc.Integrals.Panels;
using EddyHpc.Meshes;
using EddyHpc.Parallel;

namespace EddyHpc.Operators.Surface;

/// <summary>Divides the pairs of panels into near ones and far pairs of clusters, and gives the clusters nested skeletons.</summary>
internal sealed class PanelTree
{
    // A cluster's reach in sides of its box; and a panel's in its lengths, where 4 × 4 Gauss points stand for it.
    private const double ClusterReach = 0.7, PanelReach = 1.9;

    private const int GaussOrder = 4;

    public PanelTree(PanelShape[] shapes, int n, double tolerance)
    {
        var tree = new BoxTree(Array.ConvertAll(shapes, shape => shape.Panel.Bounds), _ => false);
        (Order, Places) = (tree.Order, new int[shapes.Length]);
        for (int i = 0; i < Order.Length; i++)
        {
            Places[Order[i]] = i;
        }
        if (shapes.Length == 0)
        {
            return;
        }
        Root = Build(tree.Root, shapes);
        Divide(Root, Root);
        MarkFar(Root, false);

        Matrix charges = GaussCharges(n);
        foreach (List<PanelCluster> level in Levels)
        {
            Threads.For(level.Count, () => new ProxySkeleton(tolerance), (i, picker) => Compress(level[i], shapes, charges, picker));
        }
        Number([Root]);
    }

    /// <summary>The panels, in the order in which each cluster is a range.</summary>
    public int[] Order { get; }

    /// <summary>Each panel's place in that order.</summary>
    public int[] Places { get; }

    public PanelCluster? Root { get; }

    /// <summary>The clusters that have skeletons, by their height above the single panels.</summary>
    public List<List<PanelCluster>> Levels { get; } = [];

    /// <summary>Each near pair once, and each panel with itself.</summary>
    public List<(int P, int Q)> NearPairs { get; } = [];

    /// <summary>The points in all skeletons.</summary>
    public int Rows { get; private set; }

    public int LargestSkeleton { get; private set; }

    /// <summary>The charges at the Gauss points that stand for each polynomial.</summary>
    private static Matrix GaussCharges(int n)
    {
        const int Degrees = PanelKernels.Degrees;
        double[] weighted = GaussPoints.Weighted(GaussOrder);
        return Matrix.Of(GaussOrder * GaussOrder, n * n, (point, k) =>
            weighted[k % n + Degrees * (point % GaussOrder)] * weighted[k / n + Degrees * (point / GaussOrder)]);
    }

    private PanelCluster Build(BoxTree.Node node, PanelShape[] shapes)
    {
        PanelCluster[] children = Array.ConvertAll(node.Children, child => Build(child, shapes));
        double least = node.IsLeaf ? PanelReach * shapes[Order[node.Start]].Size : Math.Max(children[0].Reach, children[1].Reach);
        return new PanelCluster(node.Start, node.End, node.Bounds, Math.Max(least, ClusterReach * node.Bounds.Size.Largest), children);
    }

    private void Divide(PanelCluster a, PanelCluster b)
    {
        if (a == b && a.Children is [var first, var second])
        {
            Divide(first, first);
            Divide(first, second);
            Divide(second, second);
        }
        else if (a.Bounds.GapsTo(b.Bounds).Length >= Math.Max(a.Reach, b.Reach))
        {
            a.Partners.Add(b);
            b.Partners.Add(a);
        }
        else if (a.Children.Length + b.Children.Length == 0)
        {
            NearPairs.Add((Order[a.Start], Order[b.Start]));
        }
        else
        {
            bool splitsFirst = b.Children.Length == 0 || (a.Children.Length > 0 && Extent(a) >= Extent(b));
            (PanelCluster larger, PanelCluster smaller) = splitsFirst ? (a, b) : (b, a);
            Divide(larger.Children[0], smaller);
            Divide(larger.Children[1], smaller);
        }

        static double Extent(PanelCluster cluster) => cluster.Reach + 0.1 * cluster.Bounds.Size.Length;
    }

    /// <summary>Returns the cluster's height.</summary>
    private int MarkFar(PanelCluster cluster, bool isInsideFar)
    {
        cluster.IsFar = isInsideFar || cluster.Partners.Count > 0;
        int height = 0;
        foreach (PanelCluster child in cluster.Children)
        {
            height = Math.Max(height, 1 + MarkFar(child, cluster.IsFar));
        }
        if (cluster.IsFar)
        {
            if (Levels.Count == height)
            {
                Levels.Add([]);
            }
            Levels[height].Add(cluster);
        }
        return height;
    }

    private void Compress(PanelCluster cluster, PanelShape[] shapes, Matrix charges, ProxySkeleton picker)
    {
        if (cluster.Children is [var first, var second])
        {
            (cluster.Skeleton, cluster.Transfer) = picker.Pick(cluster, [.. first.Skeleton, .. second.Skeleton]);
            return;
        }
        var points = new Vec3[GaussOrder * GaussOrder];
        GaussPoints.Place(shapes[Order[cluster.Start]].Panel, GaussOrder, GaussOrder, points);
        (cluster.Skeleton, Matrix transfer) = picker.Pick(cluster, points);
        cluster.Transfer = transfer * charges;
    }

    private void Number(PanelCluster[] siblings)
    {
        foreach (PanelCluster cluster in siblings)
        {
            cluster.FirstRow = Rows;
            Rows += cluster.Skeleton.Length;
            LargestSkeleton = Math.Max(LargestSkeleton, cluster.Skeleton.Length);
        }
        foreach (PanelCluster cluster in siblings)
        {
            Number(cluster.Children);
        }
    }
}
