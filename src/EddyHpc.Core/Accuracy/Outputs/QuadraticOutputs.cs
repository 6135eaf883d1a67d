namespace EddyHpc.Accuracy.Outputs;

/// <summary>The loss in the whole part.</summary>
internal sealed class LossOutput(Site site) : ComparedOutput(site, "loss")
{
    public override bool IsResistive => true;

    protected override string Words(int signal) => $"the loss{Site.InFlaw}";

    protected override Functional FunctionalOf(int row, int entry) => new Functional.Loss(null, Site.Amplitudes(row));
}

/// <summary>The loss in a region. One that is negligible beside the whole loss is judged against what is negligible.</summary>
internal sealed class RegionLossOutput(Site site, int region) : ComparedOutput(site, $"region_loss/{site.Problem.Regions[region].Link}")
{
    public override bool IsResistive => true;

    protected override string Words(int signal) => $"the loss in {Wording.Quote(Problem.Regions[region].Name)}{Site.InFlaw}";

    protected override Functional FunctionalOf(int row, int entry) => new Functional.Loss(region, Site.Amplitudes(row));

    protected override GoalKind KindAt(int row) => Values[row] < Goal.MinorShare * Site.Read("loss")[row] ? GoalKind.Region : Kind;

    protected override double Natural(int row, int signal) => Site.PeakOf("loss", row);

    protected override Scale ScaleOf(int[] indices, double natural) => new(Math.Max(Peak(Values, indices), Goal.FaintShare * natural));
}

/// <summary>The force or the torque on a body. No symmetry silences the virial, so that gives the natural size.</summary>
internal sealed class ForceOutput(Site site, int body, bool isTorque)
    : ComparedOutput(site, $"{(isTorque ? "torque" : "force")}/{site.Problem.Forces[body].Name}")
{
    /// <summary>A mesh that lacks a part's symmetry leaves up to this share in a force or a torque that is zero.</summary>
    public const double Faint = 5e-3;

    protected override double Negligible => Faint;

    protected override double Noise => Site.Comparison.Rule.ForceNoise;

    private string Body => Problem.Forces[body].Name;

    protected override string Words(int signal) => $"the {(isTorque ? "torque" : "force")} {Wording.Quote(Body)}{Site.InFlaw}";

    protected override Functional FunctionalOf(int row, int entry) => new Functional.Force(body, entry, isTorque, Site.Amplitudes(row));

    protected override double Natural(int row, int signal)
    {
        double virial = Site.PeakOf($"virial/{Body}", row), size = Problem.Solid.Bounds.Size.Length;
        return isTorque ? virial + size * Site.PeakOf($"force/{Body}", row) : virial / size;
    }
}
