using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Models;

namespace EddyHpc.Accuracy;

/// <summary>The sizes that a probe's reading would have if no symmetry silenced it. A silent reading is judged against them.</summary>
internal static class Silence
{
    /// <summary>The share of those sizes that the solver's own error may leave in a silent reading.</summary>
    public const double Noise = 1e-4;

    /// <summary>The current of the ports, and that which the modes' energy implies in a loop the size of the part.</summary>
    public static double Current(Problem problem, Matrix inputs, double stateNorm) =>
        Enumerable.Range(0, problem.Ports.Length).Sum(port => inputs.Slice(port..(port + 1), ..).Norm()) + stateNorm / Math.Sqrt(Physics.Mu0 * problem.Solid.Bounds.Size.Length);

    public static double Field(Problem problem, Matrix inputs, double stateNorm) => Physics.Mu0 * Current(problem, inputs, stateNorm) / problem.Solid.Bounds.Size.Length;

    /// <summary>A sensor that the sources reach directly is never silent, however well a shield hides it. A port's field is not direct.</summary>
    public static bool IsPossible(Problem problem, double[] directReadings, double field) => problem.Ports.Length > 0 || directReadings.Max(Math.Abs) <= 10 * Noise * field;

    public static double StateNorm(ModalModel model, Matrix inputs, double hz) => ModalSolution.Respond(Math.Tau * hz, model.Rates, model.System.Linkage * inputs).Norm();
}
