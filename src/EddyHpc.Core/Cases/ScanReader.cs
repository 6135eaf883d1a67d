using EddyHpc.Cases.Text;
using EddyHpc.Meshes;
using EddyHpc.Sources;

namespace EddyHpc.Cases;

/// <summary>Reads the scans of single coils, and the tables [[probe]].</summary>
internal sealed class ScanReader
{
    // A dipole's loop is this small beside its probe, and the most readings that may travel.
    private const double DipoleSize = 1e-3;
    private const int MostDipoles = 64;

    private readonly SourceReader sources;
    private readonly Sensor[] sensors;
    private readonly List<(Scan Scan, Section Table)> scans = [];

    public ScanReader(CaseContext context, SourceReader sources, Sensor[] sensors, Method method)
    {
        (this.sources, this.sensors) = (sources, sensors);
        Section[] probes = context.Root.Tables("probe");
        CaseContext.RequireDistinctNames([.. sources.CoilTables, .. probes]);
        scans.AddRange(sources.CoilTables.Index().Where(coil => coil.Item.Has("scan")).Select(coil => OfCoil(coil.Index, coil.Item)));
        scans.AddRange(probes.Select(OfProbe));
        if (scans.SelectMany(own => own.Scan.Coils).GroupBy(coil => coil).FirstOrDefault(same => same.Count() > 1) is { } twice)
        {
            Section coil = sources.CoilTables[twice.Key - sources.Ports.Length];
            throw coil.Error("name", $"the coil {Wording.Quote(coil.Name())} moves in two scans. Give it one.");
        }
        if (scans.SelectMany(own => own.Scan.Signals, (own, signal) => (own.Table, signal.Name)).GroupBy(own => own.Name).FirstOrDefault(same => same.Count() > 1) is { } clash)
        {
            throw new InputException(clash.Last().Table.Place, $"two things that travel are named {Wording.Quote(clash.Key)}. Rename the sensor, or give it to one probe.");
        }
        foreach ((int index, (Scan scan, Section table)) in scans.Index().Where(entry => !entry.Item.Scan.IsAbsolute).ToArray())
        {
            if (!context.Root.Has("flaw"))
            {
                throw table.Error("absolute", "without absolute values a scan gives only the flaws' signatures, and the case has no flaw. Add one, or remove this key.");
            }
            if (method == Method.Direct)
            {
                context.Log.Notice($"{table.Place}: the direct method finds a scan's absolute values anyway, so they are written too.");
                scans[index] = (scan with { IsAbsolute = true }, table);
            }
        }
        Directions = scans.Where(own => own.Table.Has("directions")).Select(own => (int?)own.Table.Integer("directions", 4, 2000)).Max();
    }

    /// <summary>How many mixtures of the positions stand for them all in a signature, if the case says.</summary>
    public int? Directions { get; }

    /// <summary>Without the cells that they carry.</summary>
    public Scan[] Unbound => [.. scans.Select(own => own.Scan)];

    public Scan[] Bind(Solid solid) => [.. scans.Select(own => own.Table.Has("carries") ? own.Scan with { Carried = Carried(solid, own.Table) } : own.Scan)];

    private static int[] Carried(Solid solid, Section scan)
    {
        Region[] regions = solid.Mesh.Regions(scan, "carries", isVolume: true);
        if (regions.FirstOrDefault(region => solid.CellsOf(region).Length == 0) is { } idle)
        {
            throw scan.Error("carries", $"{Wording.Quote(idle.Label)} is no core or conductor. List it as one, or leave it out.");
        }
        int[] cells = [.. regions.SelectMany(solid.CellsOf).Distinct().Order()];
        HashSet<int> nodes = [.. cells.SelectMany(cell => solid.Cells[cell].Nodes)];
        foreach (int node in Enumerable.Range(0, solid.Cells.Length).Except(cells).SelectMany(cell => solid.Cells[cell].Nodes).Where(nodes.Contains))
        {
            throw scan.Error("carries", $"what the scan carries is joined to the rest at {solid.Mesh.Nodes[node]} m, so it cannot move. Leave a gap, or carry that part too.");
        }
        return cells;
    }

    private static IEnumerable<int> Named(Section table, string key, string[] names, string what, int except = -1) =>
        (table.Has(key) ? table[key].List ?? [table[key]] : []).Select(name => Array.IndexOf(names, name.Content) is >= 0 and int index && index != except
            ? index
            : throw new InputException(name.Place, $"{key} must name {what}; found {name}. {Wording.Suggest($"{name.Content}", names.Where((_, i) => i != except))}"));

    private static double[] Unit(int count, int index) => [.. Enumerable.Range(0, count).Select(i => i == index ? 1.0 : 0)];

    /// <summary>The current in each coil, and the weight of its voltage.</summary>
    private static (double[] Drive, double[] Read) Connection(Section probe, int coils) => (probe.Choice("read", "absolute"), coils) switch
    {
        ("absolute", > 0) => ([.. Enumerable.Repeat(1.0, coils)], [.. Enumerable.Repeat(1.0, coils)]),
        ("differential", 2) => ([1, 1], [1, -1]),
        ("driver-pickup", 2) => ([1, 0], [0, 1]),
        ("driver-pickup", 3) => ([1, 0, 0], [0, 1, -1]),
        _ => throw probe.Wrong("coils", "one or more coils if the probe is absolute, two if it is differential, or else a driver and then one or two pick-ups"),
    };

    private string[] CoilNames => Array.ConvertAll(sources.Coils, coil => coil.Name);

    private Vec3 CenterOf(int coil) => sources.CoilTables[coil].Point("center", Box.Around(sources.Coils[coil].Outline).Center);

    private (Scan, Section) OfCoil(int coil, Section table)
    {
        Section scan = table.Table("scan")!;
        int[] coils = [coil, .. Named(scan, "pickup", CoilNames, "another coil", except: coil)];
        return (Along(scan, coils, CenterOf(coil), Unit(coils.Length, 0), members: coils.Length), scan);
    }

    private (Scan, Section) OfProbe(Section probe)
    {
        int[] coils = [.. Named(probe, "coils", CoilNames, "a coil")];
        (double[] drive, double[] read) = Connection(probe, coils.Length);
        var readings = (
            from sensor in Named(probe, "sensors", Array.ConvertAll(sensors, sensor => sensor.Name), "a sensor").Select(index => sensors[index])
            from reading in sensor.Readings.Index()
            select (Name: sensor.Values == 1 ? sensor.Name : $"{sensor.Name}_{reading.Index + 1}", reading.Item.Point, reading.Item.Direction, sensor.IncludesSources)).ToArray();
        if (readings.Length > MostDipoles)
        {
            throw probe.Wrong("sensors", $"sensors with at most {MostDipoles} readings in all");
        }
        int members = coils.Length + readings.Length;
        double size = DipoleSize * coils.Min(coil => Box.Around(sources.Coils[coil].Outline).Size.Length);
        double InAir(Vec3 point, Vec3 direction) => coils.Zip(drive, (coil, current) => current * new SourceIntegrals().Field(sources.Coils[coil], [point])[0].Dot(direction)).Sum();
        Section table = probe.Table("scan") ?? throw new InputException(probe.Place, "a probe needs a scan. Add one; { to = [0, 0, 0], count = 1 } reads it where it stands.");
        if (table.Has("pickup"))
        {
            throw table.Error("pickup", "a probe lists all its coils in coils, and read says which pick up. Remove pickup.");
        }
        Scan scan = Along(table, coils, Vec3.Mean([.. coils.Select(CenterOf)]), drive, members);
        ScanSignal[] fields = [.. readings.Select((own, i) =>
            new ScanSignal(own.Name, Unit(members, coils.Length + i), IsField: true) { InAir = own.IncludesSources ? InAir(own.Point, own.Direction) : 0 })];
        return (scan with
        {
            Signals = [.. scan.Signals, new ScanSignal(probe.Name(), [.. read, .. new double[readings.Length]]), .. fields],
            Dipoles = [.. readings.Select(own => new Source(own.Name, 0, Waveform.Constant) { Wires = Source.Dipole(own.Point, own.Direction, size) })],
        }, table);
    }

    private Scan Along(Section table, int[] coils, Vec3 start, double[] drive, int members)
    {
        var path = ScanPath.Read(table, start);
        return new Scan([.. coils.Select(coil => sources.Ports.Length + coil)], start, path.Shifts, path.Shape)
        {
            Turns = path.Turns,
            Drive = drive,
            Signals = [.. coils.Select((coil, i) => new ScanSignal(sources.Coils[coil].Name, Unit(members, i)))],
            IsAbsolute = !table.Has("absolute") || table.Flag("absolute", true),
        };
    }
}
