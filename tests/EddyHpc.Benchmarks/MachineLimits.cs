using System.Diagnostics;
using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Integrals;
using EddyHpc.Meshes;
using EddyHpc.Models;
using EddyHpc.Operators;
using EddyHpc.Operators.Compressed;
using EddyHpc.Parallel;
using EddyHpc.Solvers;
using EddyHpc.Solvers.Krylov;

namespace EddyHpc.Benchmarks;

/// <summary>The Krylov method's three large steps, each as a share of what limits it, with all ranks at work together.</summary>
internal static class MachineLimits
{
    public const string Command = "--limits";

    private const int ManyVectors = 16, Repeats = 5;

    public static void Run(Workbench bench)
    {
        Workbench.Heading("Shares of the machine's limits, on 2 ranks");
        // A forced kernel would understate what the processor can do.
        string? forced = Environment.GetEnvironmentVariable("OPENBLAS_CORETYPE");
        Environment.SetEnvironmentVariable("OPENBLAS_CORETYPE", null);
        var rates = MachineRates.Measure(bench, 1);
        Environment.SetEnvironmentVariable("OPENBLAS_CORETYPE", forced);
        foreach (string name in (string[])["tube-full", "sphere"])
        {
            Console.Write(bench.Launch(2, typeof(MachineLimits).Assembly.Location, Command, name, $"{rates.Dgemm}", $"{rates.Bandwidth}"));
        }
    }

    public static int MeasureOnTheseRanks(string example, double dgemm, double bandwidth)
    {
        CaseReader reader = EddyCase.Example(example).Open(RunLog.Silent);
        Problem problem = reader.Bind(reader.ReadMesh());
        var prepared = new Preparation(problem);
        var shared = new Discretization(problem, prepared.Space, RunLog.Silent);
        using var operators = new LoopOperators(shared, null, prepared, PointIntegrator.FieldTolerance);
        operators.FinishFactoring();

        var clock = Stopwatch.StartNew();
        using var inductance = new CompressedInductance(
            shared.Share, prepared.Partition, new Sensitivity(problem).Compression, new(Task.CompletedTask), RunLog.Silent, IModelStore.None)
        {
            Rounds = true,
        };
        double assembly = World.Max(clock.Elapsed.TotalSeconds), distances = Lanes.HasWidePacks ? DistancesInSecond<WidePack<float>>() : DistancesInSecond<NarrowPack<float>>();
        var products = new LoopInductance(operators.Loops, inductance, RunLog.Silent);
        DistributedRows[] Vectors(int count) => [.. problem.Configurations.Select((_, c) => operators.Loops.Vectors(c == 0 ? count : 0, (vector, loop) => Math.Sin(vector + loop)))];
        (DistributedRows[] one, DistributedRows[] many) = (Vectors(1), Vectors(ManyVectors));
        double factorEntries = prepared.Workload.EntriesInFactor;
        // Each number of L acts on three components, mostly in both directions. A solve goes through the factor twice.
        (string Step, double Seconds, double Least, string Limit)[] steps =
        [
            ("assembly", assembly, LeastDistances(prepared) / distances, $"{distances / 1e9:F1} G inverse distances a second"),
            ("a product with 1 vector", MachineRates.Best(Repeats, () => products.Times(one)), inductance.Bytes / bandwidth, "memory bandwidth"),
            ($"a product with {ManyVectors}", MachineRates.Best(Repeats, () => products.Times(many)), 12 * ManyVectors * inductance.Numbers / dgemm, "DGEMM"),
            ("a solve with 1 vector", MachineRates.Best(Repeats, () => operators.Currents(one)), 16 * factorEntries / bandwidth, "memory bandwidth"),
            ($"a solve with {ManyVectors}", MachineRates.Best(Repeats, () => operators.Currents(many)), 4 * ManyVectors * factorEntries / dgemm, "DGEMM"),
        ];
        foreach ((string step, double seconds, double least, string limit) in steps)
        {
            Job.Output.WriteLine($"{example}: {step,-26}{seconds,8:F3} s{least / seconds,7:F2} of {limit}");
        }
        return 0;
    }

    /// <summary>What the lowest Gauss rules would take for the stored pairs of cells: 4 points in a tetrahedron, and 8 in any other cell.</summary>
    private static double LeastDistances(Preparation prepared)
    {
        double Points(BoxTree.Node node) => prepared.Space.NumbersOf(node).ToArray().Sum(cell => prepared.Space.Solid.Cells[cell].Kind == CellKind.Tetrahedron ? 4 : 8);
        return prepared.Partition.Near.Concat(prepared.Partition.Mixed).Sum(block => Points(block.Rows.Node) * Points(block.Columns.Node));
    }

    private static unsafe double DistancesInSecond<TPack>()
        where TPack : unmanaged, IPack<TPack, float>
    {
        const int Points = 256, Rounds = 400_000;
        using var buffer = new NativeBuffer<float>(4 * Points);
        var panel = new Panel<float>(buffer.Pointer, Points, 1);
        TileKernels<TPack, float>.SetPoints(panel, [.. Enumerable.Range(1, Points).Select(i => new Vec3(i, 1, 2))], default);
        return (double)World.Size * Points * Rounds / MachineRates.Best(Repeats, () =>
        {
            for (int round = 0; round < Rounds; round++)
            {
                TileKernels<TPack, float>.InverseDistances(0, 0, -round, panel, buffer.Pointer + 3 * Points);
            }
        });
    }
}
