using EddyHpc.Cases.Csv;
using EddyHpc.Cases.Text;
using EddyHpc.Sources;

namespace EddyHpc.Cases;

/// <summary>Reads the tables [[sensor]].</summary>
internal sealed class SensorReader
{
    private const int MostPoints = 1_000_000;

    private readonly Section[] tables;

    public SensorReader(CaseContext context)
    {
        tables = context.Root.Tables("sensor");
        CaseContext.RequireDistinctNames(tables);
        Sensors = [.. tables.Select(table => Read(context, table))];
    }

    public Sensor[] Sensors { get; }

    /// <summary>Refuses a point inside a thin wire whose field it is to include.</summary>
    public void RequireClearOf(Source[] sources)
    {
        var hits = from pair in Sensors.Zip(tables)
                   where pair.First.IncludesSources
                   from source in sources
                   from wire in source.Wires
                   from point in pair.First.Points
                   where wire.DistanceTo(point) < wire.Radius
                   select new InputException(
                       pair.Second.Place,
                       $"the sensor {Wording.Quote(pair.First.Name)} has a point at {point} m, on the wire of {Wording.Quote(source.Name)}, whose radius is {wire.Radius:g3} m. "
                       + "Move the point, or set field = \"conductor\".");
        if (hits.FirstOrDefault() is { } hit)
        {
            throw hit;
        }
    }

    private static Sensor Read(CaseContext context, Section table)
    {
        Vec3[] points = table.OneOf("points", "line", "arc", "file") switch
        {
            "points" => table.Points("points", 1, MostPoints),
            "line" => Line(table.Table("line")!),
            "arc" => Arc(table.Table("arc")!),
            _ => FromFile(context.ReadTable(table, "x", "y", "z")),
        };
        string? component = table.Has("component") ? table.Choice("component") : null;
        if (component is "radial" or "azimuthal" && Array.FindIndex(points, point => (point with { Z = 0 }).Length < 1e-15) is >= 0 and int onAxis)
        {
            throw table.Error("component", $"the point {points[onAxis]} lies on the z axis, where no direction is {component}. Move it, or choose x, y or z.");
        }
        return new Sensor(table.Name(), points, component, table.Choice("field", "total") == "total");
    }

    private static IEnumerable<double> Fractions(Section table)
    {
        int count = table.Integer("count", 1, MostPoints);
        return Enumerable.Range(0, count).Select(i => i / Math.Max(count - 1.0, 1));
    }

    private static Vec3[] Line(Section line)
    {
        Vec3 from = line.Point("from"), to = line.Point("to");
        return [.. Fractions(line).Select(t => (1 - t) * from + t * to)];
    }

    private static Vec3[] Arc(Section arc)
    {
        Vec3 center = arc.Point("center", default(Vec3));
        double radius = arc.Number("radius", Limits.Length), from = arc.Number("from", Limits.Any), to = arc.Number("to", Limits.Any);
        return [.. Fractions(arc).Select(t => double.SinCosPi(double.Lerp(from, to, t) / 180)).Select(turn => center + radius * new Vec3(turn.CosPi, turn.SinPi, 0))];
    }

    private static Vec3[] FromFile(NumberTable table)
    {
        Vec3[] points = [.. table.Columns[0].Zip(table.Columns[1], table.Columns[2]).Select(row => new Vec3(row.First, row.Second, row.Third))];
        int beyond = Array.FindIndex(points, point => !new[] { point.X, point.Y, point.Z }.All(Limits.Coordinate.Holds));
        if (beyond >= 0 || points.Length > MostPoints)
        {
            throw new InputException(
                table.PlaceOf(beyond >= 0 ? beyond : MostPoints),
                $"a sensor has at most {MostPoints:N0} points, each within 1e6 m of the origin. Correct or remove the row.");
        }
        return points;
    }
}
