using System.Numerics;
using EddyHpc.Algebra;
using EddyHpc.Models;
using EddyHpc.Sources;

namespace EddyHpc.Accuracy.Outputs;

/// <summary>An output with a signal for each terminal.</summary>
internal abstract class TerminalOutput(Site site, string name, string quantity) : ComparedOutput(site, name)
{
    public override bool IsProportional => false;

    protected override int[][] Signals =>
        [.. Enumerable.Range(0, Problem.Terminals).Select(terminal => Enumerable.Range(terminal * Parts, Parts).ToArray())];

    protected override string Words(int signal) => $"the {quantity} of {Wording.Quote(Problem.Inputs[signal].Name)}{Site.InFlaw}";
}

/// <summary>The voltage of each terminal with all sources at their amplitudes, applied fields too.</summary>
internal sealed class VoltageOutput(Site site) : TerminalOutput(site, "voltage", "voltage")
{
    // A bend that changes the slope by this share is sharp.
    private const double SharpBend = 0.2;

    public override bool HasUnlikeParts => true;

    protected override Functional FunctionalOf(int row, int entry) => new Functional.Reaction(Site.Unit(entry), Site.Placed(Site.Amplitudes(row)));

    protected override double Natural(int row, int signal) => Site.CouplingAt(row).Natural(signal, Site.Inputs(row));

    /// <summary>No mesh holds the voltage that it takes to bend the current either.</summary>
    protected override bool IsSudden(double time) => time == 0 || HasKnot(time, knot => knot.Jump != 0 || IsSharp(knot));

    protected override double[] EddyPart() =>
        Site.IsInTime ? new double[Values.Length] : [.. Enumerable.Range(0, Rows).SelectMany(EddyPart)];

    private static bool IsSharp(Waveform.Knot knot) =>
        Math.Abs(knot.Bend) > SharpBend * Math.Max(Math.Abs(knot.Slope), Math.Abs(knot.Slope - knot.Bend));

    private IEnumerable<double> EddyPart(int row)
    {
        (Matrix inputs, Coupling coupling) = (Site.Inputs(row), Site.CouplingAt(row));
        for (int terminal = 0; terminal < Problem.Terminals; terminal++)
        {
            var whole = new Complex(Values[row * Width + 2 * terminal], Values[row * Width + 2 * terminal + 1]);
            Complex eddy = whole;
            for (int input = Problem.Ports.Length; input < inputs.Rows && terminal >= Problem.Ports.Length; input++)
            {
                eddy -= coupling.InAir(terminal, input) * new Complex(inputs[input, 0], inputs[input, 1]);
            }
            eddy = eddy.Magnitude < whole.Magnitude ? eddy : whole;
            yield return eddy.Real;
            yield return eddy.Imaginary;
        }
    }
}

/// <summary>The current of each terminal, in a case with a circuit.</summary>
internal sealed class CircuitCurrentOutput(Site site) : TerminalOutput(site, "drive", "current")
{
    // A current that the circuit itself stops is judged against this share of the largest.
    private const double Faint = 1e-3;

    // The relative change of an impedance by which its effect is found.
    private const double Nudge = 1e-6;

    protected override double[] EddyPart() => new double[Values.Length];

    protected override double Natural(int row, int signal)
    {
        Coupling coupling = Site.CouplingAt(row);
        double impedance = coupling.InAir(signal, signal).Magnitude;
        double shorted = impedance > 0 ? coupling.Natural(signal, Site.Inputs(row)) / impedance : 0;
        double largest = Site.PeakOf(Name, row);
        return Math.Max(Faint * largest, Math.Min(shorted, largest));
    }

    /// <summary>An error δZᵢⱼ acts as a voltage δZᵢⱼ Iⱼ in terminal i. Its weight is the current that a unit of that voltage causes.</summary>
    protected override Functional FunctionalOf(int row, int entry)
    {
        Complex[] currents = Site.Amplitudes(row);
        int strongest = currents.Index().MaxBy(current => current.Item.Magnitude).Index;
        StateSpace system = Site.Model.System;
        Complex Weight(int terminal)
        {
            double nudge = Nudge * Site.CouplingAt(row).InAir(terminal, terminal).Magnitude;
            Matrix resistance = system.Direct.Resistance.Copy();
            resistance[terminal, strongest] += nudge;
            Complex nudged = Site.CircuitAmplitudes(row, system with { Direct = system.Direct with { Resistance = resistance } })[entry];
            return nudged == currents[entry] ? 0 : (nudged - currents[entry]) / (nudge * currents[strongest]);
        }
        return new Functional.Reaction(Site.Placed([.. Enumerable.Range(0, Problem.Terminals).Select(Weight)]), Site.Placed(currents));
    }
}
