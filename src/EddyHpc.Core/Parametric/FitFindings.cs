using EddyHpc.Accuracy;
using EddyHpc.Analyses;
using EddyHpc.Report;
using EddyHpc.Results;
using EddyHpc.Results.Hdf5;

namespace EddyHpc.Parametric;

/// <summary>Says what a fit has found, how well, and where it is not to be trusted.</summary>
internal sealed class FitFindings(FitPlan plan, Measurement measurement, Minimum minimum, RunLog log)
{
    // A misfit is too large above the first share of the data; above the second if it follows a pattern; or above this many times the stated noise.
    private const double Gross = 0.3, Patterned = 0.06, Pattern = 0.5, InNoise = 2;

    private readonly FitStatistics statistics = new(minimum);
    private readonly List<string> lines = [];

    private double Misfit => minimum.Residuals.Norm() / measurement.Size;

    private IEnumerable<(int Index, Unknown Unknown, double Value)> Found => plan.Unknowns.Select((unknown, i) => (i, unknown, unknown.ToValue(minimum.Point[i])));

    public void Warn()
    {
        foreach ((int index, Unknown unknown, double value) in Found)
        {
            if (statistics.IsIdle(index, measurement.Size))
            {
                log.Warn($"the data do not depend on {unknown.Name}, so its value means nothing. Use it in the case, or remove it from vary.");
            }
            else if (minimum.Point[index] <= unknown.ToVariable(unknown.Low) || minimum.Point[index] >= unknown.ToVariable(unknown.High))
            {
                log.Warn($"{unknown.Name} ends on its bound of {value:g6}, so the best value lies beyond it, and the others make up for that. Widen the bound, or check the model.");
            }
        }
        foreach ((int first, int second, double correlation) in statistics.Entangled)
        {
            log.Warn(
                $"{plan.Unknowns[first].Name} and {plan.Unknowns[second].Name} are not separable: the data cannot tell them apart (correlation {correlation:F4}), "
                + "so only a combination of them is found. Fix one, or measure at more frequencies.");
        }
        if (statistics.Freedom <= 0 && plan.Noise is null)
        {
            log.Warn("there are no more data than parameters, so nothing shows their scatter, and sigma is infinite. Give noise in [fit], or more data.");
        }
        double scatter = minimum.Residuals.Norm() / Math.Sqrt(Math.Max(statistics.Freedom, 1));
        if (plan.Noise is { } noise ? scatter > InNoise * noise : Misfit > Gross || (Misfit > Patterned && statistics.Drift(measurement.Parts) > Pattern))
        {
            log.Warn(
                $"the model does not fit the data: {Percent.Of(Misfit)} of them is left{(plan.Noise is null ? "" : $", which is {scatter / plan.Noise:g2} times the noise")}. "
                + "The parameters may be wrong by far more than sigma. Check the probe, the material, the signs and units of the data, and the start.");
        }
        if (!minimum.IsSettled)
        {
            log.Warn("the search had not settled when it was ended. Start it again from these values.");
        }
    }

    /// <summary>On rank 0, into the results of the best fit.</summary>
    public void Write(Hdf5File file)
    {
        (Dataset dataset, double[] model) = (file.Describe(plan.Dataset), file.Read(plan.Dataset));
        double[] errors = file.Holds(ErrorReport.Group + plan.Dataset) ? file.Read(ErrorReport.Group + plan.Dataset) : [0];
        // A mesh's error keeps its sign from point to point, in each part of a phasor.
        double OfMesh(int variable, int part) =>
            statistics.Shift(variable, measurement.Weighted(model.Select((value, i) => i % measurement.Parts == part ? Math.Sign(value) * errors[i % errors.Length] : 0)));
        foreach ((int index, Unknown unknown, double value) in Found)
        {
            (string path, double scale) = ($"{FitCharts.Group}/{unknown.Name}", unknown.Scale(value));
            (double scatter, double mesh) = (scale * statistics.Scatter(index, plan.Noise, measurement.Sizes), scale * double.Hypot(OfMesh(index, 0), OfMesh(index, 1)));
            double sigma = double.Hypot(scatter, mesh);
            file.WriteNumber(path, value, "as in the case");
            file.SetAttribute(path, "sigma", sigma);
            file.SetAttribute(path, "sigma_scatter", scatter);
            file.SetAttribute(path, "sigma_mesh", mesh);
            lines.Add($"  {unknown.Name} = {FitCharts.Text(value, sigma)}, of which {scatter:g2} is from the scatter and {mesh:g2} from the mesh");
        }
        file.Write(dataset with { Path = FitCharts.Measured }, measurement.Values);
        file.SetAttribute(FitCharts.Group, "dataset", plan.Dataset);
        file.SetAttribute(FitCharts.Group, "misfit", Misfit);
    }

    public void Print()
    {
        log.Line();
        log.Line($"The fit leaves {Percent.Of(Misfit)} of the data:");
        lines.ForEach(log.Line);
        log.Line(FitCharts.Coverage);
    }
}
