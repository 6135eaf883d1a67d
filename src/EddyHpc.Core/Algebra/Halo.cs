using EddyHpc.Parallel;

namespace EddyHpc.Algebra;

/// <summary>
/// Moves the rows that a rank needs of those that others own. Its matrices have its own rows first, and then those ghosts. Collective.
/// </summary>
internal sealed class Halo
{
    private readonly int[] lent, lentCounts, ghostCounts;
    private readonly int ownCount;

    /// <param name="starts">Each rank's first row, and then the count of all.</param>
    /// <param name="ghosts">The other ranks' rows that are needed here, in ascending order.</param>
    public Halo(int[] starts, int[] ghosts)
    {
        int[][] asked = [.. Enumerable.Range(0, World.Size).Select(rank => Array.FindAll(ghosts, row => row >= starts[rank] && row < starts[rank + 1]))];
        int[][] wanted = World.Exchange(asked);
        lent = [.. wanted.SelectMany(rows => rows).Select(row => row - starts[World.Rank])];
        (lentCounts, ghostCounts) = (Array.ConvertAll(wanted, rows => rows.Length), Array.ConvertAll(asked, rows => rows.Length));
        ownCount = starts[World.Rank + 1] - starts[World.Rank];
    }

    /// <summary>Copies the ghosts from their owners.</summary>
    public void Fill(Matrix rows) => World.Exchange(rows.SelectRows(lent), lentCounts, rows.Slice(ownCount.., ..), ghostCounts);

    /// <summary>Adds the ghosts to their owners' rows.</summary>
    public void Collect(Matrix rows)
    {
        var returned = new Matrix(lent.Length, rows.Columns);
        World.Exchange(rows.Slice(ownCount.., ..), ghostCounts, returned, lentCounts);
        rows.AddToRows(lent, returned);
    }
}
