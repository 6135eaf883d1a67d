using EddyHpc.Algebra;
using EddyHpc.Meshes;
using EddyHpc.Parallel;

namespace EddyHpc.Operators;

/// <summary>
/// This rank's part of the cells: a run of leaves, the nodes above them alone, and their faces. The nodes that span several runs
/// belong to all. A face between two runs is in both: each has its whole flux, and its own cells' part of what links it.
/// </summary>
internal sealed class CellShare
{
    public const int AllRanks = -1;

    /// <summary>The most rows and columns that one cell has in <see cref="Moments"/>.</summary>
    public const int MostMoments = 12, MostFaces = 6;

    private readonly int[] owners;

    public CellShare(CurrentSpace space)
    {
        Space = space;
        owners = new int[space.Tree.Nodes.Count];
        foreach (BoxTree.Node node in space.Tree.Nodes)
        {
            long middle = space.FirstDensity[node.Start] + space.DensityCountOf(node) / 2;
            owners[node.Index] = node.Children is not [var first, var second] ? (int)(middle * World.Size / Math.Max(space.DensityCount, 1))
                : OwnerOf(first) == OwnerOf(second) ? OwnerOf(first) : AllRanks;
        }
        Leaves = [.. space.Leaves.Where(IsMine)];
        Cells = Leaves.Length == 0 ? ..0 : Leaves[0].Start..Leaves[^1].End;
        (Faces, Moments) = space.MomentsOf([.. Enumerable.Range(Cells.Start.Value, Cells.End.Value - Cells.Start.Value)]).WithoutEmptyColumns();
    }

    public CurrentSpace Space { get; }
    public BoxTree.Node[] Leaves { get; }

    /// <summary>The cells of those leaves.</summary>
    public Range Cells { get; }

    /// <summary>The faces of those cells, in ascending order.</summary>
    public int[] Faces { get; }

    public OwnFaces OwnFaces => new(Faces, Space.FaceCount);

    /// <summary>From the fluxes through those faces to the moments of those cells.</summary>
    public SparseMatrix Moments { get; }

    public int OwnerOf(BoxTree.Node node) => owners[node.Index];

    /// <summary>Where a rank's cells start; for one beyond the last, where all end.</summary>
    public int FirstCellOf(int rank) => Array.Find(Space.Leaves, leaf => OwnerOf(leaf) >= rank)?.Start ?? Space.Cells.Length;

    public bool IsMine(BoxTree.Node node) => OwnerOf(node) == World.Rank;

    public bool Holds(int cell) => cell >= Cells.Start.Value && cell < Cells.End.Value;

    /// <summary>The first row of <see cref="Moments"/> for a cell.</summary>
    public int RowOf(int cell) => 3 * (Space.FirstDensity[cell] - Space.FirstDensity[Cells.Start]);

    /// <summary>The rows of this rank's faces, from those of all faces on rank 0. Collective.</summary>
    public Matrix FromRoot(Matrix? fluxes)
    {
        int[][] wanted = World.Exchange([.. Enumerable.Range(0, World.Size).Select(rank => rank == 0 ? Faces : [])]);
        return new Matrix(Faces.Length, World.Broadcast([fluxes?.Columns ?? 0])[0], World.Scatter(rank => fluxes!.SelectRows(wanted[rank]).Packed(), owner: 0));
    }

    /// <summary>Adds up what each rank's cells link with their faces, into a row for every face on every rank. Collective.</summary>
    public Matrix Whole(Matrix linkage) => World.Sum(new Matrix(Space.FaceCount, linkage.Columns).AddToRows(Faces, linkage));
}
