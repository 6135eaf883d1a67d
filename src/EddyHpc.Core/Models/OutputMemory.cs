using EddyHpc.Cases;
using EddyHpc.Sources;

namespace EddyHpc.Models;

/// <summary>
/// The memory that grows with a case's sensors, tones, tables and wires, and not with its mesh.
/// The factors count the copies that are alive at the peak, and are fitted to measured runs.
/// </summary>
internal sealed class OutputMemory(Problem problem)
{
    private const double BytesInKnot = 250, BytesInSensor = 4e4, BytesInWirePiece = 8e3;

    // A named sensor's bytes are garbage and HDF5's caches, which stop growing.
    private const int MostSensorsCounted = 2500;

    // Of the outputs at the sampled times, and at the frequencies: while Krylov models converge, and while two meshes are compared.
    private const double WatchedTimeCopies = 5.2, WatchedToneCopies = 7.5, ComparedTimeCopies = 11.5, ComparedToneCopies = 6.5;
    private const double FitCopies = 2.7;

    private Waveform[] Waveforms => [.. problem.Signals.Select(signal => signal.Waveform).Distinct()];

    /// <summary>What every phase holds.</summary>
    public double Always => BytesInKnot * Waveforms.Sum(waveform => (double)waveform.Knots.Length)
        + BytesInSensor * Math.Min(problem.Sensors.Length,
        MostSensorsCounted) + BytesInWirePiece * problem.Inputs.Sum(input => (double)input.Wires.Length);

    /// <summary>The normal equations of a transient's spectra.</summary>
    public double Spectra => problem.Sensors.Length == 0 || Tones == 0
        ? 0
        : FitCopies * 8 * (2 * Tones + 1) * (2 * Tones + 1 + problem.SensorValues);

    /// <summary>The outputs of a run's own mesh and of a second one, on rank 0.</summary>
    public double Compared => RowBytes * (ComparedTimeCopies * SampledTimes + ComparedToneCopies * PhasorRows);

    private double Tones => problem.Studies.Transient is { Times: null }
        ? Waveforms.Where(waveform => waveform.IsMultisine).Sum(waveform => waveform.Terms.Length)
        : 0;

    private double PhasorRows => 2 * (problem.Studies.Hz.Length + Tones);

    private double RowBytes => 8.0 * problem.Configurations.Length * problem.Probes;

    /// <summary>As <see cref="TransientSamples"/> picks them: the first steps, those after knots, and a spread.</summary>
    private double SampledTimes => problem.Studies.Transient is not { } transient ? 0 : transient.Times?.Length
        ?? Math.Min(transient.Steps + 1, 64 + 2 * Math.Min(64, Waveforms.Sum(waveform => waveform.Knots.Length)))
        + Math.Min(transient.Steps + 1, 120);

    /// <summary>The outputs by which the Krylov method judges its models. The ranks divide the frequencies.</summary>
    public double Watched(int ranks) =>
        RowBytes * (WatchedTimeCopies * SampledTimes + WatchedToneCopies * Math.Ceiling(PhasorRows / ranks));
}
