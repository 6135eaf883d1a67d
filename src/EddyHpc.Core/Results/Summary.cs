using System.Numerics;

namespace EddyHpc.Results;

/// <summary>The closing text of a run: its main results, and its time and memory by phase.</summary>
internal sealed class Summary(ResultsFile results, RunLog log)
{
    private const int MostListed = 6;

    public void PrintResults()
    {
        foreach (string configuration in results.Configurations)
        {
            log.Line();
            log.Line($"{configuration}:");
            Modes($"/{configuration}/modes/tau");
            Frequency($"/{configuration}/frequency");
            Transient($"/{configuration}/transient");
            FluxDensities(configuration);
            Signatures($"/{configuration}/{results.SignatureAnalysis()}");
        }
        log.Line();
        log.Line(ErrorReport.Sentence(results));
    }

    public void PrintCosts(IEnumerable<KeyValuePair<string, PhaseCost>> phases)
    {
        log.Line();
        log.Line($"{"phase",-20}{"seconds",10}  peak memory of a rank");
        foreach ((string phase, PhaseCost cost) in phases)
        {
            log.Line(RunLog.IsPart(phase) ? $"  {phase.Split('_')[1],-18}{cost.Seconds,10:F2}" : $"{phase,-20}{cost.Seconds,10:F2}  {Wording.Bytes(cost.PeakBytes)}");
        }
    }

    /// <summary>The first and last of a list's indices, and one a little past the middle.</summary>
    private static IEnumerable<int> Few(int count) => count <= 3 ? Enumerable.Range(0, count) : [0, (int)(0.64 * count), count - 1];

    private void Modes(string path)
    {
        if (results.Contains(path))
        {
            log.Line($"  slowest time constants (s): {string.Join(", ", results.Read(path).Take(MostListed).Zip(results.Errors(path), Uncertain.Text))}");
        }
    }

    private void Frequency(string group)
    {
        if (!results.Contains($"{group}/hz"))
        {
            return;
        }
        (double[] hz, double[] loss, string[] inputs) = (results.Read($"{group}/hz"), results.Read($"{group}/loss"), results.Lines("inputs"));
        int terminals = results.Shape($"{group}/Z")[1];
        foreach (int f in Few(hz.Length))
        {
            log.Line($"  {hz[f],8:g6} Hz: loss {Uncertain.Text(loss[f], results.Errors($"{group}/loss", f..(f + 1))[0])} W");
            foreach ((int terminal, string name) in Enumerable.Range(0, Math.Min(terminals, 2)).SelectMany(terminal => new[] { (terminal, "Z"), (terminal, "dZ") }))
            {
                (Complex value, Complex error) = Phasors($"{group}/{name}", f)[terminal * (terminals + 1)];
                if (name == "Z" || value != 0)
                {
                    log.Line($"{"",15}{name} of {inputs[terminal]} {Uncertain.Text(value, error)} ohm");
                }
            }
            foreach (int terminal in Enumerable.Range(0, results.HasCircuit() ? Math.Min(terminals, 3) : 0))
            {
                (Complex value, Complex error) = Phasors($"{group}/drive", f)[terminal];
                log.Line($"{"",15}current of {inputs[terminal]} {Uncertain.Text(value, error)} A");
            }
            foreach (string path in results.File.Children($"{group}/force").Take(MostListed).Select(name => $"{group}/force/{name}"))
            {
                IEnumerable<string> parts = results.Read(path, f..(f + 1)).Zip(results.Errors(path, f..(f + 1)), Uncertain.Text);
                log.Line($"{"",15}mean force {path.Split('/')[^1]} ({string.Join(", ", parts)}) N");
            }
            foreach (string sensor in results.File.Children($"{group}/B").Take(group == $"/{results.Configurations[0]}/frequency" ? 2 : 0))
            {
                (Complex value, Complex error) = Phasors($"{group}/B/{sensor}", f).MaxBy(phasor => phasor.Value.Magnitude);
                log.Line($"{"",15}largest B at {sensor} {Uncertain.Text(value, error)} T");
            }
        }
        foreach (string signal in results.File.Children($"{group}/scan_signature"))
        {
            (Complex peak, Complex error) = Phasors($"{group}/scan_signature/{signal}", hz.Length - 1).MaxBy(phasor => phasor.Value.Magnitude);
            (string symbol, string unit) = results.ScansField(signal) ? ("B", "T") : ("Z", "ohm");
            log.Line($"  scan of {signal} at {hz[^1]:g6} Hz: the flaw changes {symbol} by up to {Uncertain.Text(peak, error)} {unit}");
        }
    }

    private (Complex Value, Complex Error)[] Phasors(string path, int row) =>
        [.. results.ReadComplex(path, row..(row + 1)).Zip(results.ComplexErrors(path, row..(row + 1)))];

    private void Transient(string group)
    {
        if (!results.Contains($"{group}/loss"))
        {
            return;
        }
        void Peak(string name, int[] columns, Func<int, string> label, string units)
        {
            (int column, (int step, double peak)) = columns.Zip(Series.Peaks(results, $"{group}/{name}", columns)).MaxBy(entry => Math.Abs(entry.Second.Value));
            string value = Uncertain.Text(peak, results.SeriesErrors($"{group}/{name}", column, [step])[0]);
            log.Line($"  transient: the {label(column)} peaks at {value} {units} at {results.Read($"{group}/time", step..(step + 1))[0]:g5} s");
        }
        Peak("loss", [0], _ => "loss", "W");
        foreach (string name in results.File.Children($"{group}/current"))
        {
            Peak($"current/{name}", [0], _ => $"current through {name}", "A");
        }
        foreach ((int terminal, string name) in results.Lines("inputs").Take(results.HasCircuit() ? Math.Min(results.Shape($"{group}/voltage")[1], 3) : 0).Index())
        {
            Peak("drive", [terminal], _ => $"current of {name}", "A");
        }
        foreach (string name in results.File.Children($"{group}/force").Take(MostListed))
        {
            Peak($"force/{name}", [0, 1, 2], axis => $"force {name} along {"xyz"[axis]}", "N");
        }
    }

    private void FluxDensities(string configuration)
    {
        var peaks =
            from analysis in (string[])["frequency", "transient"]
            from link in results.File.Children($"/{configuration}/{analysis}/largest_B")
            group results.Read($"/{configuration}/{analysis}/largest_B/{link}").Max() by Uri.UnescapeDataString(link);
        foreach (IGrouping<string, double> material in peaks)
        {
            log.Line($"  largest B in a cell of {material.Key}: about {material.Max():g2} T");
        }
    }

    private void Signatures(string group)
    {
        foreach (string sensor in results.File.Children($"{group}/signature"))
        {
            (double[] hz, Vec3[] points) = (results.Read($"{group}/hz"), results.Points($"/sensors/{sensor}"));
            log.Line($"  signature at the sensor {sensor}, where it peaks:");
            foreach (int f in Few(hz.Length))
            {
                (Complex Value, Complex Error)[] values = Phasors($"{group}/signature/{sensor}", f);
                int each = values.Length / points.Length, peak = values.Index().MaxBy(value => value.Item.Value.Magnitude).Index;
                (double x, double y, double z) = points[peak / each];
                var point = new Vec3(Math.Round(x, 12), Math.Round(y, 12), Math.Round(z, 12));
                log.Line($"  {hz[f],8:g6} Hz: {Uncertain.Text(1e9 * values[peak].Value, 1e9 * values[peak].Error)} nT{(each == 3 ? $" along {"xyz"[peak % 3]}" : "")} at {point} m");
            }
        }
    }
}
