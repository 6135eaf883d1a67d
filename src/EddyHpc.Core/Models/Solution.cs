using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Operators;

namespace EddyHpc.Models;

/// <summary>
/// One configuration, ready for any analysis. With inputs u, its state x, of loops or of modes, obeys
/// L x′ + R x = −M u′ − R_D u. The probes read Cᵀ x + Dᵀ u, and the voltages are R₀ u + L₀ u′ + R_Dᵀ x + Mᵀ x′.
/// All methods are collective.
/// </summary>
internal abstract class Solution(Problem problem, StateSpace system) : IDisposable
{
    public Problem Problem { get; } = problem;
    public StateSpace System { get; } = system;

    /// <summary>The slowest modes, driven or not, if the case asks for them.</summary>
    public abstract SlowModes SlowModes { get; }

    /// <summary>As <see cref="ModalModel.Carried"/>.</summary>
    public abstract ModalModel[] Carried { get; }

    /// <summary>The time constant with which a start-up dies away.</summary>
    public abstract double SettlingTime();

    /// <summary>(R + jωL)⁻¹ times −(R_D + jωM), for any columns of the two. Real parts come first, then imaginary ones.</summary>
    public abstract Matrix Respond(double omega, Matrix resistiveCoupling, Matrix linkage);

    /// <summary>On rank 0, the flux through each face, for columns of states and inputs.</summary>
    public abstract Matrix Fluxes(Matrix states, Matrix inputs);

    /// <summary>A row for each column of states and inputs: the whole loss, each region's, and then the parts of each force. Rank 0 has it.</summary>
    public abstract Matrix Quadratics(Matrix states, Matrix inputs);

    public abstract Stepper StartTransient(Transient transient);

    public abstract void Dispose();
}

/// <summary>The narrow matrices of a <see cref="Solution"/>, each with a row for each state.</summary>
/// <param name="Linkage">M, with a column for each input.</param>
/// <param name="ResistiveCoupling">R_D, likewise.</param>
/// <param name="ScanLinkage">M for each scanned coil in each position.</param>
/// <param name="Readings">C, with a column for each probe.</param>
/// <param name="Direct">R₀, L₀ and D.</param>
internal sealed record StateSpace(Matrix Linkage, Matrix ResistiveCoupling, Matrix ScanLinkage, Matrix Readings, DirectTerms Direct)
{
    public int Count => Linkage.Rows;
}

/// <summary>Time constants, slowest first, and the fluxes of some of those modes, a column for each, scaled to store ½ J.</summary>
internal sealed record SlowModes(double[] TimeConstants, int[] Drawn, Matrix Fluxes)
{
    public static SlowModes None { get; } = new([], [], new Matrix(0, 0));
}
