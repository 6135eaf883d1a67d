namespace EddyHpc.Algebra;

/// <summary>
/// The factor of a sparse symmetric definite matrix, all but a border of its last unknowns. The caller solves on the border,
/// with the Schur complement or with any change of it. One rank, the host, has the matrix and the right-hand sides.
/// </summary>
internal abstract class BorderedFactor : IDisposable
{
    public static InputException Singular() => new(
        "The resistance matrix is singular to rounding: the resistivities or cell sizes span too many orders of magnitude. "
        + "Leave out near-insulators, or give near-perfect conductors a resistivity of 0.");

    /// <summary>Overwrites each row of right-hand sides with its solution.</summary>
    /// <param name="rows">The right-hand sides.</param>
    /// <param name="onBorder">Does the same for the rows that are left on the border. It is called on the host.</param>
    public abstract void Solve(Matrix rows, Action<Matrix> onBorder);

    public abstract void Dispose();
}
