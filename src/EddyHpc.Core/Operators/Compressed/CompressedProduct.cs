using EddyHpc.Integrals;
using EddyHpc.Meshes;
using EddyHpc.Parallel;

namespace EddyHpc.Operators.Compressed;

/// <summary>
/// Multiplies by the compressed L. Charges go up the tree to the skeletons, this rank's blocks turn charges into potentials,
/// and those come down again. Columns hold the three components of each vector. The store holds the first blocks, and the far ones follow.
/// All members are collective.
/// </summary>
internal sealed class CompressedProduct(CurrentSpace space, TreeShares shares, Skeletons skeletons, Block[] blocks, BlockStore store)
{
    private const int BlocksInTurn = 32;

    private readonly ChargeRows rows = new(space, shares, skeletons, blocks.SelectMany(block => new[] { block.Rows, block.Columns }));
    private readonly BlockKernels kernels = BlockKernels.Create();
    private readonly Scratch chargeStorage = new();
    private readonly (Scratch Block, Scratch Potentials)[] workspaces = [.. Enumerable.Range(0, Threads.Count).Select(_ => (new Scratch(), new Scratch()))];

    /// <summary>Adds the flux that links each face, as far as this rank's cells go.</summary>
    public void AddTo(Matrix linkage, Matrix fluxes)
    {
        Matrix charges = chargeStorage.Take(rows.Count, Lanes.Padded(3 * fluxes.Columns));
        charges.Slice(..rows.OwnCount, ..).Clear();
        space.ToMoments(shares.Cells, fluxes, charges);
        Array.ForEach(skeletons.OwnLevels, level => Transfer(level, charges, isUpward: true));
        rows.Borrow(charges);
        Array.ForEach(skeletons.Common, node => Transfer(node, charges, isUpward: true, workspaces[0].Block));

        // The common nodes pass down each rank's part of their potentials, and the owners below add those up.
        Matrix potentials = Potentials(charges);
        Array.ForEach([.. Enumerable.Reverse(skeletons.Common)], node => Transfer(node, potentials, isUpward: false, workspaces[0].Block));
        rows.Return(potentials);
        Array.ForEach([.. Enumerable.Reverse(skeletons.OwnLevels)], level => Transfer(level, potentials, isUpward: false));
        space.AddFromMoments(shares.Cells, potentials, Physics.Mu0Over4Pi, linkage);
    }

    private void Transfer(BoxTree.Node[] level, Matrix all, bool isUpward) => Threads.For(workspaces.Length, thread =>
        Array.ForEach(level[World.Share(level.Length, thread, workspaces.Length)], node => Transfer(node, all, isUpward, workspaces[thread].Block)));

    private void Transfer(BoxTree.Node node, Matrix all, bool isUpward, Scratch scratch)
    {
        Matrix transfer = skeletons.Transfer(node, scratch), own = rows.Of(all, RowGroup.Skeleton(node));
        int row = 0;
        foreach (Matrix below in Skeletons.SourcesOf(node).Select(source => rows.Of(all, source)))
        {
            kernels.AddProduct(transfer.Slice(row..(row += below.Rows), ..), isUpward, isUpward ? below : own, isUpward ? own : below);
        }
    }

    private Matrix Potentials(Matrix charges)
    {
        var sums = new Matrix[workspaces.Length];
        Threads.For(sums.Length, thread =>
        {
            Scratch scratch = workspaces[thread].Block;
            Matrix sum = sums[thread] = workspaces[thread].Potentials.Take(charges.Rows, charges.Columns).Clear();
            foreach ((int index, Block block) in blocks.Index().Where(entry => entry.Index / BlocksInTurn % sums.Length == thread))
            {
                Matrix entries = block.Rows.IsSkeleton ? skeletons.Coupling(block.Rows.Node, block.Columns.Node, scratch) : store.Get(index, scratch);
                kernels.AddProduct(entries, false, rows.Of(charges, block.Columns), rows.Of(sum, block.Rows));
                kernels.AddProduct(entries, true, rows.Of(charges, block.Rows), rows.Of(sum, block.Columns));
            }
        });
        return sums.Aggregate((total, part) => total.Add(part));
    }
}
