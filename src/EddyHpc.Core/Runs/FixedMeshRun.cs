using EddyHpc.Accuracy;
using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Results;
using EddyHpc.Solvers;

namespace EddyHpc.Runs;

/// <summary>A case that fixes its mesh. Its error is estimated on a second one.</summary>
internal sealed class FixedMeshRun(CaseReader reader, Problem problem, RunOptions options, RunLog log) : RunDriver(reader, options, log)
{
    // The search for contacts is for the warnings, and costs no time here.
    private readonly Preparation prepared = new(problem, onRoot: () => _ = problem.Solid.Contacts);
    private MethodChoice? choice;

    public override Problem Problem => problem;

    public override Method ChooseMethod() => (choice = Choose(problem, prepared)).Method;

    public override Answer Solve(RunRecord record, Method method)
    {
        if (record.ResumedMethod is { } earlier && earlier != method)
        {
            choice = Choose(problem, prepared, (earlier, "as the interrupted run took"));
            method = choice.Method;
        }
        var header = new ModelHeader(method, prepared.Unknowns, problem.PlateSkinDepth);
        Warn(problem);
        record.Start(problem, header);

        SecondMesh? second = Reader.Plan.Estimates ? new SecondMesh(problem, prepared) : null;
        prepared.Errand = second is null ? null : second.Prepare;
        ModalModel[]? models = ModelsOf(problem, prepared, method, record);
        record.KeepMessages();
        (MeshEstimate? estimate, MeshErrors? errors) = second is null ? default : Judge(models, method, second);
        return new Answer(problem, header, models, new FaceFields(problem, prepared.Space))
        {
            Direct = DirectFor(problem, prepared, method, record),
            Estimate = estimate,
            Errors = errors,
            PredictedBytes = choice!.BytesInRank,
        };
    }

    private (MeshEstimate?, MeshErrors?) Judge(ModalModel[]? models, Method method, SecondMesh second)
    {
        using RunLog.Phase phase = Log.Begin("estimate", "estimating the mesh's error on a second mesh");
        bool keepsAllModes = method == Method.Modal && Options.SaveModel is not null;
        return FixedMeshEstimate.Of(problem, prepared, models, second, Reader.Bind, keepsAllModes, Log);
    }
}
