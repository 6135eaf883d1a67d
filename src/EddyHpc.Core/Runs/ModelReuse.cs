using EddyHpc.Accuracy;
using EddyHpc.Accuracy.Adaptive;
using EddyHpc.Algebra;
using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Elements;
using EddyHpc.Meshes;
using EddyHpc.Models;
using EddyHpc.Operators;
using EddyHpc.Operators.Curved;
using EddyHpc.Parallel;
using EddyHpc.Results;
using EddyHpc.Results.Hdf5;
using EddyHpc.Solvers.Subspace;

namespace EddyHpc.Runs;

/// <summary>A saved model, fitted to a case or refused. All members are collective.</summary>
internal sealed class ModelReuse : IDisposable
{
    private readonly string path;
    private readonly Hdf5File? file;

    public ModelReuse(string path, RunLog log)
    {
        this.path = path;
        file = World.OnRoot(() => Hdf5File.Open(path));
        try
        {
            double[] header = World.Broadcast(World.OnRoot(double[] () =>
            {
                ModelHeader own = ModelFile.ReadHeader(file!);
                if (!ModelSeal.Verify(file!))
                {
                    log.Notice($"{path} is from a release that wrote no checksum, so only the range of its values is checked.");
                }
                return [(int)own.Method, own.Unknowns, own.PlateSkinDepth ?? 0, own.Order];
            }));
            Header = new ModelHeader((Method)header[0], (int)header[1], header[2] > 0 ? header[2] : null)
            {
                HoldsMesh = World.Any(file?.Holds(ModelFile.MeshGroup) == true),
                Order = (int)header[3],
            };
        }
        catch (EddyHpcException)
        {
            Dispose();
            throw;
        }
    }

    public ModelHeader Header { get; }

    /// <summary>False for a model that is known to be of this very case.</summary>
    public bool ChecksRange { get; init; } = true;

    /// <summary>The model's own mesh if refinement made it. Otherwise the one that the case would fix, which must be the model's.</summary>
    public Mesh MeshFor(CaseReader reader)
    {
        if (!Header.HoldsMesh)
        {
            return reader.ReadMesh(Header.PlateSkinDepth);
        }
        string shape = reader.ShapeFingerprint();
        return World.Any(World.OnRoot(() => file!.Attribute<string>(ModelFile.MeshGroup, "shape") != shape))
            ? throw new InputException(path, "this model is not for this case: it differs in the mesh or shape. Solve the case without --model, and save a new model.")
            : MeshIO.Read(file, ModelFile.MeshGroup, path);
    }

    /// <summary>The model's answer to a case on its mesh, without errors.</summary>
    /// <param name="problem">The case.</param>
    /// <param name="log">Where notes go.</param>
    /// <param name="keepsShapes">Whether the shapes are wanted even if the case does not read them.</param>
    public Answer For(Problem problem, RunLog log, bool keepsShapes)
    {
        if (problem.Solver.Method == Method.Direct)
        {
            throw new InputException(problem.Origin, "the direct method uses no model. Leave out --model, or set solver.method = \"auto\".");
        }
        double factor = World.Max(World.OnRoot(() => ModelIdentity.RequireMatch(file!, problem)));
        bool hasNewOutputs = World.Any(World.OnRoot(() => !ModelIdentity.HasSameOutputs(file!, problem)));
        keepsShapes |= problem.Output.Draws || problem.IsMagnetic;
        ShapeReaders shapes = hasNewOutputs ? ShapeReaders.All : keepsShapes ? ShapeReaders.Root : ShapeReaders.None;
        ModalModel[] models = [.. problem.Configurations.Select(configuration => ModelUpdate.Scaled(ModelFile.Read(file, $"/{configuration.Name}", shapes), factor))];
        Answer answer = World.Any(file?.Holds(ModelCells.Group) == true)
            ? OnCurvedCells(problem, models, hasNewOutputs, keepsShapes)
            : OnFaces(problem, models, hasNewOutputs);
        if (Math.Abs(factor - 1) > 1e-9)
        {
            log.Notice($"every resistivity is {factor:g6} times the model's, so its time constants are divided by that.");
        }
        if (problem.Output.FieldModes.Except(models[0].SlowModes.Drawn).Any())
        {
            log.Notice("the model keeps the shapes of only those modes that were drawn when it was saved, so the others are not drawn.");
        }
        MeshEstimate? estimate = ModelFile.ReadEstimate(file, problem) is { } saved
            ? saved with { Companions = Array.ConvertAll(saved.Companions, companion => ModelUpdate.Scaled(companion, factor)), KnowsProbes = !hasNewOutputs }
            : null;
        return answer with
        {
            Header = Header with { PlateSkinDepth = problem.PlateSkinDepth },
            Models = Header.Method == Method.Krylov && ChecksRange ? WithinRange(problem, answer.Models!) : answer.Models,
            Estimate = estimate,
        };
    }

    public void Dispose() => file?.Dispose();

    private Answer OnFaces(Problem problem, ModalModel[] models, bool hasNewOutputs)
    {
        var space = new Lazy<CurrentSpace>(() => new CurrentSpace(problem.Solid));
        return new Answer(problem, Header, hasNewOutputs ? ModelUpdate.WithOutputs(models, problem, space.Value) : models, new FaceFields(problem, space));
    }

    /// <summary>The operators are made only if the shapes are to be read.</summary>
    private Answer OnCurvedCells(Problem outline, ModalModel[] models, bool hasNewOutputs, bool keepsShapes)
    {
        if (hasNewOutputs && HighOrder.ObstacleIn(outline) is { } obstacle)
        {
            throw new InputException(
                path, $"this model has elements of order {Header.Order}, which cannot serve {obstacle}. Solve the case without --model, and save a new model.");
        }
        var part = new CurvedPart(outline);
        RefinedMesh mesh = ModelCells.ReadMesh(file, ModelCells.Group, part);
        if (!hasNewOutputs && !keepsShapes)
        {
            return new Answer(CurvedFields.OnPieces(outline, mesh), Header, models, null);
        }
        Matrix CoefficientsOf(Configuration configuration) => World.Broadcast(World.OnRoot(() =>
            file!.ReadMatrix($"/{configuration.Name}/{ModelCells.FieldsName}") is var table && table.Rows == mesh.Count * CellCoefficients.InCell(Header.Order)
                ? table
                : throw new InputException(path, "its shapes do not fit its cells. Save the model again.")));
        var operators = new CurvedOperators(part, mesh, null);
        var shapes = new SavedShapes(operators, Header.Order, CoefficientsOf);
        var fields = new CurvedFields(operators, shapes);
        return new Answer(fields.Problem, Header, hasNewOutputs ? shapes.WithOutputs(models) : models, fields);
    }

    /// <summary>A Krylov model is judged for the new case as it was for its own: against the coarser model saved with it.</summary>
    private ModalModel[] WithinRange(Problem problem, ModalModel[] models)
    {
        int known = models[0].SlowModes.TimeConstants.Length;
        if (known < Math.Min(problem.Studies.ModeCount, Header.Unknowns))
        {
            throw new InputException(
                path, $"this Krylov model knows the {known} slowest time constants, and [modes] asks for {problem.Studies.ModeCount}. "
                    + "Ask for no more, or save a new model.");
        }
        double error = World.Max(World.OnRoot(() =>
        {
            var monitor = new ErrorMonitor(problem);
            double estimate = monitor.Error(models);
            return estimate <= problem.Solver.Tolerance ? estimate : throw new InputException(
                path,
                $"at a tolerance of {problem.Solver.Tolerance:g2} this Krylov model holds up to about {monitor.ValidHz(models, problem.Solver.Tolerance):g3} Hz, "
                + $"and {problem.Origin} goes beyond that range: "
                + $"its estimated error would be {estimate:g2}. Save a new model from a case with these frequencies, waveforms and sensors, or loosen solver.tolerance.");
        }));
        return [.. models.Select(model => model with { Truncation = model.Truncation! with { Error = error } })];
    }
}
