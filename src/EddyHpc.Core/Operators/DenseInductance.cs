using EddyHpc.Algebra;
using EddyHpc.Basis;
using EddyHpc.Parallel;

namespace EddyHpc.Operators;

/// <summary>
/// L in block-cyclic tiles, between every loop and path that any configuration uses. A flaw changes few loops,
/// so this is little larger than one configuration's L, and no integral is computed twice. All methods are collective.
/// </summary>
internal sealed class DenseInductance : IDisposable
{
    private readonly DistributedMatrix all;
    private readonly Dictionary<LoopBasis, int[]> indicesOf;

    public DenseInductance(CurrentSpace space, LoopBasis[] bases, RunLog log, IAssemblyStore store)
    {
        (SparseMatrix currents, Dictionary<LoopBasis, int[]> indices) = Union(bases);
        var assembly = new DenseAssembly(space, currents);
        indicesOf = indices.ToDictionary(entry => entry.Key, entry => Array.ConvertAll(entry.Value, current => assembly.Places[current]));
        all = new DistributedMatrix(currents.Rows, currents.Rows);
        store.Fill("dense", all.Storage, () => assembly.AddTo(all, log));
    }

    /// <summary>The size of the matrix that these bases need.</summary>
    public static int SizeFor(LoopBasis[] bases) => Union(bases).Currents.Rows;

    /// <summary>A new copy of L between one configuration's loops.</summary>
    public DistributedMatrix Of(LoopBasis basis) => all.Submatrix(indicesOf[basis][..basis.Count]);

    /// <summary>The flux through each loop, and then each path, of currents given likewise; without paths if they have none.</summary>
    public Matrix Times(LoopBasis basis, Matrix currents)
    {
        ReadOnlySpan<int> indices = indicesOf[basis].AsSpan(0, currents.Rows);
        return all.Times(new Matrix(all.Rows, currents.Columns).AddToRows(indices, currents)).SelectRows(indices);
    }

    public void Dispose() => all.Dispose();

    /// <summary>The distinct currents, and the place among them of each basis's loops and then its paths.</summary>
    private static (SparseMatrix Currents, Dictionary<LoopBasis, int[]> Indices) Union(LoopBasis[] bases)
    {
        var currents = new SparseBuilder(bases[0].Loops.Columns);
        var indexOfRing = new Dictionary<int, int>();
        int Append(SparseMatrix from, int row)
        {
            currents.AddRowOf(from, row, 1);
            currents.EndRow();
            return currents.Rows - 1;
        }
        int Loop(LoopBasis basis, int loop) => loop >= basis.RingEdges.Length ? Append(basis.Loops, loop)
            : indexOfRing.TryGetValue(basis.RingEdges[loop], out int known) ? known : indexOfRing[basis.RingEdges[loop]] = Append(basis.Loops, loop);

        Dictionary<LoopBasis, int[]> indices = bases.ToDictionary(basis => basis, int[] (basis) =>
            [.. Enumerable.Range(0, basis.Count).Select(loop => Loop(basis, loop)), .. Enumerable.Range(0, basis.Paths.Rows).Select(path => Append(basis.Paths, path))]);
        return (currents.Build(), indices);
    }
}
