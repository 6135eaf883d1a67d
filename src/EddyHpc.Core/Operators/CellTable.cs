using EddyHpc.Integrals;
using EddyHpc.Meshes;

namespace EddyHpc.Operators;

/// <summary>A solid's cells in a given order, each prepared for integration when first used. So a rank keeps only those near its own.</summary>
/// <param name="solid">The cells.</param>
/// <param name="order">The solid's number for each cell here.</param>
/// <param name="extrusion">Those that are extruded, whose densities then follow its frame.</param>
internal sealed class CellTable(Solid solid, int[] order, Extrusion? extrusion)
{
    private readonly CellGeometry?[] cells = new CellGeometry?[order.Length];

    public int Length => cells.Length;

    public CellGeometry this[int place] => cells[place] ?? Prepare(place);

    public ReadOnlySpan<CellGeometry> In(Range places)
    {
        for (int place = places.Start.Value; place < places.End.Value; place++)
        {
            _ = this[place];
        }
        return cells.AsSpan(places)!;
    }

    /// <summary>Frees what the cells keep only for integration.</summary>
    public void Trim()
    {
        foreach (CellGeometry? cell in cells)
        {
            cell?.Trim();
        }
    }

    /// <summary>Cells are told apart by reference, so racing threads must all get the first that was made.</summary>
    private CellGeometry Prepare(int place)
    {
        int cell = order[place];
        var made = new CellGeometry(solid.Cells[cell].Kind, solid.Corners(cell), extrusion?.SectionOf[cell] >= 0 ? extrusion.Frame : null);
        return Interlocked.CompareExchange(ref cells[place], made, null) ?? made;
    }
}
