using System.Numerics.Tensors;
using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Integrals;
using EddyHpc.Parallel;

namespace EddyHpc.Operators;

/// <summary>
/// The probes' readings of a current in the conductor: B = μ0/4π Σ ∇φₖ × qₖ at the sensors, and the cross-sections' currents.
/// Each rank takes a share of the cells. Its methods are collective.
/// </summary>
internal sealed class ProbeOperator
{
    /// <summary>The most that one rank keeps. Readings beyond it are integrated again on each use.</summary>
    public const double KeptBytes = 1e9;

    private const int ReadingsInBatch = 512;

    private readonly CurrentSpace space;
    private readonly Problem problem;
    private readonly Range cells;
    private readonly int[] faces;
    private readonly SparseMatrix moments;
    private readonly (Vec3 Point, Vec3 Direction)[][] batches;
    private readonly Matrix?[] kept;

    public ProbeOperator(CurrentSpace space, Problem problem)
    {
        (this.space, this.problem, cells) = (space, problem, World.Share(space.Cells.Length));
        (faces, moments) = space.Moments.SelectRows(space.MomentRows(cells)).WithoutEmptyColumns();
        batches = [.. problem.Sensors.SelectMany(sensor => sensor.Readings).Chunk(ReadingsInBatch)];
        kept = new Matrix?[batches.Length];
    }

    /// <summary>A row of readings for each column of fluxes.</summary>
    public Matrix Read(Matrix fluxes)
    {
        Matrix mine = fluxes.SelectRows(faces);
        return Read(fluxes.Columns, mine.TransposeTimes, row => (row * fluxes).Transposed());
    }

    /// <summary>A row of readings for each row of fluxes.</summary>
    public Matrix Read(SparseMatrix currents)
    {
        SparseMatrix mine = currents.Transposed().SelectRows(faces);
        return Read(currents.Rows, batch => mine.TransposeTimes(batch), row => currents * row.TransposeTimes(Matrix.Identity(1)));
    }

    private Matrix Read(int count, Func<Matrix, Matrix> applyBatch, Func<SparseMatrix, Matrix> applyRow)
    {
        var readings = new Matrix(count, problem.Probes);
        for (int b = 0; b < batches.Length; b++)
        {
            Matrix batch = kept[b] ?? Integrate(batches[b]);
            kept[b] = 8.0 * faces.Length * (b * ReadingsInBatch + batch.Columns) <= KeptBytes ? batch : null;
            readings.Slice(.., (b * ReadingsInBatch)..(b * ReadingsInBatch + batch.Columns)).Set(applyBatch(batch));
        }
        readings = World.Sum(readings);
        for (int i = 0; i < problem.CrossSections.Length; i++)
        {
            var row = new SparseBuilder(space.FaceCount);
            Array.ForEach(problem.CrossSections[i].Faces, face => row.Add(face.Face, face.Sign));
            row.EndRow();
            readings.Slice(.., (problem.SensorValues + i)..(problem.SensorValues + i + 1)).Set(applyRow(row.Build()));
        }
        return readings;
    }

    /// <summary>The readings for a unit flux through each of this rank's faces.</summary>
    private Matrix Integrate((Vec3 Point, Vec3 Direction)[] readings)
    {
        var unit = new Matrix(faces.Length, readings.Length);
        int vectors = Lanes.Padded(readings.Length) / Lanes.Widest, parts = Math.Min(Threads.Count, vectors);
        Threads.For(parts, part =>
        {
            Range share = World.Share(vectors, part, parts);
            Range mine = (share.Start.Value * Lanes.Widest)..Math.Min(share.End.Value * Lanes.Widest, readings.Length);
            Integrate(readings[mine], unit.Slice(.., mine));
        });
        return unit;
    }

    private void Integrate((Vec3 Point, Vec3 Direction)[] readings, Matrix unit)
    {
        var integrator = PointIntegrator.Create();
        var points = new PointCloud([.. readings.Select(reading => reading.Point)]);
        Matrix directions = Matrix.Of(3, readings.Length, (axis, i) => Physics.Mu0Over4Pi * readings[i].Direction[axis]), negated = -1 * directions;
        var gradients = new Matrix(12, points.Stride);
        double[] field = new double[readings.Length];
        int row = 0;
        foreach (CellGeometry cell in space.Cells.AsSpan(cells))
        {
            integrator.Gradients(cell, points, gradients);
            for (int i = 0; i < 3 * cell.Densities; i++, row++)
            {
                // direction · (∇φ × q) = q · (direction × ∇φ).
                int next = (i + 1) % 3, last = (i + 2) % 3, first = i / 3 * 3;
                TensorPrimitives.Multiply(directions[next], gradients[first + last][..field.Length], field);
                TensorPrimitives.MultiplyAdd(negated[last], gradients[first + next][..field.Length], field, field);
                for (int entry = moments.Starts[row]; entry < moments.Starts[row + 1]; entry++)
                {
                    Span<double> target = unit[moments.Indices[entry]];
                    TensorPrimitives.MultiplyAdd(field, moments.Values[entry], target, target);
                }
            }
        }
    }
}
