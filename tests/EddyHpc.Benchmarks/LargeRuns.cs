using static EddyHpc.Benchmarks.Workbench;

namespace EddyHpc.Benchmarks;

/// <summary>The Krylov method at the paper's size.</summary>
internal static class LargeRuns
{
    private const int Repeats = 3, ShortRepeats = 9;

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
        bench.Program(1, "example", "tube-full");
        bench.Program(1, "mesh", "tube-full/case.toml", "--out", "tube-full/tube.msh");
        Measured[] fastest = FastestOfEach(
            Repeats, () => bench.Run("tube-full", 1), () => bench.Run("tube-full", 2, "mesh.file=tube.msh mesh.unit=m"), () => bench.Run("tube-full", 2));
        (Measured alone, Measured fromFile, Measured full) = (fastest[0], fastest[1], fastest[2]);
        long reportBytes = new FileInfo(Path.Combine(bench.Folder, "results", "report.html")).Length;
        double cholesky = Math.Pow(full.Unknowns, 3) / 3 / MachineRates.Measure(bench, 1).Dgemm;
        Console.WriteLine($"{full.Unknowns:N0} unknowns in {full.Wall:F1} s: {full.Profile}\nmemory: {full.Prediction}; on 1 rank, {alone.Prediction}");
        Judge($"one dense Cholesky factorisation ({cholesky:F0} s) over the run", cholesky / full.Wall, least: 6);
        Judge("memory over both ranks, in GB", full.Memory["all_ranks"] / 1e9, most: 10);
        Judge("the report, in MB", reportBytes / 1e6, most: 15);
        Judge("the report and the pictures, as a share of the run", (full.Seconds["report"] + full.Seconds["pictures"]) / full.Wall, most: 0.05);
        Judge("1 rank over 2", alone.Wall / full.Wall, least: 1.6);
        Judge("from a mesh file over from the generator", fromFile.Wall / full.Wall, most: 1.1);
    }

    public static void SavedModel(Workbench bench)
    {
        Heading("A new waveform from the model of tube-full");
        bench.Run("tube-full", 2, "--save-model full.h5");
        string zeros = Path.Combine(bench.Folder, "zeros");
        (Measured Run, double Start, double Write) Round()
        {
            Measured run = bench.Run("tube-full", 2, "frequency= waveform.drive.hz=[20,700,3100,8000] --model full.h5");
            File.Delete(zeros);
            return (run, Time(() => bench.Program(2, "example")), Time(() => WriteZeros(zeros, run.Bytes)));
        }
        (Measured Run, double Start, double Write)[] rounds = [.. Enumerable.Range(0, ShortRepeats).Select(_ => Round())];
        Console.WriteLine($"the ratio in each round: {string.Join(", ", rounds.Select(round => $"{round.Run.Wall / (round.Start + round.Write):F2}"))}");
        (Measured reused, double start, double write) = (rounds.MinBy(round => round.Run.Wall).Run, rounds.Min(round => round.Start), rounds.Min(round => round.Write));
        Console.WriteLine($"{reused.Wall:F2} s: {reused.Profile}");
        Judge($"that over starting ({start:F2} s) and writing {Wording.Bytes(reused.Bytes)} ({write:F2} s)", reused.Wall / (start + write), most: 3);
    }

    public static void Scaling(Workbench bench)
    {
        Heading("From 10,000 to 100,000 unknowns, on 2 ranks");
        Growth("tube", bench.Run("tube", 2, "mesh.tube.refinement=1.45"), bench.Run("tube", 2, "mesh.tube.refinement=2.95"));
        Measured small = Tetrahedra(bench, 7.7), large = Tetrahedra(bench, 3.55);
        Growth("block of tetrahedra", small, large);
        Judge("the larger block, 1 rank over 2", bench.Run("block", 1).Wall / large.Wall, least: 1.6);
    }

    public static void MillionTetrahedra(Workbench bench)
    {
        Heading("A block of a million unknowns in tetrahedra, on 2 ranks");
        Measured run = Tetrahedra(bench, 1.64);
        Console.WriteLine($"{run.Unknowns:N0} unknowns in {run.Wall:F0} s: {run.Profile}\n{run.Prediction}");
        Judge("GB over both ranks", run.Memory["all_ranks"] / 1e9, most: 20);
    }

    /// <param name="bench">Where it is solved.</param>
    /// <param name="size">Of the cells, in hundredths of the block.</param>
    private static Measured Tetrahedra(Workbench bench, double size)
    {
        string folder = bench.WriteCase("block", Block);
        File.WriteAllText(
            Path.Combine(folder, "block.geo"),
            $"SetFactory(\"OpenCASCADE\"); Box(1) = {{0, 0, 0, 100, 100, 100}}; Physical Volume(\"block\") = {{1}}; Mesh.MeshSizeMin = {size}; Mesh.MeshSizeMax = {size};\n");
        bench.Tool("gmsh", "-3", "-bin", "block/block.geo");
        return bench.Run("block", 2);
    }

    /// <summary>Other work on the machine only ever slows a run, so the fastest counts. Runs take turns, so that a slow spell falls on all.</summary>
    private static Measured[] FastestOfEach(int repeats, params Func<Measured>[] runs)
    {
        Measured[][] rounds = [.. Enumerable.Range(0, repeats).Select(_ => Array.ConvertAll(runs, run => run()))];
        Console.WriteLine($"seconds in each round: {string.Join("; ", rounds.Select(round => string.Join(", ", round.Select(run => $"{run.Wall:F1}"))))}");
        return [.. runs.Select((_, i) => rounds.Select(round => round[i]).MinBy(run => run.Wall)!)];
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
