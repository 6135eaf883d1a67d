using EddyHpc.Accuracy;
using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Operators;
using EddyHpc.Parallel;
using EddyHpc.Results.Hdf5;

namespace EddyHpc.Results;

/// <summary>What a saved model says of itself.</summary>
internal sealed record ModelHeader(Method Method, int Unknowns, double? PlateSkinDepth)
{
    /// <summary>Whether its mesh came from refinement, and so is kept in it.</summary>
    public bool HoldsMesh { get; init; }

    /// <summary>The highest order of its elements.</summary>
    public int Order { get; init; } = 1;
}

/// <summary>What a saved model holds.</summary>
/// <param name="Problem">The case; for a model of high order, on its outline.</param>
/// <param name="Header">How it was solved.</param>
/// <param name="Models">One for each configuration.</param>
/// <param name="Shape">If the model is to hold its mesh, the fingerprint of the part's shape.</param>
internal sealed record ModelContents(Problem Problem, ModelHeader Header, ModalModel[] Models, string? Shape)
{
    public MeshEstimate? Estimate { get; init; }

    /// <summary>On rank 0: those that the estimate gave for this case.</summary>
    public IEnumerable<Finding> Findings { get; init; } = [];

    /// <summary>Null for a model of order 1.</summary>
    public ModelCells? Cells { get; init; }
}

/// <summary>Which ranks get a model's current shapes, its largest part. The others learn only their number.</summary>
internal enum ShapeReaders
{
    None,
    Root,
    All,
}

/// <summary>Modal models in HDF5, as docs/models.md describes. Rank 0 alone has the file; reading is collective.</summary>
internal static class ModelFile
{
    // A model of order 1 keeps the first version, so that earlier releases read it.
    private const int FirstVersion = 1, HighOrderVersion = 2;

    public const string MeshGroup = "/identity/mesh";

    private const string EstimateGroup = "/identity/estimate";
    private const string Format = "EddyHpc model", Linkage = "sqrt(H) for a port or coil";

    /// <summary>Collective.</summary>
    public static void Save(string path, ModelContents contents) =>
        ShapeWriter.OnRoot(contents.Models, shapes => SafeFiles.WriteHdf5(path, file => Save(file, contents.Cells is null ? shapes : null, contents)));

    private static void Save(Hdf5File file, ShapeWriter? shapes, ModelContents contents)
    {
        (Problem problem, ModelHeader header, ModalModel[] models, string? shape) = contents;
        file.SetAttribute("/", "format", Format);
        file.SetAttribute("/", "format_version", contents.Cells is null ? FirstVersion : HighOrderVersion);
        file.SetAttribute("/", "method", SolverSettings.NameOf(header.Method));
        file.SetAttribute("/", "unknowns", header.Unknowns);
        file.SetAttribute("/", "order", header.Order);
        file.SetAttribute("/", "case", problem.Text);
        file.SetAttribute("/", "inputs", string.Join('\n', problem.Inputs.Select(input => input.Name)));
        if (header.PlateSkinDepth is { } depth)
        {
            file.SetAttribute("/", "plate_skin_depth", depth);
        }
        if (header.Method == Method.Krylov)
        {
            file.SetAttribute("/", "valid_hz", new ErrorMonitor(problem).ValidHz(models, problem.Solver.Tolerance));
        }
        foreach ((int i, Sensor sensor) in problem.Sensors.Index())
        {
            ResultsWriter.WritePoints(file, $"/sensors/{sensor.Name}", sensor.Points, [sensor.Points.Length]);
            file.SetAttribute($"/sensors/{sensor.Name}", "first_probe", problem.ProbesOf(i).Start.Value);
            file.SetAttribute($"/sensors/{sensor.Name}", "probes", sensor.Values);
        }
        ModelIdentity.Write(file, problem);
        foreach ((Configuration configuration, ModalModel model) in problem.Configurations.Zip(models))
        {
            Write(file, $"/{configuration.Name}", model, shapes);
        }
        if (shape is not null)
        {
            file.Write(MeshGroup, problem.Solid.Mesh);
            file.SetAttribute(MeshGroup, "shape", shape);
        }
        if (contents.Cells is { } cells)
        {
            ModelCells.WriteMesh(file, ModelCells.Group, cells.Mesh);
            foreach ((Configuration configuration, Matrix fields) in problem.Configurations.Zip(cells.Fields))
            {
                file.Write($"/{configuration.Name}/{ModelCells.FieldsName}", fields, "A");
            }
        }
        if (contents.Estimate is { KnowsProbes: true } estimate)
        {
            file.Write($"{EstimateGroup}/factors", [estimate.Factor, estimate.SignatureFactor, estimate.Floor, estimate.BlindHz], "1");
            if (estimate.IsMeasured)
            {
                file.SetAttribute(EstimateGroup, "measured", true);
            }
            if (estimate.FactorOf is { } factorOf)
            {
                ModelFactors.Write(file, contents.Findings, factorOf);
            }
            foreach ((Configuration configuration, ModalModel companion) in problem.Configurations.Zip(estimate.Companions))
            {
                Write(file, $"{EstimateGroup}/models/{configuration.Name}", companion with { Truncation = null }, shapes);
            }
        }
        ModelSeal.Apply(file);
    }

    /// <summary>Null if the model was saved without one. Collective.</summary>
    public static MeshEstimate? ReadEstimate(Hdf5File? file, Problem problem)
    {
        double[] factors = World.Broadcast(World.OnRoot(() => file!.Holds(EstimateGroup) ? file.Read($"{EstimateGroup}/factors") : []));
        return factors is [double factor, double ofSignatures, double floor, double blindHz]
            ? new MeshEstimate(
                Array.ConvertAll(problem.Configurations, own => Read(file, $"{EstimateGroup}/models/{own.Name}", ShapeReaders.None)), factor, ofSignatures, floor)
            {
                BlindHz = blindHz,
                FactorOf = World.OnRoot(() => ModelFactors.Read(file!, factor, ofSignatures)),
                IsMeasured = World.Any(World.OnRoot(() => file!.Attribute(EstimateGroup, "measured") is not null)),
            }
            : null;
    }

    public static ModelHeader ReadHeader(Hdf5File file)
    {
        if (file.Attribute("/", "format") as string != Format)
        {
            throw new InputException(file.Path, "this is not a saved model. Make one with run --save-model.");
        }
        ResultsWriter.RequireVersion(file, HighOrderVersion);
        return new ModelHeader(
            file.Attribute<string>("/", "method") == "krylov" ? Method.Krylov : Method.Modal,
            (int)file.Attribute<double>("/", "unknowns"),
            file.Attribute("/", "plate_skin_depth") as double?)
        {
            Order = (int)(file.Attribute("/", "order") as double? ?? 1),
        };
    }

    /// <param name="file">On rank 0.</param>
    /// <param name="group">The configuration's group.</param>
    /// <param name="model">Its model.</param>
    /// <param name="shapes">Null for a model of high order, whose shapes have no fluxes.</param>
    public static void Write(Hdf5File file, string group, ModalModel model, ShapeWriter? shapes)
    {
        Write(file, group, model.Core);
        file.Write($"{group}/resistance", model.System.Direct.Resistance, "ohm");
        file.Write($"{group}/inductance", model.System.Direct.Inductance, "H for ports and coils");
        file.Write($"{group}/direct_readings", model.System.Direct.Readings, "T or A, for an input of 1");
        if (model.System.Direct.Change is { } change)
        {
            file.Write($"{group}/magnetic/inductance_change", change, "H");
            file.Write($"{group}/magnetic/scan_inductance", model.System.Direct.ScanChange, "H");
        }
        shapes?.Write(file, $"{group}/shape_fluxes", model.Shapes);
        file.Write($"{group}/region_forms", Matrix.Stacked([new Matrix(0, model.Shapes.Fluxes.Columns), .. model.Shapes.RegionForms]), "W");
        if (model.Shapes.ForceForms.Length > 0)
        {
            file.Write($"{group}/force_forms", Matrix.Stacked(model.Shapes.ForceForms), "N, or N m");
        }
        file.Write($"{group}/slow/tau", model.SlowModes.TimeConstants, "s");
        file.Write($"{group}/slow/drawn", [.. model.SlowModes.Drawn], "1");
        file.Write($"{group}/slow/{(shapes is null ? "coefficients" : "fluxes")}", model.SlowModes.Fluxes, shapes is null ? "1" : "A");
        foreach ((int index, ModalModel position) in model.Carried.Index())
        {
            Write(file, $"{group}/carried/{index}", position, shapes);
        }
        if (model.Truncation is { } truncation)
        {
            file.Write($"{group}/coarser/error", [truncation.Error, truncation.Compression], "1");
            Write(file, $"{group}/coarser", truncation.Coarser);
        }
    }

    /// <param name="file">The file on rank 0, and null elsewhere.</param>
    /// <param name="group">The configuration's group.</param>
    /// <param name="readers">The ranks that need the shapes.</param>
    public static ModalModel Read(Hdf5File? file, string group, ShapeReaders readers)
    {
        Matrix Shared(string name) => World.Broadcast(World.OnRoot(() => file!.ReadMatrix($"{group}/{name}")));
        bool Holds(string name) => World.Any(file?.Holds($"{group}/{name}") == true);
        var direct = new DirectTerms(Shared("resistance"), Shared("inductance"), Shared("direct_readings"));
        if (Holds("magnetic"))
        {
            direct = direct with { Change = Shared("magnetic/inductance_change"), ScanChange = Shared("magnetic/scan_inductance").Packed() };
        }
        ModalCore Core(string prefix)
        {
            Matrix linkage = Shared($"{prefix}linkage"), scans = Shared($"{prefix}scan_linkage");
            Matrix readings = Shared($"{prefix}readings"), projection = Shared($"{prefix}projection");
            double[] rates = Shared($"{prefix}rate").Packed();
            return new[] { linkage, scans, readings, projection }.All(matrix => matrix.Rows == rates.Length)
                && (linkage.Columns, readings.Columns) == (direct.Readings.Rows, direct.Readings.Columns)
                ? new ModalCore(rates, new StateSpace(linkage, 0 * linkage, scans, readings, direct), projection)
                : throw new InputException($"the datasets of {group} in the model do not fit each other. Save the model again.");
        }

        ModalCore core = Core("");
        Matrix forms = Shared("region_forms");
        bool isHighOrder = Holds("slow/coefficients");
        Matrix fluxes = isHighOrder ? Matrix.Identity(core.Projection.Columns + core.System.Linkage.Columns)
            : readers == ShapeReaders.All ? Shared("shape_fluxes")
            : World.OnRoot(() => readers == ShapeReaders.Root ? file!.ReadMatrix($"{group}/shape_fluxes") : null) ?? new Matrix(0, forms.Columns);
        Matrix[] forceForms = Holds("force_forms") ? Squares(Shared("force_forms")) : [];
        int[] drawn = [.. Shared("slow/drawn").Packed().Select(mode => (int)mode)];
        var slow = new SlowModes(Shared("slow/tau").Packed(), drawn, Shared(isHighOrder ? "slow/coefficients" : "slow/fluxes"));
        Truncation? truncation = null;
        if (Holds("coarser"))
        {
            Matrix errors = Shared("coarser/error");
            truncation = new Truncation(errors[0, 0], errors[1, 0], Core("coarser/"));
        }
        int positions = (int)World.Max(file?.Children($"{group}/carried").Length ?? 0);
        var shapes = new CurrentShapes(core.Projection, fluxes, Squares(forms)) { ForceForms = forceForms };
        return new ModalModel(core.Rates, core.System, shapes, slow, truncation)
        {
            Carried = [.. Enumerable.Range(0, positions).Select(index => Read(file, $"{group}/carried/{index}", ShapeReaders.None))],
        };
    }

    private static Matrix[] Squares(Matrix stacked) => stacked.SplitRows([.. Enumerable.Repeat(stacked.Columns, stacked.Rows / Math.Max(stacked.Columns, 1))]);

    private static void Write(Hdf5File file, string group, ModalCore core)
    {
        file.Write($"{group}/rate", core.Rates, "1/s");
        file.Write($"{group}/linkage", core.System.Linkage, Linkage);
        file.Write($"{group}/scan_linkage", core.System.ScanLinkage, Linkage);
        file.Write($"{group}/readings", core.System.Readings, "T or A, for a mode of amplitude 1");
        file.Write($"{group}/projection", core.Projection, "1");
    }
}
