using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Forces;
using EddyHpc.Operators;
using EddyHpc.Parallel;

namespace EddyHpc.Analyses;

/// <summary>A current to draw, as its mean density and loss density in each cell, by the solid's numbering.</summary>
/// <param name="Kind">"frequency", "time" or "mode".</param>
/// <param name="Index">The number of the frequency, step or mode, from 0.</param>
/// <param name="Value">In hertz, or seconds, or the mode's time constant.</param>
/// <param name="Table">A row for each cell: its loss density, and then J or its real and imaginary parts.</param>
internal sealed record CellField(string Kind, int Index, double Value, Matrix Table)
{
    /// <summary>M, in three rows for each cell and a column for each part. Empty without magnetic materials, and for a mode.</summary>
    public Matrix Magnetization { get; init; } = new(0, 0);

    /// <summary>J × B, a row for each cell; NaN outside the bodies whose force is wanted, and in magnetic cells. Empty if there is none.</summary>
    public Matrix ForceDensity { get; init; } = new(0, 0);

    public int Parts => Table.Columns / 3;

    /// <summary>Each rank works out its own cells, and rank 0 gets them all. Collective.</summary>
    public static CellField Of(Snapshot snapshot, Problem problem, CellShare share, Configuration configuration)
    {
        CurrentSpace space = share.Space;
        Matrix moments = share.Moments * share.FromRoot(snapshot.Fluxes);
        (int first, int count) = share.Cells.GetOffsetAndLength(space.Cells.Length);
        var own = new Matrix(count, 1 + 3 * moments.Columns);
        double meanOfSquare = snapshot is { Kind: "frequency", Value: > 0 } ? 0.5 : 1;
        for (int i = 0; i < count; i++)
        {
            (int cell, int row, double volume) = (space.Tree.Order[first + i], share.RowOf(first + i), space.Cells[first + i].Volume);
            double norm = moments.Slice(row..share.RowOf(first + i + 1), ..).Norm() / volume;
            own[i, 0] = configuration.Conducts(cell) ? meanOfSquare * configuration.Resistivity[cell] * norm * norm : 0;
            for (int entry = 0; entry < 3 * moments.Columns; entry++)
            {
                own[i, 1 + entry] = moments[row + entry % 3, entry / 3] / volume;
            }
        }
        double[] all = World.GatherOn(0, own.Packed());
        Matrix table = new Matrix(all.Length / own.Columns, own.Columns, all).SelectRows(World.IsRoot ? space.Places : []);
        return new CellField(snapshot.Kind, snapshot.Index, snapshot.Value, table)
        {
            ForceDensity = problem.Output.WritesFields && snapshot.Inputs is { } inputs && problem.Forces.Any(body => body.Coil is null)
                ? meanOfSquare * Forces.ForceDensity.Of(new CurrentSet(problem, configuration, space, World.Broadcast(snapshot.Fluxes), moments.Columns), inputs)
                : new(0, 0),
            Magnetization = World.IsRoot && snapshot.Fluxes.Rows > space.FaceCount ? new FluxDensity(problem, space, configuration).Magnetization(snapshot.Fluxes) : new(0, 0),
        };
    }

    public Vec3 Current(int part, int cell) => new(Table[cell, 1 + 3 * part], Table[cell, 2 + 3 * part], Table[cell, 3 + 3 * part]);

    public Vec3 MagnetizationAt(int part, int cell) => FluxDensity.At(Magnetization, cell, part);

    /// <summary>In W/m³. It includes the part of J that varies within the cell, so it integrates to the loss.</summary>
    public double LossDensity(int cell) => Table[cell, 0];

    public double MagnetizationMagnitude(int cell) => Math.Sqrt(Enumerable.Range(0, Parts).Sum(part => MagnetizationAt(part, cell).LengthSquared));

    public double Magnitude(int cell) => Math.Sqrt(Enumerable.Range(0, Parts).Sum(part => Current(part, cell).LengthSquared));
}
