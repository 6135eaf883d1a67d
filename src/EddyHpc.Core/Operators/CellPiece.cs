namespace EddyHpc.Operators;

/// <summary>A run of a rank's cells, and their faces' places among its own, in ascending order.</summary>
internal sealed record CellPiece(int First, int End, int[] Faces)
{
    public static CellPiece[] Of(CellShare share, int mostCells)
    {
        List<CellPiece> pieces = [];
        HashSet<int> faces = [];
        for (int first = share.Cells.Start.Value; first < share.Cells.End.Value; first += mostCells)
        {
            int end = Math.Min(first + mostCells, share.Cells.End.Value);
            faces.Clear();
            for (int place = first; place < end; place++)
            {
                foreach (int face in share.Moments.IndicesOf(share.RowOf(place)))
                {
                    faces.Add(face);
                }
            }
            int[] sorted = [.. faces];
            Array.Sort(sorted);
            pieces.Add(new CellPiece(first, end, sorted));
        }
        return [.. pieces];
    }
}
