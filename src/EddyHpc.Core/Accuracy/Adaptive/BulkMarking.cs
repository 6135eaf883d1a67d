using EddyHpc.Elements;

namespace EddyHpc.Accuracy.Adaptive;

/// <summary>Dörfler's marking: for each goal, the fewest cuts that hold a share of its error.</summary>
internal static class BulkMarking
{
    /// <summary>The most of a goal's error that is marked in one round.</summary>
    public const double Fraction = 0.85;

    // A cut leaves at most this share of what it marks. That is the share at a crack's front, where cells shrink fourfold.
    private const double Remainder = 0.3;

    /// <summary>For each cell, a bit for each axis to cut it across.</summary>
    /// <param name="mesh">The cells.</param>
    /// <param name="goals">For each, the error that each cell leaves along each axis.</param>
    /// <param name="target">The error that each may keep. One that is near it is marked only as far as it needs.</param>
    /// <param name="fraction">The most of an error to mark.</param>
    public static int[] Choose(RefinedMesh mesh, IEnumerable<double[]> goals, double target, double fraction = Fraction)
    {
        int[] axes = new int[mesh.Count];
        foreach (double[] errors in goals)
        {
            double total = errors.Sum(), wanted = Math.Min(fraction * total, (total - target) / (1 - Remainder));
            int[] order = [.. Enumerable.Range(0, errors.Length).Where(i => mesh.MayCut(i / 3, i % 3)).OrderByDescending(i => errors[i])];
            double least = double.MaxValue;
            foreach (int i in order)
            {
                // Cells that symmetry makes equal are all cut, so that neither rounding nor the count of ranks chooses among them.
                if (wanted <= 0 && !(errors[i] > 0.9 * least))
                {
                    break;
                }
                axes[i / 3] |= 1 << i % 3;
                least = wanted > 0 ? errors[i] : least;
                wanted -= errors[i];
            }
        }
        return axes;
    }
}
