using System.Text;
using System.Text.RegularExpressions;

namespace EddyHpc.Tests;

/// <summary>A damaged file gives finite results or a refusal, and never another exception. EDDYHPC_MUTATIONS sets how many are tried.</summary>
public partial class MutationTests : Sandbox
{
    private const string Sound = """
        [mesh]
        file = "part.msh"
        unit = "mm"
        [[conductor]]
        region = "part"
        resistivity = 1e-7
        [[port]]
        name = "feed"
        from = "bottom"
        to = "top"
        lead = [[0.02, 0, 0.03], [0.02, 0, -0.01]]
        waveform = "recorded"
        [[coil]]
        name = "loop"
        shape = "polyline"
        points = [[0, 0.01, 0], [0.01, 0.01, 0], [0, 0.01, 0.02]]
        turns = 2
        waveform = "tones"
        current = 0.5
        [waveform]
        recorded = { type = "table", file = "table.csv" }
        tones = { type = "multisine", hz = [1000, 2000], phases = [0, 90] }
        pulses = { type = "pulse", rise = 1e-5, width = 2e-5, period = 5e-5 }
        [[sensor]]
        name = "row"
        line = { from = [0, 0, 0.005], to = [0.01, 0.004, 0.005], count = 3 }
        [modes]
        count = 2
        [frequency]
        hz = [100]
        [transient]
        step = 1e-5
        steps = 5
        [output]
        report = false
        """;

    private static readonly string[] Words =
        ["0", "-1", "1", "2", "3", "4", "7", "1e-300", "1e300", "1e-19", "1e19", "nan", "inf", "99999999999", "0.5", "\"\"", "[]", "{}", "true", "[[1]]", "\"part\"", "$End", ""];

    [Test]
    [Category("Slow")]
    public void DamageIsSurvived([Values("case.toml", "part.msh", "binary.msh", "old.msh", "table.csv")] string victim)
    {
        Write("case.toml", victim.EndsWith("msh", StringComparison.Ordinal) ? Sound.Replace("part.msh", victim, StringComparison.Ordinal) : Sound);
        Write("part.msh", TestMeshes.Grid([0, 5, 10], [0, 2, 5], [0, 20]).Split(Cells.Mixed));
        Write("table.csv", "time,value\n0,0\n1e-5,1\n2.5e-5,0.5\n");
        Shell.Run(Folder, ["gmsh", Write("binary.geo", "Merge \"part.msh\"; Mesh.Binary = 1;\n"), "-save", "-o", "binary.msh"]).Succeeded();
        Shell.Run(Folder, ["gmsh", "part.msh", "-save", "-format", "msh22", "-o", "old.msh"]).Succeeded();
        byte[] sound = File.ReadAllBytes(PathOf(victim));
        int trials = int.TryParse(Environment.GetEnvironmentVariable("EDDYHPC_MUTATIONS"), out int asked) ? asked : 100, refused = 0;
        List<string> failures = [];
        for (int seed = 0; seed < trials; seed++)
        {
            File.WriteAllBytes(PathOf(victim), Mutated(sound, new Random(seed), out string change));
            try
            {
                using var results = ResultsFile.Open(Simulation.Run(EddyCase.Load(PathOf("case.toml")), new RunOptions { OutputDirectory = PathOf("out") }));
                failures.AddRange(
                    results.File.Datasets("/background").Where(path => results.File.Read(path).Any(double.IsNaN))
                        .Take(1).Select(path => $"seed {seed}, {change}: NaN in {path}"));
            }
            catch (InputException)
            {
                refused++;
            }
            catch (Exception error)
            {
                failures.Add(
                    $"seed {seed}, {change}: "
                    + $"{error.Message} {error.StackTrace?.Split('\n').FirstOrDefault(frame => frame.Contains("EddyHpc", StringComparison.Ordinal))}");
            }
        }
        Assert.That(failures, Is.Empty, string.Join('\n', failures));
        Assert.That(refused, Is.InRange(1, trials - 1));
    }

    private static byte[] Mutated(byte[] sound, Random random, out string change)
    {
        string text = Encoding.Latin1.GetString(sound);
        MatchCollection values = Value().Matches(text);
        Match value = values[random.Next(values.Count)];
        int place = random.Next(text.Length), lineStart = text.LastIndexOf('\n', place) + 1, lineLength = text.AsSpan(lineStart).IndexOf('\n') + 1;
        (int start, int length, string replacement) = random.Next(10) switch
        {
            0 => (place, text.Length - place, ""),
            1 => (lineStart, lineLength, ""),
            2 => (lineStart, 0, text.Substring(lineStart, lineLength)),
            3 or 4 => (place, 1, $"{(char)random.Next(256)}"),
            _ => (value.Index, value.Length, Words[random.Next(Words.Length)]),
        };
        change = $"{Wording.Quote(text[Math.Max(0, start - 20)..(start + length)])} to {Wording.Quote(replacement)}";
        return Encoding.Latin1.GetBytes(text.Remove(start, length).Insert(start, replacement));
    }

    [GeneratedRegex("\"[^\"\n]*\"|-?[0-9][0-9.e-]*")]
    private static partial Regex Value();
}
