using EddyHpc.Cases;
using EddyHpc.Models;

namespace EddyHpc.Solvers.Krylov;

/// <summary>The frequencies at which a thin skin is worth sparse stand-ins for R + sL.</summary>
/// <param name="Targets">The responses to correct, each with the error that its current may keep.</param>
/// <param name="Shifts">Each stand-in's s, highest first.</param>
/// <param name="UsesResistance">Whether R is factored too, for the ports or for low frequencies.</param>
internal sealed record Band((double Omega, double Tolerance)[] Targets, double[] Shifts, bool UsesResistance)
{
    // R alone serves well up to this ωτ₁.
    private const double ServedByResistance = 20;

    // The ratio of frequencies that one stand-in serves, and that between targets.
    private const double Reach = 200, Spacing = 6;

    // In Lanczos steps, as measured on plates and tubes: a stand-in's factor, and a digit at one frequency.
    private const double StepsInFactor = 55, StepsInDigit = 8;

    // The magnetisation makes a product so much dearer, beside the stand-ins' solves.
    private const double MagneticStep = 4;

    // Many sources share their Lanczos steps. Each hole costs the stand-ins some steps.
    private const int MostSources = 4, MostFactors = 4, MostHoles = 20;

    /// <summary>The digits to gain at all targets. Neighbours help each other, so they count for less than their sum.</summary>
    public double Digits => Math.Pow(Targets.Sum(target => Math.Pow(-Math.Log10(target.Tolerance), 1.5)), 1 / 1.5);

    /// <summary>Null if Lanczos suits the case better. It alone serves a transient, or a model for other cases.</summary>
    public static Band? For(Problem problem, int holes)
    {
        int sources = problem.Inputs.Length + problem.ScanColumns;
        double tau = new Sensitivity(problem).TimeConstant, tolerance = problem.Solver.Tolerance;
        double[] asked = [.. problem.Studies.Hz.Where(hz => hz > 0).Select(hz => Math.Tau * hz)], fast = Array.FindAll(asked, omega => omega * tau > ServedByResistance);
        bool isExcluded = problem.Solver.ServesOtherCases || problem.Studies.Transient is not null;
        if (isExcluded || sources is 0 or > MostSources || holes > MostHoles || fast.Length == 0)
        {
            return null;
        }
        (double low, double high) = (fast.Min(), fast.Max());
        int shifts = Math.Max(Steps(low, high, Reach), 1), steps = Steps(Math.Max(asked.Min(), 1 / tau), high, Spacing);
        // Between the frequencies that are asked for, only the impedance must hold. Its error is the square of the current's.
        (double, double) Target(double omega) =>
            asked.MinBy(own => Math.Abs(Math.Log(own / omega))) is var nearest && Math.Max(nearest / omega, omega / nearest) <= Math.Sqrt(Spacing)
                ? (nearest, tolerance)
                : (omega, Math.Sqrt(tolerance));
        var band = new Band(
            [.. Enumerable.Range(0, steps + 1).Select(step => Target(high / Math.Pow(Spacing, step))).Distinct()],
            [.. Enumerable.Range(0, shifts).Select(step => high * Math.Pow(low / high, (step + 0.5) / shifts))],
            UsesResistance: problem.Ports.Length > 0 || fast.Length < problem.Studies.Hz.Length);
        double lanczosSteps = -Math.Log10(tolerance) * Math.Sqrt(high * tau / sources) * (problem.IsMagnetic ? MagneticStep : 1);
        return shifts * problem.Configurations.Length <= MostFactors && StepsInFactor * shifts + StepsInDigit * band.Digits < lanczosSteps ? band : null;
    }

    /// <summary>The nearest s to a frequency, or 0 if R alone is nearer.</summary>
    public double ShiftFor(double omega, double slowestTimeConstant)
    {
        double nearest = Shifts.MinBy(shift => Math.Abs(Math.Log(shift / omega)));
        return UsesResistance && omega * slowestTimeConstant < nearest / omega ? 0 : nearest;
    }

    private static int Steps(double from, double to, double ratio) => (int)Math.Ceiling(Math.Log(to / from) / Math.Log(ratio));
}
