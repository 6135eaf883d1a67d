using EddyHpc.Algebra;
using EddyHpc.Basis;

namespace EddyHpc.Operators;

/// <summary>
/// L in block-cyclic tiles, between every loop and path that any configuration uses. So no integral is computed twice.
/// All methods are collective.
/// </summary>
internal sealed class DenseInductance : IDisposable
{
    private readonly DistributedMatrix all;
    private readonly Dictionary<LoopBasis, int[]> indicesOf;

    public DenseInductance(CurrentSpace space, LoopBasis[] bases, LoopUnion union, RunLog log, IAssemblyStore store)
    {
        var assembly = new DenseAssembly(space, union.Currents);
        indicesOf = bases.Index().ToDictionary(
            basis => basis.Item, basis => union.Loops[basis.Index].Concat(union.Paths[basis.Index]).Select(current => assembly.Places[current]).ToArray());
        all = new DistributedMatrix(union.Currents.Rows, union.Currents.Rows);
        store.Fill("dense", all.Storage, () => assembly.AddTo(all, log));
    }

    /// <summary>A new copy of L between one configuration's loops.</summary>
    public DistributedMatrix Of(LoopBasis basis) => all.Submatrix(indicesOf[basis][..basis.Count]);

    /// <summary>The flux through each loop, and then each path, of currents given likewise; without paths if they have none.</summary>
    public Matrix Times(LoopBasis basis, Matrix currents)
    {
        ReadOnlySpan<int> indices = indicesOf[basis].AsSpan(0, currents.Rows);
        return all.Times(new Matrix(all.Rows, currents.Columns).AddToRows(indices, currents)).SelectRows(indices);
    }

    public void Dispose() => all.Dispose();
}
