namespace EddyHpc.Integrals;

/// <summary>Up to eight consecutive cells of one kind, laid out so that a vector holds one field of several cells.</summary>
internal sealed class CellPack
{
    private CellPack(CellGeometry[] cells)
    {
        (Cells, Lengths) = (cells, cells.Select(cell => cell.Lengths).Aggregate(Vec3.Max));
        for (int lane = 0; lane < Lanes.Widest; lane++)
        {
            Vec3[] fields = cells[Math.Min(lane, cells.Length - 1)].Fields;
            for (int i = 0; i < 3 * fields.Length; i++)
            {
                Fields[i * Lanes.Widest + lane] = fields[i / 3][i % 3];
            }
        }
    }

    public CellGeometry[] Cells { get; }

    /// <summary>The greatest length along each axis.</summary>
    public Vec3 Lengths { get; }

    public double[] Fields { get; } = new double[3 * CellGeometry.FieldCount * Lanes.Widest];

    public static CellPack[] Of(ReadOnlySpan<CellGeometry> cells)
    {
        List<CellPack> packs = [];
        while (!cells.IsEmpty)
        {
            int count = 1;
            while (count < Math.Min(Lanes.Widest, cells.Length) && cells[count].Kind == cells[0].Kind)
            {
                count++;
            }
            packs.Add(new CellPack([.. cells[..count]]));
            cells = cells[count..];
        }
        return [.. packs];
    }
}
