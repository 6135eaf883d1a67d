using EddyHpc.Algebra;
using EddyHpc.Cases;

namespace EddyHpc.Models;

/// <summary>
/// Estimates truncated models' error as the largest relative change, from coarser models, in any output that the case asks for:
/// each dataset at each frequency and tone, each over the transient, the current itself, and the flaws' signatures.
/// </summary>
internal sealed class ErrorMonitor
{
    // The integrals of L are good to about this, so compression cannot be held any closer to the dense methods.
    public const double TightestCompression = 1e-7;

    // A signature, or a total field, that all but cancels is held to this fraction of its parts, where rounding starts to show.
    private const double Cancellation = 1e-6;

    private readonly Problem problem;
    private readonly Sensitivity sensitivity;
    private readonly double[] hz;
    private readonly bool watchesTransient;
    private readonly Range[] probeGroups;

    /// <param name="problem">The case.</param>
    /// <param name="part">Which share of the outputs to watch, so that ranks can divide the work.</param>
    /// <param name="parts">The number of shares.</param>
    public ErrorMonitor(Problem problem, int part = 0, int parts = 1)
    {
        (this.problem, sensitivity, watchesTransient) = (problem, new Sensitivity(problem), part == parts - 1);
        IEnumerable<double> tones = problem.Studies.Transient is null ? [] : problem.Signals.SelectMany(signal => signal.Waveform.Terms).Select(term => term.Hz);
        hz = [.. problem.Studies.Hz.Concat(tones).Where(value => value > 0).Distinct().Where((_, i) => i % parts == part)];
        probeGroups =
        [
            .. problem.Sensors.Select((_, i) => problem.ProbesOf(i)),
            .. Enumerable.Range(problem.SensorValues, problem.CrossSections.Length).Select(column => column..(column + 1)),
        ];
    }

    /// <summary>Whether 0 Hz counts too, as it must where the ports' lifts are found by the same steps as the modes.</summary>
    public bool WatchesDc { get; init; }

    /// <summary>The estimate, from one configuration's outputs in each place of the two arrays, the background first.</summary>
    public static double Error(Output[][] fine, Output[][] coarse)
    {
        double error = 0;
        for (int c = 0; c < fine.Length; c++)
        {
            for (int i = 0; i < fine[c].Length; i++)
            {
                (Matrix now, bool hasSignature, double floor, _) = fine[c][i];
                Matrix change = Difference(now, coarse[c][i].Values);
                error = Math.Max(error, Ratio(Peak(change), Math.Max(Peak(now), floor)));
                if (c > 0 && hasSignature)
                {
                    Matrix whole = fine[0][i].Values;
                    error = Math.Max(error, Ratio(Peak(change - (whole - coarse[0][i].Values)), Math.Max(Peak(now - whole), Math.Max(Cancellation * Peak(whole), floor))));
                }
            }
        }
        return error;
    }

    /// <summary>The smallest share of its field that any signature has; 1 if there is none.</summary>
    public static double FaintestSignature(Output[][] outputs)
    {
        double Share(Output own, Output whole) =>
            Math.Max(Cancellation, Math.Max(Peak(own.Values - whole.Values), own.Floor) / Math.Max(Peak(whole.Values), double.Epsilon));
        return outputs.Skip(1).SelectMany(own => own.Zip(outputs[0]))
            .Where(pair => pair.First.HasSignature && Peak(pair.Second.Values) > 0).Select(pair => Share(pair.First, pair.Second)).Append(1).Min();
    }

    /// <summary>The same as <see cref="Magnification(Output[][])"/>, for finished models.</summary>
    public double Magnification(ModalModel[] models) => Magnification([.. models.Select(model => Outputs(model.Core))]);

    /// <summary>How many times over an error in L counts: behind a shield, after a jump, or at a very high frequency.</summary>
    public static double Magnification(Output[][] outputs) => outputs.SelectMany(own => own).Select(output => output.Magnification).Append(1).Max();

    /// <summary>The estimate for this case, of truncated models that may have been built for another.</summary>
    public double Error(ModalModel[] models) => Error(models, Outputs);

    /// <summary>The highest frequency, to a tenth of a decade, up to which truncated models meet a tolerance.</summary>
    public double ValidHz(ModalModel[] models, double tolerance)
    {
        double slowest = models[0].Rates.FirstOrDefault(1) / Math.Tau;
        return Enumerable.Range(-30, 150).Select(step => slowest * Math.Pow(10, step / 10.0))
            .TakeWhile(frequency => Error(models, model => [.. AtFrequency(model, frequency)]) <= tolerance).LastOrDefault();
    }

    public Output[] Outputs(ModalCore model) =>
        [.. hz.Concat(WatchesDc && problem.Studies.Hz.Contains(0) ? [0] : []).SelectMany(value => AtFrequency(model, value)), .. watchesTransient && problem.Studies.Transient is { } transient ? InTime(model, transient) : []];

    private static double Error(ModalModel[] models, Func<ModalCore, Output[]> outputs)
    {
        Output[][] fine = [.. models.Select(model => outputs(model.Core))];
        return Math.Max(Error(fine, [.. models.Select(model => outputs(model.Truncation!.Coarser))]), models[0].Truncation!.Compression * Magnification(fine));
    }

    private IEnumerable<Output> AtFrequency(ModalCore model, double frequency)
    {
        var response = new FrequencyResponse(problem, model.System, Math.Tau * frequency, model.Respond, standsIn: true);
        Matrix[] signals = response.Scans.Transposed().SplitRows([.. problem.Scans.SelectMany(scan => scan.Signals, (scan, _) => scan.Shifts.Length)]);
        ILookup<bool, Matrix> isField = problem.Scans.SelectMany(scan => scan.Signals).Zip(signals).ToLookup(pair => pair.First.IsField, pair => pair.Second);
        Matrix scans = Matrix.Stacked([new Matrix(0, 2), .. isField[false]]).Transposed();
        return
        [
            .. Probes(response.Probes, response.Inputs.TransposeTimes(model.System.Direct.Readings), response.State),
            new(response.Impedance.Slice(..1, ..)), new(response.Impedance.Slice(1.., ..)), new(scans.Slice(..1, ..)), new(scans, HasSignature: true),
            new(Matrix.Stacked([new Matrix(0, 2), .. isField[true]]), HasSignature: true), new(response.Sketch, HasSignature: true),
            new(response.ImpedanceChange), new(response.Inputs.Slice(..(problem.Network is null ? 0 : problem.Terminals), ..)),
            new(response.State.TransposeTimes(model.Projection), Magnification: Magnified(Math.Tau * frequency, model)),
        ];
    }

    private double Magnified(double omega, ModalCore model) => sensitivity.At(omega / model.Rates.FirstOrDefault(double.MaxValue));

    private static double Ratio(double change, double scale) => change == 0 ? 0 : double.IsNaN(change / scale) ? double.PositiveInfinity : change / scale;

    private static double Peak(Matrix values) => values.IsEmpty ? 0 : Math.Abs(System.Numerics.Tensors.TensorPrimitives.MaxMagnitude<double>(values.Packed()));

    /// <summary>The coarser model has fewer shapes, and none of the others in its current.</summary>
    private static Matrix Difference(Matrix fine, Matrix coarse)
    {
        Matrix difference = fine.Copy();
        difference.Slice(.., ..coarse.Columns).Add(coarse, -1);
        return difference;
    }

    /// <summary>Each sensor and each cross-section, as it is written.</summary>
    private IEnumerable<Output> Probes(Matrix total, Matrix direct, Matrix states)
    {
        // A probe that symmetry silences reads rounding alone. It is judged against the field or current that the modes' energy implies.
        double size = problem.Solid.Bounds.Size.Length, current = Peak(states) / Math.Sqrt(Physics.Mu0 * size);
        double field = Math.Max(Physics.Mu0 * current / size, Peak(direct.Slice(.., ..problem.SensorValues)));
        return probeGroups.Select((group, i) => i < problem.Sensors.Length
            ? new Output(
                total.Slice(.., group), HasSignature: true, Cancellation * field,
                Ratio(Peak(direct.Slice(.., group)), Math.Max(Peak(total.Slice(.., group)), Cancellation * field)))
            : new Output(total.Slice(.., group), HasSignature: false, Cancellation * current));
    }

    /// <summary>Even steps are judged together. Listed times are judged one by one, down to a floor below their peak.</summary>
    private IEnumerable<Output> InTime(ModalCore model, Transient transient)
    {
        var samples = new TransientSamples(problem, transient, model);
        (Matrix readings, Matrix direct, Matrix voltages, Matrix loss) = (samples.Readings, samples.DirectReadings, samples.Voltages, samples.Loss);
        Output[] Of(Range rows) =>
        [
            .. Probes(readings.Slice(rows, ..), direct.Slice(rows, ..), samples.States.Slice(rows, ..)),
            .. transient.Times is null
                ? [new Output(voltages.Slice(rows, ..problem.Terminals))]
                : Enumerable.Range(0, problem.Terminals).Select(terminal => new Output(voltages.Slice(rows, terminal..(terminal + 1)))),
            new(loss.Slice(rows, ..), Magnification: problem.HasJumps ? sensitivity.AtJump : 1),
            new(samples.Inputs.Slice(rows, ..(problem.Network is null ? 0 : problem.Terminals))),
            .. problem.Regions.Length > 1 || problem.Forces.Length > 0 ? [new Output(samples.States.Slice(rows, ..) * model.Projection)] : Array.Empty<Output>(),
        ];
        Output[] whole = Of(..);
        if (transient.Times is null)
        {
            return whole;
        }
        Output Floored(Output own, Output all) => own with
        {
            Floor = Math.Max(all.Floor, Transient.ListedRange * Peak(all.Values)),
            Magnification = Math.Max(all.Magnification, Magnified(1 / transient.ShortestLapse(problem.Signals), model)),
        };
        return Enumerable.Range(0, transient.Times.Length).SelectMany(k => Of(k..(k + 1)).Zip(whole, Floored));
    }

    /// <summary>Numbers that are judged together, against the largest of them or the floor. Magnification applies to errors in L.</summary>
    internal sealed record Output(Matrix Values, bool HasSignature = false, double Floor = 0, double Magnification = 1);
}
