using EddyHpc.Algebra;
using EddyHpc.Cases;

namespace EddyHpc.Models;

/// <summary>Answers every analysis from a modal model.</summary>
internal sealed class ModalSolution(Problem problem, ModalModel model) : Solution(problem, model.System)
{
    public ModalModel Model { get; } = model;

    public override SlowModes SlowModes => Model.SlowModes;

    public override ModalModel[] Carried => Model.Carried;

    /// <summary>a = −m jω / (λ + jω), with real parts first. An ideal mode keeps its flux at zero, at DC too.</summary>
    public static Matrix Respond(double omega, double[] rates, Matrix linkage) => Matrix.SideBySide(
        linkage.Copy().ScaleRows(n => rates[n] == 0 ? -1 : -omega * omega / (rates[n] * rates[n] + omega * omega)),
        linkage.Copy().ScaleRows(n => rates[n] == 0 ? 0 : -omega * rates[n] / (rates[n] * rates[n] + omega * omega)));

    /// <summary>The state just after t = 0: the steady state before it, and the jump that keeps each mode's flux.</summary>
    public static Matrix InitialState(double[] rates, Matrix linkage, Drive drive) =>
        (linkage * drive.Before).ScaleRows(n => rates[n] == 0 ? -1 : 0).Add(linkage * drive.Jump, -1);

    public override double SettlingTime() => 1 / Model.Rates.FirstOrDefault(rate => rate > 0, double.PositiveInfinity);

    public override Matrix Respond(double omega, Matrix resistiveCoupling, Matrix linkage) => Respond(omega, Model.Rates, linkage);

    public override Matrix Fluxes(Matrix states, Matrix inputs) => Model.Shapes.Combine(Model.Shapes.CoefficientsOf(states, inputs));

    public override Matrix Quadratics(Matrix states, Matrix inputs) =>
        Quadratics(states.ColumnDots(states.Copy().ScaleRows(n => Model.Rates[n])), Model.Shapes.Projection.TransposeTimes(states), inputs);

    /// <summary>The same, from Σ λ a² and the shapes' coefficients.</summary>
    public Matrix Quadratics(double[] ofModes, Matrix projected, Matrix inputs)
    {
        (Matrix[] regions, Matrix[] forces) = (Model.Shapes.RegionForms, Model.Shapes.ForceForms);
        Matrix whole = Matrix.Column(inputs.ColumnDots(System.Direct.Resistance * inputs)).Add(Matrix.Column(ofModes));
        Matrix coefficients = Matrix.Stacked(projected, inputs);
        Matrix Value(Matrix form) => form.QuadraticValues(coefficients.Slice(..form.Rows, ..));
        return Matrix.SideBySide([whole, .. regions.Length == 0 ? Enumerable.Repeat(whole, Problem.Regions.Length) : regions.Select(Value), .. forces.Select(Value)]);
    }

    public override Stepper StartTransient(Transient transient) => Problem.Network is not null ? new ClosedLoopStepper(this, transient)
        : transient.Times is null ? new ModalStepper(this, transient) : new ListedStepper(this, transient);

    public override void Dispose()
    {
    }
}
