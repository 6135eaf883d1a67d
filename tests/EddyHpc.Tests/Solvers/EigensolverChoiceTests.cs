using EddyHpc.Cases;
using EddyHpc.Solvers.Modal;

namespace EddyHpc.Tests;

public class EigensolverChoiceTests
{
    private static readonly SolverSettings Default = new(Method.Modal, 1e-4, UsesDivideAndConquer: false, 2000);

    /// <summary>A share of 16,384 × 16,384 doubles has 2³¹ bytes. The square grid has 1, 1, 2 and 7 ranks on a side.</summary>
    [TestCase(1, 16_000, 16_384)]
    [TestCase(2, 16_383, 16_384)]
    [TestCase(4, 32_000, 32_768)]
    [TestCase(49, 114_000, 114_688)]
    public void PdsygvxIsLeftOutWhereItsRedistributionOverflows(int ranks, int fits, int overflows)
    {
        Assert.That(Names(Default, fits, ranks), Is.EqualTo(new[] { "PDSYGVX", "PDSYEVD" }));
        Assert.That(Names(Default, overflows, ranks), Is.EqualTo(new[] { "PDSYEVD" }));
        Assert.That(Names(Default, 3 * overflows, ranks), Is.EqualTo(new[] { "PDSYEVD" }));
        Assert.That(Names(Default with { UsesDivideAndConquer = true }, 100, ranks), Is.EqualTo(new[] { "PDSYEVD" }));
    }

    private static string[] Names(SolverSettings settings, int unknowns, int ranks) =>
        [.. EigensolverChoice.Routes(settings, unknowns, ranks).Select(route => route.Name)];
}
