using EddyHpc.Accuracy;
using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Operators;
using EddyHpc.Results;

namespace EddyHpc.Runs;

/// <summary>A case that is answered from a saved model.</summary>
internal sealed class SavedModelRun : RunDriver
{
    private readonly ModelHeader header;
    private readonly ModalModel[] models;
    private readonly MeshEstimate? estimate;
    private readonly Lazy<CurrentSpace> space;

    public SavedModelRun(CaseReader reader, Problem problem, ModelReuse saved, RunOptions options, RunLog log)
        : base(reader, options, log)
    {
        header = saved.Header with { PlateSkinDepth = problem.PlateSkinDepth };
        space = new Lazy<CurrentSpace>(() => new CurrentSpace(problem.Solid));
        bool keepsShapes = options.SaveModel is not null || problem.Output.Draws || problem.IsMagnetic;
        (models, estimate) = saved.For(problem, space, log, keepsShapes);

        // A transient's state means nothing to another model, so a run resumes only with the same one.
        string ofModels = string.Join(' ', models.Select(model => $"{model.Rates.Length}:{model.Rates.Sum()}"));
        Problem = problem with { Fingerprint = $"{problem.Fingerprint} {ofModels}" };
    }

    public override Problem Problem { get; }

    public override Method ChooseMethod() => header.Method;

    public override Answer Solve(RunRecord record, Method method)
    {
        Warn(Problem);
        record.Start(Problem, header);
        using RunLog.Phase? phase = Reader.Plan.Estimates ? Log.Begin("estimate") : null;
        return new Answer(Problem, header, models, new FaceFields(Problem, space))
        {
            Estimate = estimate,
            Errors = Reader.Plan.Estimates && estimate is not null ? new MeshErrors(Problem, models, estimate) : null,
            IsFromModel = true,
        };
    }
}
