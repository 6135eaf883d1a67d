namespace EddyHpc.Accuracy.Outputs;

/// <summary>How the differences from the companions become errors.</summary>
internal abstract class ErrorRule
{
    /// <summary>The share of its natural size that both discretisations may agree on in a force or a torque that is zero.</summary>
    public abstract double ForceNoise { get; }

    /// <summary>The relative error of the integrals.</summary>
    protected abstract double LeastError { get; }

    /// <summary>The error of each number, given the multiple of its difference that is expected.</summary>
    public double[] Errors(ComparedOutput output, double[] factors)
    {
        Comparison comparison = output.Site.Comparison;
        double solver = Math.Max(LeastError, comparison.Models[0].Truncation?.Error ?? 0);
        double floor = Math.Max(comparison.Estimate.Floor, solver);
        double[] differences = SafeDifferences(output);
        double ErrorOf(int index) => Math.Max(factors[index] * differences[index], SharedError(output, index, floor));
        return [.. output.Values.Select((value, index) => double.IsFinite(value) ? ErrorOf(index) : 0)];
    }

    /// <summary>The size of each difference, raised where it may be small by chance.</summary>
    protected abstract double[] SafeDifferences(ComparedOutput output);

    /// <summary>The error that the companion has too, and so does not show.</summary>
    protected abstract double SharedError(ComparedOutput output, int index, double floor);
}
