using EddyHpc.Algebra;
using EddyHpc.Models;
using EddyHpc.Operators.Curved;
using EddyHpc.Parallel;
using EddyHpc.Solvers.Direct;
using EddyHpc.Solvers.Modal;
using EddyHpc.Solvers.Subspace;

namespace EddyHpc.Solvers.Dense;

/// <summary>The modal and direct methods on curved cells. One configuration's L is held at a time. All members are collective.</summary>
internal sealed class CurvedSolver : IDirectMethod, ICurvedTasks
{
    private readonly RunLog log;
    private readonly List<(Davidson, RitzModel)> shapes = [];
    private DenseCircuit? last;

    public CurvedSolver(CurvedOperators operators, int order, RunLog log)
    {
        this.log = log;
        using RunLog.Phase phase = log.Begin("couple");
        _ = operators.Part.InAir;
        Loops = [.. operators.Part.Circuits.Select((_, configuration) => new CurvedLoops(new CurvedCircuit(operators, configuration, order)))];
    }

    /// <summary>For each configuration.</summary>
    public CurvedLoops[] Loops { get; }

    public ModalModel[] Models()
    {
        ModalModel[] models = [.. Loops.Select(Modal)];
        Dispose();
        return models;
    }

    public int OwnerOf(int configuration) => 0;

    /// <summary>After <see cref="Models"/>.</summary>
    public (Davidson Solver, RitzModel Model) TaskOf(int configuration) => shapes[configuration];

    public Solution Direct(int configuration) => DirectSolution.Of(Assemble(Loops[configuration]), [], log);

    public void Dispose()
    {
        last?.Dispose();
        last = null;
    }

    /// <summary>Keeps the shapes as fields, and leaves their coefficients in the model, as all models of high order have them.</summary>
    private ModalModel Modal(CurvedLoops loops)
    {
        ModalModel model = ModalSolver.Solve(Assemble(loops), log, shapesHoldDrawnModes: true);
        (CurvedCircuit circuit, Matrix projection, Matrix fluxes) = (loops.Circuit, model.Shapes.Projection, model.Shapes.Fluxes);
        if (World.IsRoot)
        {
            var solver = new Davidson(circuit, new Shifts(circuit.Problem, []));
            Matrix fields = loops.FieldsOf(fluxes.Slice(.., ..(projection.Columns + circuit.Ports)));
            shapes.Add((solver, new RitzModel(circuit, solver.Space) { SavedFields = fields }));
        }
        int[] drawn = model.SlowModes.Drawn;
        Matrix ofDrawn = Matrix.Stacked(projection.SelectRows(drawn).Transposed(), new Matrix(circuit.Problem.Inputs.Length, drawn.Length));
        return model with
        {
            Shapes = model.Shapes with { Fluxes = Matrix.Identity(fluxes.Columns) },
            SlowModes = model.SlowModes with { Fluxes = ofDrawn },
        };
    }

    private DenseCircuit Assemble(CurvedLoops loops)
    {
        Dispose();
        using RunLog.Phase phase = log.Begin("assemble", $"{loops.Circuit.Configuration.Name}: assembling L");
        last = new CurvedDenseCircuit(loops);
        ProcessMemory.Trim();
        return last;
    }
}
