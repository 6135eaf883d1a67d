using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Models;

namespace EddyHpc.Results.Exports;

/// <summary>
/// A model's impedance as a SPICE subcircuit in Foster's form, Z = R₀ + s L∞ + Σ m mᵀ λ s/(s + λ), with L∞ = L₀ − Σ m mᵀ.
/// Each term is a positive resistor, inductor or both behind an ideal transformer, so the circuit is passive.
/// </summary>
internal static class SpiceCircuit
{
    private const double UnitInductance = 1e-6;

    private static readonly string[] ReservedWords = ["gnd", "temper"];

    public static void Write(Problem problem, string configuration, ModalModel model, string folder)
    {
        int terminals = problem.Terminals;
        string name = SafeFiles.FileName(configuration);
        Section[] sections = [.. Sections(model, terminals, problem.WireResistance)];
        SafeFiles.WriteText(Path.Combine(folder, $"{name}.cir"), file =>
        {
            file.WriteLine($"* EddyHpc, configuration {Comment(configuration)}");
            foreach (int i in Enumerable.Range(1, terminals))
            {
                file.WriteLine($"* Pins p{i} and n{i} are {Comment(problem.Inputs[i - 1].Name)}");
            }
            file.WriteLine($".subckt {SubcircuitName(configuration)} {string.Join(' ', Enumerable.Range(1, terminals).Select(i => $"p{i} n{i}"))}");
            foreach (int i in Enumerable.Range(1, terminals))
            {
                file.WriteLine($"V{i} t{i}_{sections.Length} n{i} 0");
            }
            foreach ((int k, Section section) in sections.Index())
            {
                Write(file, k + 1, section);
            }
            file.WriteLine(".ends");
        });
    }

    /// <summary>A name as text for a comment.</summary>
    public static string Comment(string name) => $"\"{Wording.Printable(name)}\"";

    /// <summary>Simulators want ASCII, and ngspice takes two words for the ground and the temperature wherever they stand.</summary>
    private static string SubcircuitName(string configuration)
    {
        string name = SafeFiles.AsciiName(configuration).Replace('-', '_');
        return ReservedWords.Contains(name.ToLowerInvariant()) ? $"{name}_flaw" : name;
    }

    private static void Write(TextWriter file, int k, Section section)
    {
        if (section.HasResistor)
        {
            file.WriteLine($"R{k} s{k} 0 1");
        }
        if (section.Inductance > 0)
        {
            file.WriteLine($"L{k} s{k} 0 {section.Inductance}");
        }
        for (int i = 1; i <= section.Turns.Length; i++)
        {
            file.WriteLine($"F{i}_{k} 0 s{k} V{i} {section.Turns[i - 1]}");
            file.WriteLine($"E{i}_{k} {(k == 1 ? $"p{i}" : $"t{i}_{k - 1}")} t{i}_{k} s{k} 0 {section.Turns[i - 1]}");
        }
    }

    private static IEnumerable<Section> Sections(ModalModel model, int terminals, Matrix wireResistance)
    {
        (double[] rates, Matrix linkage, _) = model.Core.Driven();
        linkage = linkage.Slice(.., ..terminals);
        Matrix fast = model.System.Direct.Inductance.Slice(..terminals, ..terminals) - linkage.TransposeTimes(linkage);
        Matrix steady = (model.System.Direct.Resistance + wireResistance).Slice(..terminals, ..terminals);
        // An ideal mode never decays, so it is all in L∞.
        double leastRate = 1e-13 * rates.DefaultIfEmpty().Max();
        Section OfMode(int mode) => new([.. linkage[mode].ToArray().Select(m => m * Math.Sqrt(rates[mode]))], true, 1 / rates[mode]);
        return
        [
            .. RankOneTerms(steady).Select(turns => new Section(turns, true, 0)),
            .. RankOneTerms(1 / UnitInductance * fast).Select(turns => new Section(turns, false, UnitInductance)),
            .. Enumerable.Range(0, rates.Length).Where(mode => rates[mode] > leastRate).Select(OfMode),
        ];
    }

    /// <summary>Vectors n with Σ n nᵀ equal to a matrix that is semi-definite up to rounding.</summary>
    private static IEnumerable<double[]> RankOneTerms(Matrix matrix)
    {
        (double[] values, Matrix vectors) = Blas.Eigen(matrix);
        return values.TakeWhile(value => value > 1e-15 * values[0]).Select(double[] (value, k) => [.. vectors[k].ToArray().Select(entry => entry * Math.Sqrt(value))]);
    }

    /// <summary>A resistor of 1 Ω, an inductor, or both in parallel, with a turns ratio to each terminal.</summary>
    private sealed record Section(double[] Turns, bool HasResistor, double Inductance);
}
