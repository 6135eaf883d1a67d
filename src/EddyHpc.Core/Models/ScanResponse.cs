using System.Numerics;
using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Operators;

namespace EddyHpc.Models;

/// <summary>The scans' signals at one frequency: a real and an imaginary row, with a column for each signal in each position.</summary>
internal static class ScanResponse
{
    /// <summary>The flux that the conductors return to one column of the scans from a unit current in another.</summary>
    public delegate Complex[] Mutual(Range receivers, Range drivers);

    /// <param name="problem">The scans.</param>
    /// <param name="omega">The angular frequency.</param>
    /// <param name="mutual">Between each of some columns and the same one of as many others.</param>
    /// <param name="direct">What the coils do without eddy currents; null if that is to be left out, as in a signature.</param>
    public static Matrix Of(Problem problem, double omega, Mutual mutual, DirectTerms? direct)
    {
        List<Complex> values = [];
        int first = 0;
        foreach (Scan scan in problem.Scans)
        {
            int count = scan.Shifts.Length;
            Range Columns(int member) => (first + member * count)..(first + (member + 1) * count);
            Complex[] Flux(int member)
            {
                Complex[] flux = [.. Enumerable.Range(Columns(member).Start.Value, count).Select(column => direct?.ScanChange.ElementAtOrDefault(column) ?? 0)];
                foreach ((int driver, double current) in scan.Drive.Index().Where(coil => coil.Item != 0))
                {
                    double atRest = member < scan.Coils.Length ? direct?.Inductance[scan.Coils[member], scan.Coils[driver]] ?? 0 : 0;
                    flux = [.. flux.Zip(mutual(Columns(member), Columns(driver)), (sum, returned) => sum + current * (atRest + returned))];
                }
                return flux;
            }
            Complex[][] fluxes = [.. Enumerable.Range(0, scan.Members).Select(Flux)];
            foreach (ScanSignal signal in scan.Signals)
            {
                double own = direct is null ? 0 : signal.InAir + scan.Coils.Select((coil, i) => signal.Weights[i] * scan.Drive[i] * problem.Inputs[coil].Resistance).Sum();
                Complex Sum(int position) => signal.Weights.Zip(fluxes, (weight, flux) => weight * flux[position]).Aggregate(Complex.Add);
                values.AddRange(Enumerable.Range(0, count).Select(position => own + (signal.IsField ? 1 : new Complex(0, omega)) * Sum(position)));
            }
            first += scan.Members * count;
        }
        return Phasors.Of([.. values]).Transposed();
    }

    /// <summary>From each column's linkage, and the real and imaginary parts of the states that it drives.</summary>
    public static Mutual Between(Matrix linkage, Matrix real, Matrix imaginary) => (receivers, drivers) =>
        [.. linkage.Slice(.., receivers).ColumnDots(real.Slice(.., drivers)).Zip(linkage.Slice(.., receivers).ColumnDots(imaginary.Slice(.., drivers)), (a, b) => new Complex(a, b))];
}
