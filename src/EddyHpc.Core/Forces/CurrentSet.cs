using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Integrals.Sheets;
using EddyHpc.Magnetics;
using EddyHpc.Meshes;
using EddyHpc.Operators;

namespace EddyHpc.Forces;

/// <summary>Some currents of one configuration with their magnetisation, as carriers.</summary>
/// <param name="Problem">The case.</param>
/// <param name="Configuration">The materials.</param>
/// <param name="Space">The cells.</param>
/// <param name="Fluxes">On every rank, a column for each shape and then for some of the inputs, with any magnetisation under the faces.</param>
/// <param name="Shapes">How many come before the inputs.</param>
internal sealed record CurrentSet(Problem Problem, Configuration Configuration, CurrentSpace Space, Matrix Fluxes, int Shapes)
{
    private Solid Solid => Problem.Solid;

    /// <summary>The conducting ones among some cells.</summary>
    public Carriers Currents(IEnumerable<int> cells)
    {
        int[] places = [.. cells.Where(Configuration.Conducts).Select(cell => Space.Places[cell])];
        SparseMatrix? moments = places.Length == 0 ? null : Space.MomentsOf(places);
        int[] firstRows = new int[places.Length + 1];
        for (int item = 0; item < places.Length; item++)
        {
            firstRows[item + 1] = firstRows[item] + 3 * Space.Cells[places[item]].Densities;
        }
        Matrix Strengths(int[] items)
        {
            int[] counts = Array.ConvertAll(items, item => firstRows[item + 1] - firstRows[item]);
            var all = new Matrix(counts.Sum(), Fluxes.Columns);
            foreach ((int item, Matrix own) in items.Zip(all.SplitRows(counts)))
            {
                moments!.AddProduct(Fluxes.Slice(..Space.FaceCount, ..), own, firstRows[item]);
            }
            return all.Reshaped(all.Rows / 3, 3 * Fluxes.Columns);
        }
        return new Carriers([.. places.Select(place => new Carrier.OfCell(Space.Cells[place]))], 3, ..Fluxes.Columns, Strengths);
    }

    /// <summary>The magnetic charges of some cells, which are whole magnetic bodies.</summary>
    public Carriers Charges(IEnumerable<int> cells)
    {
        int[] firstSide = Fluxes.Rows > Space.FaceCount ? MagneticSurface.FirstSides(Problem) : [];
        return OnFaces(
            from cell in cells.Where(cell => firstSide.Length > 0 && Configuration.IsMagnetic(cell))
            from side in Solid.CellFaces[cell].Index()
            where MagneticSurface.Bounds(Solid.Faces[side.Item], Configuration.Susceptibility)
            select (side.Item, Space.FaceCount + firstSide[cell] + side.Index, 1.0));
    }

    /// <summary>The faces through which current may enter some cells, each with that current.</summary>
    public Carriers Inflows(int[] cells)
    {
        (HashSet<int> inside, HashSet<int> fed) = ([.. cells], [.. Problem.Electrodes.SelectMany(electrode => electrode.Faces)]);
        return OnFaces(
            from cell in cells.Where(Configuration.Conducts)
            from face in Solid.CellFaces[cell]
            let other = Solid.Faces[face].Across(cell)
            where fed.Contains(face) || (Configuration.Conducts(other) && !inside.Contains(other))
            select (face, face, Solid.Faces[face].Back == cell ? -1.0 : 1.0));
    }

    private Carriers OnFaces(IEnumerable<(int Face, int Row, double Sign)> listed)
    {
        (int Face, int Row, double Sign)[] faces = [.. listed];
        return new Carriers(
            [.. faces.Select(own => new Carrier.OfSheet(new Sheet(Solid.Points(Solid.Faces[own.Face]))))],
            1,
            ..Fluxes.Columns,
            items => Fluxes.SelectRows([.. items.Select(item => faces[item].Row)]).ScaleRows(row => faces[items[row]].Sign));
    }
}
