using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Integrals;
using EddyHpc.Parallel;

namespace EddyHpc.Operators;

/// <summary>
/// The probes' readings of a current in the conductor: B at the sensors, and the cross-sections' currents.
/// Each rank takes its share of the cells, a piece at a time. Its methods are collective.
/// </summary>
internal sealed class ProbeOperator : IDisposable
{
    // The most that one rank keeps. Readings beyond it are integrated again on each use.
    private const double MostBytes = 1e9;

    // So few readings cost about as much as a product with L, which is not worth this much room.
    private const double FewReadings = 64, MostBytesOfFew = 1e8;

    // About how many rows the pieces have for each face, since a face between two is in both.
    private const double RowsInFace = 1.25;

    // A piece's readings stay in the second cache.
    private const int MostInBatch = 160, CellsInPiece = 128;

    private readonly CellShare share;
    private readonly Problem problem;
    private readonly int readingsInBatch;
    private readonly (Vec3 Point, Vec3 Direction)[][] batches;
    private readonly CellPiece[] pieces;
    private readonly Matrix[]?[] kept;

    public ProbeOperator(CellShare share, Problem problem)
    {
        (this.share, this.problem) = (share, problem);
        int count = Math.Max(Threads.Count, (problem.SensorValues + MostInBatch - 1) / MostInBatch);
        readingsInBatch = Lanes.Padded(Math.Max((problem.SensorValues + count - 1) / count, 1));
        batches = [.. problem.Sensors.SelectMany(sensor => sensor.Readings).Chunk(readingsInBatch)];
        pieces = batches.Length == 0 ? [] : CellPiece.Of(share, CellsInPiece);
        kept = new Matrix[]?[batches.Length];
    }

    /// <summary>That of the Gauss rules.</summary>
    public double Tolerance { get; init; } = PointIntegrator.FieldTolerance;

    /// <summary>Whether the integrals are kept for the next use.</summary>
    public bool Keeps { get; init; } = true;

    /// <summary>What a rank keeps for some readings of its faces.</summary>
    public static double BytesKept(double faces, double readings)
    {
        double bytes = BytesOf(faces, readings);
        return readings <= FewReadings && bytes > MostBytesOfFew ? 0 : Math.Min(bytes, MostBytes);
    }

    /// <summary>A row of readings for each column of fluxes through this rank's faces, part after part.</summary>
    public Matrix Read(params Matrix[] parts)
    {
        int[] counts = Array.ConvertAll(parts, part => part.Columns);
        void Add(int[] faces, Matrix unit, Matrix readings, Scratch scratch)
        {
            foreach ((Matrix fluxes, Matrix own) in parts.Zip(readings.SplitRows(counts)))
            {
                Blas.Multiply(scratch.Take(faces.Length, fluxes.Columns).SetRows(fluxes, faces), true, unit, false, own, beta: 1);
            }
        }
        return Read(counts.Sum(), Add, row => Matrix.Stacked([.. parts.Select(fluxes => (row * fluxes).Transposed())]));
    }

    /// <summary>A row of readings for each row of fluxes through all faces.</summary>
    public Matrix Read(SparseMatrix currents)
    {
        SparseMatrix mine = currents.Transposed().SelectRows(share.Faces);
        return Read(
            currents.Rows,
            (faces, unit, readings, _) => mine.SelectRows(faces).AddTransposedProduct(unit, readings),
            row => (row * mine).TransposeTimes(Matrix.Identity(1)));
    }

    public void Dispose() => Array.Clear(kept);

    private static double BytesOf(double faces, double readings) => 8 * RowsInFace * faces * readings;

    private Matrix Read(int count, Action<int[], Matrix, Matrix, Scratch> addFaces, Func<SparseMatrix, Matrix> applyRow)
    {
        var readings = new Matrix(count, problem.Probes);
        Threads.For(count > 0 ? batches.Length : 0, () => new Scratch(), (batch, scratch) =>
        {
            Matrix own = readings.Slice(.., (batch * readingsInBatch)..(batch * readingsInBatch + batches[batch].Length));
            foreach ((CellPiece piece, Matrix unit) in pieces.Zip(UnitReadings(batch)))
            {
                addFaces(piece.Faces, unit, own, scratch);
            }
        });
        foreach ((int i, CrossSection section) in problem.CrossSections.Index())
        {
            readings.Slice(.., (problem.SensorValues + i)..(problem.SensorValues + i + 1)).Set(applyRow(RowOf(section)));
        }
        return World.Sum(readings);
    }

    /// <summary>For each piece in turn, the readings of a unit flux through each of its faces.</summary>
    private IEnumerable<Matrix> UnitReadings(int batch)
    {
        if (kept[batch] is { } known)
        {
            return known;
        }
        var integrals = new SensorIntegrals(share, batches[batch], Tolerance);
        double upToHere = Math.Min(readingsInBatch * (batch + 1.0), problem.SensorValues);
        if (Keeps && BytesOf(share.Faces.Length, upToHere) <= BytesKept(share.Faces.Length, problem.SensorValues))
        {
            kept[batch] = [.. pieces.Select(piece => integrals.Of(piece).Copy())];
        }
        return kept[batch] ?? pieces.Select(integrals.Of);
    }

    /// <summary>The rank of the cell behind a face counts it.</summary>
    private SparseMatrix RowOf(CrossSection section)
    {
        var row = new SparseBuilder(share.Faces.Length);
        foreach ((int face, var sign) in section.Faces.Where(own => share.Holds(share.Space.Places[share.Space.Solid.Faces[own.Face].Back])))
        {
            row.Add(Array.BinarySearch(share.Faces, face), sign);
        }
        row.EndRow();
        return row.Build();
    }
}
