using EddyHpc.Algebra;
using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Operators;

namespace EddyHpc.Results;

/// <summary>A snapshot's mean current density and loss density in each cell, by the solid's numbering.</summary>
internal sealed class CellField
{
    public CellField(CurrentSpace space, Configuration configuration, Snapshot snapshot)
    {
        Snapshot = snapshot;
        Matrix moments = space.Moments * snapshot.Fluxes;
        Current = [.. Enumerable.Range(0, moments.Columns).Select(_ => new Vec3[space.Cells.Length])];
        LossDensity = new double[space.Cells.Length];
        double meanOfSquare = snapshot is { Kind: "frequency", Value: > 0 } ? 0.5 : 1;
        for (int i = 0; i < space.Cells.Length; i++)
        {
            (int cell, int first, double volume) = (space.Tree.Order[i], 3 * space.FirstDensity[i], space.Cells[i].Volume);
            double squared = 0;
            for (int part = 0; part < moments.Columns; part++)
            {
                Current[part][cell] = new Vec3(moments[first, part], moments[first + 1, part], moments[first + 2, part]) / volume;
                for (int row = first; row < 3 * space.FirstDensity[i + 1]; row++)
                {
                    squared += moments[row, part] * moments[row, part];
                }
            }
            LossDensity[cell] = configuration.Conducts(cell) ? meanOfSquare * configuration.Resistivity[cell] * squared / (volume * volume) : 0;
        }
    }

    public Snapshot Snapshot { get; }

    /// <summary>J, or its real and imaginary parts.</summary>
    public Vec3[][] Current { get; }

    /// <summary>In W/m³. It includes the part of J that varies within the cell, so it integrates to the loss.</summary>
    public double[] LossDensity { get; }

    public double Magnitude(int cell) => Math.Sqrt(Current.Sum(part => part[cell].Dot(part[cell])));
}
