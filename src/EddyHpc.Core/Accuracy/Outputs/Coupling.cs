using System.Numerics;
using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Operators;

namespace EddyHpc.Accuracy.Outputs;

/// <summary>How strongly the inputs could be coupled at one frequency, if no symmetry parted them.</summary>
internal sealed class Coupling(Problem problem, ModalModel model, double omega)
{
    // Coils that symmetry parts have at most this share of their own reactances between them, from the rounding of the integrals.
    private const double Uncoupled = 1e-6;

    // A voltage that is the remainder of larger terms is zero only against this share of them, as across a short circuit.
    private const double Remainder = 1e-4;

    private DirectTerms Direct => model.System.Direct;

    private bool HasCores => model.System.Direct.Change is not null && problem.Cores.Any(susceptibility => susceptibility > 0);

    /// <summary>The impedance between two inputs without eddy currents, and between coils without magnetic materials too.</summary>
    public Complex InAir(int receiver, int driver)
    {
        bool isOfPort = Math.Min(receiver, driver) < problem.Ports.Length;
        double resistance = Direct.Resistance[receiver, driver] + (receiver == driver ? problem.Inputs[driver].Resistance : 0);
        double inductance = Direct.Inductance[receiver, driver] - (isOfPort ? 0 : Direct.Change?[receiver, driver] ?? 0);
        return new Complex(resistance, omega * inductance);
    }

    /// <summary>
    /// The natural size of a terminal's voltage, for a column of inputs or their two parts. By Cauchy and Schwarz the part couples two inputs
    /// by no more than the root of what it adds to each. A terminal that others reach directly is not silent, however well a wall hides it.
    /// </summary>
    public double Natural(int terminal, Matrix inputs)
    {
        double bound = 0, terms = 0, rounding = 0, own = OfPart(terminal);
        Complex direct = 0;
        for (int input = 0; input < inputs.Rows; input++)
        {
            var value = new Complex(inputs[input, 0], inputs.Columns > 1 ? inputs[input, 1] : 0);
            terms += (value * InAir(terminal, input)).Magnitude;
            if (input == terminal || value == 0)
            {
                continue;
            }
            double throughPart = value.Magnitude * Math.Sqrt(own * OfPart(input));
            double throughAir = value.Magnitude * Math.Sqrt(InAir(terminal, terminal).Magnitude * InAir(input, input).Magnitude);
            bound += throughPart;
            direct += value * InAir(terminal, input);
            rounding += Imbalance(Math.Min(terminal, input)) * Math.Max(throughPart, throughAir);
        }
        return Math.Max(direct.Magnitude <= rounding ? bound : 0, Remainder * terms);
    }

    /// <summary>The share of its own impedance that couples an input to one that symmetry parts it from. Ports and cores are on the mesh.</summary>
    public double Imbalance(int input) => input < problem.Ports.Length || HasCores ? Silence.Negligible : Uncoupled;

    /// <summary>Σ m² ω²/|λ + jω| over the modes, with a port's own impedance or else the magnetic materials' part.</summary>
    private double OfPart(int input)
    {
        double sum = input < problem.Ports.Length ? InAir(input, input).Magnitude : omega * Math.Abs(Direct.Change?[input, input] ?? 0);
        for (int mode = 0; mode < model.Rates.Length && omega > 0; mode++)
        {
            double linked = omega * model.System.Linkage[mode, input];
            sum += linked * linked / double.Hypot(model.Rates[mode], omega);
        }
        return sum;
    }
}
