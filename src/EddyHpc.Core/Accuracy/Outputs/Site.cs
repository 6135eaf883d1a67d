using System.Numerics;
using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Models;

namespace EddyHpc.Accuracy.Outputs;

internal enum Analysis
{
    Modes,
    Frequency,
    Transient,
}

/// <summary>One analysis of one configuration: where its datasets are, and what drives each of their rows.</summary>
internal sealed record Site(Comparison Comparison, int Configuration, Analysis Analysis)
{
    public Problem Problem => Comparison.Problem;
    public ModalModel Model => Comparison.Models[Configuration];
    public Site Background => this with { Configuration = 0 };

    public bool IsInTime => Analysis == Analysis.Transient;
    public bool IsListed => IsInTime && Problem.Studies.Transient!.Times is not null;
    public bool IsStepped => IsInTime && !IsListed;
    public double[] Times => Comparison.Own.Times;

    public string Name => Problem.Configurations[Configuration].Name;
    public string InFlaw => Configuration == 0 ? "" : $" with the flaw {Wording.Quote(Name)}";

    /// <summary>Whether this is a crack along the currents, which changes nothing.</summary>
    public bool IsIdle => Comparison.Estimate.IdleFlaws.Contains(Name);

    private int Rows => IsInTime ? Times.Length : Problem.Studies.Hz.Length;

    public string PathOf(string output) => $"/{Name}/{Analysis.ToString().ToLowerInvariant()}/{output}";

    public double[] Read(string output) => Comparison.Own.Read(PathOf(output));

    /// <summary>An output's largest number at a frequency, or at any time.</summary>
    public double PeakOf(string output, int row)
    {
        double[] all = Read(output);
        int width = all.Length / Rows;
        return (IsInTime ? all : all[(row * width)..((row + 1) * width)]).Select(Math.Abs).DefaultIfEmpty().Max();
    }

    /// <summary>The frequency that a row has, or stands for.</summary>
    public double Hz(int row) => Analysis switch
    {
        Analysis.Frequency => Problem.Studies.Hz[row],
        Analysis.Transient => WatchedFrequencies.OfSample(Problem, Times[row]),
        _ => 0,
    };

    public string At(int row) => Analysis switch
    {
        Analysis.Frequency => $" at {Hz(row):g6} Hz",
        Analysis.Transient => $" at {Times[row]:g4} s",
        _ => "",
    };

    /// <summary>The inputs' phasors at a frequency, or their peaks in time.</summary>
    public Matrix Inputs(int row)
    {
        double[] drive = Read("drive");
        int count = Problem.Inputs.Length;
        return IsInTime
            ? Matrix.Of(count, 1, (input, _) => drive.Where((_, i) => i % count == input).MaxBy(Math.Abs))
            : new Matrix(count, 2, drive, 2 * count * row, 2);
    }

    /// <summary>The inputs' phasors at the frequency that a row has, or stands for.</summary>
    public Complex[] Amplitudes(int row) => Problem.Network is null
        ? [.. Problem.Inputs.Select(input => input.Phasor)]
        : CircuitAmplitudes(row, Model.System);

    /// <summary>The same, as the circuit drives a given system.</summary>
    public Complex[] CircuitAmplitudes(int row, StateSpace system)
    {
        system = system with { ScanLinkage = system.ScanLinkage.Slice(.., ..0) };
        var response = new FrequencyResponse(Problem with { Scans = [] }, system, Math.Tau * Hz(row), Model.Core.Respond, IsInTime);
        return [.. Enumerable.Range(0, Problem.Inputs.Length).Select(i => new Complex(response.Inputs[i, 0], response.Inputs[i, 1]))];
    }

    /// <summary>Weights of the first placed sources, filled up with zeros for the rest.</summary>
    public Complex[] Placed(Complex[] ofInputs) =>
        [.. ofInputs, .. new Complex[Problem.Inputs.Length + Problem.ScanColumns - ofInputs.Length]];

    public Complex[] Unit(int input) => Placed([.. new Complex[input], Complex.One]);

    public Coupling CouplingAt(int row) => new(Problem, Model, Math.Tau * Hz(row));

    /// <summary>As <see cref="Silence.Current"/>.</summary>
    public double NaturalCurrent(int row) => Silence.Current(Problem, Inputs(row), StateNorm(row));

    /// <summary>As <see cref="Silence.Field"/>.</summary>
    public double NaturalField(int row) => Silence.Field(Problem, Inputs(row), StateNorm(row));

    private double StateNorm(int row) =>
        IsInTime ? Comparison.Own.PeakState : Silence.StateNorm(Comparison.Models[0], Inputs(row), Hz(row));
}
