using EddyHpc.Accuracy;
using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Parallel;
using EddyHpc.Runs;

namespace EddyHpc.Parametric;

/// <summary>Finds the parameters that bring one dataset nearest to a measurement, and runs the case with them. Collective.</summary>
internal sealed class Fit
{
    // Far from the answer a rough mesh will do.
    private const double RoughAccuracy = 0.05;

    // In the variables: the finite differences' step, how far one mesh is stretched, and how near the answer the last mesh must have been made.
    private const double Difference = 0.01, Stretch = 0.45, Near = 0.12;
    private const int MostMeshes = 10;

    private readonly EddyCase eddyCase;
    private readonly CaseReader reader;
    private readonly FitPlan plan;
    private readonly RunLog log;
    private Measurement? measurement;

    public Fit(EddyCase eddyCase, RunLog log)
    {
        (this.eddyCase, this.log, reader) = (eddyCase, log, eddyCase.Open(log));
        plan = new FitPlan(reader.Context);
    }

    /// <summary>Returns the path of the best fit's results.</summary>
    public string Execute(RunOptions options)
    {
        RunRecord.RequirePlaces(reader.Bind(reader.ReadFirstMesh()), reader.Files.Paths, options, log);
        double[] point = Variables(unknown => unknown.Start);
        bool isRough = reader.Plan.Accuracy < RoughAccuracy;
        Minimum minimum;
        for (int meshes = 1; ; meshes++)
        {
            EddyCase stage = isRough ? eddyCase.With("mesh.accuracy", $"{RoughAccuracy}") : eddyCase;
            log.Line($"[{log.Seconds,7:F1} s] making a mesh{(isRough ? $" for {Percent.Of(RoughAccuracy)}" : "")} at {Describe(point)}");
            var model = new ForwardModel(stage, plan, Values(point), log);
            measurement ??= new Measurement(plan, model.IsComplex, model.At(Values(point)).Length);
            var search = new BoundedLeastSquares(own => Residuals(model, own), Variables(unknown => unknown.Low), Variables(unknown => unknown.High), Difference)
            {
                Floor = ForwardModel.Tolerance * measurement.Size,
            };
            minimum = search.From(point, Stretch);
            bool isNear = BoundedLeastSquares.Distance(minimum.Point, point) <= Near;
            bool isFinal = minimum.IsSettled && isNear && !isRough;
            if (isFinal || meshes == MostMeshes)
            {
                minimum = minimum with { IsSettled = isFinal };
                break;
            }
            (point, isRough) = (minimum.Point, isRough && !minimum.IsSettled);
        }
        var findings = new FitFindings(plan, measurement, minimum, log);
        findings.Warn();
        EddyCase best = eddyCase.WithParameters(plan.Names, Values(minimum.Point));
        var run = new CaseRun(best, options, log) { Addendum = findings.Write, OtherInputs = reader.Files.Paths, OffersResume = false };
        string path = run.Execute();
        findings.Print();
        return path;
    }

    private double[] Variables(Func<Unknown, double> value) => Array.ConvertAll(plan.Unknowns, unknown => unknown.ToVariable(value(unknown)));

    private double[] Values(double[] point) => [.. plan.Unknowns.Zip(point, (unknown, variable) => unknown.ToValue(variable))];

    private string Describe(double[] point) => string.Join(", ", plan.Unknowns.Zip(Values(point), (unknown, value) => $"{unknown.Name} = {value:g5}"));

    private Matrix Residuals(ForwardModel model, double[] point)
    {
        // Rank 0 decides each point, so that rounding cannot part the ranks.
        point = World.Broadcast(point);
        Matrix residuals = measurement!.Residuals(model.At(Values(point)));
        log.Line($"[{log.Seconds,7:F1} s] {Describe(point)}: misfit {Percent.Of(residuals.Norm() / measurement.Size)}");
        return residuals;
    }
}
