using System.Globalization;
using static EddyHpc.Benchmarks.Workbench;

namespace EddyHpc.Benchmarks;

/// <summary>How the work, the memory and the messages of a rank fall with the number of ranks. They may share cores, so processor time counts.</summary>
internal static class RankScaling
{
    private const int SamplesInSecond = 200;

    // A rank that waits polls in these, and yields its core.
    private static readonly string[] Waiting = ["libmpi", "libopen-pal", "libopen-rte", "mca_", "libevent", "sched_yield"];

    public static void Run(Workbench bench)
    {
        Heading("tube-full without flaws, from 2 ranks to 16");
        Rank few = Largest(bench, 2), many = Largest(bench, 16);
        Judge("fall in the largest rank's memory above a tiny run's", few.Bytes / many.Bytes, least: 4);
        Judge("fall in its processor time outside MPI", few.Seconds / many.Seconds, least: 5);
    }

    private static Rank Largest(Workbench bench, int ranks)
    {
        double idle = bench.Run("busbar", ranks, "mesh.plate.refinement=0.05 mesh.plate.layers=2 solver.method=krylov").Memory["total"];
        bench.Prefix =
        [
            "env", "OMPI_MCA_pml=ob1,monitoring", "OMPI_MCA_pml_monitoring_enable=1", "OMPI_MCA_pml_monitoring_enable_output=3", $"OMPI_MCA_pml_monitoring_filename=sent-{ranks}",
            "OMPI_MCA_mpi_yield_when_idle=1", "perf", "record", "--quiet", "--freq", $"{SamplesInSecond}", "--call-graph", "fp", "--output", "samples", "--",
        ];
        Measured run = bench.Run("tube-full", ranks, "flaw=");
        bench.Prefix = [];
        double[] seconds = [.. WorkOfProcesses(bench).OrderDescending().Take(ranks)];
        (double Bytes, double Messages)[] sent = Array.ConvertAll(Directory.GetFiles(bench.Folder, $"sent-{ranks}.*"), Sent);
        Console.WriteLine(
            $"{ranks} ranks: {seconds[0]:F1} s outside MPI on the busiest and {seconds[ranks / 2]:F1} s on the median; {Wording.Bytes(run.Memory["total"] - idle)} above a tiny run on the largest "
            + $"and {Wording.Bytes(run.Memory["all_ranks"] / ranks - idle)} on average; a rank sends at most {Wording.Bytes(sent.Max(own => own.Bytes))} in {sent.Max(own => own.Messages):N0} messages"
            + $", and on average {Wording.Bytes(sent.Average(own => own.Bytes))}\n  {run.Prediction}");
        return new Rank(seconds[0], run.Memory["total"] - idle);
    }

    /// <summary>Each sample is a process's number and its stack. The first frame outside the kernel tells whether it was in MPI.</summary>
    private static IEnumerable<double> WorkOfProcesses(Workbench bench) =>
        from sample in bench.Tool("perf", "script", "--input", "samples", "--fields", "pid,ip,sym,dso").Split("\n\n", StringSplitOptions.RemoveEmptyEntries)
        let lines = sample.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
        let frame = lines.Skip(1).FirstOrDefault(line => !line.Contains("kernel", StringComparison.Ordinal) || line.Contains("blas", StringComparison.Ordinal), "")
        where lines.Length > 0 && !Waiting.Any(frame.Contains)
        group sample by lines[0] into ofProcess
        select ofProcess.Count() / (double)SamplesInSecond;

    /// <summary>Open MPI's monitor has a line for each receiver: E, two ranks, "N bytes" and "N msgs sent".</summary>
    private static (double Bytes, double Messages) Sent(string file)
    {
        string[][] rows = [.. File.ReadLines(file).Select(line => line.Split('\t')).Where(row => row[0] == "E")];
        double Total(int column) => rows.Sum(row => double.Parse(row[column].Split(' ')[0], CultureInfo.InvariantCulture));
        return (Total(3), Total(4));
    }

    private sealed record Rank(double Seconds, double Bytes);
}
