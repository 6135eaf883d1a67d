using EddyHpc.Algebra;
using EddyHpc.Elements;

namespace EddyHpc.Forces;

/// <summary>The force density of <see cref="ForceDensity"/> in the pieces of curved cells, with two Gauss points along each side of one.</summary>
internal static class PieceForces
{
    /// <summary>A row for each piece with the mean of μ0 curl T × H, summed over the columns. It is NaN outside some cells.</summary>
    /// <param name="space">The fields.</param>
    /// <param name="division">The pieces along each side of a cell: an even count.</param>
    /// <param name="cells">Those cells.</param>
    /// <param name="currents">T.</param>
    /// <param name="fields">H.</param>
    public static Matrix Of(FieldSpace space, int division, int[] cells, Matrix currents, Matrix fields)
    {
        (currents, fields) = (CellValues.Padded(currents), CellValues.Padded(fields));
        int inCell = division * division * division, blocks = division / 2;
        (var forces, double[] volumes) = (new Matrix(inCell * space.Mesh.Count, 3), new double[inCell * space.Mesh.Count]);
        Matrix j = new(3 * CellSampler.Count, currents.Columns), h = new(j.Rows, j.Columns);
        double Product(int point, int ofCurrent, int ofField) => ShortRows.Dot(j[3 * point + ofCurrent % 3], h[3 * point + ofField % 3]);
        double[] PlacesIn(int block) => [.. Enumerable.Range(0, 4).Select(i => (2 * block + i / 2 + 0.5 + (i % 2 - 0.5) / Math.Sqrt(3)) / division)];
        for (int block = 0; block < blocks * blocks * blocks; block++)
        {
            int[] along = [block % blocks, block / blocks % blocks, block / (blocks * blocks)];
            int Piece(int point, int axis) => 2 * along[axis] + Cube.Degree(point, axis) / 2;
            var sampler = new CellSampler(space, Array.ConvertAll(along, PlacesIn));
            foreach (int cell in cells)
            {
                sampler.MoveTo(cell);
                sampler.Sample(currents, isCurrent: true, j);
                sampler.Sample(fields, isCurrent: false, h);
                for (int point = 0; point < CellSampler.Count; point++)
                {
                    int piece = Piece(point, 0) + division * (Piece(point, 1) + division * Piece(point, 2)) + inCell * cell;
                    volumes[piece] += sampler.Volumes[point];
                    for (int axis = 0; axis < 3; axis++)
                    {
                        forces[piece, axis] += sampler.Volumes[point] * (Product(point, axis + 1, axis + 2) - Product(point, axis + 2, axis + 1));
                    }
                }
            }
        }
        return forces.ScaleRows(piece => volumes[piece] > 0 ? Physics.Mu0 / volumes[piece] : double.NaN);
    }
}
