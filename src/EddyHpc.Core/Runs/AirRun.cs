using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Operators;
using EddyHpc.Results;

namespace EddyHpc.Runs;

/// <summary>Coils in air, whose model has no modes.</summary>
internal sealed class AirRun(CaseReader reader, Problem problem, RunOptions options, RunLog log) : RunDriver(reader, options, log)
{
    private readonly ModalModel model = AirModel.Of(problem);

    public override Problem Problem => problem;

    public override Method ChooseMethod() => Method.Modal;

    public override Answer Solve(RunRecord record, Method method)
    {
        var header = new ModelHeader(method, Unknowns: 0, problem.PlateSkinDepth);
        Warn(problem);
        record.Start(problem, header);
        return new Answer(problem, header, [model], new FaceFields(problem, new Lazy<CurrentSpace>(() => new CurrentSpace(problem.Solid))));
    }
}
