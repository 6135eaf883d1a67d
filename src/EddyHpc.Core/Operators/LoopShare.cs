using EddyHpc.Algebra;
using EddyHpc.Basis;
using EddyHpc.Parallel;

namespace EddyHpc.Operators;

/// <summary>This rank's part of all configurations' loops and paths. It also sees those of others that cross its faces. All methods are collective.</summary>
internal sealed class LoopShare
{
    private const int VectorsAtOnce = 16;

    private readonly Halo halo;
    private readonly Scratch seen = new(), sums = new(), products = new();

    public LoopShare(CellShare cells, WholeLoops whole)
    {
        LoopDivision? division = World.Rank == whole.Keeper ? new(cells, whole.Pattern.Union) : null;
        Starts = World.Broadcast(division?.Starts, whole.Keeper);
        NumberedLoop[] loops = World.Scatter(rank => division!.SeenBy(rank), whole.Keeper);
        halo = new Halo(Starts, Array.ConvertAll(loops[OwnCount..], loop => loop.Number));
        Seen = Array.ConvertAll(loops, loop => loop.Row);
        SparseEntry[] fluxes = World.Scatter(rank => division!.FluxesIn(rank), whole.Keeper);
        Loops = SparseEntries.ToMatrix(fluxes, Seen.Length, columns: cells.Space.FaceCount).SelectColumns(SparseMatrix.PlacesOf(cells.Faces, cells.Space.FaceCount), cells.Faces.Length);
        Fluxes = Loops.Transposed();
    }

    /// <summary>Each rank's first number, and then the count of all.</summary>
    public int[] Starts { get; }

    /// <summary>The union's rows for the loops that this rank owns, and then for the others that it sees.</summary>
    public int[] Seen { get; }

    public int OwnCount => Starts[World.Rank + 1] - Starts[World.Rank];

    /// <summary>A row for each loop that is seen, with its flux through each of this rank's faces.</summary>
    public SparseMatrix Loops { get; }

    /// <summary>Its transpose.</summary>
    public SparseMatrix Fluxes { get; }

    /// <summary>Gives one rank the union's row for each number. The others get none.</summary>
    public int[] RowsOn(int rank) => World.GatherOn(rank, Seen[..OwnCount]);

    /// <summary>Vectors from a function of a vector's number and of a row of the union.</summary>
    public DistributedRows Vectors(int count, Func<int, int, double> entry) => new(Matrix.Of(count, OwnCount, (vector, loop) => entry(vector, Seen[loop])));

    /// <summary>Writes the flux through each of this rank's faces, with a column for each of the currents of all parts.</summary>
    public Matrix ToFaces(DistributedRows[] parts, Matrix fluxes)
    {
        fluxes.Clear();
        int first = 0;
        foreach (DistributedRows batch in parts.SelectMany(part => part.Batches(VectorsAtOnce).Select(range => part[range])))
        {
            Fluxes.AddProduct(Spread(batch), fluxes.Slice(.., first..(first + batch.Count)));
            first += batch.Count;
        }
        return fluxes;
    }

    /// <summary>What links each loop, from columns of what links this rank's faces through its cells.</summary>
    public DistributedRows FromFaces(Matrix linkage)
    {
        var result = new DistributedRows(Matrix.Unset(linkage.Columns, OwnCount));
        foreach (Range batch in result.Batches(VectorsAtOnce))
        {
            Collect(Loops.AddProduct(linkage.Slice(.., batch), sums.Take(Seen.Length, result[batch].Count).Clear()), result[batch]);
        }
        return result;
    }

    /// <summary>The product with a sum of matrices, each between the loops that a rank sees. It lasts until the next one.</summary>
    public DistributedRows Times(DistributedRows vectors, params ReadOnlySpan<SparseMatrix> terms)
    {
        var result = new DistributedRows(products.Take(vectors.Count, OwnCount));
        foreach (Range batch in vectors.Batches(VectorsAtOnce))
        {
            Matrix columns = Spread(vectors[batch]), own = sums.Take(Seen.Length, columns.Columns).Clear();
            foreach (SparseMatrix term in terms)
            {
                term.AddProduct(columns, own);
            }
            Collect(own, result[batch]);
        }
        return result;
    }

    private Matrix Spread(DistributedRows vectors)
    {
        Matrix columns = seen.Take(Seen.Length, vectors.Count);
        columns.Slice(..OwnCount, ..).SetTransposed(vectors.Local);
        halo.Fill(columns);
        return columns;
    }

    private void Collect(Matrix columns, DistributedRows target)
    {
        halo.Collect(columns);
        target.Local.SetTransposed(columns.Slice(..OwnCount, ..));
    }
}
