namespace EddyHpc.Algebra;

/// <summary>
/// exp(A t) for any t up to a longest one, by scaling and squaring. It needs no eigenvectors, so a defective A is like any other.
/// Each rung holds exp − 1, which keeps the digits of slow modes however stiff A is.
/// </summary>
internal sealed class Exponential
{
    // On the lowest rung |A t| is at most this, and so many terms of the series reach rounding.
    private const double Small = 1.0 / 64;
    private const int Terms = 8;

    private readonly Matrix generator;
    private readonly Matrix[] rungs;
    private readonly double longest;

    /// <param name="generator">A.</param>
    /// <param name="fastest">A bound on its eigenvalues.</param>
    /// <param name="longest">The longest t.</param>
    public Exponential(Matrix generator, double fastest, double longest)
    {
        (this.generator, this.longest) = (generator, longest);
        rungs = new Matrix[1 + (int)Math.Max(0, Math.Ceiling(Math.Log2(fastest * longest / Small)))];
        rungs[^1] = Change(Matrix.Identity(generator.Rows), Math.ScaleB(longest, 1 - rungs.Length));
        for (int rung = rungs.Length - 2; rung >= 0; rung--)
        {
            rungs[rung] = (rungs[rung + 1] * rungs[rung + 1]).Add(rungs[rung + 1], 2);
        }
    }

    /// <summary>exp(A t) − 1 for the longest t.</summary>
    public Matrix LongestChange => rungs[0];

    /// <summary>exp(A t) x, by the binary digits of t.</summary>
    public Matrix Times(Matrix x, double time)
    {
        for (int rung = 0; rung < rungs.Length; rung++)
        {
            for (double length = Math.ScaleB(longest, -rung); time >= length; time -= length)
            {
                x = (rungs[rung] * x).Add(x);
            }
        }
        return Change(x, time).Add(x);
    }

    private Matrix Change(Matrix x, double time)
    {
        var change = new Matrix(x.Rows, x.Columns);
        for (int term = Terms; term > 0; term--)
        {
            change = time / term * (generator * change.Add(x));
        }
        return change;
    }
}
