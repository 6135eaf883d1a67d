using EddyHpc.Accuracy;
using EddyHpc.Accuracy.Adaptive;
using EddyHpc.Cases;
using EddyHpc.Elements;
using EddyHpc.Operators.Curved;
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
    private readonly Preparation prepared = new(outline);

    public override Problem Problem => outline;

    public override bool Refines => true;

    public override Method ChooseMethod() => MeshSearch.MethodFor(outline, prepared, Options.SaveModel is not null);

    public override Answer Solve(RunRecord record, Method method)
    {
        record.StartRounds(outline, new ModelHeader(method, prepared.Unknowns, outline.PlateSkinDepth));
        var interim = new InterimResults(record, Log);
        void Tell(Round round)
        {
            interim.Offer(round, HeaderOf(round, method));
            RoundLines.Print(round, Log);
        }
        (Round last, _) = new RefinementLoop(Refinement(record, method), Reader.Plan, Log) { Start = start }.Run(Tell);
        using (Log.Begin("pictures"))
        {
            last = last.Drawn(last);
        }

        var answer = new Answer(last.Problem, HeaderOf(last, method), last.Models, last.Fields) { Estimate = last.Estimate, Errors = last.Errors };
        if (last.Prepared is { } loops)
        {
            return ByNamedMethod(answer, loops, record);
        }
        TellSize(last.Problem, last.Unknowns);
        record.Start(last.Problem, answer.Header);
        return answer;
    }

    private static ModelHeader HeaderOf(Round round, Method method) => new(method, round.Unknowns, round.Problem.PlateSkinDepth) { Order = round.Order };

    /// <summary>The refinement that suits the case. Slips in the case are warned of on its first mesh.</summary>
    private IRefinement Refinement(RunRecord record, Method method)
    {
        if (Reader.Plan.Order != 1 && HighOrder.ObstacleIn(outline) is null)
        {
            var part = new CurvedPart(Reader.Bind(SheetRemoval.Of(MeshSearch.CurvedOutline(Reader, outline, Log).Start), isChecked: true));
            if (HighOrder.ObstacleIn(part) is null)
            {
                Warn(outline);
                return new CurvedRefinement(part, Reader.Plan, Log) { Store = record.Checkpoint };
            }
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
            Prepared = loops,
            PredictedBytes = choice.BytesInRank,
        };
    }
}
