using EddyHpc.Algebra;

namespace EddyHpc.Parametric;

/// <summary>The data of a fit, and the weight of each number.</summary>
internal sealed class Measurement
{
    // A relative misfit counts against no less than this share of the largest point.
    private const double Floor = 1e-4;

    private readonly double[] weights;

    /// <summary>Collective.</summary>
    public Measurement(FitPlan plan, bool isComplex, int length)
    {
        (Values, Parts) = (plan.ReadData(isComplex), isComplex ? 2 : 1);
        if (Values.Length != length)
        {
            throw plan.Error(
                "file", $"the file has {Wording.Count(Values.Length / Parts, "row")}, and {plan.Dataset} has {Wording.Count(length / Parts, "value")}. "
                + "Give the case the frequencies, times and positions that were measured, with the last axis fastest.");
        }
        double[] sizes = [.. Values.Chunk(Parts).Select(point => double.Hypot(point[0], point.ElementAtOrDefault(1)))];
        double largest = sizes.Max() > 0 ? sizes.Max() : throw plan.Error("file", "all of the data are 0, so there is nothing to fit. Check the file and its columns.");
        double[] floored = [.. Values.Select((_, i) => Math.Max(sizes[i / Parts], Floor * largest))];
        weights = Array.ConvertAll(floored, size => plan.IsRelative ? 1 / size : 1);
        Sizes = Weighted(floored).Packed();
    }

    /// <summary>With real and imaginary parts in turn.</summary>
    public double[] Values { get; }

    /// <summary>The numbers in a point.</summary>
    public int Parts { get; }

    /// <summary>For each number, the weighted size of its point.</summary>
    public double[] Sizes { get; }

    public double Size => Weighted(Values).Norm();

    public Matrix Weighted(IEnumerable<double> values) => Matrix.Column([.. values.Zip(weights, (value, weight) => value * weight)]);

    public Matrix Residuals(double[] model) => Weighted(model.Zip(Values, (own, measured) => own - measured));
}
