using System.Numerics;
using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Circuits;

namespace EddyHpc.Models;

/// <summary>The inputs at one frequency: those that are given, and those that the circuit decides.</summary>
internal static class InputPhasors
{
    /// <param name="problem">The case.</param>
    /// <param name="omega">The angular frequency. At 0 a phasor counts by its real part.</param>
    /// <param name="ofInputs">Their resistances and inductances there.</param>
    /// <param name="standsIn">Whether a circuit without any source there is to be driven about as its transient is.</param>
    public static Matrix At(Problem problem, double omega, (Matrix Resistance, Matrix Inductance) ofInputs, bool standsIn)
    {
        Matrix Columns(IEnumerable<Complex> values) => Phasors.Of([.. values.Select(value => omega == 0 ? value.Real : value)]);
        Matrix given = Columns(problem.Inputs.Select(input => input.Phasor));
        if (problem.Network is not { } network)
        {
            return given;
        }
        Matrix sources = Columns(network.Sources.Select(index => network.Branches[index]).Select(source => source.Phasor ?? (omega == 0 ? Level(source) : 0)));
        var circuit = new NetworkPhasors(network, omega, ofInputs);
        return standsIn && sources.Norm() + given.Norm() == 0 ? circuit.InputsLikeTransient() : circuit.Inputs(given, sources);
    }

    private static double Level(Branch source) => source.Signal!.Amplitude * source.Signal.Waveform.ValueBefore;
}
