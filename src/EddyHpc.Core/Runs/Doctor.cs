using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Parallel;
using EddyHpc.Results.Hdf5;

namespace EddyHpc.Runs;

/// <summary>The doctor command. Collective.</summary>
internal static class Doctor
{
    // A cube of 4 × 4 × 4 cells, whose slowest time constant a separate solver gives to 2e-5.
    private const double CubeTau = 4.22741e-3;
    private const string Cube = """
        mesh.plate = { from = [0, 0, 0], to = [0.1, 0.1, 0.1], layers = 4, refinement = 0.67 }
        mesh.estimate = false
        conductor = [{ region = "plate", resistivity = 1e-7 }]
        modes.count = 1
        output = { report = false, fields = false }
        """;

    private static readonly string[] SizeVariables = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"];
    private static readonly string[] OldKernels = ["PRESCOTT", "CORE2", "NEHALEM", "SANDYBRIDGE", "BARCELONA", "KATMAI"];

    public static bool Run(RunLog log)
    {
        var grid = ProcessGrid.Current;
        log.Line($"EddyHpc   {typeof(Doctor).Assembly.GetName().Version!.ToString(3)} on {RuntimeInformation.FrameworkDescription}");
        log.Line($"MPI       {World.LibraryVersion()}");
        log.Line($"HDF5      {World.OnRoot(Hdf5File.LibraryVersion)}");
        log.Line($"BLAS      {Blas.LibraryFile}");
        log.Line($"MUMPS     {Mumps.Version ?? "not built in, so one rank factors R"}");
        log.Line($"grid      {Wording.Count(World.Size, "rank")} as {grid.Rows} x {grid.Columns}");
        Placement here = Placement.Current;
        double rate = DgemmRate();
        string line = $"host      {here.Host}: {Wording.Count(here.RanksOnHost, "rank")} of {Wording.Count(here.Threads, "thread")}, "
            + $"{Lanes.Bits}-bit vectors, BLAS kernel {Blas.Kernel ?? "unknown"}";
        foreach (string host in World.Gather(line).Distinct())
        {
            log.Line(host);
        }
        log.Line($"memory    {Wording.Bytes(MemoryBudget.OfRank)} a rank");
        log.Line($"DGEMM     {-World.Max(-rate) / 1e9:F1} GFLOP/s on the slowest rank's one thread");
        foreach (string warning in World.Gather(string.Join('\n', Warnings(rate))).SelectMany(lines => lines.Split('\n', StringSplitOptions.RemoveEmptyEntries)))
        {
            log.Warn(warning);
        }
        return SelfTest(log) & Mismatch() is null;
    }

    /// <summary>A launcher from another MPI starts each process as a job of one.</summary>
    public static string? Mismatch() => SizeVariables.Select(name => (Name: name, Size: int.TryParse(Environment.GetEnvironmentVariable(name), out int size) ? size : 0))
        .FirstOrDefault(entry => entry.Size > 0) is { Size: > 1 } launched && World.Size == 1 && !World.IsAlone
        ? $"the launcher started {launched.Size} processes ({launched.Name}), but MPI sees one: they are separate copies, each doing all the work. "
            + $"Use the mpiexec that belongs to {World.LibraryVersion()}, or srun --mpi=pmix."
        : null;

    private static IEnumerable<string> Warnings(double dgemmRate)
    {
        Placement here = Placement.Current;
        var grid = ProcessGrid.Current;
        string?[] warnings =
        [
            Mismatch(),
            here.RanksOnCores * here.Threads > Environment.ProcessorCount
                ? $"on {here.Host}, {Wording.Count(here.RanksOnCores * here.Threads, "thread")} share {Wording.Count(Environment.ProcessorCount, "core")}, which is slow. "
                    + "Start fewer ranks, unset OMP_NUM_THREADS and EDDYHPC_THREADS, or pass --bind-to none."
                : null,
            Avx2.IsSupported && OldKernels.Contains(Blas.Kernel?.ToUpperInvariant())
                ? $"on {here.Host}, OpenBLAS uses its {Blas.Kernel} kernel on a processor with AVX2. Set OPENBLAS_CORETYPE={(Avx512F.IsSupported ? "SkylakeX" : "Haswell")}."
                : null,
            Blas.Kernel is null && dgemmRate < 5e9 ? $"on {here.Host}, DGEMM is as slow as the reference BLAS. Build against OpenBLAS or the vendor's library." : null,
            grid.Columns > 4 * grid.Rows
                ? $"{World.Size} ranks make a grid of {grid.Rows} x {grid.Columns}, on which the dense methods communicate much. A count near a square is faster."
                : null,
        ];
        return warnings.OfType<string>();
    }

    private static double DgemmRate()
    {
        const int Size = 600;
        Matrix a = Matrix.Random(Size, Size, seed: 1), c = a * a;
        var clock = Stopwatch.StartNew();
        Blas.Multiply(a, false, a, false, c);
        return 2.0 * Size * Size * Size / clock.Elapsed.TotalSeconds;
    }

    private static bool SelfTest(RunLog log)
    {
        using ScratchFolder? scratch = World.OnRoot(() => new ScratchFolder("doctor"));
        string folder = World.Broadcast(scratch?.Path);
        bool passes = true;
        foreach (string method in (string[])["modal", "krylov"])
        {
            string path = new CaseRun(EddyCase.Parse(Cube).With("solver.method", method), new RunOptions { OutputDirectory = folder }, RunLog.Silent).Execute();
            double error = World.Max(World.OnRoot(() =>
            {
                using var results = ResultsFile.Open(path);
                return Math.Abs(results.Read("/background/modes/tau")[0] / CubeTau - 1);
            }));
            passes &= error < 1e-4;
            log.Line($"self-test {method}: {(error < 1e-4 ? "passed" : "FAILED")}; a cube's time constant is off by {error:g2}");
        }
        return passes;
    }
}
