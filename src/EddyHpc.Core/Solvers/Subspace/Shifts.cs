using EddyHpc.Cases;
using EddyHpc.Models;

namespace EddyHpc.Solvers.Subspace;

/// <summary>The frequencies at which a model is made to hold, and the few shifts s whose preconditioners serve them.</summary>
internal sealed class Shifts
{
    // One shift serves frequencies in this ratio. Those nearer to each other than the second share one residual.
    private const double Reach = 120, Spacing = 1.9;

    /// <param name="problem">The case.</param>
    /// <param name="hz">All frequencies that its outputs have or stand for.</param>
    public Shifts(Problem problem, IEnumerable<double> hz)
    {
        Slowest = SlowestOf(problem);
        hz = problem.Solver.ServesOtherCases ? hz.Concat(BandBelow(problem, hz)) : hz;
        List<double> omegas = [];
        foreach (double omega in hz.Where(own => own > 0).Select(own => Math.Tau * own).OrderDescending())
        {
            if (omegas.Count == 0 || Spacing * omega < omegas[^1])
            {
                omegas.Add(omega);
            }
        }
        // A port's lift is its current at DC.
        Omegas = problem.Ports.Length > 0 ? [.. omegas, 0] : [.. omegas];
        double[] served = [.. Omegas.Select(omega => Math.Max(omega, Slowest)), .. problem.Studies.ModeCount > 0 ? new[] { Slowest } : []];
        (double low, double high) = (served.DefaultIfEmpty(Slowest).Min(), served.DefaultIfEmpty(Slowest).Max());
        int count = Math.Max(1, (int)Math.Ceiling(Math.Log(high / low) / Math.Log(Reach)));
        Values = [.. Enumerable.Range(0, count).Select(i => low * Math.Pow(high / low, (i + 0.5) / count))];
    }

    /// <summary>A guess at the slowest rate. Below it R alone decides the current, so no lower shift would serve better.</summary>
    public double Slowest { get; }

    /// <summary>Highest first.</summary>
    public double[] Omegas { get; }

    /// <summary>Lowest first.</summary>
    public double[] Values { get; }

    /// <summary>Octaves from the highest of some frequencies down to where R alone decides the current. A saved model holds at them all.</summary>
    public static double[] BandBelow(Problem problem, IEnumerable<double> hz)
    {
        const double Below = 8;
        double slowest = SlowestOf(problem) / Math.Tau, highest = hz.DefaultIfEmpty().Max() is > 0 and double own ? own : slowest;
        int octaves = (int)Math.Clamp(Math.Ceiling(Math.Log2(Below * highest / slowest)), 1, 40);
        return [.. Enumerable.Range(0, octaves + 1).Select(octave => Math.ScaleB(highest, -octave))];
    }

    public double For(double omega) => Values.MinBy(shift => Math.Abs(Math.Log(shift / Math.Max(omega, Slowest))));

    /// <summary>Cores alone have no time constant, and any rate serves them.</summary>
    private static double SlowestOf(Problem problem) => new Sensitivity(problem).TimeConstant is > 0 and double time ? 1 / time : 1;
}
