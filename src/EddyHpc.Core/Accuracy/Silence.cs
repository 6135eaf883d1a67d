using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Models;

namespace EddyHpc.Accuracy;

/// <summary>The sizes that a probe's reading would have if no symmetry silenced it. A silent reading is judged against them.</summary>
internal static class Silence
{
    /// <summary>The share of those sizes that the solver's own error may leave in a silent reading.</summary>
    public const double Noise = 1e-4;

    /// <summary>The share that a mesh without the part's symmetry may leave in one.</summary>
    public const double Negligible = 1e-3;

    /// <summary>The current of the ports, and that which the modes' energy implies in a loop the size of the part.</summary>
    public static double Current(Problem problem, Matrix inputs, double stateNorm) =>
        Enumerable.Range(0, problem.Ports.Length).Sum(port => inputs.Slice(port..(port + 1), ..).Norm())
        + stateNorm / Math.Sqrt(Physics.Mu0 * problem.Solid.Bounds.Size.Length);

    /// <summary>That current's field near the part.</summary>
    public static double Field(Problem problem, Matrix inputs, double stateNorm) =>
        Physics.Mu0 * Current(problem, inputs, stateNorm) / problem.Solid.Bounds.Size.Length;

    /// <summary>The share of that field which reaches a point, as a dipole's does. A distant sensor reads little, but not zero.</summary>
    public static double Reach(Problem problem, Vec3 point)
    {
        Box part = problem.Solid.Bounds;
        return Math.Min(1, Math.Pow(part.Size.Length / 2 / (point - part.Center).Length, 3));
    }

    /// <summary>A sensor that the sources reach directly is never silent, however well a shield hides it. A port's field is not direct.</summary>
    public static bool IsPossible(Problem problem, double[] directReadings, double field) =>
        problem.Ports.Length > 0 || directReadings.Max(Math.Abs) <= Negligible * field;

    public static double StateNorm(ModalModel model, Matrix inputs, double hz) =>
        ModalSolution.Respond(Math.Tau * hz, model.Rates, model.System.Linkage * inputs).Norm();
}
