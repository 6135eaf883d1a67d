using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Circuits;

namespace EddyHpc.Models;

/// <summary>
/// A modal model joined to its circuit. The state z is each mode's flux a + m u, and then the circuit's y, so no jump changes it.
/// The drive's signals σ obey linear equations too between knots, so one exponential steps [z; σ] exactly.
/// Each quantity here is a matrix that acts on [z; σ].
/// </summary>
internal sealed class ClosedLoop
{
    // A knot within this share of a time lies at it.
    private const double SameTime = 1e-12;

    private readonly Matrix generator;
    private readonly double[] knots;

    public ClosedLoop(Problem problem, ModalCore whole)
    {
        (double[] rates, Matrix linkage, Matrix toModes) = whole.Driven();
        Matrix resistance = whole.System.Direct.Resistance + problem.WireResistance, inductance = whole.System.Direct.Inductance - linkage.TransposeTimes(linkage);
        var circuit = new NetworkDynamics(problem.Network!, (resistance, inductance));
        Drive = new Drive(problem.Signals);
        Count = rates.Length + circuit.States;
        Matrix[] unit = Matrix.Identity(Count + Drive.SignalCount).SplitRows([rates.Length, circuit.States, Drive.SignalCount]);
        (Matrix fluxes, Matrix ofCircuit, Matrix signals) = (unit[0], unit[1], unit[2]);

        Matrix known = Matrix.Stacked(ofCircuit, Drive.ToValues.TransposeTimes(signals)), toInputs = circuit.Inputs.Slice(.., ..known.Rows);
        Inputs = toInputs * known;
        Matrix modes = fluxes - linkage * Inputs, decay = modes.Copy().ScaleRows(n => -rates[n]), induced = linkage.TransposeTimes(decay);
        Matrix change = circuit.Rates * Matrix.Stacked(known, induced);
        Voltages = resistance * Inputs + inductance * toInputs * Matrix.Stacked(change, Drive.ToSlopes.TransposeTimes(signals)) + induced;
        (Modes, RootsOfLoss) = (toModes * modes, modes.ScaleRows(n => Math.Sqrt(rates[n])));
        generator = Matrix.Stacked(decay, change, Drive.Generator() * signals);

        (Matrix start, Matrix before) = circuit.Start(Drive.Before, () => FrequencyResponse.AtRest(problem, whole.System, whole.Respond));
        Start = Matrix.Stacked((linkage * before).ScaleRows(n => rates[n] == 0 ? 0 : 1), start);
        knots = [.. Drive.Waveforms.SelectMany(waveform => waveform.Knots).Select(knot => knot.Time).Distinct().Order()];
    }

    public Drive Drive { get; }

    /// <summary>The length of z.</summary>
    public int Count { get; }

    /// <summary>z at t = 0.</summary>
    public Matrix Start { get; }

    public Matrix Inputs { get; }
    public Matrix Voltages { get; }
    public Matrix Modes { get; }

    /// <summary>Numbers whose squares sum to the modes' loss.</summary>
    public Matrix RootsOfLoss { get; }

    public Exponential FlowUpTo(double time)
    {
        double ofSignals = Drive.Waveforms.SelectMany(waveform => waveform.Terms).Select(term => term.Rate.Magnitude).DefaultIfEmpty().Max();
        return new Exponential(generator, Math.Max(generator.Slice(..Count, ..Count).Norm(), ofSignals), time);
    }

    /// <summary>The θ-method's change of z in a step, from z before it and σ at the fraction θ of it.</summary>
    public Matrix ThetaChange(double step, double theta) =>
        LuFactor.Solve(Matrix.Identity(Count).Add(generator.Slice(..Count, ..Count), -theta * step), step * generator.Slice(..Count, ..))!;

    /// <summary>The first knot after a time; infinite if there is none.</summary>
    public double NextKnot(double time)
    {
        int found = Array.BinarySearch(knots, time * (1 + SameTime)), next = found >= 0 ? found + 1 : ~found;
        return next < knots.Length ? knots[next] : double.PositiveInfinity;
    }

    public bool IsSmooth(double from, double to) => NextKnot(from) >= to * (1 - SameTime);

    /// <summary>z at one time from z at an earlier one.</summary>
    public Matrix Advanced(Exponential flow, Matrix state, double from, double to)
    {
        while (from < to)
        {
            double end = IsSmooth(from, to) ? to : NextKnot(from);
            state = flow.Times(Matrix.Stacked(state, Drive.Signals([from]).Transposed()), end - from).Slice(..Count, ..);
            from = end;
        }
        return state;
    }

    /// <summary>A row of [z; σ] for each of some times in ascending order.</summary>
    public Matrix At(double[] times)
    {
        Exponential flow = FlowUpTo(times.Zip(times.Prepend(0), (time, earlier) => time - earlier).Max());
        (var rows, Matrix state) = (new Matrix(times.Length, Count), Start);
        for (int k = 0; k < times.Length; k++)
        {
            state = Advanced(flow, state, k == 0 ? 0 : times[k - 1], times[k]);
            rows.Slice(k..(k + 1), ..).SetTransposed(state);
        }
        return Matrix.SideBySide(rows, Drive.Signals(times));
    }
}
