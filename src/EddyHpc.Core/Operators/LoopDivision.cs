using EddyHpc.Algebra;
using EddyHpc.Basis;
using EddyHpc.Meshes;
using EddyHpc.Parallel;

namespace EddyHpc.Operators;

/// <summary>A loop's number among those of all ranks, and its row in the union.</summary>
internal readonly record struct NumberedLoop(int Number, int Row);

/// <summary>Divides the loops and paths among the ranks. Each belongs to the rank of one of its cells, and they are numbered in the order of the cells.</summary>
internal sealed class LoopDivision
{
    private readonly Face[] faces;
    private readonly SparseMatrix currents;
    private readonly int[] order, rankOfCell;
    private readonly List<int>[] ghosts;

    public LoopDivision(CellShare cells, LoopUnion union)
    {
        CurrentSpace space = cells.Space;
        (faces, currents, rankOfCell) = (space.Solid.Faces, union.Currents, new int[space.Cells.Length]);
        foreach (BoxTree.Node leaf in space.Leaves)
        {
            foreach (int cell in space.NumbersOf(leaf))
            {
                rankOfCell[cell] = cells.OwnerOf(leaf);
            }
        }
        int[] homes = [.. Enumerable.Range(0, currents.Rows).Select(loop => currents.IndicesOf(loop) is [var face, ..] ? space.Places[faces[face].Back] : 0)];
        (order, int[] firstAt) = CountingSort.Of(homes, space.Cells.Length);
        Starts = [.. Enumerable.Range(0, World.Size + 1).Select(rank => firstAt[cells.FirstCellOf(rank)])];
        ghosts = [.. Enumerable.Range(0, World.Size).Select(_ => new List<int>())];
        for (int rank = 0; rank < World.Size; rank++)
        {
            LendLoopsOf(rank);
        }
    }

    /// <summary>Each rank's first number, and then the count of all.</summary>
    public int[] Starts { get; }

    /// <summary>A rank's own loops, and then those of others that cross its faces.</summary>
    public NumberedLoop[] SeenBy(int rank) =>
        [.. Enumerable.Range(Starts[rank], Starts[rank + 1] - Starts[rank]).Concat(ghosts[rank]).Select(number => new NumberedLoop(number, order[number]))];

    /// <summary>A row for each of those, with its flux through the faces of that rank's cells, by the solid's numbers.</summary>
    public SparseEntry[] FluxesIn(int rank)
    {
        NumberedLoop[] seen = SeenBy(rank);
        List<SparseEntry> entries = new(seen.Sum(loop => currents.IndicesOf(loop.Row).Length));
        for (int row = 0; row < seen.Length; row++)
        {
            for (int i = currents.Starts[seen[row].Row]; i < currents.Starts[seen[row].Row + 1]; i++)
            {
                (int back, int front) = RanksBeside(currents.Indices[i]);
                if (back == rank || front == rank)
                {
                    entries.Add(new SparseEntry(row, currents.Indices[i], currents.Values[i]));
                }
            }
        }
        return [.. entries];
    }

    private (int Back, int Front) RanksBeside(int face) => (rankOfCell[faces[face].Back], rankOfCell[faces[face].IsBoundary ? faces[face].Back : faces[face].Front]);

    private void LendLoopsOf(int owner)
    {
        void Lend(int number, int rank)
        {
            if (rank != owner && (ghosts[rank].Count == 0 || ghosts[rank][^1] != number))
            {
                ghosts[rank].Add(number);
            }
        }
        for (int number = Starts[owner]; number < Starts[owner + 1]; number++)
        {
            foreach (int face in currents.IndicesOf(order[number]))
            {
                (int back, int front) = RanksBeside(face);
                Lend(number, back);
                Lend(number, front);
            }
        }
    }
}
