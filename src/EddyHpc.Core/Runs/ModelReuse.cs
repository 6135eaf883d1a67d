using EddyHpc.Accuracy;
using EddyHpc.Cases;
using EddyHpc.Meshes;
using EddyHpc.Models;
using EddyHpc.Operators;
using EddyHpc.Parallel;
using EddyHpc.Results;
using EddyHpc.Results.Hdf5;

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

    public (ModalModel[] Models, MeshEstimate? Estimate) For(Problem problem, Lazy<CurrentSpace> space, RunLog log, bool keepsShapes)
    {
        if (problem.Solver.Method == Method.Direct)
        {
            throw new InputException(problem.Origin, "the direct method uses no model. Leave out --model, or set solver.method = \"auto\".");
        }
        double factor = World.Max(World.OnRoot(() => ModelIdentity.RequireMatch(file!, problem)));
        bool hasNewOutputs = World.Any(World.OnRoot(() => !ModelIdentity.HasSameOutputs(file!, problem)));
        ShapeReaders shapes = hasNewOutputs ? ShapeReaders.All : keepsShapes ? ShapeReaders.Root : ShapeReaders.None;
        ModalModel[] models = [.. problem.Configurations.Select(configuration => ModelUpdate.Scaled(ModelFile.Read(file, $"/{configuration.Name}", shapes), factor))];
        if (hasNewOutputs)
        {
            models = ModelUpdate.WithOutputs(models, problem, space.Value);
        }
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
        return (Header.Method == Method.Krylov ? WithinRange(problem, models) : models, estimate);
    }

    public void Dispose() => file?.Dispose();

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
