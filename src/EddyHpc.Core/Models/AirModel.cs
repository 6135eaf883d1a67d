using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Operators;

namespace EddyHpc.Models;

/// <summary>The model of coils with no part near them: it has no modes.</summary>
internal static class AirModel
{
    /// <summary>Collective.</summary>
    public static ModalModel Of(Problem problem)
    {
        int inputs = problem.Inputs.Length;
        var direct = new DirectTerms(new Matrix(inputs, inputs), SourceOperator.Inductance(problem), SourceOperator.Readings(problem));
        var system = new StateSpace(new Matrix(0, inputs), new Matrix(0, inputs), new Matrix(0, problem.ScanColumns), new Matrix(0, problem.Probes), direct);
        var model = new ModalModel([], system, new CurrentShapes(new Matrix(0, 0), new Matrix(0, 0), []), SlowModes.None, null);
        return ModelUpdate.WithForces(model, problem, problem.Configurations[0], new CurrentSpace(problem.Solid));
    }
}
