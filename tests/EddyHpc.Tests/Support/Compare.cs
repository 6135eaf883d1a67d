using System.Numerics;

namespace EddyHpc.Tests.Support;

/// <summary>Errors relative to the peak of what is expected.</summary>
internal static class Compare
{
    public static double Error(IEnumerable<double> found, IEnumerable<double> expected) => Error(found.Select(value => (Complex)value), expected.Select(value => (Complex)value));

    public static double Error(IEnumerable<Complex> found, IEnumerable<Complex> expected)
    {
        (Complex[] a, Complex[] b) = (found.ToArray(), expected.ToArray());
        Assert.That(a, Has.Length.EqualTo(b.Length).And.Not.Empty);
        // A NaN would pass NUnit's "less than", and an infinite peak would hide every error.
        double worst = a.Zip(b, (x, y) => x == y ? 0 : (x - y).Magnitude).Max(error => double.IsNaN(error) ? double.PositiveInfinity : error);
        return worst is 0 or double.PositiveInfinity ? worst : worst / b.Select(value => value.Magnitude).Where(double.IsFinite).Max();
    }

    public static double Error(Complex found, Complex expected) => Error([found], new[] { expected });

    /// <summary>Asserts that every dataset of every configuration agrees.</summary>
    public static void AssertSame(ResultsFile found, ResultsFile expected, double tolerance, Func<string, bool> includes = null)
    {
        string[] paths = [.. expected.Configurations.SelectMany(name => expected.File.Datasets($"/{name}")).Where(includes ?? (_ => true))];
        Assert.That(paths, Is.Not.Empty);
        using (Assert.EnterMultipleScope())
        {
            foreach (string path in paths.Where(path => expected.Shape(path).All(size => size > 0)))
            {
                // A current that is zero by Kirchhoff's law holds only rounding.
                double[] scale = path.Contains("/current/", StringComparison.Ordinal) ? [1] : [];
                Assert.That(Error([.. found.File.Read(path), .. scale], (double[])[.. expected.File.Read(path), .. scale]), Is.LessThanOrEqualTo(tolerance), path);
            }
        }
    }
}
