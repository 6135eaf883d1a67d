using EddyHpc.Accuracy;
using EddyHpc.Accuracy.Adaptive;
using EddyHpc.Basis;
using EddyHpc.Cases;
using EddyHpc.Results;
using EddyHpc.Solvers;

namespace EddyHpc.Runs;

/// <summary>A case whose mesh is refined to an accuracy. Each round leaves an answer in the results.</summary>
/// <param name="reader">The case.</param>
/// <param name="outline">The case on the mesh or outline that it gives.</param>
/// <param name="options">What to write.</param>
/// <param name="log">Where the rounds are told.</param>
/// <param name="start">The log's clock when the run began.</param>
internal sealed class RefinedRun(CaseReader reader, Problem outline, RunOptions options, RunLog log, double start)
    : RunDriver(reader, options, log)
{
    private CurvedPlan? curved;

    public override Problem Problem => outline;

    public override bool Refines => true;

    public override Method ChooseMethod()
    {
        Method method = MethodChoice.OnAnyMesh(outline, NeedsModel);
        using RunLog.Phase phase = Log.Begin("adapt");
        curved = CurvedPlan.For(Reader, outline, method, Log);
        if (curved is not null && (method != Method.Krylov || Reader.Plan.Order is not null))
        {
            RequireFit(curved);
        }
        return method;
    }

    public override Answer Solve(RunRecord record, Method method)
    {
        record.StartRounds(outline, new ModelHeader(method, new WholeLoops(outline, null).Counts[0], outline.PlateSkinDepth));
        var interim = new InterimResults(record, Log);
        void Tell(Round round)
        {
            interim.Offer(round, HeaderOf(round, method));
            RoundLines.Print(round, Log);
        }
        (Round last, _) = new RefinementLoop(Refinement(record, method), Reader.Plan, Log) { Start = start }.Run(Tell);
        if (last.Prepared is { } loops)
        {
            return ByNamedMethod(AnswerOf(last, HeaderOf(last, method)), loops, record);
        }
        MethodChoice? choice = method == Method.Krylov ? null : Choose(new CurvedPlan(curved!.Part, last.Operators!.Mesh, last.Order));
        if (choice is null)
        {
            TellSize(last.Cells, last.Unknowns);
        }
        Answer answer = AnswerOf(last, HeaderOf(last, method));
        record.Start(answer.Problem, answer.Header);
        return answer with { PredictedBytes = choice?.BytesInRank };
    }

    private static ModelHeader HeaderOf(Round round, Method method) => new(method, round.Unknowns, round.Problem.PlateSkinDepth) { Order = round.Order };

    /// <summary>The refinement that suits the case. Slips in the case are warned of on its first mesh.</summary>
    private IRefinement Refinement(RunRecord record, Method method)
    {
        if (curved is { } plan)
        {
            Warn(outline);
            return new CurvedRefinement(plan.Part, plan.Mesh, plan.Order, Reader.Plan.Accuracy!.Value, Log)
            {
                Affords = finer => plan.Affords(finer, method),
                Store = record.Checkpoint,
            };
        }
        var search = new MeshSearch(Reader, outline, method, record.Checkpoint, Log);
        Warn(search.First);
        return search.Refinement;
    }

    /// <summary>The rounds of order 1 leave the models, unless another method is to solve on the last one's mesh.</summary>
    private Answer ByNamedMethod(Answer answer, Preparation loops, RunRecord record)
    {
        (Problem problem, Method method) = (answer.Problem, answer.Header.Method);
        MethodChoice choice = Choose(problem, loops, (method, "on the refined mesh"));
        record.Start(problem, answer.Header);
        return answer with
        {
            Models = method == MethodChoice.ForModel(problem) ? answer.Models : ModelsOf(problem, loops, method, record),
            Direct = DirectFor(problem, loops, method, record),
            PredictedBytes = choice.BytesInRank,
        };
    }
}
