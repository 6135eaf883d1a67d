using EddyHpc.Cases.Text;
using EddyHpc.Circuits;
using EddyHpc.Integrals;
using EddyHpc.Meshes.Generators;
using EddyHpc.Sources;

namespace EddyHpc.Cases;

/// <summary>Reads the coils, the uniform fields, and the ports' currents and leads.</summary>
internal sealed class SourceReader
{
    private const int MostWirePoints = 20_000, SidesOfLoop = 256;

    // A wire's radius sets only its own inductance. The default, a fraction of its length, scales with the part.
    private const double DefaultWireRadius = 1e-4;

    private static readonly string[] DriveKeys = ["current", "voltage", "nodes", "resistance", "phase", "waveform"];
    private static readonly string[] LoopKeys = ["radius", "wire_radius"];
    private static readonly string[] CommonKeys = ["name", "shape", "center", "axis", "turns", "scan", .. DriveKeys];
    private static readonly string[] WindingKeys = ["inner_radius", "outer_radius", "height"], RacetrackKeys = ["straight", "x_axis"], PolylineKeys = ["points", "wire_radius"];

    private readonly Dictionary<string, Waveform> waveforms;
    private readonly RunLog log;

    public SourceReader(CaseContext context, Transient? transient)
    {
        log = context.Log;
        waveforms = WaveformReader.ReadAll(context, transient);
        PortTables = context.Root.Tables("port");
        CoilTables = context.Root.Tables("coil");
        Section[] fieldTables = context.Root.Tables("field");
        CaseContext.RequireDistinctNames([.. PortTables, .. CoilTables, .. fieldTables]);

        Ports = [.. PortTables.Select(Driven)];
        Coils = [.. CoilTables.Select(Coil)];
        Fields = [.. fieldTables.Select(Field)];
        Network = CircuitReader.Read(context, transient, [.. PortTables, .. CoilTables], Signal);
        if (Fields.Length > 0 && PortTables.FirstOrDefault(port => !port.Has("lead") && !port.Has("cut")) is { } open)
        {
            log.Warn(
                $"{open.Place}: the port {Wording.Quote(open.Name())} has no lead, so the voltage that a uniform field induces in it is that of no closed loop. "
                + "Give it the path of its wires as lead, or lead = [] for a straight one.");
        }
    }

    public Section[] PortTables { get; }
    public Section[] CoilTables { get; }

    /// <summary>The ports without their leads, which need the mesh.</summary>
    public Source[] Ports { get; }

    public Source[] Coils { get; }
    public Source[] Fields { get; }
    public Network? Network { get; }

    /// <summary>The space that each coil sweeps, for a generator to grade its mesh to.</summary>
    public WindingZone[] WindingZones(Scan[] scans) => [.. Coils.Select((coil, index) =>
    {
        Box swept = scans.FirstOrDefault(scan => scan.Coils.Contains(Ports.Length + index))?.Sweep(coil.Outline) ?? Box.Around(coil.Outline);
        Section table = CoilTables[index];
        double Size(string key) => table.Number(key, Limits.Any);
        double thickness = coil.Winding.Length == 0 ? 0 : Math.Min(Size("height"), Size("outer_radius") - Size("inner_radius"));
        return new WindingZone(swept, thickness);
    })];

    /// <summary>A port's source, with the wire from the centre of the electrode where its current leaves to where it enters.</summary>
    public Source WithLead(int port, Vec3 leaves, Vec3 enters)
    {
        Section table = PortTables[port];
        return table.Has("lead") || table.Has("lead_radius")
            ? Ports[port] with { Wires = Wires(table, "lead", "lead_radius", [leaves, .. table.Points("lead", 0, MostWirePoints), enters], 1) }
            : Ports[port];
    }

    private static Wire[] Wires(Section table, string key, string radiusKey, Vec3[] points, double turns)
    {
        double length = Source.LengthThrough(points);
        return Limits.Length.Holds(length)
            ? Source.WiresThrough(points, turns, table.Number(radiusKey, Limits.Between(1e-8 * length, length), DefaultWireRadius * length))
            : throw table.Wrong(key, "points that make a wire from 1e-9 to 1e6 m long");
    }

    private static Racetrack Winding(Section table, bool isRacetrack, double turns)
    {
        double outer = table.Number("outer_radius", Limits.Length), inner = table.Number("inner_radius", Limits.Length.OrZero());
        if (inner > outer * (1 - 1e-5))
        {
            throw table.Wrong("inner_radius", $"less than outer_radius, which is {outer:g6}");
        }
        var inProportion = Limits.Between(1e-5 * outer, 1e5 * outer);
        double[] straight = isRacetrack ? table.Numbers("straight", inProportion.OrZero(), 2) : [0, 0];
        Vec3 axis = table.Direction("axis", Vec3.UnitZ), x = isRacetrack ? table.Direction("x_axis", axis.Perpendicular()).Across(axis) : axis.Perpendicular();
        if (x.Length < 1e-6)
        {
            throw table.Wrong("x_axis", "a direction across the coil's axis");
        }
        Vec3 center = table.Point("center");
        double height = table.Number("height", inProportion);
        return center.Length < 1e9 * Math.Min(height, outer - inner)
            ? new Racetrack(center, new Mat3(x.Unit, axis.Cross(x.Unit), axis), inner, outer, height, new Vec3(straight[0], straight[1], 0), turns)
            : throw table.Wrong("center", "within 1e9 times the winding's thickness of the origin");
    }

    /// <summary>A polygon with the circle's area.</summary>
    private static Wire[] Loop(Section table, double turns)
    {
        const double Turn = Math.Tau / SidesOfLoop;
        (Vec3 center, Vec3 axis, double radius) = (table.Point("center"), table.Direction("axis", Vec3.UnitZ), table.Number("radius", Limits.Length));
        Vec3 x = radius * Math.Sqrt(Turn / Math.Sin(Turn)) * axis.Perpendicular(), y = axis.Cross(x);
        IEnumerable<Vec3> corners = Enumerable.Range(0, SidesOfLoop + 1).Select(i => double.SinCosPi(2.0 * i / SidesOfLoop)).Select(turn => center + turn.CosPi * x + turn.SinPi * y);
        return Wires(table, "radius", "wire_radius", [.. corners], turns);
    }

    private Source Signal(Section table, double amplitude) =>
        new(table.Name(), amplitude, WaveformOf(table)) { Phase = table.Has("phase") ? table.Number("phase", Limits.Between(-720, 720)) : 0 };

    private Source Driven(Section table)
    {
        Source source = CircuitReader.IsInCircuit(table) ? new Source(table.Name(), 0, Waveform.Constant) : Signal(table, table.Number("current", Limits.Any, 1));
        return source with { Resistance = table.Has("resistance") ? table.Number("resistance", Limits.PositiveOrZero) : 0 };
    }

    private Waveform WaveformOf(Section table) => !table.Has("waveform") ? Waveform.Constant : waveforms[table.Choice("waveform", null, [.. waveforms.Keys])];

    /// <summary>A field's strength is its input, in tesla, so that one model serves every strength and both signs.</summary>
    private Source Field(Section table)
    {
        Vec3 field = table.Point("uniform");
        double strength = double.CopySign(field.Length, field.Z != 0 ? field.Z : field.Y != 0 ? field.Y : field.X);
        return Signal(table, strength) with { Uniform = strength == 0 ? Vec3.UnitZ : field / strength };
    }

    private Source Coil(Section table)
    {
        string shape = table.Choice("shape", "circular");
        string[] ownKeys = shape switch { "circular" => WindingKeys, "racetrack" => [.. WindingKeys, .. RacetrackKeys], "loop" => LoopKeys, _ => PolylineKeys };
        table.AllowForKind("shape", [.. CommonKeys, .. ownKeys]);
        double turns = table.Number("turns", Limits.Between(1e-6, 1e12), 1);
        if (shape == "loop")
        {
            return Driven(table) with { Turns = turns, Wires = Loop(table, turns) };
        }
        if (shape is "circular" or "racetrack")
        {
            Racetrack winding = Winding(table, shape == "racetrack", turns);
            return Driven(table) with { Turns = turns, Winding = winding.Pieces(), Round = winding.Straight == default ? winding : null };
        }
        if (table.Has("axis") || (table.Has("center") && !table.Has("scan")))
        {
            log.Notice($"{table.Place}: a {shape} lies where its points are; center and axis do not move or turn it.");
        }
        Vec3[] points = table.Points("points", 2, MostWirePoints);
        if (shape == "wire")
        {
            log.Notice($"{table.Place}: the wire {Wording.Quote(table.Name())} is open, so its fields, inductances and forces leave out those of its way back.");
            return Driven(table) with { Wires = Wires(table, "points", "wire_radius", points, turns) };
        }
        Wire[] wires = Wires(table, "points", "wire_radius", [.. points, points[0]], turns);
        PolylineChecks.RequireArea(table, wires, log);
        return Driven(table) with { Turns = turns, Wires = wires };
    }
}
