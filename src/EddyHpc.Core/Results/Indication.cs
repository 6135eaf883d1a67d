using System.Numerics;
using System.Runtime.InteropServices;
using EddyHpc.Analyses;
using EddyHpc.Cases;

namespace EddyHpc.Results;

/// <summary>What an instrument reads from the trace of a flaw.</summary>
internal static class Indication
{
    public const string Group = "/calibration";

    // A trace whose opposite lobe has this share of its peak is a differential one.
    private const double OppositeLobe = 0.5;

    /// <summary>The peak; or, of a trace with two opposite lobes, the first peak less the second.</summary>
    public static Complex Of(Complex[] trace)
    {
        int peak = trace.Index().MaxBy(point => point.Item.Magnitude).Index, opposite = trace.Index().MaxBy(point => (point.Item - trace[peak]).Magnitude).Index;
        bool isDifferential = (trace[opposite] / trace[peak]).Real < -OppositeLobe;
        return isDifferential ? trace[Math.Min(peak, opposite)] - trace[Math.Max(peak, opposite)] : trace[peak];
    }

    /// <summary>The gain at each frequency that gives a scan of the calibration flaw its amplitude and phase.</summary>
    public static void WriteCalibration(ResultsFile results, Problem problem)
    {
        if (problem.Calibration is not var (flaw, amplitude, degrees))
        {
            return;
        }
        foreach (string name in results.File.Children($"/{flaw}/frequency/scan_signature"))
        {
            Complex Gain(int row) => Of(results.ReadComplex($"/{flaw}/frequency/scan_signature/{name}", row..(row + 1))) is var read && read != 0
                ? Sources.Source.Turned(amplitude, degrees) / read
                : 0;
            Complex[] gains = [.. Enumerable.Range(0, problem.Studies.Hz.Length).Select(Gain)];
            results.File.Write(new Dataset($"{Group}/{name}", [gains.Length], "V for each unit of the signal", IsComplex: true), MemoryMarshal.Cast<Complex, double>(gains));
        }
    }
}
