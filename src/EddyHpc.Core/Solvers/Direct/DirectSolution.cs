using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Solvers.Modal;

namespace EddyHpc.Solvers.Direct;

/// <summary>The paper's FD and TD1: a dense factorisation for each frequency, and one for a transient.</summary>
internal sealed class DirectSolution(DenseCircuit dense, SlowModes slowModes, ModalModel[] carried, RunLog log)
    : Solution(dense.Problem, dense.System(dense.Spreading))
{
    private const int MostIterations = 200;

    private readonly DistributedMatrix inductance = dense.NewInductance();

    public override SlowModes SlowModes { get; } = slowModes;

    public override ModalModel[] Carried => carried;

    /// <summary>The s that makes R + sL definite.</summary>
    private double Shift => dense.IdealLoops > 0 ? 0.1 * dense.SlowRate : 0;

    /// <summary>The modal method finds the modes, if the case asks for any.</summary>
    public static DirectSolution Of(DenseCircuit dense, ModalModel[] carried, RunLog log)
    {
        SlowModes modes = dense.Problem.Studies.ModeCount > 0 ? ModalSolver.Solve(dense, log).SlowModes : SlowModes.None;
        using RunLog.Phase phase = log.Begin("couple");
        return new DirectSolution(dense, modes, carried, log);
    }

    /// <summary>Power iteration on B⁻¹R B⁻¹L, with B = R + sL. Its eigenvalues are λ/(λ + s)², which is nearly τ, or 0 for an ideal mode.</summary>
    public override double SettlingTime()
    {
        using DistributedMatrix factor = Factor(Shift, 1);
        var x = Matrix.Random(System.Count, 1, seed: 1);
        double tau = 0;
        for (int i = 0; i < 30 && System.Count > dense.IdealLoops; i++)
        {
            x = Scalapack.CholeskySolve(factor, dense.Resistance * Scalapack.CholeskySolve(factor, inductance.Times(1 / x.Norm() * x)));
            tau = x.Norm();
        }
        return tau;
    }

    public override Matrix Respond(double omega, Matrix resistiveCoupling, Matrix linkage)
    {
        if (omega == 0)
        {
            return Matrix.SideBySide(SteadyState(resistiveCoupling, dense.IdealLoops > 0 ? Instant(linkage) : 0 * linkage), 0 * linkage);
        }
        using RunLog.Phase phase = log.Begin("factor");
        using var impedance = new DistributedMatrix(System.Count, System.Count, isComplex: true);
        impedance.SetMultipleOf(inductance, omega);
        impedance.Add(dense.Resistance, 1);
        return Scalapack.ComplexSolve(impedance, Matrix.SideBySide(-1 * resistiveCoupling, -omega * linkage));
    }

    public override Matrix Fluxes(Matrix states, Matrix inputs) => dense.Fluxes(states, inputs);

    public override Matrix Quadratics(Matrix states, Matrix inputs) => dense.Quadratics(states, inputs);

    public override Stepper StartTransient(Transient transient)
    {
        Matrix instant = Instant(System.Linkage);
        DistributedMatrix factor = Factor(1, transient.Theta!.Value * transient.Step);
        var drive = new Drive(Problem.Inputs);
        return Problem.Network is null
            ? new DirectStepper(this, transient, dense.Resistance, factor, instant) { State = AfterJump(instant, drive.Before, drive.Jump) }
            : new DirectCircuitStepper(this, transient, dense.Resistance, factor, instant);
    }

    /// <summary>The loops just after the inputs jump from a steady state, given L⁻¹ M.</summary>
    public Matrix AfterJump(Matrix instant, Matrix before, Matrix jump) => SteadyState(System.ResistiveCoupling * before, instant * before).Add(instant * jump, -1);

    public override void Dispose() => inductance.Dispose();

    /// <summary>Cholesky's factor of a L + b R.</summary>
    private DistributedMatrix Factor(double a, double b)
    {
        using RunLog.Phase phase = log.Begin("factor");
        var factor = new DistributedMatrix(System.Count, System.Count);
        factor.SetMultipleOf(inductance, a);
        factor.Add(dense.Resistance, b);
        if (Scalapack.Cholesky(factor))
        {
            return factor;
        }
        factor.Dispose();
        throw DenseCircuit.NotDefinite(Problem);
    }

    private Matrix Instant(Matrix linkage)
    {
        using DistributedMatrix factor = Factor(1, 0);
        return Scalapack.CholeskySolve(factor, linkage);
    }

    /// <summary>
    /// The loops at DC. The lifts are DC currents already, unless there are ideal conductors. Then long implicit steps
    /// lead there from the state without flux, and keep the ideal loops' flux at zero.
    /// </summary>
    private Matrix SteadyState(Matrix resistiveCoupling, Matrix instant)
    {
        if (!dense.Configuration.Resistivity.Contains(0))
        {
            return 0 * instant;
        }
        using DistributedMatrix factor = Factor(Shift, 1);
        Matrix x = -1 * instant;
        double last = double.PositiveInfinity;
        for (int i = 0; i < MostIterations; i++)
        {
            Matrix change = Scalapack.CholeskySolve(factor, dense.Resistance * x + resistiveCoupling);
            if (change.Norm() >= last)
            {
                break;
            }
            last = change.Norm();
            x.Add(change, -1);
        }
        return x;
    }
}
