using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Integrals;
using EddyHpc.Parallel;

namespace EddyHpc.Operators;

/// <summary>
/// The probes' readings of a current in the conductor: B = μ0/4π Σ ∇φₖ × qₖ at the sensors, and the cross-sections' currents.
/// Each rank takes its share of the cells. Its methods are collective.
/// </summary>
internal sealed class ProbeOperator : IDisposable
{
    /// <summary>The most that one rank keeps. Readings beyond it are integrated again on each use.</summary>
    public const double KeptBytes = 1e9;

    private const int MostInBatch = 512, LeastInBatch = 32;

    private readonly CellShare share;
    private readonly Problem problem;
    private readonly bool isSingle;
    private readonly int readingsInBatch;
    private readonly (Vec3 Point, Vec3 Direction)[][] batches;
    private readonly FaceReadings?[] kept;

    /// <param name="share">This rank's cells.</param>
    /// <param name="problem">The case.</param>
    /// <param name="isSingle">Whether the readings may be rounded to single precision.</param>
    public ProbeOperator(CellShare share, Problem problem, bool isSingle = false)
    {
        (this.share, this.problem, this.isSingle) = (share, problem, isSingle);
        // What is not kept is then a small part, and takes little room while it is used.
        readingsInBatch = Lanes.Padded((int)Math.Clamp(KeptBytes / 64 / Math.Max(share.Faces.Length, 1), LeastInBatch, MostInBatch));
        batches = [.. problem.Sensors.SelectMany(sensor => sensor.Readings).Chunk(readingsInBatch)];
        kept = new FaceReadings?[batches.Length];
    }

    /// <summary>A row of readings for each column of fluxes through this rank's faces.</summary>
    public Matrix Read(Matrix fluxes)
    {
        (var kernels, Scratch rows, Scratch products) = (BlockKernels.Create(), new(), new());
        void AddFaces(Range faces, Matrix unit, Matrix readings)
        {
            Matrix product = products.Take(readings.Rows, readings.Columns);
            kernels.SetProduct(rows.Take(fluxes.Columns, unit.Rows).SetTransposed(fluxes.Slice(faces, ..)), unit, product);
            readings.Add(product);
        }
        return Read(fluxes.Columns, AddFaces, row => (row * fluxes).Transposed());
    }

    /// <summary>A row of readings for each row of fluxes through all faces.</summary>
    public Matrix Read(SparseMatrix currents)
    {
        SparseMatrix mine = currents.Transposed().SelectRows(share.Faces);
        return Read(
            currents.Rows,
            (faces, unit, readings) => mine.SelectRows(faces).AddTransposedProduct(unit, readings),
            row => (row * mine).TransposeTimes(Matrix.Identity(1)));
    }

    public void Dispose()
    {
        Array.ForEach(kept, batch => batch?.Dispose());
        Array.Clear(kept);
    }

    private Matrix Read(int count, Action<Range, Matrix, Matrix> addFaces, Func<SparseMatrix, Matrix> applyRow)
    {
        var readings = new Matrix(count, problem.Probes);
        for (int b = 0; b < batches.Length && count > 0; b++)
        {
            FaceReadings batch = kept[b] ?? Integrate(batches[b]);
            Range columns = (b * readingsInBatch)..(b * readingsInBatch + batches[b].Length);
            foreach ((Range faces, Matrix unit) in batch.Pieces())
            {
                addFaces(faces, unit, readings.Slice(.., columns));
            }
            kept[b] = (isSingle ? 4.0 : 8.0) * share.Faces.Length * columns.End.Value <= KeptBytes ? batch : null;
            if (kept[b] is null)
            {
                batch.Dispose();
            }
        }
        foreach ((int i, CrossSection section) in problem.CrossSections.Index())
        {
            // The rank of the cell behind a face counts it.
            var row = new SparseBuilder(share.Faces.Length);
            foreach ((int face, var sign) in section.Faces.Where(own => share.Holds(share.Space.Places[share.Space.Solid.Faces[own.Face].Back])))
            {
                row.Add(Array.BinarySearch(share.Faces, face), sign);
            }
            row.EndRow();
            readings.Slice(.., (problem.SensorValues + i)..(problem.SensorValues + i + 1)).Set(applyRow(row.Build()));
        }
        return World.Sum(readings);
    }

    /// <summary>The readings for a unit flux through each of this rank's faces.</summary>
    private FaceReadings Integrate((Vec3 Point, Vec3 Direction)[] readings)
    {
        var unit = new FaceReadings(share.Faces.Length, readings.Length, isSingle);
        unit.Prepare();
        int vectors = Lanes.Padded(readings.Length) / Lanes.Widest, parts = Math.Min(Threads.Count, vectors);
        Threads.For(parts, part =>
        {
            Range own = World.Share(vectors, part, parts);
            int first = own.Start.Value * Lanes.Widest;
            Integrate(readings[first..Math.Min(own.End.Value * Lanes.Widest, readings.Length)], unit, first);
        });
        return unit;
    }

    private void Integrate((Vec3 Point, Vec3 Direction)[] readings, FaceReadings unit, int firstReading)
    {
        // A field in single precision needs no more of the Gauss rules.
        var integrator = PointIntegrator.Create(isSingle ? 20 * PointIntegrator.FieldTolerance : PointIntegrator.FieldTolerance);
        var kernels = BlockKernels.Create();
        var points = new PointCloud([.. readings.Select(reading => reading.Point)]);
        Matrix directions = Matrix.Of(3, points.Stride, (axis, i) => i < readings.Length ? Physics.Mu0Over4Pi * readings[i].Direction[axis] : 0);
        Matrix gradients = new(12, points.Stride), ofFaces = new(6, points.Stride), moments = new(6, 12);
        for (int place = share.Cells.Start.Value; place < share.Cells.End.Value; place++)
        {
            CellGeometry cell = share.Space.Cells[place];
            int row = share.RowOf(place), rows = 3 * cell.Densities;
            ReadOnlySpan<int> faces = share.Moments.IndicesOf(row);
            // direction · (∇φ × q) = q · (direction × ∇φ).
            integrator.Gradients(cell, points, gradients);
            kernels.CrossInPlace(directions, gradients.Slice(..rows, ..));
            Matrix own = moments.Slice(..faces.Length, ..rows).SetTransposed(new Matrix(rows, faces.Length, share.Moments.Values, share.Moments.Starts[row], faces.Length));
            kernels.SetProduct(own, gradients.Slice(..rows, ..), ofFaces.Slice(..faces.Length, ..));
            for (int side = 0; side < faces.Length; side++)
            {
                unit.Add(faces[side], firstReading, ofFaces[side][..readings.Length]);
            }
        }
    }
}
