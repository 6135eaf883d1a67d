using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using EddyHpc.Algebra;
using EddyHpc.Integrals;

namespace EddyHpc.Operators;

/// <summary>B = μ0/4π Σ ∇φₖ × qₖ, along a direction at each of some points. An instance serves one thread.</summary>
internal sealed class SensorIntegrals
{
    private readonly CellShare share;
    private readonly PointIntegrator integrator;
    private readonly PointCloud points;
    private readonly Matrix directions, gradients, ofFaces;
    private readonly Scratch sums = new();

    public SensorIntegrals(CellShare share, (Vec3 Point, Vec3 Direction)[] readings, double tolerance)
    {
        (this.share, integrator) = (share, PointIntegrator.Create(tolerance));
        points = new PointCloud([.. readings.Select(reading => reading.Point)]);
        directions = Matrix.Of(3, points.Stride, (axis, i) => i < readings.Length ? Physics.Mu0Over4Pi * readings[i].Direction[axis] : 0);
        (gradients, ofFaces) = (new Scratch().Take(CellShare.MostMoments, points.Stride), new Scratch().Take(CellShare.MostFaces, points.Stride));
    }

    /// <summary>A row for a unit flux through each face of a piece, by way of its cells. It lasts until the next call.</summary>
    public Matrix Of(CellPiece piece)
    {
        Matrix unit = sums.Take(piece.Faces.Length, points.Stride).Clear();
        for (int place = piece.First; place < piece.End; place++)
        {
            CellGeometry cell = share.Space.Cells[place];
            int row = share.RowOf(place), rows = 3 * cell.Densities;
            ReadOnlySpan<int> faces = share.Moments.IndicesOf(row);

            // direction · (∇φ × q) = q · (direction × ∇φ).
            integrator.Gradients(cell, points, gradients);
            CrossDirections(rows);
            var moments = new Matrix(rows, faces.Length, share.Moments.Values, share.Moments.Starts[row], faces.Length);
            Blas.Multiply(moments, true, gradients.Slice(..rows, ..), false, ofFaces.Slice(..faces.Length, ..));
            for (int side = 0; side < faces.Length; side++)
            {
                Span<double> own = unit[Array.BinarySearch(piece.Faces, faces[side])];
                TensorPrimitives.Add<double>(own, ofFaces[side], own);
            }
        }
        return unit.Slice(.., ..points.Count);
    }

    /// <summary>Replaces each gradient by its point's direction × it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CrossDirections(int rows)
    {
        static Span<Vector<double>> Vectors(Span<double> row) => MemoryMarshal.Cast<double, Vector<double>>(row);
        Span<Vector<double>> dx = Vectors(directions[0]), dy = Vectors(directions[1]), dz = Vectors(directions[2]);
        for (int row = 0; row < rows; row += 3)
        {
            Span<Vector<double>> xs = Vectors(gradients[row]), ys = Vectors(gradients[row + 1]), zs = Vectors(gradients[row + 2]);
            for (int i = 0; i < xs.Length; i++)
            {
                Vector<double> x = xs[i], y = ys[i], z = zs[i];
                xs[i] = dy[i] * z - dz[i] * y;
                ys[i] = dz[i] * x - dx[i] * z;
                zs[i] = dx[i] * y - dy[i] * x;
            }
        }
    }
}
