using EddyHpc.Cases.Text;
using EddyHpc.Integrals;

namespace EddyHpc.Cases;

/// <summary>
/// Catches a polyline that was meant as an open wire. It is always closed, so its way back would cancel its field.
/// </summary>
internal static class PolylineChecks
{
    // The way back of a straight wire lies so many of its lengths away.
    private const double Detour = 10;

    public static void RequireArea(Section table, Wire[] wires, RunLog log)
    {
        Vec3 start = wires.MaxBy(wire => (wire.From - wires[0].From).Length).From;
        Vec3 end = wires.MaxBy(wire => (wire.From - start).Length).From;
        int PlaceOf(Vec3 point) => Array.FindIndex(wires, wire => wire.From == point);
        (start, end) = PlaceOf(start) < PlaceOf(end) ? (start, end) : (end, start);
        if (HasNoField(wires))
        {
            throw table.Error("points",
                $"the polyline encloses no area, so it has no field: its last point is joined to its first. {Remedy(start, end)}");
        }
        if (wires.Max(wire => (wire.From - start).Across((end - start).Unit).Length) < 2 * wires[0].Radius)
        {
            log.Warn($"{table["points"].Place}: the polyline is narrower than its wire, "
                + $"so its way back cancels nearly all of its field. {Remedy(start, end)}");
        }
    }

    /// <summary>
    /// Whether the pieces' fields cancel, at points in no special direction. A figure of eight has no net area, but has
    /// a field.
    /// </summary>
    private static bool HasNoField(Wire[] wires)
    {
        var box = Box.Around([.. wires.Select(wire => wire.From)]);
        Vec3[] directions = [new(0.61, 0.23, 0.76), new(-0.37, 0.83, -0.42), new(0.29, -0.71, -0.64)];
        return directions.Select(direction => box.Center + box.Size.Length * direction).All(point =>
            wires.Aggregate(default(Vec3), (sum, wire) => sum + wire.Field(point)).Length
                <= 1e-11 * wires.Sum(wire => wire.Field(point).Length));
    }

    private static string Remedy(Vec3 start, Vec3 end)
    {
        Vec3 away = Detour * (end - start).Length * (end - start).Unit.Perpendicular();
        IEnumerable<string> points = new[] { start, end, end + away, start + away }.Select(point => $"[{point.ToString()[1..^1]}]");
        return $"For a straight wire, lead the way back far from the part, as with points = [{string.Join(", ", points)}].";
    }
}
