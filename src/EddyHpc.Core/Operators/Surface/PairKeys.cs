using EddyHpc.Integrals.Panels;

namespace EddyHpc.Operators.Surface;

/// <summary>
/// A hash of a pair of panels that a rigid motion leaves as it is, so that congruent pairs are integrated once.
/// Lengths are rounded to 1e-7 of the narrower width. Among a million pairs, two collide with a chance of 3e-8.
/// </summary>
internal sealed class PairKeys
{
    private const double Resolution = 1e-7;

    private readonly PanelShape[] shapes;
    private readonly ulong[] keys;

    // The steps in a unit of length, which is a power of two so that congruent panels agree on it.
    private readonly double[] steps;

    public PairKeys(PanelShape[] shapes, int n)
    {
        this.shapes = shapes;
        (keys, steps) = (new ulong[shapes.Length], new double[shapes.Length]);
        for (int p = 0; p < shapes.Length; p++)
        {
            steps[p] = PowerOfTwo(1 / (Resolution * shapes[p].Width));
            keys[p] = Mix((ulong)n, Math.ILogB(steps[p]));
            foreach (Vec3 point in shapes[p].Panel.Points)
            {
                keys[p] = Mix(keys[p], shapes[p].Local(point - shapes[p].Center), steps[p]);
            }
        }
    }

    /// <summary>Whether the pair is best taken as (p, q) and not (q, p), so that more pairs agree.</summary>
    public bool IsOrdered(int p, int q) => keys[p] <= keys[q];

    public long Of(int p, int q)
    {
        (PanelShape first, PanelShape second) = (shapes[p], shapes[q]);
        double step = Math.Max(steps[p], steps[q]), turn = step * PowerOfTwo(second.Size);
        ulong key = Mix(Mix(keys[p], p == q ? 1 : 0), (long)keys[q]);
        key = Mix(key, first.Local(second.Center - first.Center), step);
        key = Mix(key, first.Local(second.Axes.X), turn);
        return (long)Mix(key, first.Local(second.Axes.Y), step * PowerOfTwo(second.Width));
    }

    // The odd factor keeps round lengths away from the steps.
    private static double PowerOfTwo(double value) =>
        BitConverter.Int64BitsToDouble(BitConverter.DoubleToInt64Bits(1.37 * value) & (0x7FFL << 52));

    private static ulong Mix(ulong key, Vec3 vector, double step) =>
        Mix(Mix(Mix(key, Round(step * vector.X)), Round(step * vector.Y)), Round(step * vector.Z));

    private static long Round(double value) => (long)Math.Floor(value + 0.4713);

    /// <summary>The finaliser of SplitMix64.</summary>
    private static ulong Mix(ulong key, long value)
    {
        key += (ulong)value + 0x9E3779B97F4A7C15;
        key = (key ^ (key >> 30)) * 0xBF58476D1CE4E5B9;
        key = (key ^ (key >> 27)) * 0x94D049BB133111EB;
        return key ^ (key >> 31);
    }
}
