using EddyHpc.Accuracy;
using EddyHpc.Accuracy.Adaptive;
using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Meshes;
using EddyHpc.Meshing;
using EddyHpc.Operators.Curved;
using EddyHpc.Results;
using EddyHpc.Solvers;
using EddyHpc.Solvers.Subspace;

namespace EddyHpc.Runs;

/// <summary>A case that fixes its mesh, and names order 2 or 3. Its error is estimated from the order below.</summary>
internal sealed class CurvedMeshRun : RunDriver
{
    private readonly CurvedPlan plan;
    private MethodChoice? choice;

    public CurvedMeshRun(CaseReader reader, Problem problem, RunOptions options, RunLog log)
        : base(reader, options, log) => plan = CurvedPlan.For(reader, problem, Method.Krylov, log)!;

    public override Problem Problem => plan.Part.Problem;

    public override Method ChooseMethod() => (choice = Choose(plan)).Method;

    public override Answer Solve(RunRecord record, Method method)
    {
        var header = new ModelHeader(method, plan.Workload.Unknowns[0], Problem.PlateSkinDepth) { Order = plan.Order };
        Warn(Problem);
        Answer answer = (Reader.Plan.Estimates ? Estimated(header) : Unjudged(header)) with { PredictedBytes = choice!.BytesInRank };
        record.Start(answer.Problem, header);
        return answer;
    }

    private Answer Estimated(ModelHeader header)
    {
        Solid Smoothed() => MeshParts.Whole(SmoothSurface.Of(MeshParts.Of(Problem.Solid), bendsLayers: false));
        var refinement = new CurvedRefinement(plan.Part, plan.Mesh, plan.Order, accuracy: double.PositiveInfinity, Log)
        {
            Floor = Problem.Solid.Mesh.Curvature.Value.IsKnown ? 0 : SecondMesh.FloorOf(Smoothed()),
        };
        return AnswerOf(refinement.Next(new RoundHistory(allowedSeconds: null))!, header);
    }

    private Answer Unjudged(ModelHeader header)
    {
        CurvedOperators operators;
        using (Log.Begin("assemble"))
        {
            operators = new CurvedOperators(plan.Part, plan.Mesh, earlier: null);
        }
        if (header.Method != Method.Krylov)
        {
            return ByDenseMethod(operators, header);
        }
        SubspaceSolver solver;
        using (Log.Begin("factor"))
        {
            solver = new SubspaceSolver(operators, [plan.Order], new Shifts(Problem, WatchedFrequencies.All(Problem)));
            solver.Converge();
        }
        using RunLog.Phase phase = Log.Begin("pictures");
        var fields = new CurvedFields(operators, solver);
        return new Answer(fields.Problem, header, solver.Models[0], fields);
    }
}
