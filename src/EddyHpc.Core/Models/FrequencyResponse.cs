using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Circuits;

namespace EddyHpc.Models;

/// <summary>A system's phasors at one frequency. Each matrix has two rows, or two columns for a state: real and imaginary.</summary>
internal sealed class FrequencyResponse
{
    /// <param name="problem">The inputs' amplitudes, and the scans.</param>
    /// <param name="system">The system.</param>
    /// <param name="omega">The angular frequency.</param>
    /// <param name="respond">From columns of R_D and M to the state's response, as <see cref="Solution.Respond"/>.</param>
    /// <param name="standsIn">Whether it stands in for a transient, if the circuit has no source at this frequency.</param>
    public FrequencyResponse(Problem problem, StateSpace system, double omega, Func<double, Matrix, Matrix, Matrix> respond, bool standsIn = false)
    {
        bool isSketched = problem.SketchWidth > 0;
        Matrix scans = system.ScanLinkage.Slice(.., isSketched ? ..0 : ..);
        int inputs = problem.Inputs.Length, terminals = problem.Terminals, columns = inputs + scans.Columns;
        Matrix response = respond(omega, Matrix.SideBySide(system.ResistiveCoupling, 0 * scans), Matrix.SideBySide(system.Linkage, scans));
        Matrix real = response.Slice(.., ..columns), imaginary = response.Slice(.., columns..);
        (Matrix ofPart, Matrix induced) = Immittance(system, omega, real.Slice(.., ..inputs), imaginary.Slice(.., ..inputs));
        (Matrix resistance, Matrix inductance) = (ofPart + problem.WireResistance, induced + system.Direct.Inductance);

        Inputs = InputPhasors.At(problem, omega, (resistance, inductance), standsIn);
        State = Phasors.Product(real.Slice(.., ..inputs), imaginary.Slice(.., ..inputs), Inputs);
        Probes = State.TransposeTimes(system.Readings).Add(Inputs.TransposeTimes(system.Direct.Readings));
        Voltages = Phasors.Product(resistance, omega * inductance, Inputs).Slice(..terminals, ..).Transposed();

        Matrix Flat(Matrix z) => z.Slice(..terminals, ..terminals).Reshaped(1, terminals * terminals);
        Matrix OfCoils(Matrix z) => Flat(Matrix.Of(terminals, terminals, (i, j) => Math.Min(i, j) < problem.Ports.Length ? 0 : z[i, j]));
        Impedance = Matrix.Stacked(Flat(resistance), Flat(omega * inductance));
        ImpedanceChange = Matrix.Stacked(OfCoils(ofPart), OfCoils(omega * (system.Direct.Change is { } change ? induced + change : induced)));

        Sketch = isSketched ? ScanSketch.Returned(problem, system, omega, respond) : new Matrix(0, 0);
        Scans = isSketched
            ? new Matrix(2, problem.Scans.Sum(scan => scan.Signals.Length * scan.Shifts.Length))
            : ScanResponse.Of(problem, omega, ScanResponse.Between(scans, real.Slice(.., inputs..), imaginary.Slice(.., inputs..)), system.Direct);
    }

    public Matrix Inputs { get; }
    public Matrix State { get; }
    public Matrix Probes { get; }

    /// <summary>Terminals × terminals, row after row.</summary>
    public Matrix Impedance { get; }

    /// <summary>The same less its value without the conductors, between coils. A port has none without the conductor, so its entries are 0.</summary>
    public Matrix ImpedanceChange { get; }

    /// <summary>At each terminal, with every source at its amplitude.</summary>
    public Matrix Voltages { get; }

    /// <summary>As <see cref="ScanResponse"/> gives them; 0 if the scans are sketched.</summary>
    public Matrix Scans { get; }

    /// <summary>Then, what <see cref="ScanSketch"/> makes their signatures from.</summary>
    public Matrix Sketch { get; }

    /// <summary>The case's circuit at DC.</summary>
    public static NetworkPhasors AtRest(Problem problem, StateSpace system, Func<double, Matrix, Matrix, Matrix> respond)
    {
        Matrix response = respond(0, system.ResistiveCoupling, system.Linkage);
        (Matrix resistance, Matrix induced) = Immittance(system, 0, response.Slice(.., ..problem.Inputs.Length), response.Slice(.., problem.Inputs.Length..));
        return new NetworkPhasors(problem.Network!, 0, (resistance + problem.WireResistance, induced + system.Direct.Inductance));
    }

    /// <summary>Z = R₀ + jωL₀ + (R_D + jωM)ᵀ x, as its resistance and the inductance that the state adds.</summary>
    private static (Matrix Resistance, Matrix Induced) Immittance(StateSpace system, double omega, Matrix real, Matrix imaginary) => (
        (system.Direct.Resistance + system.ResistiveCoupling.TransposeTimes(real)).Add(system.Linkage.TransposeTimes(imaginary), -omega),
        system.Linkage.TransposeTimes(real).Add(system.ResistiveCoupling.TransposeTimes(imaginary), omega > 0 ? 1 / omega : 0));
}
