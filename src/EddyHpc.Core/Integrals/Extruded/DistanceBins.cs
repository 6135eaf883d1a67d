using System.Runtime.CompilerServices;
using EddyHpc.Algebra;

namespace EddyHpc.Integrals.Extruded;

/// <summary>
/// Functions of the distance ρ across an axis, as a polynomial in each unit interval of ln ρ, with x from −1 to 1 in it.
/// The potential of a line has no pole within π/2 of the real axis of ln ρ, so eight terms hold it to 1e-7.
/// </summary>
internal sealed class DistanceBins
{
    public const int Terms = 8;

    // Shorter distances, as a share of the thinnest cell, count as this one. They weigh as its square.
    private const double ShortestShare = 3e-4;

    private readonly double shortestSquare;

    public DistanceBins(double thinnest, double longest)
    {
        double offset = Math.Log(ShortestShare * thinnest);
        shortestSquare = Math.Exp(2 * offset);
        // One bin to spare lets every run of bins have an even length.
        Count = (int)(Math.Log(longest) - offset) + 3;
        double[] nodes = [.. Enumerable.Range(0, Terms).Select(i => Math.Cos(Math.PI * (i + 0.5) / Terms))];
        SquaredDistances = [.. from bin in Enumerable.Range(0, Count) from x in nodes select Math.Exp(2 * (offset + bin + (x + 1) / 2))];
        Matrix powers = Matrix.Of(Terms, Terms, (i, j) => Math.Pow(nodes[i], j));
        ToCoefficients = Blas.SolveDefinite(powers.TransposeTimes(powers), powers.Transposed()).Transposed();
    }

    public int Count { get; }

    /// <summary>ρ² at the Chebyshev points of each bin.</summary>
    public double[] SquaredDistances { get; }

    /// <summary>Turns a row of values at a bin's points into the coefficients of 1, x, x² and so on.</summary>
    public Matrix ToCoefficients { get; }

    /// <summary>The number of each distance's bin plus its place in it, from ρ².</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes512 Positions(Lanes512 squares) =>
        Lanes512.Of(0.5) * LaneMath.LogRatio(Lanes512.Max(squares, Lanes512.Of(shortestSquare)), Lanes512.Of(shortestSquare));
}
