using System.Numerics;
using EddyHpc.Algebra;

namespace EddyHpc.Results.Exports;

/// <summary>
/// Each configuration's impedances as a Touchstone 1 file. It holds S-parameters, which every reader takes,
/// with all digits, so that milliohms survive the way back to Z.
/// </summary>
internal static class Touchstone
{
    private const double Reference = 50;
    private const int PairsInLine = 4;

    public static void Write(ResultsFile results, string folder)
    {
        foreach (string configuration in results.Configurations.Where(name => results.Contains($"/{name}/frequency/Z")))
        {
            string group = $"/{configuration}/frequency";
            int ports = results.Shape($"{group}/Z")[1];
            if (ports == 0)
            {
                return;
            }
            SafeFiles.WriteText(Path.Combine(folder, $"{SafeFiles.FileName(configuration)}.s{ports}p"), file =>
            {
                file.WriteLine($"! EddyHpc, configuration {SpiceCircuit.Comment(configuration)}");
                foreach ((int port, string name) in results.Lines("inputs").Take(ports).Index())
                {
                    file.WriteLine($"! Terminal pair {port + 1} is {SpiceCircuit.Comment(name)}");
                }
                file.WriteLine($"# Hz S RI R {Reference}");
                foreach ((int f, double hz) in results.Read($"{group}/hz").Index().DistinctBy(entry => entry.Item).OrderBy(entry => entry.Item))
                {
                    Complex[] s = Scattering(results.ReadComplex($"{group}/Z", f..(f + 1)), ports);
                    IEnumerable<Complex[]> lines = ports <= 2 ? [s] : s.Chunk(ports).SelectMany(row => row.Chunk(PairsInLine));
                    file.WriteLine($"{hz} {string.Join("\n ", lines.Select(line => string.Join(' ', line.Select(value => $"{value.Real} {value.Imaginary}"))))}");
                }
            });
        }
    }

    /// <summary>S = I − 2r (Z + r)⁻¹. With Z + r = A + jB, the inverse is (I − jA⁻¹B) (A + B A⁻¹ B)⁻¹.</summary>
    private static Complex[] Scattering(Complex[] z, int n)
    {
        Matrix a = Matrix.Of(n, n, (i, j) => z[i * n + j].Real + (i == j ? Reference : 0)).Symmetrized();
        Matrix b = Matrix.Of(n, n, (i, j) => z[i * n + j].Imaginary).Symmetrized();
        Matrix ratio = Blas.SolveDefinite(a, b);
        Matrix real = Blas.SolveDefinite(a + b * ratio, Matrix.Identity(n)), imaginary = -1 * (ratio * real);
        return [.. Enumerable.Range(0, n * n).Select(k => (k / n == k % n ? 1 : 0) - 2 * Reference * new Complex(real[k / n, k % n], imaginary[k / n, k % n]))];
    }
}
