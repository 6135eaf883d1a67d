using EddyHpc.Accuracy;
using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Meshes;
using EddyHpc.Meshing;
using EddyHpc.Models;
using EddyHpc.Parallel;
using EddyHpc.Solvers;

namespace EddyHpc.Parametric;

/// <summary>One dataset of a case as a function of its parameters, on one mesh whose nodes move with them. All members are collective.</summary>
internal sealed class ForwardModel
{
    // Differences of a per cent need outputs that are smooth to far less.
    public const double Tolerance = 3e-4;

    private readonly FitPlan plan;
    private readonly RunLog log;
    private readonly EddyCase eddyCase;
    private readonly Morph morph;
    private readonly Dictionary<string, double[]> known = [];

    /// <param name="eddyCase">The case.</param>
    /// <param name="plan">What varies, and what is wanted.</param>
    /// <param name="values">The parameters to make the mesh for.</param>
    /// <param name="log">Is told when the mesh cannot follow.</param>
    public ForwardModel(EddyCase eddyCase, FitPlan plan, double[] values, RunLog log)
    {
        (this.eddyCase, this.plan, this.log) = (eddyCase, plan, log);
        CaseReader reader = Open(values);
        (Problem problem, ModalModel[]? models) = OnOwnMesh(reader);
        morph = new Morph(problem.Solid.Mesh, reader.ReadOutline());
        known[Key(values)] = Outputs(problem, models);
    }

    public bool IsComplex { get; private set; }

    public double[] At(double[] values)
    {
        if (!known.TryGetValue(Key(values), out double[]? outputs))
        {
            CaseReader reader = Open(values);
            Mesh? moved = morph.To(reader.ReadOutline());
            if (moved is null)
            {
                log.Notice("the mesh could not follow the parameters and was made anew, which roughens the misfit. A generator's mesh follows them while its features keep their order.");
            }
            (Problem problem, ModalModel[]? models) = moved is null ? OnOwnMesh(reader) : (reader.Bind(moved), null);
            known[Key(values)] = outputs = Outputs(problem, models);
        }
        return outputs;
    }

    private static string Key(double[] values) => string.Join(' ', values.Select(value => $"{value:g12}"));

    private static (Problem, ModalModel[]?) OnOwnMesh(CaseReader reader)
    {
        Problem first = reader.Bind(reader.ReadFirstMesh());
        if (reader.Plan.Accuracy is null)
        {
            return (first, null);
        }
        Round last = new MeshSearch(reader, first, Method.Krylov, null, RunLog.Silent).Run();
        return (last.Problem, last.Problem.Solver.Tolerance <= Tolerance ? last.Models : null);
    }

    private CaseReader Open(double[] values) => eddyCase.WithParameters(plan.Names, values).Open(RunLog.Silent);

    private double[] Outputs(Problem problem, ModalModel[]? models)
    {
        problem = problem with
        {
            Solver = problem.Solver with { Tolerance = Math.Min(problem.Solver.Tolerance, Tolerance) },
            Output = OutputSettings.None,
        };
        models ??= problem.IsInAir ? [AirModel.Of(problem)] : Trial.Solve(problem, new Preparation(problem), MethodChoice.ForModel(problem), IModelStore.None, RunLog.Silent).Models;
        var store = new MemoryStore();
        foreach ((Configuration configuration, ModalModel model) in problem.Configurations.Zip(models))
        {
            using var solution = new ModalSolution(problem, model);
            var context = new AnalysisContext(solution, configuration.Name, store, _ => { }, RunLog.Silent) { Background = new ModalSolution(problem, models[0]) };
            if (problem.Studies.Hz.Length > 0)
            {
                FrequencyAnalysis.Run(context);
            }
            if (problem.Studies.ModeCount > 0)
            {
                ModeAnalysis.Run(context);
            }
            if (problem.Studies.Transient is { } transient && plan.Dataset.Contains("/transient/", StringComparison.Ordinal))
            {
                TransientAnalysis.Run(context, transient, null, _ => { });
            }
        }
        Dataset? found = World.OnRoot(() => store.All.FirstOrDefault(dataset => dataset.Path == plan.Dataset)
            ?? throw plan.Error("dataset", $"the case gives no dataset {Wording.Quote(plan.Dataset)}. {Wording.Suggest(plan.Dataset, store.All.Select(dataset => dataset.Path))}"));
        IsComplex = World.Any(found?.IsComplex == true);
        return World.Broadcast(found is null ? null : store.Read(found.Path));
    }
}
