using EddyHpc.Cases;
using EddyHpc.Report;
using EddyHpc.Results;

namespace EddyHpc.Runs;

/// <summary>The files that a run will write, known before any work.</summary>
internal static class PlannedFiles
{
    // The report: its scripts and curves, and its 3D view.
    private const double PageBytes = 1.5e6, PageBytesInCell = 60;

    // A number with all its digits, as text.
    private const double TextBytes = 21;

    /// <summary>Those beside results.h5, relative to its folder.</summary>
    public static IEnumerable<string> Beside(Problem problem)
    {
        Studies studies = problem.Studies;
        bool hasPhasors = studies.Hz.Length > 0, hasSignatures = problem.Configurations.Length > 1 && problem.Sensors.Length > 0;
        (bool IsWritten, string Name)[] single =
        [
            (problem.Output.WritesReport, ReportPage.FileName),
            (studies.ModeCount > 0, "tables/time_constants.csv"),
            (hasPhasors && problem.Terminals > 0, "tables/impedances.csv"),
            (hasPhasors && problem.Network is not null, "tables/terminals.csv"),
            (hasPhasors && problem.Forces.Length > 0, "tables/forces.csv"),
            (hasPhasors && problem.Terminals > problem.Ports.Length, "tables/impedance_changes.csv"),
            (hasPhasors && problem.AllScans.Any(), "tables/scans.csv"),
            (hasPhasors && problem.AllScans.Any() && problem.Configurations.Length > 1, "tables/scan_signatures.csv"),
            (hasPhasors && hasSignatures, "tables/signatures.csv"),
            (Tones(problem) > 0 && hasSignatures, "tables/transient_signatures.csv"),
        ];
        IEnumerable<string> OfConfiguration(string name) =>
        [
            .. problem.Terminals > 0 ? [$"circuits/{name}.cir"] : Array.Empty<string>(),
            .. problem.Terminals > 0 && hasPhasors ? [$"circuits/{name}.s{problem.Terminals}p"] : Array.Empty<string>(),
            .. studies.Transient is null
                ? Array.Empty<string>()
                : [$"tables/transient_of_{name}.csv", $"tables/transient_excerpt_of_{name}.csv"],
            .. Drawings(problem).SelectMany(drawing =>
                new[] { $"fields/{name}_{drawing.Kind}.pvd", $"fields/{name}_{drawing.Kind}_{drawing.Number}.vtu" }),
        ];
        return single.Where(file => file.IsWritten).Select(file => file.Name)
            .Concat(problem.Configurations.SelectMany(configuration => OfConfiguration(SafeFiles.FileName(configuration.Name)))).Distinct();
    }

    /// <summary>The size of results.h5's series, which is nearly all of it when it is large.</summary>
    public static double ResultsBytes(Problem problem)
    {
        double configurations = problem.Configurations.Length, withSignatures = 2 * configurations - 1;
        double losses = 1 + problem.Regions.Length + 6 * problem.Forces.Length;
        double samples = problem.Studies.Transient is { } transient ? transient.Kept + 1.0 : 0;
        double inSample = 1 + problem.Inputs.Length + problem.Probes + problem.Terminals + losses;
        double inFrequency =
            configurations * (1 + losses + 2 * (problem.Inputs.Length + problem.CrossSections.Length + problem.Terminals * (problem.Terminals + 1.0)))
            + withSignatures * 2 * (problem.SensorValues + (double)problem.ScanColumns);
        double spectra = Tones(problem) * withSignatures * 2 * problem.SensorValues;
        return 8 * (configurations * samples * inSample + problem.Studies.Hz.Length * inFrequency + spectra + problem.SensorValues);
    }

    /// <summary>The size of the whole folder, without a saved model.</summary>
    public static double Bytes(Problem problem)
    {
        double configurations = problem.Configurations.Length, cells = problem.Solid.Cells.Length, frequencies = problem.Studies.Hz.Length;
        double tableRows = configurations * frequencies * (problem.Terminals * problem.Terminals + (double)problem.ScanColumns)
            + (configurations - 1) * (frequencies + Tones(problem)) * problem.SensorValues;
        double corners = problem.Solid.Cells.Sum(cell => cell.Nodes.Length);
        double inDrawing = 24 * Math.Min(problem.Solid.Mesh.Nodes.Length, corners) + 4 * corners + 45 * cells;
        double page = problem.Output.WritesReport ? PageBytes + PageBytesInCell * cells : 0;
        double inTransientTable = Math.Min(5e5,
            (problem.Studies.Transient?.Kept ?? 0) * (2.0 + problem.Inputs.Length + problem.Terminals + problem.Probes));
        return ResultsBytes(problem) + TextBytes * (5 * tableRows + configurations * inTransientTable)
            + configurations * Drawings(problem).Count() * inDrawing + page;
    }

    private static int Tones(Problem problem) => problem.Studies.Transient is null
        ? 0
        : problem.Inputs.Where(input => input.Waveform.IsMultisine).Select(input => input.Waveform.Terms.Length)
        .DefaultIfEmpty().Max();

    private static IEnumerable<(string Kind, int Number)> Drawings(Problem problem) => !problem.Output.WritesFields ? [] :
    [
        .. problem.Output.FieldFrequencies.Select(index => ("frequency", index)),
        .. problem.Output.FieldSteps.Select(step => ("time", step)),
        .. problem.Output.FieldModes.Select(mode => ("mode", mode + 1)),
    ];
}
