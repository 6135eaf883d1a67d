using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Elements;
using EddyHpc.Models;
using EddyHpc.Operators.Curved;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers.Subspace;

/// <summary>A saved model's shapes, with the operators that draw them and read new outputs from them. Collective.</summary>
internal sealed class SavedShapes : ICurvedTasks
{
    private readonly (Davidson Solver, RitzModel Model)?[] own;

    /// <param name="operators">The saved mesh's, for the new case.</param>
    /// <param name="order">That of the shapes.</param>
    /// <param name="coefficientsOf">Gives every rank a configuration's <see cref="CellCoefficients"/>.</param>
    public SavedShapes(CurvedOperators operators, int order, Func<Configuration, Matrix> coefficientsOf)
    {
        Problem problem = operators.Part.Problem;
        _ = operators.Part.InAir;
        var tables = new Matrix?[problem.Configurations.Length];
        foreach ((int index, Configuration configuration) in problem.Configurations.Index())
        {
            Matrix table = coefficientsOf(configuration);
            tables[index] = OwnerOf(index) == World.Rank ? table : null;
        }
        own = new (Davidson, RitzModel)?[tables.Length];
        OnOwners(index =>
        {
            var solver = new Davidson(new CurvedCircuit(operators, index, order), new Shifts(problem, []));
            Matrix fields = CellCoefficients.ToFields(solver.Circuit.Space, tables[index]!);
            own[index] = (solver, new RitzModel(solver.Circuit, solver.Space) { SavedFields = fields });
            tables[index] = null;
        });
    }

    public int OwnerOf(int configuration) => configuration % World.Size;

    public (Davidson Solver, RitzModel Model) TaskOf(int configuration) => own[configuration]!.Value;

    /// <summary>The models with the new case's sensors, cross-sections, regions and forces.</summary>
    public ModalModel[] WithOutputs(ModalModel[] models)
    {
        var (shaped, readings) = (new ModalModel?[models.Length], new Matrix?[models.Length]);
        OnOwners(index =>
        {
            shaped[index] = models[index] with { Shapes = TaskOf(index).Model.ShapesOf(models[index].Shapes.Projection) };
            readings[index] = Readings(TaskOf(index).Solver.Circuit, TaskOf(index).Model);
        });
        return [.. models.Select((model, index) =>
        {
            CurrentShapes shapes = ModelMessages.Broadcast(shaped[index], OwnerOf(index)).Shapes;
            Matrix all = World.Broadcast(readings[index], OwnerOf(index));
            return ModelUpdate.WithReadings(model with { Shapes = shapes }, all, all.Slice(shapes.Projection.Columns.., ..).Copy());
        })];
    }

    /// <summary>A row for each shape, and then one for each input, with its own field.</summary>
    private static Matrix Readings(CurvedCircuit circuit, RitzModel model)
    {
        (CurvedProbes probes, InAir air) = (circuit.Operators.Probes, circuit.Operators.Part.InAir);
        Matrix units = Matrix.Identity(model.Coefficients), all = new(model.Coefficients, circuit.Problem.Probes);
        for (int first = 0; first < all.Rows && all.Columns > 0; first += CurvedCircuit.ColumnsAtOnce)
        {
            Range some = first..Math.Min(first + CurvedCircuit.ColumnsAtOnce, all.Rows);
            all.Slice(some, ..).Set(probes.Read(model.StateOf(units.Slice(.., some)), circuit.Space, circuit.Configuration));
        }
        Matrix ofInputs = all.Slice(^circuit.Problem.Inputs.Length.., ..);
        ofInputs.Add(Matrix.Of(ofInputs.Rows, ofInputs.Columns, (input, probe) =>
            probes.StandsAlone(probe, circuit.Configuration) ? -air.LeftOut[input, probe] : air.Readings[input, probe]));
        return all;
    }

    private void OnOwners(Action<int> work) => World.Together(() =>
    {
        foreach (int index in Enumerable.Range(0, own.Length).Where(index => OwnerOf(index) == World.Rank))
        {
            work(index);
        }
    });
}
