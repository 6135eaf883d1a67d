using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Integrals;
using EddyHpc.Magnetics;
using EddyHpc.Operators;

namespace EddyHpc.Analyses;

/// <summary>The mean M and B in each magnetic cell. It runs on rank 0.</summary>
internal sealed class FluxDensity
{
    private readonly SparseMatrix means;

    public FluxDensity(Problem problem, CurrentSpace space, Configuration configuration)
    {
        int[] firstSide = MagneticSurface.FirstSides(problem);
        var rows = new SparseBuilder(space.FaceCount + firstSide[^1]);
        for (int cell = 0; cell < space.Cells.Length; cell++)
        {
            Vec3[] fields = configuration.IsMagnetic(cell) ? AtCentroid(space.Cells[space.Places[cell]]) : [];
            for (int axis = 0; axis < 3; axis++)
            {
                for (int side = 0; side < fields.Length; side++)
                {
                    rows.Add(space.FaceCount + firstSide[cell] + side, fields[side][axis]);
                }
                rows.EndRow();
            }
        }
        means = rows.Build();
    }

    /// <summary>One cell's vector in a column of <see cref="Magnetization"/>.</summary>
    public static Vec3 At(Matrix magnetization, int cell, int column) =>
        new(magnetization[3 * cell, column], magnetization[3 * cell + 1, column], magnetization[3 * cell + 2, column]);

    /// <summary>M, in three rows for each cell, for columns of fluxes that have a magnetisation under them.</summary>
    public Matrix Magnetization(Matrix fluxes) => means * fluxes;

    /// <summary>The largest |B| = μ0 (1 + 1/χ) |M| in some cells. Two columns are a phasor, whose peak is the long half-axis of an ellipse.</summary>
    public static double Largest(Configuration configuration, Matrix magnetization, int[] cells) => cells.Where(configuration.IsMagnetic).Select(cell =>
    {
        Vec3 real = At(magnetization, cell, 0), imaginary = magnetization.Columns > 1 ? At(magnetization, cell, 1) : default;
        double swing = double.Hypot(real.LengthSquared - imaginary.LengthSquared, 2 * real.Dot(imaginary));
        return configuration.FluxDensityFactor(cell) * Math.Sqrt((real.LengthSquared + imaginary.LengthSquared + swing) / 2);
    }).DefaultIfEmpty().Max();

    private static Vec3[] AtCentroid(CellGeometry cell) => CellCurrents.At(cell, cell.Centroid);
}
