using EddyHpc.Algebra;

namespace EddyHpc.Parametric;

/// <summary>What the residuals of a least-squares fit say of its variables.</summary>
internal sealed class FitStatistics
{
    // Beyond this correlation, the error of the derivatives alone could make the difference.
    private const double Inseparable = 0.998;

    // A variable whose unit change alters less than this share of the data has no effect.
    private const double NoEffect = 1e-6;

    // The fit follows a datum of more leverage so closely that its residual shows only where the search ended.
    private const double MostLeverage = 0.99;

    private readonly Minimum minimum;
    private readonly Matrix covariance, sensitivity;
    private readonly double[] lengths;

    // Not those that are zero whatever the variables, as a reactance is at 0 Hz.
    private readonly int[] informative;

    public FitStatistics(Minimum minimum)
    {
        this.minimum = minimum;
        Matrix slopes = minimum.Slopes;
        lengths = Array.ConvertAll(slopes.ColumnDots(slopes), square => Math.Max(Math.Sqrt(square), 1e-150));
        Matrix unit = slopes.Transposed().ScaleRows(i => 1 / lengths[i]);
        covariance = Blas.SolveDefinite(unit.TimesTranspose(unit).Add(Matrix.Identity(unit.Rows), 1e-12), Matrix.Identity(unit.Rows));
        sensitivity = (covariance * unit).ScaleRows(i => 1 / lengths[i]);
        double[] changes = unit.ColumnDots(unit);
        informative = [.. Enumerable.Range(0, slopes.Rows).Where(i => changes[i] > 0 || minimum.Residuals[i, 0] != 0)];
    }

    public int Freedom => informative.Length - lengths.Length;

    /// <summary>The pairs of variables that change the data alike, with their correlation.</summary>
    public IEnumerable<(int First, int Second, double Correlation)> Entangled =>
        from first in Enumerable.Range(0, lengths.Length)
        from second in Enumerable.Range(0, lengths.Length).Skip(first + 1)
        let correlation = covariance[first, second] / Math.Sqrt(covariance[first, first] * covariance[second, second])
        where Math.Abs(correlation) > Inseparable
        select (first, second, correlation);

    public bool IsIdle(int variable, double sizeOfData) => lengths[variable] < NoEffect * sizeOfData;

    /// <summary>How far a change of the model moves a variable.</summary>
    public double Shift(int variable, Matrix change) => Math.Abs((sensitivity * change)[variable, 0]);

    /// <summary>
    /// One standard deviation from the data's scatter, which is taken to be even or in proportion to each point, whichever the residuals make likelier.
    /// Few residuals may be small by chance, so it is widened as Student's t is at two sigma. Infinite if nothing tells the scatter.
    /// </summary>
    /// <param name="variable">Its index.</param>
    /// <param name="noise">What the user knows of an even scatter.</param>
    /// <param name="sizes">For each residual, the size of its point.</param>
    public double Scatter(int variable, double? noise, double[] sizes)
    {
        double? given = noise * sensitivity.Slice(variable..(variable + 1), ..).Norm();
        if (Freedom <= 0)
        {
            return given ?? double.PositiveInfinity;
        }
        double likelier = new[] { Array.ConvertAll(sizes, _ => 1.0), sizes }.Select(shape => Under(shape, variable)).MinBy(model => model.Unlikelihood).Sigma;
        return Math.Max(given ?? 0, likelier * (1 + 1.2 / Freedom + 2.0 / (Freedom * Freedom)));
    }

    /// <summary>The correlation of each residual with that of the next point. Noise has none.</summary>
    public double Drift(int valuesInPoint) => minimum.Residuals is var all && all.Rows > valuesInPoint && all.Norm() > 0
        ? all.Slice(valuesInPoint.., ..).TransposeTimes(all.Slice(..^valuesInPoint, ..))[0, 0] / (all.Norm() * all.Norm())
        : 0;

    /// <summary>If each datum scatters by a multiple of a given size: the variable's deviation, and minus twice the logarithm of the residuals' likelihood.</summary>
    private (double Sigma, double Unlikelihood) Under(double[] sizes, int variable)
    {
        (Matrix moved, Matrix slopes) = (sensitivity.Transposed().ScaleRows(i => sizes[i]), minimum.Slopes.Transposed());
        Matrix spread = moved.TransposeTimes(moved);
        (double[] leverages, double[] passedOn) = (sensitivity.ColumnDots(slopes), slopes.ColumnDots(spread * slopes));
        int[] telling = [.. informative.Where(i => leverages[i] < MostLeverage)];
        double[] variances = [.. telling.Select(i => sizes[i] * sizes[i] * (1 - 2 * leverages[i]) + passedOn[i])];
        double multiple = telling.Zip(variances, (i, variance) => minimum.Residuals[i, 0] * minimum.Residuals[i, 0] / variance).Average();
        return (Math.Sqrt(multiple * spread[variable, variable]), variances.Sum(variance => Math.Log(multiple * variance)));
    }
}
