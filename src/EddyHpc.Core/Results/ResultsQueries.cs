using System.Runtime.InteropServices;

namespace EddyHpc.Results;

/// <summary>What the summary, the tables and the report all ask of a results file.</summary>
internal static class ResultsQueries
{
    public static bool HasCircuit(this ResultsFile results) => results.Attribute("/", "circuit_elements") is not null;

    /// <summary>The analysis whose signatures are shown. A transient's spectra serve only where there is no other.</summary>
    public static string SignatureAnalysis(this ResultsFile results) =>
        results.Contains($"/{results.Configurations[0]}/frequency/hz") ? "frequency" : "transient";

    /// <summary>A dataset whose last axis is x, y and z.</summary>
    public static Vec3[] Points(this ResultsFile results, string path) => [.. MemoryMarshal.Cast<double, Vec3>(results.Read(path))];

    /// <summary>Whether a scan's signal is a sensor's field, in tesla, and not an impedance.</summary>
    public static bool ScansField(this ResultsFile results, string signal) => results.Configurations
        .SelectMany(own => new[] { $"/{own}/frequency/scan/{signal}", $"/{own}/frequency/scan_signature/{signal}" })
        .Any(path => results.File.Attribute(path, "units") is "T");
}
