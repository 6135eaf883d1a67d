using EddyHpc.Algebra;

namespace EddyHpc.Operators.Surface;

/// <summary>A node of the tree of panels. Beyond its reach, its panels act as charges at a few of their Gauss points.</summary>
internal sealed class PanelCluster(int start, int end, Box bounds, double reach, PanelCluster[] children)
{
    /// <summary>Its panels are this range of the tree's order.</summary>
    public int Start { get; } = start;

    public int End { get; } = end;

    public Box Bounds { get; } = bounds;

    /// <summary>The admissibility distance from the box.</summary>
    public double Reach { get; } = reach;

    /// <summary>Two, or none for a single panel.</summary>
    public PanelCluster[] Children { get; } = children;

    /// <summary>The clusters that it meets through their skeletons.</summary>
    public List<PanelCluster> Partners { get; } = [];

    /// <summary>Whether it, or a cluster that holds it, has partners.</summary>
    public bool IsFar { get; set; }

    public Vec3[] Skeleton { get; set; } = [];

    /// <summary>Gives the skeleton's charges from those of the children in turn, or from a single panel's coefficients.</summary>
    public Matrix Transfer { get; set; } = new(0, 0);

    /// <summary>Its first row among all skeletons. Two children's rows are consecutive.</summary>
    public int FirstRow { get; set; }
}
