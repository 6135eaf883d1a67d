using EddyHpc.Accuracy;
using EddyHpc.Cases;

namespace EddyHpc.Runs;

/// <summary>A case that is answered from a saved model.</summary>
internal sealed class SavedModelRun : RunDriver
{
    private readonly Problem given;
    private readonly Answer answer;

    public SavedModelRun(CaseReader reader, Problem problem, ModelReuse saved, RunOptions options, RunLog log)
        : base(reader, options, log)
    {
        (given, answer) = (problem, saved.For(problem, log, keepsShapes: options.SaveModel is not null));

        // A transient's state means nothing to another model, so a run resumes only with the same one.
        string ofModels = string.Join(' ', answer.Models!.Select(model => $"{model.Rates.Length}:{model.Rates.Sum()}"));
        Problem = answer.Problem with { Fingerprint = $"{problem.Fingerprint} {ofModels}" };
    }

    public override Problem Problem { get; }

    public override Method ChooseMethod() => answer.Header.Method;

    public override Answer Solve(RunRecord record, Method method)
    {
        Warn(given);
        record.Start(Problem, answer.Header, hasSameModels: true);
        using RunLog.Phase? phase = Reader.Plan.Estimates ? Log.Begin("estimate") : null;
        return answer with
        {
            Problem = Problem,
            Errors = Reader.Plan.Estimates && answer.Estimate is { } estimate ? new MeshErrors(given, answer.Models!, estimate) : null,
            IsFromModel = true,
        };
    }
}
