using EddyHpc.Basis;
using EddyHpc.Integrals;
using EddyHpc.Meshes;
using EddyHpc.Parallel;

namespace EddyHpc.Operators;

/// <summary>
/// L in block-cyclic tiles, between every loop and path that any configuration uses. A flaw changes few loops,
/// so this is little larger than one configuration's L, and no integral is computed twice. All methods are collective.
/// </summary>
internal sealed class DenseInductance : IDisposable
{
    private const int LoopsInChunk = 128;

    private readonly DistributedMatrix all;
    private readonly Dictionary<LoopBasis, int[]> indicesOf;

    public DenseInductance(CurrentSpace space, LoopBasis[] bases, RunLog log, IAssemblyStore store)
    {
        (SparseMatrix currents, indicesOf) = Union(bases);
        all = new DistributedMatrix(currents.Rows, currents.Rows);
        store.Fill(all.Storage, () => Assemble(space, space.Moments * currents.Transposed(), log));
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

    /// <summary>
    /// L = H + Hᵀ, where H holds each pair of cells once. In each round every rank integrates one leaf of cells against
    /// those before it, turns that into rows of H, and sends them to the tiles' owners.
    /// </summary>
    /// <param name="space">The cells.</param>
    /// <param name="moments">The moments of each current, a column for each.</param>
    /// <param name="log">Where progress goes.</param>
    private void Assemble(CurrentSpace space, SparseMatrix moments, RunLog log)
    {
        // The integrals are those of the compressed L's near blocks, whatever the number of ranks.
        BoxTree.Node[] leaves = space.Leaves;
        (int[] Used, SparseMatrix Compact) MomentsIn(int leaf) =>
            moments.SelectRows(leaf < leaves.Length ? space.MomentRows(leaves[leaf].Start, leaves[leaf].End) : []).WithoutEmptyColumns();
        SparseMatrix[] components = [.. Enumerable.Range(0, 3).Select(axis => Component(moments, axis))];
        int[] everyCurrent = [.. Enumerable.Range(0, all.Rows)];
        // Each round overwrites more of its rows than the last, and the rest stay zero.
        var scratch = new Matrix(space.DensityCount, leaves.Max(space.DensityCountOf));

        for (int first = 0; first < leaves.Length; first += World.Size)
        {
            int mine = first + World.Rank;
            (int[] Used, SparseMatrix Compact)[] round = [.. Enumerable.Range(first, World.Size).Select(MomentsIn)];
            var rows = new Matrix(all.Rows, round[World.Rank].Used.Length);
            if (mine < leaves.Length)
            {
                Matrix integrals = scratch.Slice(.., ..space.DensityCountOf(leaves[mine]));
                CellPack[] packs = CellPack.Of(space.CellsOf(leaves[mine]));
                Threads.For(mine + 1, () => PairIntegrator.Create(), (other, integrator) =>
                    integrator.HalfBlock(space.CellsOf(leaves[other]), packs, integrals.Slice(space.DensitiesOf(leaves[other]), ..)));
                Contract(components, integrals, round[World.Rank].Compact, rows);
            }
            all.Accumulate(rank => (round[rank].Used, everyCurrent), rows);
            all.Accumulate(rank => (everyCurrent, round[rank].Used), rows.Transposed());
            log.Progress(Math.Pow(Math.Min(1, (double)(first + World.Size) / leaves.Length), 2));
        }
    }

    /// <summary>One component of the moments, with a row for each column given.</summary>
    private static SparseMatrix Component(SparseMatrix moments, int axis) =>
        moments.SelectRows(Enumerable.Range(0, moments.Rows / 3).Select(density => 3 * density + axis)).Transposed();

    /// <summary>rows = μ0/4π Σ over components of Q K Pᵀ, where Q holds all currents' moments, and P those in the leaf.</summary>
    private static void Contract(SparseMatrix[] components, Matrix integrals, SparseMatrix leafMoments, Matrix rows)
    {
        SparseMatrix[] leaf = [.. Enumerable.Range(0, 3).Select(axis => Component(leafMoments, axis))];
        Threads.For(
            (rows.Rows + LoopsInChunk - 1) / LoopsInChunk,
            () => (Potentials: new Matrix(LoopsInChunk, integrals.Columns), Turned: new Matrix(integrals.Columns, LoopsInChunk), Sum: new Matrix(rows.Columns, LoopsInChunk)),
            (chunk, scratch) =>
            {
                int first = chunk * LoopsInChunk, count = Math.Min(LoopsInChunk, rows.Rows - first);
                Matrix sum = scratch.Sum.Slice(.., ..count).Clear();
                for (int axis = 0; axis < 3; axis++)
                {
                    Matrix potentials = components[axis].AddProduct(integrals, scratch.Potentials.Slice(..count, ..).Clear(), first);
                    leaf[axis].AddProduct(scratch.Turned.Slice(.., ..count).SetTransposed(potentials), sum);
                }
                rows.Slice(first..(first + count), ..).SetTransposed(sum.ScaleRows(_ => Physics.Mu0Over4Pi));
            });
    }
}
