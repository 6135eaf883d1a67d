using System.Globalization;
using System.Numerics;

namespace EddyHpc.Results.Exports;

/// <summary>CSV tables made from a results file. Where a value has an estimated error, it is rounded to the second digit of that.</summary>
internal static class Tables
{
    private const string Impedance = "resistance (ohm),reactance (ohm),resistance error (ohm),reactance error (ohm)";

    public static void Write(ResultsFile results, string folder)
    {
        const string Pair = "configuration,frequency (Hz),voltage at,current in";
        Table(folder, "time_constants", "configuration,mode,tau (s),error (s)", TimeConstants(results));
        Table(folder, "impedances", $"{Pair},{Impedance}", Impedances(results, "Z"));
        Table(folder, "impedance_changes", $"{Pair},{Impedance}", Impedances(results, "dZ").Where(row => row[4..6] is not [0.0, 0.0]));
        Table(folder, "forces", "configuration,force,frequency (Hz),axis,force (N),force error (N),torque (N m),torque error (N m)", Forces(results));
        if (results.HasCircuit())
        {
            const string Header = "configuration,frequency (Hz),terminal,real (A),imaginary (A),real error (A),imaginary error (A),real (V),imaginary (V),real error (V),imaginary error (V)";
            Table(folder, "terminals", Header, Terminals(results));
        }
        ScanTable(results, folder, "scans", "scan");
        ScanTable(results, folder, "scan_signatures", "scan_signature");
        foreach ((string analysis, string name) in new[] { ("frequency", "signatures"), ("transient", "transient_signatures") })
        {
            const string Header = "flaw,sensor,frequency (Hz),x (m),y (m),z (m),component,real (T),imaginary (T),real error (T),imaginary error (T)";
            Table(folder, name, Header, Signatures(results, analysis));
        }
        foreach (string configuration in results.Configurations.Where(configuration => results.Contains($"/{configuration}/transient/time")))
        {
            var transient = new TransientTable(results, configuration);
            Table(folder, transient.Name, string.Join(',', transient.Header.Select(Field)), transient.Rows());
        }
    }

    /// <summary>Both parts of a phasor, and then their errors.</summary>
    private static object[] Fields(Complex value, Complex error) =>
    [
        Uncertain.Rounded(value.Real, error.Real), Uncertain.Rounded(value.Imaginary, error.Imaginary),
        Uncertain.Field(error.Real), Uncertain.Field(error.Imaginary),
    ];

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
        let errors = results.Errors($"/{configuration}/modes/tau")
        from mode in results.Read($"/{configuration}/modes/tau").Index()
        select new object[] { configuration, mode.Index + 1, Uncertain.Rounded(mode.Item, errors[mode.Index]), Uncertain.Field(errors[mode.Index]) };

    private static IEnumerable<object[]> Impedances(ResultsFile results, string name) =>
        from configuration in results.Configurations
        where results.Contains($"/{configuration}/frequency/Z")
        let names = results.Lines("inputs")
        let count = results.Shape($"/{configuration}/frequency/Z")[1]
        from entry in Phasors(results, $"/{configuration}/frequency", name)
        select (object[])[configuration, entry.Hz, names[entry.Index / count], names[entry.Index % count], .. entry.Fields];

    private static IEnumerable<object[]> Terminals(ResultsFile results) =>
        from configuration in results.Configurations
        where results.Contains($"/{configuration}/frequency/drive")
        let names = results.Lines("inputs")
        let count = results.Shape($"/{configuration}/frequency/voltage")[1]
        let currents = Phasors(results, $"/{configuration}/frequency", "drive").Where(entry => entry.Index < count)
        from pair in currents.Zip(Phasors(results, $"/{configuration}/frequency", "voltage"))
        select (object[])[configuration, pair.First.Hz, names[pair.First.Index], .. pair.First.Fields, .. pair.Second.Fields];

    private static IEnumerable<object[]> Forces(ResultsFile results)
    {
        object[][] Fields(string path) => [.. results.Read(path).Zip(results.Errors(path), object[] (value, error) => [Uncertain.Rounded(value, error), Uncertain.Field(error)])];
        return
            from configuration in results.Configurations
            from name in results.File.Children($"/{configuration}/frequency/force")
            let hz = results.Read($"/{configuration}/frequency/hz")
            from entry in Fields($"/{configuration}/frequency/force/{name}").Zip(Fields($"/{configuration}/frequency/torque/{name}")).Index()
            select (object[])[configuration, name, hz[entry.Index / 3], $"{"xyz"[entry.Index % 3]}", .. entry.Item.First, .. entry.Item.Second];
    }

    /// <summary>If a sensor travels with a probe, some rows are fields, so a last column gives each row's unit.</summary>
    private static void ScanTable(ResultsFile results, string folder, string name, string quantity)
    {
        const string Either = "real (ohm or T),imaginary (ohm or T),real error (ohm or T),imaginary error (ohm or T),unit (ohm or T)";
        bool hasFields = results.File.Children("/scans").Any(results.ScansField);
        IEnumerable<object[]> rows =
            from configuration in results.Configurations
            from signal in results.File.Children($"/{configuration}/frequency/{quantity}")
            let points = results.Points($"/scans/{signal}")
            let unit = (object[])(hasFields ? [results.ScansField(signal) ? "T" : "ohm"] : [])
            from entry in Phasors(results, $"/{configuration}/frequency", $"{quantity}/{signal}")
            let point = points[entry.Index]
            select (object[])[configuration, signal, entry.Hz, point.X, point.Y, point.Z, .. entry.Fields, .. unit];
        Table(folder, name, $"configuration,coil,frequency (Hz),x (m),y (m),z (m),{(hasFields ? Either : Impedance)}", rows);
    }

    private static IEnumerable<object[]> Signatures(ResultsFile results, string analysis) =>
        from flaw in results.Configurations
        from sensor in results.File.Children($"/{flaw}/{analysis}/signature")
        let points = results.Points($"/sensors/{sensor}")
        let component = results.File.Attribute<string>($"/sensors/{sensor}", "component")
        from entry in Phasors(results, $"/{flaw}/{analysis}", $"signature/{sensor}")
        let point = points[component == "all" ? entry.Index / 3 : entry.Index]
        select (object[])
        [
            flaw, sensor, entry.Hz, point.X, point.Y, point.Z,
            component == "all" ? $"{"xyz"[entry.Index % 3]}" : component, .. entry.Fields,
        ];

    private static IEnumerable<(double Hz, int Index, object[] Fields)> Phasors(ResultsFile results, string group, string name) =>
        results.Read($"{group}/hz").SelectMany((hz, f) => results.ReadComplex($"{group}/{name}", f..(f + 1))
            .Zip(results.ComplexErrors($"{group}/{name}", f..(f + 1)), Fields).Select((fields, index) => (hz, index, fields)));
}
