using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Parallel;

namespace EddyHpc.Models;

/// <summary>Runs a transient in blocks of samples, whose outputs are reduced to rank 0. All members are collective.</summary>
internal abstract class Stepper : IDisposable
{
    private readonly Matrix signalVoltages;

    /// <param name="solution">The system.</param>
    /// <param name="transient">The steps.</param>
    /// <param name="instant">L⁻¹ M: minus the state's jump for a unit jump of each input.</param>
    /// <param name="instantDrop">R L⁻¹ M.</param>
    protected Stepper(Solution solution, Transient transient, Matrix instant, Matrix instantDrop)
    {
        (Solution, Step, Drive) = (solution, transient.Step, new Drive(solution.Problem.Inputs));
        // With x′ taken from the state's equation, the voltages need only x, u and u′.
        (StateSpace system, Range terminals) = (solution.System, ..solution.Problem.Terminals);
        Matrix resistance = system.Direct.Resistance - system.ResistiveCoupling.TransposeTimes(instant);
        Matrix inductance = system.Direct.Inductance - system.Linkage.TransposeTimes(instant);
        StateVoltages = (system.ResistiveCoupling - instantDrop).Slice(.., terminals);
        signalVoltages = (Drive.ToValues * resistance + Drive.ToSlopes * inductance).Slice(.., terminals);
    }

    /// <summary>The number of the sample that the state belongs to, and that the next block starts with.</summary>
    public int Sample { get; set; }

    /// <summary>The whole state, as a column.</summary>
    public abstract Matrix State { get; set; }

    /// <summary>The most samples that a block should have.</summary>
    public abstract int BlockSize { get; }

    protected Solution Solution { get; }
    protected Drive Drive { get; }
    protected double Step { get; }

    /// <summary>States × terminals.</summary>
    protected Matrix StateVoltages { get; }

    /// <summary>The flux through each face at the present sample.</summary>
    public Matrix Fluxes() => Solution.Fluxes(State, Inputs(1).Transposed());

    /// <summary>A row for each sample from the present one on.</summary>
    public Matrix Inputs(int count) => Signals(count) * Drive.ToValues;

    /// <summary>The outputs of the next samples. They are whole on rank 0 alone, and last until the next call.</summary>
    public StepBlock Advance(int count)
    {
        Matrix signals = Signals(count + 1), inputs = signals * Drive.ToValues;
        (Matrix probes, Matrix voltages, Matrix losses) = AdvanceState(signals, inputs);
        if (World.IsRoot)
        {
            Blas.Multiply(signals.Slice(..count, ..), false, signalVoltages, false, voltages, beta: 1);
        }
        Sample += count;
        return new StepBlock(Sample - count, probes, voltages, losses, inputs.Slice(..count, ..));
    }

    public abstract void Dispose();

    /// <summary>The drive's signals from the present sample on.</summary>
    protected virtual Matrix Signals(int count) => Drive.Signals(Sample, count, Step);

    /// <summary>Takes a step for each row but the last, and gives the probes, the state's part of the voltages, and the losses, before each.</summary>
    protected abstract (Matrix Probes, Matrix Voltages, Matrix Losses) AdvanceState(Matrix signals, Matrix inputs);
}

/// <summary>Consecutive samples, a row for each. The losses are the whole, then each region's.</summary>
internal sealed record StepBlock(int First, Matrix Probes, Matrix Voltages, Matrix Losses, Matrix Inputs);
