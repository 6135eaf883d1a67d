using System.Numerics;

namespace EddyHpc.Results;

/// <summary>The closing text of a run: its main results, and its time and memory by phase.</summary>
internal sealed class Summary(ResultsFile results, RunLog log)
{
    private const int MostListed = 6;

    public static string Phasor(Complex value) => $"{value.Real:g5} {(value.Imaginary < 0 ? '-' : '+')} {Math.Abs(value.Imaginary):g5}j";

    public void PrintResults()
    {
        foreach (string configuration in results.Configurations)
        {
            log.Line();
            log.Line($"{configuration}:");
            Modes($"/{configuration}/modes/tau");
            Frequency($"/{configuration}/frequency");
            Transient($"/{configuration}/transient");
            Signatures($"/{configuration}/{(results.Contains($"/{configuration}/frequency/hz") ? "frequency" : "transient")}");
        }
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

    /// <summary>The first, middle and last of a list's indices.</summary>
    private static IEnumerable<int> Few(int count) => count <= 3 ? Enumerable.Range(0, count) : [0, (int)(0.64 * count), count - 1];

    private void Modes(string path)
    {
        if (results.Contains(path))
        {
            log.Line($"  slowest time constants (s): {string.Join(", ", results.Read(path).Take(MostListed).Select(tau => $"{tau:g5}"))}");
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
            Complex[] z = results.ReadComplex($"{group}/Z", f..(f + 1));
            IEnumerable<string> own = Enumerable.Range(0, Math.Min(terminals, 2)).Select(i => $", Z of {inputs[i]} {Phasor(z[i * (terminals + 1)])} ohm");
            log.Line($"  {hz[f],8:g6} Hz: loss {loss[f]:g5} W{string.Concat(own)}");
        }
        foreach (string coil in results.File.Children($"{group}/scan_signature"))
        {
            Complex peak = results.ReadComplex($"{group}/scan_signature/{coil}", ^1..).MaxBy(value => value.Magnitude);
            log.Line($"  scan of {coil} at {hz[^1]:g6} Hz: the flaw changes Z by up to {Phasor(peak)} ohm");
        }
    }

    private void Transient(string group)
    {
        if (!results.Contains($"{group}/loss"))
        {
            return;
        }
        foreach ((string name, string label) in results.File.Children($"{group}/current").Select(name => ($"current/{name}", $"current through {name}")).Prepend(("loss", "loss")))
        {
            (int step, double peak) = Series.Peak(results, $"{group}/{name}");
            log.Line($"  transient: the {label} peaks at {peak:g5} {results.File.Describe($"{group}/{name}").Units} at {results.Read($"{group}/time", step..(step + 1))[0]:g5} s");
        }
    }

    private void Signatures(string group)
    {
        foreach (string sensor in results.File.Children($"{group}/signature"))
        {
            (double[] hz, double[] points) = (results.Read($"{group}/hz"), results.Read($"/sensors/{sensor}"));
            log.Line($"  signature at the sensor {sensor}, where it peaks:");
            foreach (int f in Few(hz.Length))
            {
                Complex[] values = results.ReadComplex($"{group}/signature/{sensor}", f..(f + 1));
                int each = 3 * values.Length / points.Length, peak = values.Index().MaxBy(value => value.Item.Magnitude).Index, first = peak / each * 3;
                var point = new Vec3(Math.Round(points[first], 12), Math.Round(points[first + 1], 12), Math.Round(points[first + 2], 12));
                log.Line($"  {hz[f],8:g6} Hz: {Phasor(1e9 * values[peak])} nT{(each == 3 ? $" along {"xyz"[peak % 3]}" : "")} at {point} m");
            }
        }
    }
}
