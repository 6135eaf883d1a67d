namespace EddyHpc.Accuracy.Outputs;

/// <summary>For two meshes of order 1, whose rate of convergence is guessed. Its corrections are fitted to known answers.</summary>
/// <param name="blindHz">As <see cref="MeshEstimate.BlindHz"/>.</param>
internal sealed class FittedRule(double blindHz) : ErrorRule
{
    // One part of a phasor may agree by chance, so it is given at least this share of the whole's error. So is a sample of its neighbours'.
    private const double Sharing = 0.5;

    // Coarse meshes converge more slowly than their roughness says. Between these relative differences, errors grow by up to this share.
    private const double Settled = 0.03, Unsettled = 0.09, Distrust = 0.5;

    // Flat faces break a part's symmetry alike on both meshes.
    public override double ForceNoise => ForceOutput.Faint;

    protected override double LeastError => 1e-5;

    protected override double[] SafeDifferences(ComparedOutput output)
    {
        double[] caution = Caution(output);
        double Shared(int index) => Sharing * (output.Site.IsInTime ? Beside(output, index) : OfPhasor(output, index));
        return [.. output.Differences.Select((own, index) => caution[index / output.Width] * Math.Max(Math.Abs(own), Shared(index)))];
    }

    protected override double SharedError(ComparedOutput output, int index, double floor)
    {
        bool isResistance = output.IsResistive && output.Site.Analysis == Analysis.Frequency && index % output.Parts == 0;
        double blindness = isResistance ? Math.Sqrt(output.Site.Hz(index / output.Width) / blindHz) - 1 : 0;
        return output.IsProportional ? Math.Max(floor, blindness) * Math.Abs(output.Eddy[index]) : 0;
    }

    /// <summary>
    /// A factor for each row's errors, from how far apart the meshes are there. Even steps are one signal.
    /// Fields and signatures get none, since a wall or a flaw sets the meshes far apart there even when both are fine.
    /// </summary>
    private static double[] Caution(ComparedOutput output)
    {
        double[] decided = output.IsProportional && output.Eddy.Any(value => value != 0) ? output.Eddy : output.Values;
        double Of(int[] indices)
        {
            double apart = ComparedOutput.Ratio(output.Peak(output.Differences, indices), output.Peak(decided, indices));
            return output.Kind is GoalKind.Drive or GoalKind.Mode
                ? 1 + Distrust * Math.Clamp((apart - Settled) / (Unsettled - Settled), 0, 1)
                : 1;
        }
        int[] rows = [.. Enumerable.Range(0, output.Rows)];
        return output.Site.IsStepped
            ? [.. Enumerable.Repeat(Of([.. rows.Where(output.IsJudged).SelectMany(output.Row)]), rows.Length)]
            : Array.ConvertAll(rows, row => Of([.. output.Row(row)]));
    }

    private static double OfPhasor(ComparedOutput output, int index)
    {
        double share = output.HasUnlikeParts ? ComparedOutput.Ratio(output.Values[index], output.Size(output.Values, index)) : 1;
        return output.Size(output.Differences, index) * Math.Min(1, share);
    }

    /// <summary>The difference at the listed times on either side.</summary>
    private static double Beside(ComparedOutput output, int index)
    {
        int[] others = output.Site.IsListed ? [index - output.Width, index + output.Width] : [];
        return others.Where(other => other >= 0 && other < output.Values.Length && output.IsJudged(other / output.Width))
            .Select(other => Math.Abs(output.Differences[other]) * Math.Min(1, ComparedOutput.Ratio(output.Values[index], output.Values[other])))
            .DefaultIfEmpty().Max();
    }
}
