namespace EddyHpc.Meshes;

/// <summary>A face whose normal points from cell Back to cell Front. Front is −1 on the boundary.</summary>
/// <param name="Corners">Its nodes in turn. A triangle's last is −1.</param>
/// <param name="Back">The cell behind it.</param>
/// <param name="Front">The cell before it.</param>
internal readonly record struct Face((int A, int B, int C, int D) Corners, int Back, int Front)
{
    public bool IsBoundary => Front < 0;

    public int NodeCount => Corners.D < 0 ? 3 : 4;

    /// <summary>A new array, since one kept for each face would double the size of a solid.</summary>
    public int[] Nodes => Corners.D < 0 ? [Corners.A, Corners.B, Corners.C] : [Corners.A, Corners.B, Corners.C, Corners.D];

    public int Node(int corner) => corner switch { 0 => Corners.A, 1 => Corners.B, 2 => Corners.C, _ => Corners.D };

    /// <summary>The cell on its other side, or −1.</summary>
    public int Across(int cell) => Back + Front - cell;
}
