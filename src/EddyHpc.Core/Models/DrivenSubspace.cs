using EddyHpc.Algebra;

namespace EddyHpc.Models;

/// <summary>The states that any drive can reach: the span of the frequency responses.</summary>
internal static class DrivenSubspace
{
    private const double FrequenciesInDecade = 8;

    /// <summary>
    /// An orthonormal basis of them. It has about one shape for each input, decade of time constants and digit,
    /// so currents can be drawn without all the modes.
    /// </summary>
    /// <param name="rates">Each mode's λ, ascending.</param>
    /// <param name="linkage">Modes × inputs.</param>
    /// <param name="negligible">The share of a response that may be left out.</param>
    public static OrthonormalRows Of(double[] rates, Matrix linkage, double negligible)
    {
        var basis = new OrthonormalRows(rates.Length);
        basis.Add(linkage.Transposed(), negligible);
        double step = Math.Pow(10, 1 / FrequenciesInDecade);
        for (double omega = rates.FirstOrDefault(rate => rate > 0) / 100; omega > 0 && omega < 100 * rates[^1]; omega *= step)
        {
            basis.Add(ModalSolution.Respond(omega, rates, linkage).Transposed(), negligible);
        }
        return basis;
    }
}
