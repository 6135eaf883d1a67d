using System.Runtime.CompilerServices;

namespace EddyHpc.Sources;

/// <summary>
/// How many Gauss points an interval needs, from its length over its distance to the integrand's singularities.
/// The integrand's Legendre coefficients fall as ρ⁻ᵏ, with ln ρ = asinh(2 / that ratio).
/// </summary>
internal sealed class GaussOrders
{
    // The table is indexed by the ratio's exponent and the first three bits of its mantissa.
    private const int Shift = 49, Entries = 8 * 48;
    private const long FirstKey = (1023 - 40) << 3;

    private readonly int[] terms = new int[Entries];

    public GaussOrders(double tolerance)
    {
        for (int entry = 0; entry < Entries; entry++)
        {
            double ratio = BitConverter.Int64BitsToDouble((FirstKey + entry + 1) << Shift);
            terms[entry] = (int)Math.Ceiling(-Math.Log(tolerance) / Math.Asinh(2 / ratio));
        }
    }

    /// <param name="ratio">Length over distance.</param>
    /// <param name="degree">That of a polynomial which multiplies the integrand.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int For(double ratio, int degree)
    {
        long entry = (BitConverter.DoubleToInt64Bits(ratio) >> Shift) - FirstKey;
        return (terms[Math.Min(Math.Max(entry, 0), Entries - 1)] + degree + 1) / 2;
    }
}
