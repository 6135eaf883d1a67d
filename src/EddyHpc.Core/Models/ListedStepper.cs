using EddyHpc.Algebra;
using EddyHpc.Cases;

namespace EddyHpc.Models;

/// <summary>Takes a modal model exactly from each of a list of times to the next. Lists are short, so every rank does it all.</summary>
internal sealed class ListedStepper : DrivenStepper
{
    private readonly ModalModel model;
    private readonly Transient transient;

    public ListedStepper(ModalSolution solution, Transient transient)
        : base(solution, transient, solution.System.Linkage, solution.System.Linkage.Copy().ScaleRows(n => solution.Model.Rates[n]))
    {
        (model, this.transient) = (solution.Model, transient);
        State = Advanced(ModalSolution.InitialState(model.Rates, model.System.Linkage, Drive), 0, transient.TimeOf(0));
    }

    public override Matrix State { get; set; }

    public override int BlockSize => 64;

    public override void Dispose()
    {
    }

    protected override Matrix Signals(int count) => Drive.Signals([.. Enumerable.Range(Sample, count).Select(transient.TimeOf)]);

    protected override (Matrix Probes, Matrix Voltages, Matrix Quadratics) AdvanceState(Matrix signals, Matrix inputs)
    {
        int count = signals.Rows - 1;
        Matrix states = new(count, model.Rates.Length), own = inputs.Slice(..count, ..);
        for (int k = 0; k < count; k++)
        {
            states.Slice(k..(k + 1), ..).SetTransposed(State);
            State = Advanced(State, transient.TimeOf(Sample + k), transient.TimeOf(Sample + k + 1));
        }
        Matrix probes = states * model.System.Readings + own * model.System.Direct.Readings;
        return (probes, states * StateVoltages, Solution.Quadratics(states.Transposed(), own.Transposed()));
    }

    private Matrix Advanced(Matrix state, double from, double to) => ModeIntegrator.Exactly(model.Rates, model.System.Linkage, Drive, state, from, to);
}
