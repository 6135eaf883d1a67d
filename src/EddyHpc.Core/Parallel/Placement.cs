using System.Globalization;

namespace EddyHpc.Parallel;

/// <summary>Where this rank runs and how many threads it may use. The first use is collective.</summary>
/// <param name="Host">The host's name.</param>
/// <param name="RanksOnHost">How many ranks share the host's memory.</param>
/// <param name="RanksOnCores">How many ranks are bound to the same cores as this one.</param>
/// <param name="Threads">The threads of this rank.</param>
internal sealed record Placement(string Host, int RanksOnHost, int RanksOnCores, int Threads)
{
    private static readonly string[] ThreadVariables = ["EDDYHPC_THREADS", "OMP_NUM_THREADS"];
    private static readonly Lazy<Placement> Found = new(Find);

    public static Placement Current => Found.Value;

    private static Placement Find()
    {
        string host = Environment.MachineName;
        string cores = $"{host} {File.ReadLines("/proc/self/status").FirstOrDefault(line => line.StartsWith("Cpus_allowed:", StringComparison.Ordinal))}";
        int onHost = World.Gather(host).Count(other => other == host);
        int onCores = World.Gather(cores).Count(other => other == cores);
        int asked = ThreadVariables
            .Select(name => int.TryParse(Environment.GetEnvironmentVariable(name), CultureInfo.InvariantCulture, out int count) ? count : 0)
            .FirstOrDefault(count => count > 0);
        return new Placement(host, onHost, onCores, asked > 0 ? asked : Math.Max(1, Environment.ProcessorCount / onCores));
    }
}
