using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Parallel;

namespace EddyHpc.Models;

/// <summary>A stepper whose inputs are all given.</summary>
internal abstract class DrivenStepper : Stepper
{
    private readonly Matrix signalVoltages;

    /// <param name="solution">The system.</param>
    /// <param name="transient">The steps.</param>
    /// <param name="instant">L⁻¹ M.</param>
    /// <param name="instantDrop">R L⁻¹ M.</param>
    protected DrivenStepper(Solution solution, Transient transient, Matrix instant, Matrix instantDrop)
    {
        (Solution, Step, Drive) = (solution, transient.Step, new Drive(solution.Problem.Inputs));
        (var terms, Range terminals) = (InstantTerms.Of(solution, instant, instantDrop), ..solution.Problem.Terminals);
        StateVoltages = terms.StateVoltages.Slice(.., terminals);
        signalVoltages = (Drive.ToValues * terms.Resistance + Drive.ToSlopes * terms.Inductance).Slice(.., terminals);
    }

    protected Solution Solution { get; }
    protected Drive Drive { get; }
    protected double Step { get; }

    /// <summary>States × terminals.</summary>
    protected Matrix StateVoltages { get; }

    public override Matrix Fluxes() => Solution.Fluxes(State, (Signals(1) * Drive.ToValues).Transposed());

    public override int StrongestOfNext(int count)
    {
        Matrix inputs = Signals(count + 1) * Drive.ToValues;
        return Sample + Enumerable.Range(1, count).Reverse().MaxBy(row => inputs.Slice(row..(row + 1), ..).Norm());
    }

    public override StepBlock Advance(int count)
    {
        Matrix signals = Signals(count + 1), inputs = signals * Drive.ToValues;
        (Matrix probes, Matrix voltages, Matrix quadratics) = AdvanceState(signals, inputs);
        if (World.IsRoot)
        {
            Blas.Multiply(signals.Slice(..count, ..), false, signalVoltages, false, voltages, beta: 1);
        }
        Sample += count;
        return new StepBlock(Sample - count, probes, voltages, quadratics, inputs.Slice(..count, ..));
    }

    /// <summary>The drive's signals from the present sample on.</summary>
    protected virtual Matrix Signals(int count) => Drive.Signals(Sample, count, Step);

    /// <summary>Takes a step for each row but the last, and gives the probes, the state's part of the voltages, and the quadratics, before each.</summary>
    protected abstract (Matrix Probes, Matrix Voltages, Matrix Quadratics) AdvanceState(Matrix signals, Matrix inputs);
}
