using EddyHpc.Cases.Text;
using EddyHpc.Meshes;
using EddyHpc.Sources;

namespace EddyHpc.Cases;

/// <summary>Turns a case's document into a problem. Every table's keys are checked before the mesh is loaded. Collective.</summary>
internal sealed class CaseReader
{
    private const int DefaultDirections = 32;

    private readonly TomlValue document;
    private readonly CaseContext context;
    private readonly IMeshSource meshes;
    private readonly SolverSettings solver;
    private readonly Studies studies;
    private readonly OutputSettings output;
    private readonly SourceReader sources;
    private readonly SensorReader sensors;
    private readonly MaterialReader materials;
    private readonly ScanReader scans;
    private readonly Calibration? calibration;
    private readonly ForceReader forces;
    private readonly Section[] crossSections;
    private readonly bool usesModel;

    // Refinement keeps the shape, so the first mesh settles it.
    private bool pathsAreClear;

    /// <param name="document">The case.</param>
    /// <param name="files">The files beside it.</param>
    /// <param name="log">Where notes go.</param>
    /// <param name="usesModel">A run from a saved model draws currents only if asked, and does not look for its ports' paths again.</param>
    public CaseReader(TomlValue document, InputFiles files, RunLog log, bool usesModel)
    {
        (this.document, this.usesModel) = (document, usesModel);
        var root = new Section(document);
        // Only a fit reads this table, but every command checks its keys.
        _ = root.Table("fit");
        context = new CaseContext(root, files, log);
        meshes = NoPart.Suits(root) ? new NoPart(root.Place) : new MeshReader(context);
        solver = SolverSettings.Read(root, meshes.Plan.Accuracy);
        studies = Studies.Read(root, solver.Method);
        output = OutputSettings.Read(root, studies, drawsByDefault: !usesModel);
        sources = new SourceReader(context, studies.Transient);
        sensors = new SensorReader(context);
        materials = new MaterialReader(root);
        scans = new ScanReader(context, sources, sensors.Sensors, solver.Method);
        calibration = ReadCalibration(root);
        forces = new ForceReader(root);
        crossSections = root.Tables("section");
        CaseContext.RequireDistinctNames(crossSections);
    }

    public CaseContext Context => context;

    public bool IsDirect => solver.Method == Method.Direct;

    public TomlValue Document => document;

    public InputFiles Files => context.Files;

    /// <summary>Whether the run is to save its model.</summary>
    public bool SavesModel { get; set; }

    public MeshPlan Plan => meshes.Plan;

    /// <summary>A hash of what the case says of the part's shape. Refinement does not change it. Collective.</summary>
    public string ShapeFingerprint() => meshes.ShapeFingerprint();

    public bool ShapeDependsOn(string parameter) => meshes.DependsOn(parameter);

    /// <summary>The mesh that the case fixes.</summary>
    /// <param name="skinDepth">Replaces the case's own skin depth as the plate generator's default.</param>
    public Mesh ReadMesh(double? skinDepth = null)
    {
        double hz = studies.HighestHz([.. sources.Ports, .. sources.Coils, .. sources.Fields, .. sources.Network?.Signals ?? []]);
        return meshes.Fixed(new PlateHints(
            skinDepth ?? Physics.SkinDepth(materials.LeastSkinResistivity, hz), sources.WindingZones(scans.Unbound), sources.Ports.Length + sources.Fields.Length > 0));
    }

    /// <summary>The mesh that refinement starts from: the user's own, or the fewest cells that have the part's shape.</summary>
    public Mesh ReadOutline() => meshes.Outline(regions =>
        context.Root.Tables("conductor").Concat(context.Root.Tables("core"))
            .SelectMany(conductor => regions.Regions(conductor, "region", isVolume: true))
            .Concat(context.Root.Tables("flaw").SelectMany(flaw => regions.Regions(flaw, "region", isVolume: null))));

    /// <summary>The mesh that a run starts on: the outline if the case refines it, or else the fixed one.</summary>
    public Mesh ReadFirstMesh() => Plan.Accuracy is null ? ReadMesh() : ReadOutline();

    public Problem Bind(Mesh mesh) => Bind(mesh, isChecked: false);

    /// <param name="mesh">The cells.</param>
    /// <param name="isChecked">Whether a finer mesh of this shape has shown that the windings clear it. Long flat faces might not.</param>
    public Problem Bind(Mesh mesh, bool isChecked)
    {
        (Solid solid, Configuration[] configurations, CellSet[] regions, double[] cores) = materials.Bind(mesh);
        var surfaces = new SurfaceReader(solid, context.Log);
        Port[] ports = [.. sources.PortTables.Select(surfaces.ReadPort)];
        Electrode[] electrodes = surfaces.Electrodes;
        // A model is accepted only for its own conductors and electrodes, whose paths were checked then.
        surfaces.RequirePaths(ports, sources.PortTables, usesModel ? [] : configurations);
        Source WithLead(Port port, int i) => port.Cut is null ? sources.WithLead(i, electrodes[port.To].Center, electrodes[port.From].Center) : sources.Ports[i];
        Source[] inputs = [.. ports.Select(WithLead), .. sources.Coils, .. sources.Fields];
        sensors.RequireClearOf(inputs);
        ILookup<bool, Scan> carries = scans.Bind(solid).ToLookup(scan => scan.Carried.Length > 0);
        if (!isChecked && !usesModel)
        {
            PartChecks.RequireClearOfMagnets(document.Place, solid, configurations, inputs[ports.Length..], [.. carries[false]], ports.Length);
        }
        var problem = new Problem
        {
            Origin = document.Place,
            Solid = solid,
            Configurations = configurations,
            Cores = cores,
            Electrodes = electrodes,
            Ports = ports,
            Inputs = inputs,
            Terminals = ports.Length + sources.Coils.Length,
            Network = sources.Network,
            Forces = forces.Bind(solid, configurations, sources.Coils, ports.Length),
            Scans = [.. carries[false]],
            CarriedScans = [.. carries[true]],
            ScanDirections = scans.Directions ?? DefaultDirections,
            Calibration = calibration,
            Sensors = sensors.Sensors,
            CrossSections = [.. crossSections.Select(table => surfaces.ReadCrossSection(table, "region"))],
            Regions = regions,
            Studies = studies,
            Judged = Plan.Judged,
            Solver = solver with { ServesOtherCases = SavesModel },
            Output = solid.Cells.Length > 0 ? output : OutputSettings.None with { WritesReport = output.WritesReport },
            PlateSkinDepth = meshes.PlateSkinDepth,
            // Last, since reading the tables above writes their defaults into the document.
            Text = document.ToDocument(),
            Fingerprint = context.Files.Fingerprint(document.ToDocument()),
        };
        if (!pathsAreClear)
        {
            problem.Judged.RequireIn(problem);
            CarriedPositions.RequireClear(problem);
            pathsAreClear = true;
        }
        return problem;
    }

    private Calibration? ReadCalibration(Section root)
    {
        if (root.Table("calibration") is not { } table)
        {
            return null;
        }
        string[] flaws = [.. root.Tables("flaw").Select(flaw => flaw.Name())];
        return flaws.Length > 0 && scans.Unbound.Length > 0
            ? new Calibration(table.Choice("flaw", null, flaws), table.Number("amplitude", Limits.Positive, 1), table.Number("phase", Limits.Between(-360, 360), 0))
            : throw new InputException(table.Place, "a calibration needs a scan and a flaw. Add them, or remove it.");
    }
}
