using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Meshes;
using EddyHpc.Parallel;

namespace EddyHpc.Operators;

/// <summary>
/// Builds L = H + Hᵀ between given currents, where H holds each pair of cells once. A rank integrates a leaf of cells against
/// those before it, turns that into columns of H, and sends them to the tiles' owners. The integrals are those of the
/// compressed L's near blocks, whatever the number of ranks.
/// </summary>
internal sealed class DenseAssembly
{
    private const int CurrentsInChunk = 128, CurrentsInLeaf = 160;

    // How many times more the integrals between two leaves cost when they touch than when they are far apart.
    private const double NearCost = 20;

    private readonly CurrentSpace space;
    private readonly SparseMatrix moments;
    private readonly SparseMatrix[] components;
    private readonly int[] firstRows;

    /// <param name="space">The cells.</param>
    /// <param name="currents">A row of fluxes for each current.</param>
    public DenseAssembly(CurrentSpace space, SparseMatrix currents)
    {
        this.space = space;
        SparseMatrix unsorted = currents * space.Moments.Transposed();
        int FirstRow(int current) => unsorted.IndicesOf(current) is [var first, ..] ? first : 0;
        int[] order = [.. Enumerable.Range(0, currents.Rows).OrderBy(FirstRow)];
        (firstRows, Places) = (Array.ConvertAll(order, FirstRow), [.. Enumerable.Range(0, order.Length).OrderBy(place => order[place])]);
        moments = unsorted.SelectRows(order).Transposed();
        components = Components(moments);
    }

    /// <summary>Each current's row in L. They stand in the order of their first cells, so that those up to any leaf come first.</summary>
    public int[] Places { get; }

    /// <summary>Collective.</summary>
    public void AddTo(DistributedMatrix inductance, RunLog log)
    {
        using var half = new DistributedMatrix(inductance.Rows, inductance.Rows);
        var sums = new TileAccumulator(half);
        // Ranks wait for each other only between rounds. A round's columns take about as much memory as a rank's tiles.
        int inRound = World.Size * Math.Max(1, inductance.Rows / (CurrentsInLeaf * World.Size)), done = 0;
        // Each leaf overwrites at least as many of these rows as the last, and the rest stay zero.
        var scratch = new Matrix(space.DensityCount, space.Leaves.Max(space.DensityCountOf));
        foreach (BoxTree.Node[] round in space.Leaves.Chunk(inRound))
        {
            List<BoxTree.Node>[] shares = Shares(round);
            Matrix[] columns = [.. shares[World.Rank].Select(leaf => Columns(leaf, scratch))];
            for (int turn = 0; turn < shares.Max(share => share.Count); turn++)
            {
                sums.Add(
                    rank => shares[rank].ElementAtOrDefault(turn) is { } leaf ? ([.. Enumerable.Range(0, CurrentsUpTo(leaf))], CurrentsIn(leaf)) : ([], []),
                    columns.ElementAtOrDefault(turn) ?? new Matrix(0, 0));
            }
            ProcessMemory.Recycle();
            done += round.Length;
            log.Progress(Math.Pow((double)done / space.Leaves.Length, 1.5));
        }
        inductance.SetMultipleOf(half, 1);
        Scalapack.AddTranspose(inductance, half, Physics.Mu0Over4Pi);
    }

    /// <summary>The x, y and z components of moments, each with a row for each column given.</summary>
    private static SparseMatrix[] Components(SparseMatrix moments) =>
        [.. Enumerable.Range(0, 3).Select(axis => moments.SelectRows(Enumerable.Range(0, moments.Rows / 3).Select(density => 3 * density + axis)).Transposed())];

    /// <summary>Each rank's leaves, in order. From the costliest down, each goes to the rank with the least work so far.</summary>
    private List<BoxTree.Node>[] Shares(BoxTree.Node[] round)
    {
        double Cost(BoxTree.Node leaf) => space.DensityCountOf(leaf) * space.Leaves.TakeWhile(other => other.Start <= leaf.Start).Sum(other =>
            space.DensityCountOf(other) * (1 + NearCost / (1 + 3 * leaf.Bounds.GapsTo(other.Bounds).Length / Math.Max(leaf.Bounds.Size.Length, other.Bounds.Size.Length))));
        List<BoxTree.Node>[] shares = [.. Enumerable.Range(0, World.Size).Select(_ => new List<BoxTree.Node>())];
        double[] loads = new double[World.Size];
        foreach ((BoxTree.Node leaf, double cost) in round.Select(leaf => (leaf, Cost: Cost(leaf))).OrderByDescending(entry => entry.Cost))
        {
            int rank = Array.IndexOf(loads, loads.Min());
            shares[rank].Add(leaf);
            loads[rank] += cost;
        }
        Array.ForEach(shares, share => share.Sort((a, b) => a.Start - b.Start));
        return shares;
    }

    private int[] CurrentsIn(BoxTree.Node leaf) => moments.ColumnsIn(space.MomentRows(leaf.Start..leaf.End));

    private int CurrentsUpTo(BoxTree.Node leaf) => firstRows.AsSpan().LastIndexOfAnyInRange(0, 3 * space.FirstDensity[leaf.End] - 1) + 1;

    /// <summary>Σ over components of P Kᵀ Qᵀ, where P holds the moments of the currents in the leaf, and Q those of all up to it.</summary>
    private Matrix Columns(BoxTree.Node leaf, Matrix scratch)
    {
        Matrix integrals = scratch.Slice(.., ..space.DensityCountOf(leaf));
        CellPack[] packs = CellPack.Of(space.CellsOf(leaf));
        Threads.For(Array.IndexOf(space.Leaves, leaf) + 1, () => PairIntegrator.Create(), (other, integrator) =>
            integrator.HalfBlock(space.CellsOf(space.Leaves[other]), packs, integrals.Slice(space.DensitiesOf(space.Leaves[other]), ..)));

        SparseMatrix[] own = Components(moments.SelectRows(space.MomentRows(leaf.Start..leaf.End)).WithoutEmptyColumns().Compact);
        var columns = new Matrix(own[0].Rows, CurrentsUpTo(leaf));
        Threads.For(
            (columns.Columns + CurrentsInChunk - 1) / CurrentsInChunk,
            () => (Potentials: new Matrix(CurrentsInChunk, integrals.Columns), Turned: new Matrix(integrals.Columns, CurrentsInChunk)),
            (chunk, work) =>
            {
                int first = chunk * CurrentsInChunk, count = Math.Min(CurrentsInChunk, columns.Columns - first);
                for (int axis = 0; axis < 3; axis++)
                {
                    Matrix potentials = components[axis].AddProduct(integrals, work.Potentials.Slice(..count, ..).Clear(), first);
                    own[axis].AddProduct(work.Turned.Slice(.., ..count).SetTransposed(potentials), columns.Slice(.., first..(first + count)));
                }
            });
        return columns;
    }
}
