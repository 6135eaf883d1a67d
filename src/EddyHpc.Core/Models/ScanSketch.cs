using System.Numerics;
using EddyHpc.Algebra;
using EddyHpc.Cases;

namespace EddyHpc.Models;

/// <summary>
/// A flaw's signature in many positions from few solves. A small flaw sees only a few shapes of field, so what it changes between the
/// positions is a symmetric matrix S of low rank. With random mixtures Ω of the positions as drivers, Y = S Ω gives S = Y (Ωᵀ Y)⁺ Yᵀ, after Nyström.
/// </summary>
internal static class ScanSketch
{
    // Singular values below this share of the tolerance hold only the solver's noise.
    private const double Noise = 0.01;

    // The error is judged by doing without the rest of the mixtures.
    private const double CheckedShare = 0.8;

    /// <summary>Ω: the scans' columns × the mixtures.</summary>
    public static Matrix Mixtures(Problem problem) => Matrix.Random(problem.ScanColumns, problem.SketchWidth, seed: 1);

    /// <summary>The flux that returns to each column from each mixture: real parts, and then imaginary ones.</summary>
    public static Matrix Returned(Problem problem, StateSpace system, double omega, Func<double, Matrix, Matrix, Matrix> respond)
    {
        Matrix linkage = system.ScanLinkage * Mixtures(problem);
        return system.ScanLinkage.TransposeTimes(respond(omega, 0 * linkage, linkage));
    }

    /// <summary>The signals' signatures, and their estimated error relative to their peak.</summary>
    /// <param name="problem">The scans.</param>
    /// <param name="omega">The angular frequency.</param>
    /// <param name="change">Y: what the flaw changes in the returned flux.</param>
    public static (Matrix Signatures, double Error) Signatures(Problem problem, double omega, Matrix change)
    {
        Matrix From(int count) => ScanResponse.Of(problem, omega, Mutual(problem, change, count), direct: null);
        static double Peak(Matrix values) => Math.Sqrt(values.ColumnDots(values).Max());
        Matrix all = From(problem.SketchWidth);
        return (all, Peak(all) == 0 ? 0 : Peak(all - From((int)(CheckedShare * problem.SketchWidth))) / Peak(all));
    }

    /// <summary>A complex symmetric A + jB acts on [x; y] as the real symmetric [A, −B; −B, −A] does, but for a conjugation.</summary>
    private static ScanResponse.Mutual Mutual(Problem problem, Matrix change, int count)
    {
        (Matrix mixtures, int width) = (Mixtures(problem).Slice(.., ..count), problem.SketchWidth);
        (Matrix real, Matrix imaginary) = (change.Slice(.., ..count), change.Slice(.., width..(width + count)));
        (Matrix a, Matrix b) = (mixtures.TransposeTimes(real), -1 * mixtures.TransposeTimes(imaginary));
        (double[] values, Matrix vectors) = Blas.Eigen(Matrix.Stacked(Matrix.SideBySide(a, b), Matrix.SideBySide(b, -1 * a)).Symmetrized());
        Matrix conjugate = Matrix.SideBySide(real, -1 * imaginary).Transposed();
        Matrix solved = vectors.TransposeTimes((vectors * conjugate).ScaleRows(i => Math.Abs(values[i]) > Noise * problem.Solver.Tolerance * values[0] ? 1 / values[i] : 0));
        Matrix turned = Matrix.SideBySide(imaginary, real).Transposed();
        return (receivers, drivers) =>
            [.. conjugate.Slice(.., receivers).ColumnDots(solved.Slice(.., drivers)).Zip(turned.Slice(.., receivers).ColumnDots(solved.Slice(.., drivers)), (x, y) => new Complex(x, y))];
    }
}
