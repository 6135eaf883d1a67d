using EddyHpc.Parallel;

namespace EddyHpc.Algebra;

/// <summary>Adds blocks that the ranks have made to the tiles of their owners.</summary>
internal sealed class TileAccumulator
{
    private readonly ProcessGrid grid = ProcessGrid.Current;
    private readonly DistributedMatrix target;
    private readonly Scratch outgoingStorage = new(), incomingStorage = new();

    /// <param name="target">It starts from zero.</param>
    public TileAccumulator(DistributedMatrix target)
    {
        this.target = target;
        // A fresh page that is read before it is written faults twice.
        for (int j = 0; j < target.LocalColumns.Length; j++)
        {
            target.Column(j).Clear();
        }
    }

    /// <summary>Adds one block from each rank. Collective.</summary>
    /// <param name="layout">For any rank, the global rows and columns of its block; −1 skips one.</param>
    /// <param name="block">This rank's block, by columns: entry [j, i] belongs in row i and column j of its layout.</param>
    public void Add(Func<int, (int[] Rows, int[] Columns)> layout, Matrix block)
    {
        int ranks = World.Size, me = World.Rank;
        (int[] Rows, int[] Columns)[] layouts = [.. Enumerable.Range(0, ranks).Select(layout)];
        Piece PieceOf(int from, int to) => new(Held(layouts[from].Rows, grid.RowOf(to), grid.Rows), Held(layouts[from].Columns, grid.ColumnOf(to), grid.Columns));
        Piece[] sent = [.. Enumerable.Range(0, ranks).Select(to => PieceOf(me, to))], received = [.. Enumerable.Range(0, ranks).Select(from => PieceOf(from, me))];
        int[] Counts(Piece[] pieces) => [.. pieces.Select((piece, rank) => rank == me ? 0 : piece.Rows.Length * piece.Columns.Length)];

        Matrix outgoing = outgoingStorage.Take(Counts(sent).Sum(), 1), incoming = incomingStorage.Take(Counts(received).Sum(), 1);
        Span<double> rest = outgoing.Entries;
        foreach (Piece piece in sent.Where((_, to) => to != me))
        {
            foreach (int j in piece.Columns)
            {
                Gather(block[j], piece.Rows, rest);
                rest = rest[piece.Rows.Length..];
            }
        }
        World.Exchange(outgoing, Counts(sent), incoming, Counts(received));

        rest = incoming.Entries;
        foreach ((int from, (int[] rows, int[] columns)) in received.Index())
        {
            int[] localRows = Array.ConvertAll(rows, i => ProcessGrid.LocalIndex(layouts[from].Rows[i], grid.Rows));
            Span<double> own = from == me ? new double[rows.Length] : [];
            foreach (int j in columns)
            {
                Scatter(from == me ? Gather(block[j], rows, own) : rest, localRows, target.Column(ProcessGrid.LocalIndex(layouts[from].Columns[j], grid.Columns)));
                rest = rest[(from == me ? 0 : rows.Length)..];
            }
        }
    }

    private static Span<double> Gather(ReadOnlySpan<double> source, int[] places, Span<double> packed)
    {
        for (int i = 0; i < places.Length; i++)
        {
            packed[i] = source[places[i]];
        }
        return packed;
    }

    private static void Scatter(ReadOnlySpan<double> packed, int[] places, Span<double> sums)
    {
        for (int i = 0; i < places.Length; i++)
        {
            sums[places[i]] += packed[i];
        }
    }

    /// <summary>The positions in a list of global indices that one grid row or column holds.</summary>
    private static int[] Held(int[] indices, int part, int parts)
    {
        var positions = new List<int>();
        for (int i = 0; i < indices.Length; i++)
        {
            if (indices[i] >= 0 && ProcessGrid.Owner(indices[i], parts) == part)
            {
                positions.Add(i);
            }
        }
        return [.. positions];
    }

    /// <summary>The positions in one rank's block that another rank's tiles hold.</summary>
    private sealed record Piece(int[] Rows, int[] Columns);
}
