using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers.Direct;

/// <summary>The paper's TD1: (L + θ Δt R) δx = −Δt (R x + R_D u) − (M + θ Δt R_D) δu, by two triangular solves a step.</summary>
/// <param name="solution">The system.</param>
/// <param name="transient">The steps.</param>
/// <param name="resistance">R.</param>
/// <param name="factor">Cholesky's factor of L + θ Δt R, which this then owns.</param>
/// <param name="instant">L⁻¹ M.</param>
internal sealed class DirectStepper(Solution solution, Transient transient, SparseMatrix resistance, DistributedMatrix factor, Matrix instant)
    : DrivenStepper(solution, transient, instant, resistance * instant)
{
    private readonly Matrix changeCoupling = solution.System.Linkage + transient.Theta!.Value * transient.Step * solution.System.ResistiveCoupling;

    public override Matrix State { get; set; } = new(solution.System.Count, 1);

    public override int BlockSize => 64;

    public override void Dispose() => factor.Dispose();

    protected override (Matrix Probes, Matrix Voltages, Matrix Quadratics) AdvanceState(Matrix signals, Matrix inputs)
    {
        int count = signals.Rows - 1;
        StateSpace system = Solution.System;
        Matrix before = inputs.Slice(..count, ..), states = new(count, system.Count);
        Matrix forcing = (Step * before).TimesTranspose(system.ResistiveCoupling).Add((inputs.Slice(1.., ..) - before).TimesTranspose(changeCoupling));
        for (int k = 0; k < count; k++)
        {
            State.Packed().CopyTo(states[k]);
            State -= Scalapack.CholeskySolve(factor, Matrix.Column(forcing[k].ToArray()).Add(resistance * State, Step));
        }

        Range mine = World.Share(count);
        Matrix own = states.Slice(mine, ..), ownInputs = before.Slice(mine, ..);
        Matrix Gathered(Matrix rows) => new(count, rows.Columns, World.Concatenate(rows.Packed()));
        return (
            Gathered(own * system.Readings + ownInputs * system.Direct.Readings),
            Gathered(own * StateVoltages),
            Solution.Problem.Forces.Length > 0
                ? Solution.Quadratics(states.Transposed(), before.Transposed())
                : Gathered(Solution.Quadratics(own.Transposed(), ownInputs.Transposed())));
    }
}
