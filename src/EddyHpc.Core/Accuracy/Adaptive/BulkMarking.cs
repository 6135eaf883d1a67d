using EddyHpc.Elements;

namespace EddyHpc.Accuracy.Adaptive;

/// <summary>What one goal's error is made of, for each cell and axis.</summary>
/// <param name="Errors">The relative error that each leaves.</param>
/// <param name="IsSingular">Whether each falls as slowly as at an edge or a crack's front.</param>
internal sealed record ErrorShares(double[] Errors, bool[] IsSingular);

/// <summary>
/// Dörfler's marking: for each goal, the fewest cuts that should remove a share of its error. Where the layers fall slowly beside
/// a surface or a front, the piece next to that keeps part of the error, and may be cut again in the same round.
/// </summary>
internal static class BulkMarking
{
    /// <summary>The share of a goal's error that one round tries to remove.</summary>
    public const double Fraction = 0.9;

    // What a cut leaves of the error at a crack's front, where the cell shrinks fourfold.
    private const double SingularRemainder = 0.35;

    private const int MostLevels = 3;

    /// <summary>For each cell and axis, how many times to cut it.</summary>
    /// <param name="mesh">The cells.</param>
    /// <param name="goals">The errors.</param>
    /// <param name="target">The error that each goal may keep. One that is near it is marked only as far as it needs.</param>
    /// <param name="slack">How many times as much is to be left.</param>
    public static int[] Choose(RefinedMesh mesh, IEnumerable<ErrorShares> goals, double target, double slack)
    {
        int[] levels = new int[3 * mesh.Count];
        foreach (ErrorShares goal in goals.OrderByDescending(goal => goal.Errors.Sum()))
        {
            Mark(mesh, goal, slack * Math.Max(target, (1 - Fraction) * goal.Errors.Sum()), levels);
        }
        return levels;
    }

    /// <summary>Adds cuts, where most error is left first, until the rest is predicted to be within a target.</summary>
    private static void Mark(RefinedMesh mesh, ErrorShares goal, double target, int[] levels)
    {
        double Left(int i) => levels[i] == 0 ? goal.Errors[i]
            : goal.IsSingular[i] && levels[i] < MostLevels ? goal.Errors[i] * Math.Pow(SingularRemainder, levels[i])
            : 0;
        IEnumerable<int> open = Enumerable.Range(0, levels.Length).Where(i => mesh.MayCut(i / 3, i % 3) && Left(i) > 0);
        var queue = new PriorityQueue<int, double>(open.Select(i => (i, -Left(i))));
        (double left, double least) = (open.Sum(Left), double.MaxValue);

        // Cells that symmetry makes equal are all cut, so that rounding does not choose among them.
        while (queue.TryDequeue(out int i, out _) && (left > target || Left(i) > 0.9 * least))
        {
            least = left > target ? Left(i) : least;
            left -= Left(i);
            levels[i]++;
            left += Left(i);
            if (Left(i) > 0)
            {
                queue.Enqueue(i, -Left(i));
            }
        }
    }
}
