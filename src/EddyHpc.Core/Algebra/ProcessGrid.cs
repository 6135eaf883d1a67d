using EddyHpc.Parallel;

namespace EddyHpc.Algebra;

/// <summary>The ranks as a grid, over which blocks of a matrix are dealt cyclically in both directions.</summary>
internal readonly record struct ProcessGrid(int Rows, int Columns)
{
    public const int Block = 64;

    public static ProcessGrid Current => For(World.Size);

    /// <summary>The squarest grid that uses every rank, never taller than wide. A prime count gives one row.</summary>
    public static ProcessGrid For(int ranks)
    {
        int rows = (int)Math.Sqrt(ranks);
        while (ranks % rows != 0)
        {
            rows--;
        }
        return new ProcessGrid(rows, ranks / rows);
    }

    /// <summary>Which of <paramref name="parts"/> grid rows or columns holds a global index.</summary>
    public static int Owner(int index, int parts) => index / Block % parts;

    public static int LocalIndex(int index, int parts) => index / Block / parts * Block + index % Block;

    /// <summary>The global indices below <paramref name="count"/> that one grid row or column holds.</summary>
    public static int[] Indices(int count, int part, int parts) => [.. Enumerable.Range(0, count).Where(index => Owner(index, parts) == part)];

    /// <summary>The most indices that any grid row or column holds, rounded up to whole blocks.</summary>
    public static long LargestShare(long count, int parts) => ((count + Block - 1) / Block + parts - 1) / parts * Block;

    public int RowOf(int rank) => rank / Columns;

    public int ColumnOf(int rank) => rank % Columns;

    /// <summary>The entries of the largest tile set of an n × n matrix.</summary>
    public long LargestTiles(long n) => Math.Min(n, LargestShare(n, Rows)) * Math.Min(n, LargestShare(n, Columns));
}
