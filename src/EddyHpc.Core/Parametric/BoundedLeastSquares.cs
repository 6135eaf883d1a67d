using EddyHpc.Algebra;

namespace EddyHpc.Parametric;

/// <summary>
/// Levenberg and Marquardt's method in a box, for residuals that take seconds each. It stops as soon as a step no longer matters beside
/// the answer's own scatter. The variables should be scaled so that 1 is a large change.
/// </summary>
/// <param name="residuals">As a column.</param>
/// <param name="low">The bounds.</param>
/// <param name="high">Likewise.</param>
/// <param name="difference">The step of the finite differences.</param>
internal sealed class BoundedLeastSquares(Func<double[], Matrix> residuals, double[] low, double[] high, double difference)
{
    private const double LongestStep = 0.6, SmallStep = 5e-4, ShareOfScatter = 0.15, LeastDamping = 1e-4;
    private const int MostSteps = 30, MostTries = 5;

    /// <summary>A residual that the model cannot tell from none.</summary>
    public double Floor { get; init; }

    /// <summary>Goes downhill from a start, until it has settled or has left it by more than a reach in some variable.</summary>
    public Minimum From(double[] start, double reach)
    {
        (double[] point, Matrix residual, double damping) = (start, residuals(start), LeastDamping);
        for (int steps = 1; ; steps++)
        {
            Matrix slopes = Slopes(point, residual);
            double[] whole = Step(point, residual, slopes, LeastDamping);
            double gain = residual.Norm() * residual.Norm() - Math.Pow((residual + slopes * Matrix.Column(Difference(whole, point))).Norm(), 2);
            double variance = residual.Norm() * residual.Norm() / Math.Max(residual.Rows - point.Length, 1);
            if (Distance(whole, point) < SmallStep || (gain >= 0 && gain < Math.Max(Floor * Floor, ShareOfScatter * ShareOfScatter * variance)))
            {
                return new Minimum(point, residual, slopes, IsSettled: true);
            }
            bool isLower = false;
            for (int tries = 0; tries < MostTries && !isLower; tries++)
            {
                double[] next = Step(point, residual, slopes, damping);
                Matrix found = residuals(next);
                isLower = found.Norm() < residual.Norm();
                damping = isLower ? Math.Max(damping / 10, LeastDamping) : Math.Max(10 * damping, 1e-2);
                if (isLower)
                {
                    (point, residual) = (next, found);
                }
            }
            if (!isLower || steps == MostSteps || Distance(point, start) > reach)
            {
                return new Minimum(point, residual, slopes, IsSettled: !isLower);
            }
        }
    }

    public static double Distance(double[] a, double[] b) => Difference(a, b).Max(Math.Abs);

    private static double[] Difference(double[] a, double[] b) => [.. a.Zip(b, (x, y) => x - y)];

    private Matrix Slopes(double[] point, Matrix residual) => Matrix.SideBySide([.. point.Select((value, i) =>
    {
        double size = Math.Min(difference, (high[i] - low[i]) / 2), step = value + size <= high[i] ? size : -size;
        return 1 / step * (residuals([.. point.Select((own, j) => j == i ? own + step : own)]) - residual);
    })]);

    /// <summary>A variable on a bound that pulls outwards stays there.</summary>
    private double[] Step(double[] point, Matrix residual, Matrix slopes, double damping)
    {
        (Matrix pull, Matrix normal) = (-1 * slopes.TransposeTimes(residual), slopes.TransposeTimes(slopes));
        bool IsFree(int i) => normal[i, i] > 0 && !(point[i] <= low[i] && pull[i, 0] < 0) && !(point[i] >= high[i] && pull[i, 0] > 0);
        Matrix damped = Matrix.Of(point.Length, point.Length, (i, j) => IsFree(i) && IsFree(j) ? normal[i, j] * (i == j ? 1 + damping : 1) : i == j ? 1 : 0);
        double[] step = Blas.SolveDefinite(damped, Matrix.Of(point.Length, 1, (i, _) => IsFree(i) ? pull[i, 0] : 0)).Packed();
        double shortening = Math.Min(1, LongestStep / step.Max(Math.Abs));
        return [.. point.Select((value, i) => Math.Clamp(value + shortening * step[i], low[i], high[i]))];
    }
}

/// <summary>A point, its residuals, their derivatives there or a step before, and whether no step would gain more.</summary>
internal sealed record Minimum(double[] Point, Matrix Residuals, Matrix Slopes, bool IsSettled);
