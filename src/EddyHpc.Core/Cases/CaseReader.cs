using EddyHpc.Cases.Text;
using EddyHpc.Meshes;
using EddyHpc.Sources;

namespace EddyHpc.Cases;

/// <summary>Turns a case's document into a problem. Every table's keys are checked before the mesh is loaded. Collective.</summary>
internal sealed class CaseReader
{
    private readonly TomlValue document;
    private readonly CaseContext context;
    private readonly MeshReader meshes;
    private readonly SolverSettings solver;
    private readonly Studies studies;
    private readonly OutputSettings output;
    private readonly SourceReader sources;
    private readonly SensorReader sensors;
    private readonly MaterialReader materials;
    private readonly ForceReader forces;
    private readonly Section[] crossSections;
    private readonly bool usesModel;

    /// <param name="document">The case.</param>
    /// <param name="files">The files beside it.</param>
    /// <param name="log">Where notes go.</param>
    /// <param name="usesModel">A run from a saved model draws currents only if asked, and does not look for its ports' paths again.</param>
    public CaseReader(TomlValue document, InputFiles files, RunLog log, bool usesModel)
    {
        (this.document, this.usesModel) = (document, usesModel);
        var root = new Section(
            document, "", new Parameters(document), "parameters", "circuit", "force", "mesh", "conductor", "core", "flaw", "port", "coil", "field", "waveform", "sensor", "section", "modes", "frequency", "transient", "solver", "output");
        context = new CaseContext(root, files, log);
        meshes = new MeshReader(context);
        solver = SolverSettings.Read(root, meshes.Plan.Accuracy);
        studies = Studies.Read(root, solver.Method);
        output = OutputSettings.Read(root, studies, drawsByDefault: !usesModel);
        sources = new SourceReader(context, studies.Transient);
        sensors = new SensorReader(context);
        materials = new MaterialReader(root);
        forces = new ForceReader(root);
        crossSections = root.Tables("section", "name", "region", "normal");
        CaseContext.RequireDistinctNames(crossSections);
    }

    public InputFiles Files => context.Files;

    /// <summary>Whether the run is to save its model.</summary>
    public bool SavesModel { get; set; }

    public MeshPlan Plan => meshes.Plan;

    /// <summary>A hash of what the case says of the part's shape. Refinement does not change it. Collective.</summary>
    public string ShapeFingerprint() => meshes.ShapeFingerprint();

    /// <summary>The mesh that the case fixes.</summary>
    /// <param name="skinDepth">Replaces the case's own skin depth as the plate generator's default.</param>
    public Mesh ReadMesh(double? skinDepth = null)
    {
        double hz = studies.HighestHz([.. sources.Ports, .. sources.Coils, .. sources.Fields, .. sources.Network?.Signals ?? []]);
        return meshes.Fixed(new PlateHints(
            skinDepth ?? Physics.SkinDepth(materials.LeastSkinResistivity, hz), sources.WindingZones(), sources.Ports.Length + sources.Fields.Length > 0));
    }

    /// <summary>The mesh that refinement starts from: the user's own, or the fewest cells that have the part's shape.</summary>
    public Mesh ReadOutline() => meshes.Outline(regions =>
        context.Root.Tables("conductor", null!).Concat(context.Root.Tables("core", null!))
            .SelectMany(conductor => regions.Regions(conductor, "region", isVolume: true))
            .Concat(context.Root.Tables("flaw", null!).SelectMany(flaw => regions.Regions(flaw, "region", isVolume: null))));

    public Problem Bind(Mesh mesh)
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
        PartChecks.RequireClearOfMagnets(document.Place, solid, configurations, inputs[ports.Length..], sources.Scans, ports.Length);
        return new Problem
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
            Scans = sources.Scans,
            Sensors = sensors.Sensors,
            CrossSections = [.. crossSections.Select(table => surfaces.ReadCrossSection(table, "region"))],
            Regions = regions,
            Studies = studies,
            Solver = solver with { ServesOtherCases = SavesModel },
            Output = output,
            PlateSkinDepth = meshes.PlateSkinDepth,
            Text = document.ToDocument(),
            Fingerprint = context.Files.Fingerprint(document.ToDocument()),
        };
    }
}
