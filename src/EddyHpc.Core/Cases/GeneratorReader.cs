using EddyHpc.Cases.Text;
using EddyHpc.Meshes.Generators;

namespace EddyHpc.Cases;

/// <summary>What the rest of a case tells the plate generator.</summary>
internal sealed record PlateHints(double SkinDepth, WindingZone[] Windings, bool IsDrivenEverywhere);

/// <summary>Reads the tables [mesh.tube] and [mesh.plate].</summary>
internal static class GeneratorReader
{
    // An arc that misses the circumference by less than this share of it was rounded, and means a full groove.
    private const double FullCircle = 2e-4;

    private static readonly Limits Refinements = Limits.Between(0.05, 1000), Angles = Limits.Between(-720, 720);

    private static int? Layers(Section table) => table.Has("layers") ? table.Integer("layers", 1, 1000) : null;

    private static string RegionName(Section table, params string[] taken) => table.Name() is var name && !name.Contains('"', StringComparison.Ordinal) && !taken.Contains(name)
        ? name
        : throw table.Wrong("name", $"a name without double quotes, other than {Wording.List(taken)}");

    public static Tube ReadTube(Section table, bool isOutline)
    {
        string[] taken = [Tube.Volume, "bottom", "top"];
        double radius = table.Number("outer_diameter", Limits.Length) / 2;
        double wall = table.Number("wall", Limits.Between(1e-5 * radius, 0.99 * radius)), length = table.Number("length", Limits.Between(1e-4 * radius, 1e5 * radius));
        TubeLeg Leg(Section leg) => new(
            RegionName(leg, taken),
            leg.Choice("end", null, "bottom", "top") == "top",
            double.DegreesToRadians(leg.Number("angle", Angles)),
            double.DegreesToRadians(leg.Number("width", Limits.Between(0.01, 360))),
            leg.Number("length", Limits.Between(1e-5 * length, 1e3 * length)));
        TubeSlot Slot(Section slot)
        {
            double width = slot.Number("width", Limits.Between(1e-6 * length, length).OrZero());
            var arcs = Limits.Between(1e-5 * radius, Math.Tau * radius);
            double arc = slot.Number("arc", width == 0 ? arcs : arcs.OrZero());
            return new TubeSlot(
                RegionName(slot, taken),
                slot.Choice("side", "outer", "outer", "inner") == "outer",
                double.DegreesToRadians(slot.Number("angle", Angles, 0)),
                slot.Number("z", Limits.Between(width / 2, length - width / 2)),
                width,
                isOutline && arc > (1 - FullCircle) * Math.Tau * radius ? Math.Tau * radius : arc,
                slot.Number("depth", Limits.Between(1e-4 * wall, wall)));
        }
        return new Tube(
            radius,
            wall,
            length,
            [.. table.Tables("leg", "name", "end", "angle", "width", "length").Select(Leg)],
            [.. table.Tables("slot", "name", "side", "angle", "z", "width", "arc", "depth").Select(Slot)],
            isOutline ? 1 : table.Number("refinement", Refinements, 1),
            Layers(table))
        {
            IsOutline = isOutline,
        };
    }

    /// <param name="table">The table.</param>
    /// <param name="hints">What to grade the mesh to; null for its outline alone.</param>
    public static Plate ReadPlate(Section table, PlateHints? hints)
    {
        var bounds = Box.Around([table.Point("from"), table.Point("to")]);
        double slack = 1e-6 * bounds.Size.Largest;
        if (Enumerable.Range(0, 3).Any(axis => bounds.Size[axis] <= Math.Max(slack, 1e-9)))
        {
            throw table.Wrong("to", "a corner that differs from the corner from in x, y and z");
        }
        NamedBox Feature(Section feature, bool mustBeFlat)
        {
            var given = Box.Around([feature.Point("from"), feature.Point("to")]);
            var box = new Box(Vec3.Max(given.Low, bounds.Low), Vec3.Min(given.High, bounds.High));
            int flat = Enumerable.Range(0, 3).Count(axis => box.Size[axis] == 0), solid = Enumerable.Range(0, 3).Count(axis => box.Size[axis] > slack);
            return flat + solid == 3 && (flat == 1 || (flat == 0 && !mustBeFlat))
                ? new NamedBox(RegionName(feature, Plate.Volume, "xmin", "xmax", "ymin", "ymax", "zmin", "zmax"), box)
                : throw feature.Wrong(
                    "to", $"a corner that, with from, spans a {(mustBeFlat ? "rectangle across an axis" : "box or a rectangle")} in the plate, "
                    + $"which reaches from {bounds.Low} to {bounds.High}");
        }
        Section[] holeTables = table.Tables("hole", "center", "size", "diameter");
        PlateHole[] holes = [.. holeTables.Select(hole => Hole(hole, bounds))];
        return new Plate(
            bounds,
            [.. table.Tables("slot", "name", "from", "to").Select(slot => Feature(slot, mustBeFlat: false))],
            [.. table.Tables("cut", "name", "from", "to").Select(cut => Feature(cut, mustBeFlat: true))],
            [.. holes.Select((hole, i) => WithCollar(hole, holes, bounds, holeTables[i]))],
            hints?.Windings ?? [],
            hints?.IsDrivenEverywhere ?? false,
            hints is null ? double.PositiveInfinity : table.Number("skin_depth", Limits.Length, Math.Clamp(hints.SkinDepth, 1e-9, 1e6)),
            hints is null ? 1 : table.Number("refinement", Refinements, 1),
            Layers(table))
        {
            IsOutline = hints is null,
        };
    }

    private static PlateHole Hole(Section table, Box plate)
    {
        bool isRound = table.OneOf("size", "diameter") == "diameter";
        var sizes = Limits.Between(1e-5 * plate.Size.Largest, 1e6);
        double[] center = table.Numbers("center", Limits.Coordinate, 2);
        double[] size = isRound ? [.. Enumerable.Repeat(table.Number("diameter", sizes), 2)] : table.Numbers("size", sizes, 2);
        var square = new Box(new Vec3(center[0] - size[0] / 2, center[1] - size[1] / 2, plate.Low.Z), new Vec3(center[0] + size[0] / 2, center[1] + size[1] / 2, plate.High.Z));
        return square.GapsTo(plate) == default
            ? new PlateHole(square, isRound)
            : throw table.Wrong("center", $"a place on the plate, which reaches from {plate.Low} to {plate.High}");
    }

    /// <summary>Gives a round hole as much room for bending the grid as the rim and the other holes leave.</summary>
    private static PlateHole WithCollar(PlateHole hole, PlateHole[] holes, Box plate, Section table)
    {
        Vec3 toRim = Vec3.Min(hole.Square.Low - plate.Low, plate.High - hole.Square.High);
        double room = holes.Where(other => !ReferenceEquals(other, hole)).Select(other => hole.Square.GapsTo(other.Square).Largest / 2).Append(Math.Min(toRim.X, toRim.Y)).Min();
        double collar = Math.Min(1, 2 * room / hole.Square.Size.X);
        return !hole.IsRound || collar >= 0.1
            ? hole with { Collar = collar }
            : throw table.Error(
                "center", "a round hole needs a margin of a tenth of its diameter, along x or y, to the rim and to other holes. Move it, or mesh the plate with Gmsh.");
    }
}
