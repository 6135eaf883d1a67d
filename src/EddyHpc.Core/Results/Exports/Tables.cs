using System.Globalization;
using System.Numerics;

namespace EddyHpc.Results.Exports;

/// <summary>CSV tables of time constants, impedances, scans and signatures, made from a results file.</summary>
internal static class Tables
{
    public static void Write(ResultsFile results, string folder)
    {
        Table(folder, "time_constants", "configuration,mode,tau (s)", TimeConstants(results));
        Table(folder, "impedances", "configuration,frequency (Hz),voltage at,current in,resistance (ohm),reactance (ohm)", Impedances(results));
        Table(folder, "scans", "configuration,coil,frequency (Hz),x (m),y (m),z (m),resistance (ohm),reactance (ohm)", Scans(results));
        foreach ((string analysis, string name) in new[] { ("frequency", "signatures"), ("transient", "transient_signatures") })
        {
            Table(folder, name, "flaw,sensor,frequency (Hz),x (m),y (m),z (m),component,real (T),imaginary (T)", Signatures(results, analysis));
        }
    }

    private static void Table(string folder, string name, string header, IEnumerable<object[]> rows)
    {
        if (rows.Any())
        {
            SafeFiles.WriteText(Path.Combine(folder, $"{name}.csv"), file =>
            {
                file.WriteLine(header);
                foreach (object[] row in rows)
                {
                    file.WriteLine(string.Join(',', row.Select(Field)));
                }
            });
        }
    }

    /// <summary>A name that a spreadsheet would take for a formula gets an apostrophe before it.</summary>
    private static string Field(object value) => value switch
    {
        string text when text.TrimStart() is ['=' or '+' or '-' or '@', ..] => Field($"'{text}"),
        string text => text.Any(c => c is ',' or ';' or '"') ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text,
        _ => Convert.ToString(value, CultureInfo.InvariantCulture)!,
    };

    private static IEnumerable<object[]> TimeConstants(ResultsFile results) =>
        from configuration in results.Configurations
        where results.Contains($"/{configuration}/modes/tau")
        from mode in results.Read($"/{configuration}/modes/tau").Index()
        select new object[] { configuration, mode.Index + 1, mode.Item };

    private static IEnumerable<object[]> Impedances(ResultsFile results) =>
        from configuration in results.Configurations
        where results.Contains($"/{configuration}/frequency/Z")
        let names = results.Lines("inputs")
        let count = results.Shape($"/{configuration}/frequency/Z")[1]
        from entry in Phasors(results, $"/{configuration}/frequency", "Z")
        select new object[] { configuration, entry.Hz, names[entry.Index / count], names[entry.Index % count], entry.Value.Real, entry.Value.Imaginary };

    private static IEnumerable<object[]> Scans(ResultsFile results) =>
        from configuration in results.Configurations
        from coil in results.File.Children($"/{configuration}/frequency/scan")
        let points = results.Read($"/scans/{coil}")
        from entry in Phasors(results, $"/{configuration}/frequency", $"scan/{coil}")
        let first = 3 * entry.Index
        select new object[] { configuration, coil, entry.Hz, points[first], points[first + 1], points[first + 2], entry.Value.Real, entry.Value.Imaginary };

    private static IEnumerable<object[]> Signatures(ResultsFile results, string analysis) =>
        from flaw in results.Configurations
        from sensor in results.File.Children($"/{flaw}/{analysis}/signature")
        let points = results.Read($"/sensors/{sensor}")
        let component = results.File.Attribute<string>($"/sensors/{sensor}", "component")
        from entry in Phasors(results, $"/{flaw}/{analysis}", $"signature/{sensor}")
        let first = component == "all" ? entry.Index / 3 * 3 : 3 * entry.Index
        select new object[]
        {
            flaw, sensor, entry.Hz, points[first], points[first + 1], points[first + 2],
            component == "all" ? $"{"xyz"[entry.Index % 3]}" : component, entry.Value.Real, entry.Value.Imaginary,
        };

    private static IEnumerable<(double Hz, int Index, Complex Value)> Phasors(ResultsFile results, string group, string name) =>
        results.Read($"{group}/hz").SelectMany((hz, f) => results.ReadComplex($"{group}/{name}", f..(f + 1)).Select((value, index) => (hz, index, value)));
}
