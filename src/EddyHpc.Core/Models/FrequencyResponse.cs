using EddyHpc.Algebra;
using EddyHpc.Cases;

namespace EddyHpc.Models;

/// <summary>A system's phasors at one frequency. Each matrix has two rows, or two columns for a state: real and imaginary.</summary>
internal sealed class FrequencyResponse
{
    /// <param name="problem">The inputs' amplitudes, and the scans.</param>
    /// <param name="system">The system.</param>
    /// <param name="omega">The angular frequency.</param>
    /// <param name="respond">From columns of R_D and M to the state's response, as <see cref="Solution.Respond"/>.</param>
    public FrequencyResponse(Problem problem, StateSpace system, double omega, Func<double, Matrix, Matrix, Matrix> respond)
    {
        int inputs = problem.Inputs.Length, terminals = problem.Terminals, columns = inputs + problem.ScanColumns;
        Matrix response = respond(omega, Matrix.SideBySide(system.ResistiveCoupling, 0 * system.ScanLinkage), Matrix.SideBySide(system.Linkage, system.ScanLinkage));
        Matrix real = response.Slice(.., ..columns), imaginary = response.Slice(.., columns..);

        Inputs = Matrix.Of(inputs, 2, (i, part) => part == 0 ? problem.Inputs[i].Amplitude : 0);
        State = Matrix.SideBySide(real.Slice(.., ..inputs) * Inputs.Slice(.., ..1), imaginary.Slice(.., ..inputs) * Inputs.Slice(.., ..1));
        Probes = State.TransposeTimes(system.Readings).Add(Inputs.TransposeTimes(system.Direct.Readings));

        // Z = R₀ + jωL₀ + (R_D + jωM)ᵀ x.
        Matrix Product(Matrix coupling, Matrix state) => coupling.TransposeTimes(state.Slice(.., ..inputs));
        Matrix resistance = (system.Direct.Resistance + Product(system.ResistiveCoupling, real)).Add(Product(system.Linkage, imaginary), -omega);
        Matrix induced = Product(system.ResistiveCoupling, imaginary).Add(Product(system.Linkage, real), omega);
        Matrix reactance = induced.Copy().Add(system.Direct.Inductance, omega);
        Matrix Flat(Matrix z) => z.Slice(..terminals, ..terminals).Reshaped(1, terminals * terminals);
        Impedance = Matrix.Stacked(Flat(resistance), Flat(reactance));
        Matrix OfCoils(Matrix z) => Flat(Matrix.Of(terminals, terminals, (i, j) => Math.Min(i, j) < problem.Ports.Length ? 0 : z[i, j]));
        ImpedanceChange = Matrix.Stacked(OfCoils(resistance), OfCoils(system.Direct.Change is { } change ? induced.Copy().Add(change, omega) : induced));
        Voltages = Matrix.SideBySide(resistance * Inputs.Slice(.., ..1), reactance * Inputs.Slice(.., ..1)).Slice(..terminals, ..).Transposed();

        Scans = new Matrix(2, problem.ScanColumns);
        int first = 0;
        foreach (Scan scan in problem.Scans)
        {
            Range driver = (inputs + first)..(inputs + first + scan.Shifts.Length);
            foreach (int coil in scan.Coils)
            {
                Matrix linkage = system.ScanLinkage.Slice(.., first..(first + scan.Shifts.Length));
                (double[] inPhase, double[] inQuadrature) = (linkage.ColumnDots(real.Slice(.., driver)), linkage.ColumnDots(imaginary.Slice(.., driver)));
                for (int i = 0; i < inPhase.Length; i++, first++)
                {
                    double direct = system.Direct.Inductance[coil, scan.Coils[0]] + system.Direct.ScanChange.ElementAtOrDefault(first);
                    (Scans[0, first], Scans[1, first]) = (-omega * inQuadrature[i], omega * (direct + inPhase[i]));
                }
            }
        }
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

    /// <summary>For each scanned coil in each position, its voltage for a unit current in its driver.</summary>
    public Matrix Scans { get; }
}
