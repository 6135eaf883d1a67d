using EddyHpc.Cases.Text;
using EddyHpc.Integrals;
using EddyHpc.Meshes;
using EddyHpc.Sources;

namespace EddyHpc.Cases;

/// <summary>Reads the tables [[force]].</summary>
internal sealed class ForceReader
{
    private readonly Section[] tables;

    public ForceReader(Section root)
    {
        tables = root.Tables("force");
        CaseContext.RequireDistinctNames(tables);
    }

    /// <param name="solid">The cells.</param>
    /// <param name="configurations">Their materials.</param>
    /// <param name="coils">The coils.</param>
    /// <param name="ports">How many inputs come before them.</param>
    public ForceBody[] Bind(Solid solid, Configuration[] configurations, Source[] coils, int ports) =>
        [.. tables.Select(table => table.OneOf("region", "coil") == "coil" ? OnCoil(table, coils, ports) : OnRegion(table, solid, configurations))];

    private static Vec3 About(Section table, IEnumerable<(Vec3 Center, double Size)> pieces) => table.Has("about")
        ? table.Point("about")
        : pieces.Aggregate((all, piece) => (all.Center + piece.Size / (all.Size + piece.Size) * (piece.Center - all.Center), all.Size + piece.Size)).Center;

    private static ForceBody OnCoil(Section table, Source[] coils, int ports)
    {
        string[] names = Array.ConvertAll(coils, coil => coil.Name);
        int index = names.Length > 0 ? Array.IndexOf(names, table.Choice("coil", null, names)) : throw table.Error("coil", "the case has no coil. Name a region.");
        IEnumerable<(Vec3, double)> pieces = coils[index].Winding.Select(piece => (piece.Cell.Centroid, piece.Cell.Volume))
            .Concat(coils[index].Wires.Select(wire => (0.5 * (wire.From + wire.To), wire.Length)));
        return new ForceBody(table.Name(), [], ports + index, About(table, pieces));
    }

    private static ForceBody OnRegion(Section table, Solid solid, Configuration[] configurations)
    {
        HashSet<int> cells = [.. solid.Mesh.Regions(table, "region", isVolume: true).SelectMany(solid.CellsOf)];
        if (cells.Count == 0)
        {
            throw table.Error("region", $"{table["region"]} is no conductor or core, so it feels no force. List it as one, or name another region.");
        }
        bool IsInMagnet(Face face) => configurations.Any(own => own.IsMagnetic(face.Back) && own.IsMagnetic(face.Front));
        foreach (Face face in solid.Faces.Where(face => cells.Contains(face.Back) != cells.Contains(face.Front) && IsInMagnet(face)))
        {
            throw table.Error(
                "region",
                $"{table["region"]} is only a part of a magnetic body, which goes on at {Vec3.Mean(solid.Points(face))} m. The force on such a part is not well defined: "
                + "it depends on the stress in the material. Name the whole body, or leave a gap of air between the parts.");
        }
        IEnumerable<CellGeometry> geometries = cells.Order().Select(cell => new CellGeometry(solid.Cells[cell].Kind, solid.Corners(cell)));
        return new ForceBody(table.Name(), [.. cells.Order()], null, About(table, geometries.Select(cell => (cell.Centroid, cell.Volume))));
    }
}
