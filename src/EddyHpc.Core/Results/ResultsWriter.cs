using System.Runtime.InteropServices;
using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Results.Hdf5;

namespace EddyHpc.Results;

/// <summary>The parts of results.h5 that no analysis writes: what was solved, how, and at what cost.</summary>
internal static class ResultsWriter
{
    public const int FormatVersion = 1;
    public const string FileName = "results.h5";

    // Readers may count on these, though a run has no such phase.
    private static readonly string[] ListedPhases = ["assemble", "factor", "step", "total"];

    public static void WriteHeader(Hdf5File file, Problem problem, ModelHeader solved, int ranks)
    {
        (string, object)[] attributes =
        [
            ("format_version", FormatVersion), ("complete", false), ("case", problem.Text), ("origin", problem.Origin), ("fingerprint", problem.Fingerprint),
            ("method", SolverSettings.NameOf(solved.Method)), ("ranks", ranks), ("cells", problem.SolvedCells ?? problem.Solid.Cells.Length), ("unknowns", solved.Unknowns),
            ("order", solved.Order), ("symmetry", "none"),
            ("configurations", string.Join('\n', problem.Configurations.Select(configuration => configuration.Name))),
            ("inputs", string.Join('\n', problem.Inputs.Select(input => input.Name))),
        ];
        foreach ((string name, object value) in attributes)
        {
            file.SetAttribute("/", name, value);
        }
        foreach (string phase in ListedPhases)
        {
            file.SetAttribute("/timing", phase, 0.0);
        }
        if (problem.Network is { } network)
        {
            file.SetAttribute("/", "circuit_elements", network.Branches.Length);
        }
        foreach (Sensor sensor in problem.Sensors)
        {
            WritePoints(file, $"/sensors/{sensor.Name}", sensor.Points, [sensor.Points.Length]);
            file.SetAttribute($"/sensors/{sensor.Name}", "component", sensor.Component ?? "all");
        }
        foreach (Scan scan in problem.AllScans)
        {
            Vec3[] positions = [.. scan.Shifts.Select(shift => scan.Start + shift)];
            foreach (string name in scan.Signals.Select(signal => signal.Name))
            {
                WritePoints(file, $"/scans/{name}", positions, scan.Shape);
            }
        }
    }

    public static void WritePoints(Hdf5File file, string path, Vec3[] points, int[] shape) =>
        file.Write(new Dataset(path, [.. shape, 3], "m"), MemoryMarshal.Cast<Vec3, double>(points));

    /// <summary>Each phase's seconds, and the most memory that any rank had used by its end.</summary>
    public static void WriteCosts(Hdf5File file, IEnumerable<KeyValuePair<string, PhaseCost>> phases)
    {
        foreach ((string phase, PhaseCost cost) in phases)
        {
            file.SetAttribute("/timing", phase, cost.Seconds);
            file.SetAttribute("/memory", phase, cost.PeakBytes);
        }
    }

    public static void RequireVersion(Hdf5File file, int newest)
    {
        if (file.Attribute<double>("/", "format_version") is var version && version > newest)
        {
            throw new InputException(file.Path, $"the file has format version {version}, and this EddyHpc reads up to {newest}. Use a newer EddyHpc.");
        }
    }
}
