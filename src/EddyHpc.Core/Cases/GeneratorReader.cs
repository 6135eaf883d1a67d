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

    private static readonly string[] PlateRegions = [Plate.Volume, "xmin", "xmax", "ymin", "ymax", "zmin", "zmax"];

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
            leg.Choice("end") == "top",
            double.DegreesToRadians(leg.Number("angle", Angles)),
            double.DegreesToRadians(leg.Number("width", Limits.Between(0.01, 360))),
            leg.Number("length", Limits.Between(1e-5 * length, 1e3 * length)));
        TubeSlot Slot(Section slot)
        {
            double width = slot.Number("width", Limits.Between(1e-6 * length, length).OrZero());
            var arcs = Limits.Between(1e-5 * radius, Math.Tau * radius);
            double arc = slot.Has("arc") ? slot.Number("arc", width == 0 ? arcs : arcs.OrZero()) : Math.Tau * radius;
            return new TubeSlot(
                RegionName(slot, taken),
                slot.Choice("side", "outer") == "outer",
                double.DegreesToRadians(slot.Number("angle", Angles, 0)),
                slot.Number("z", Limits.Between(width / 2, length - width / 2)),
                width,
                isOutline && arc > (1 - FullCircle) * Math.Tau * radius ? Math.Tau * radius : arc,
                slot.Number("depth", Limits.Between(1e-4 * wall, wall)));
        }
        TubeSlot Pit(Section pit)
        {
            double diameter = pit.Number("diameter", Limits.Between(1e-5 * radius, Math.Min(radius - wall, length)));
            (bool isOuter, double angle) = (pit.Choice("side", "outer") == "outer", double.DegreesToRadians(pit.Number("angle", Angles, 0)));
            return new TubeSlot(RegionName(pit, taken), isOuter, angle, pit.Number("z", Limits.Between(0, length)), diameter, diameter, PitDepth(pit, wall));
        }
        TubeRing Ring(Section ring)
        {
            double width = ring.Number("width", Limits.Between(1e-5 * length, length)), inner = radius + ring.Number("gap", Limits.Between(1e-5 * radius, 1e3 * radius).OrZero());
            double z = ring.Number("z", Limits.Between(width / 2, length - width / 2));
            return new TubeRing(RegionName(ring, taken), z, width, inner, inner + ring.Number("thickness", Limits.Between(1e-5 * radius, 1e3 * radius)));
        }
        (Section Table, TubeSlot Slot, bool IsRound)[] slots =
        [
            .. table.Tables("slot").Select(slot => (slot, Slot(slot), false)),
            .. table.Tables("pit").Select(pit => (pit, Pit(pit), true)),
        ];
        Layer[] stack = Stack(table, radius - wall, radius, taken);
        var planner = new BendPlanner(new Box(new Vec3(radius - wall, 0, 0), new Vec3(radius, 0, length)), down: 0, Levels(stack, radius - wall, radius), Math.Tau * radius);
        foreach ((Section own, TubeSlot slot, bool isRound) in slots)
        {
            var low = new Vec3(slot.IsOuter ? radius - slot.Depth : radius - wall, slot.Angle * radius - slot.Arc / 2, slot.Z - slot.Width / 2);
            planner.Add(new Box(low, low + new Vec3(slot.Depth, slot.Arc, slot.Width)), own, isRound);
        }
        return new Tube(
            radius,
            wall,
            length,
            [.. table.Tables("leg").Select(Leg)],
            [.. slots.Select(own => own.Slot)],
            isOutline ? 1 : table.Number("refinement", Refinements, 1),
            Layers(table))
        {
            IsOutline = isOutline,
            Stack = stack,
            Rings = [.. table.Tables("ring").Select(Ring)],
            Bends = planner.Bends(),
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
                ? new NamedBox(RegionName(feature, PlateRegions), box)
                : throw feature.Wrong(
                    "to", $"a corner that, with from, spans a {(mustBeFlat ? "rectangle across an axis" : "box or a rectangle")} in the plate, "
                    + $"which reaches from {bounds.Low} to {bounds.High}");
        }
        Section[] holeTables = table.Tables("hole");
        PlateHole[] holes = [.. holeTables.Select(hole => Hole(hole, bounds))];
        holes = [.. holes.Select((hole, i) => WithCollar(hole, holes, bounds, holeTables[i]))];
        (Section Table, NamedBox Slot, bool IsRound)[] slots =
        [
            .. table.Tables("slot").Select(slot => (slot, Feature(slot, mustBeFlat: false), false)),
            .. table.Tables("pit").Select(pit => (pit, PlatePit(pit, bounds), true)),
        ];
        NamedBox[] cuts = [.. table.Tables("cut").Select(cut => Feature(cut, mustBeFlat: true))];
        Layer[] stack = Stack(table, bounds.Low.Z, bounds.High.Z, PlateRegions);
        var planner = new BendPlanner(bounds, down: 2, Levels(stack, bounds.Low.Z, bounds.High.Z), period: 0);
        Array.ForEach(slots, own => planner.Add(own.Slot.Box, own.Table, own.IsRound));
        Array.ForEach(cuts, cut => planner.Add(cut.Box));
        Array.ForEach(holes, hole => planner.Add(hole.Square.Grown(hole.IsRound ? hole.Collar * hole.Square.Size.X / 2 : 0)));
        return new Plate(
            bounds,
            [.. slots.Select(own => own.Slot)],
            cuts,
            holes,
            hints?.Windings ?? [],
            hints?.IsDrivenEverywhere ?? false,
            hints is null ? double.PositiveInfinity : table.Number("skin_depth", Limits.Length, Math.Clamp(hints.SkinDepth, 1e-9, 1e6)),
            hints is null ? 1 : table.Number("refinement", Refinements, 1),
            Layers(table))
        {
            IsOutline = hints is null,
            Stack = stack,
            Bends = planner.Bends(),
        };
    }

    private static double PitDepth(Section pit, double wall) => pit.Has("depth") ? Math.Min(wall, pit.Number("depth", Limits.Between(1e-4 * wall, wall * (1 + 1e-9)))) : wall;

    private static NamedBox PlatePit(Section pit, Box plate)
    {
        (double[] center, double diameter) = (pit.Numbers("center", Limits.Coordinate, 2), pit.Number("diameter", Limits.Between(1e-5 * plate.Size.Largest, 1e6)));
        (double depth, bool isOnTop) = (PitDepth(pit, plate.Size.Z), pit.Choice("side", "top") == "top");
        var low = new Vec3(center[0] - diameter / 2, center[1] - diameter / 2, isOnTop ? plate.High.Z - depth : plate.Low.Z);
        return new NamedBox(RegionName(pit, PlateRegions), new Box(low, low + new Vec3(diameter, diameter, depth)));
    }

    private static double[] Levels(Layer[] stack, double low, double high) => [low, high, .. stack.SelectMany(layer => new[] { layer.Low, layer.High })];

    /// <summary>The layers from the top or outer face inwards. The last takes what is left.</summary>
    private static Layer[] Stack(Section table, double low, double high, string[] taken)
    {
        Section[] tables = table.Tables("layer");
        var sizes = Limits.Between(1e-5 * (high - low), (high - low) * (1 + 1e-9));
        List<Layer> layers = [];
        double top = high;
        foreach (Section layer in tables)
        {
            bool isLast = layer == tables[^1];
            double bottom = isLast && !layer.Has("thickness") ? low : top - layer.Number("thickness", sizes), next = bottom - (layer.Has("gap") ? layer.Number("gap", sizes.OrZero()) : 0);
            if (isLast ? Math.Abs(next - low) > 1e-6 * (high - low) || next != bottom : !sizes.Holds(next - low))
            {
                throw new InputException(
                    layer.Place, $"the layers and gaps up to here take {high - next:g6} m of a wall of {high - low:g6} m. Make them fill it; the last layer needs no thickness, and has no gap.");
            }
            layers.Add(new Layer(RegionName(layer, taken), isLast ? low : bottom, top));
            top = next;
        }
        return [.. layers];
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
