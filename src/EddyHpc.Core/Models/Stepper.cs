using EddyHpc.Algebra;

namespace EddyHpc.Models;

/// <summary>Runs a transient in blocks of samples, whose outputs are reduced to rank 0. All members are collective.</summary>
internal abstract class Stepper : IDisposable
{
    private const int LargestBlock = 512, NumbersInBlock = 1 << 22;

    /// <summary>The number of the sample that the state belongs to, and that the next block starts with.</summary>
    public int Sample { get; set; }

    /// <summary>The whole state, as a column.</summary>
    public abstract Matrix State { get; set; }

    /// <summary>The most samples that a block should have.</summary>
    public abstract int BlockSize { get; }

    /// <summary>The flux through each face at the present sample.</summary>
    public abstract Matrix Fluxes();

    /// <summary>Which of the next samples has the strongest drive, as far as that is known beforehand. Of equal ones the last.</summary>
    public virtual int StrongestOfNext(int count) => Sample + count;

    /// <summary>The outputs of the next samples. They are whole on rank 0 alone, and last until the next call.</summary>
    public abstract StepBlock Advance(int count);

    public abstract void Dispose();

    protected static int BlockSizeFor(int outputs) => Math.Clamp(NumbersInBlock / outputs, 1, LargestBlock);
}

/// <summary>Consecutive samples, a row for each. The quadratics are those of <see cref="Solution.Quadratics"/>.</summary>
internal sealed record StepBlock(int First, Matrix Probes, Matrix Voltages, Matrix Quadratics, Matrix Inputs);

/// <summary>With x′ taken from the state's equation, the voltages are Resistanceᵀ u + Inductance u′ + StateVoltagesᵀ x.</summary>
internal sealed record InstantTerms(Matrix Resistance, Matrix Inductance, Matrix StateVoltages)
{
    /// <param name="solution">The system.</param>
    /// <param name="instant">L⁻¹ M: minus the state's jump for a unit jump of each input.</param>
    /// <param name="instantDrop">R L⁻¹ M.</param>
    public static InstantTerms Of(Solution solution, Matrix instant, Matrix instantDrop) => new(
        solution.System.Direct.Resistance + solution.Problem.WireResistance - solution.System.ResistiveCoupling.TransposeTimes(instant),
        solution.System.Direct.Inductance - solution.System.Linkage.TransposeTimes(instant),
        solution.System.ResistiveCoupling - instantDrop);
}
