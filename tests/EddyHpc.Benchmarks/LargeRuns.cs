using System.Diagnostics;
using static EddyHpc.Benchmarks.Workbench;

namespace EddyHpc.Benchmarks;

/// <summary>The Krylov method at the paper's size.</summary>
internal static class LargeRuns
{
    private const int Repeats = 2, ShortRepeats = 5;

    private const string Block = """
        mesh = { file = "block.msh", unit = "mm" }
        conductor = [{ region = "block", resistivity = 1e-7 }]
        field = [{ name = "applied", uniform = [0, 0, 1] }]
        sensor = [{ name = "above", line = { from = [0, 0, 0.11], to = [0.1, 0.1, 0.11], count = 20 } }]
        frequency.hz = [10, 100, 1000]
        """;

    public static void FullTube(Workbench bench)
    {
        Heading("tube-full");
        (Measured alone, Measured full) = OneRankAndTwo(bench, "tube-full");
        long reportBytes = new FileInfo(Path.Combine(bench.Folder, "results", "report.html")).Length;
        double cholesky = Math.Pow(full.Unknowns, 3) / 3 / MachineRates.Measure(bench, 1).Dgemm;
        Console.WriteLine($"{full.Unknowns:N0} unknowns in {full.Wall:F1} s: {full.Profile}\nmemory: {full.Prediction}");
        Judge($"one dense Cholesky factorisation ({cholesky:F0} s) over the run", cholesky / full.Wall, least: 6);
        Judge("memory over both ranks, in GB", full.Memory["all_ranks"] / 1e9, most: 10);
        Judge("the report, in MB", reportBytes / 1e6, most: 15);
        Judge("the report and the pictures, as a share of the run", (full.Seconds["report"] + full.Seconds["pictures"]) / full.Wall, most: 0.05);
        Judge($"1 rank ({alone.Wall:F1} s; {alone.Prediction}) over 2", alone.Wall / full.Wall, least: 1.6);

        const string FromFile = "mesh.file=tube.msh mesh.unit=m";
        bench.Program(1, "mesh", "tube-full/case.toml", "--out", "tube-full/tube.msh");
        Measured fromFile = Fastest(Repeats, () => bench.Run("tube-full", 2, FromFile));
        Judge("from a mesh file over from the generator", fromFile.Wall / full.Wall, most: 1.1);

        bench.Run("tube-full", 2, "--save-model full.h5");
        Measured reused = Fastest(ShortRepeats, () => bench.Run("tube-full", 2, "frequency= waveform.drive.hz=[20,700,3100,8000] --model full.h5"));
        string zeros = Path.Combine(bench.Folder, "zeros");
        double start = Enumerable.Range(0, ShortRepeats).Min(_ => Time(() => bench.Program(2, "example")));
        double write = Enumerable.Range(0, ShortRepeats).Min(_ =>
        {
            File.Delete(zeros);
            return Time(() => WriteZeros(zeros, reused.Bytes));
        });
        Console.WriteLine($"a new waveform from the model in {reused.Wall:F2} s: {reused.Profile}");
        Judge($"that over starting ({start:F2} s) and writing {Wording.Bytes(reused.Bytes)} ({write:F2} s)", reused.Wall / (start + write), most: 3);
    }

    public static void Scaling(Workbench bench)
    {
        Heading("From 10,000 to 100,000 unknowns, on 2 ranks");
        Growth("tube", bench.Run("tube", 2, "mesh.tube.refinement=1.45"), bench.Run("tube", 2, "mesh.tube.refinement=2.95"));
        string folder = Directory.CreateDirectory(Path.Combine(bench.Folder, "block")).FullName;
        File.WriteAllText(Path.Combine(folder, "case.toml"), Block);
        Measured Tetrahedra(double size)
        {
            File.WriteAllText(
                Path.Combine(folder, "block.geo"),
                $"SetFactory(\"OpenCASCADE\"); Box(1) = {{0, 0, 0, 100, 100, 100}}; Physical Volume(\"block\") = {{1}}; Mesh.MeshSizeMin = {size}; Mesh.MeshSizeMax = {size};\n");
            bench.Tool("gmsh", "-3", "block/block.geo");
            return bench.Run("block", 2);
        }
        Measured small = Tetrahedra(7.7), large = Tetrahedra(3.55);
        Growth("block of tetrahedra", small, large);
        Judge("the larger block, 1 rank over 2", bench.Run("block", 1).Wall / large.Wall, least: 1.6);
    }

    /// <summary>The fastest run on each, taken in turn so that a slow spell of the machine falls on both.</summary>
    private static (Measured One, Measured Two) OneRankAndTwo(Workbench bench, string name)
    {
        (Measured One, Measured Two)[] pairs = [.. Enumerable.Range(0, Repeats).Select(_ => (bench.Run(name, 1), bench.Run(name, 2)))];
        Console.WriteLine($"seconds on 1 rank and on 2: {string.Join("; ", pairs.Select(pair => $"{pair.One.Wall:F1} and {pair.Two.Wall:F1}"))}");
        return (pairs.MinBy(pair => pair.One.Wall).One, pairs.MinBy(pair => pair.Two.Wall).Two);
    }

    private static void Growth(string name, Measured small, Measured large)
    {
        foreach (Measured run in (Measured[])[small, large])
        {
            Console.WriteLine($"{name}, {run.Unknowns:N0} unknowns: {run.Wall:F1} s and {Wording.Bytes(run.Memory["all_ranks"])}; {run.Prediction}");
        }
        double toTenfold = 10.0 * small.Unknowns / large.Unknowns;
        Judge("growth of time for ten times the unknowns", toTenfold * large.Wall / small.Wall, most: 20);
        Judge("growth of memory", toTenfold * large.Memory["all_ranks"] / small.Memory["all_ranks"], most: 15);
    }

    private static double Time(Action work)
    {
        var clock = Stopwatch.StartNew();
        work();
        return clock.Elapsed.TotalSeconds;
    }

    private static void WriteZeros(string path, long bytes)
    {
        using FileStream file = File.Create(path);
        byte[] zeros = new byte[1 << 20];
        for (long left = bytes; left > 0; left -= zeros.Length)
        {
            file.Write(zeros);
        }
    }
}
