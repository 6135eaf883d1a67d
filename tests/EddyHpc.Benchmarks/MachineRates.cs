using System.Diagnostics;
using System.Globalization;
using System.Numerics.Tensors;
using EddyHpc.Algebra;
using EddyHpc.Parallel;

namespace EddyHpc.Benchmarks;

/// <summary>The yardsticks, with all ranks at work together: DGEMM in flop/s, reading memory in bytes/s, and one PDPOTRF in seconds.</summary>
internal sealed record MachineRates(double Dgemm, double Bandwidth, double Cholesky, string Kernel)
{
    public const string Command = "--rates";

    private const int DgemmSize = 2000, StreamLength = 1 << 26, Repeats = 3;

    public static MachineRates Measure(Workbench bench, int choleskySize)
    {
        string[] words = bench.Launch(2, typeof(MachineRates).Assembly.Location, Command, $"{choleskySize}").Split();
        double Number(int index) => double.Parse(words[index], CultureInfo.InvariantCulture);
        var rates = new MachineRates(Number(0), Number(1), Number(2), words[3]);
        Console.WriteLine($"2 ranks of 1 thread: DGEMM {rates.Dgemm / 1e9:F1} GFLOP/s ({rates.Kernel} kernel), memory bandwidth {rates.Bandwidth / 1e9:F1} GB/s");
        return rates;
    }

    public static int MeasureOnTheseRanks(int choleskySize)
    {
        Matrix a = Matrix.Random(DgemmSize, DgemmSize, seed: 1), c = new(DgemmSize, DgemmSize);
        double[] stream = new double[StreamLength];
        Array.Fill(stream, 1);
        var diagonal = new SparseMatrix(
            choleskySize, [.. Enumerable.Range(0, choleskySize + 1)], [.. Enumerable.Range(0, choleskySize)], [.. Enumerable.Repeat(1.0, choleskySize)]);
        using var definite = new DistributedMatrix(choleskySize, choleskySize);
        definite.Storage.Slice(0, (int)definite.Storage.Length).Fill(1);
        definite.Add(diagonal, choleskySize);

        double dgemm = World.Size * 2.0 * Math.Pow(DgemmSize, 3) / Best(Repeats, () => Blas.Multiply(a, false, a, false, c));
        double bandwidth = World.Size * 8.0 * StreamLength / Best(Repeats, () => TensorPrimitives.Sum<double>(stream));
        Job.Output.WriteLine($"{dgemm} {bandwidth} {Best(1, () => Scalapack.Cholesky(definite))} {Blas.Kernel ?? "unknown"}");
        return 0;
    }

    public static double Best(int repeats, Action work) => Enumerable.Range(0, repeats).Min(_ =>
    {
        World.Barrier();
        var clock = Stopwatch.StartNew();
        work();
        return World.Max(clock.Elapsed.TotalSeconds);
    });
}
