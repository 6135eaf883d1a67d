using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Integrals.Sheets;
using EddyHpc.Meshes;
using EddyHpc.Operators.Compressed;
using EddyHpc.Parallel;

namespace EddyHpc.Magnetics;

/// <summary>V: from the charges on the magnetic surface to each face's mean of their potential Σ q/4πr. It is symmetric. Collective.</summary>
internal sealed class ChargePotential : IDisposable
{
    // The potential of a face counts as smooth over this share of its width, even at its edges.
    private const double Smoothness = 0.08;

    private readonly MagneticSurface surface;
    private readonly SurfaceTree tree;
    private readonly Block[] near, far;
    private readonly PackedBlocks stored;

    /// <param name="surface">The faces.</param>
    /// <param name="tree">Their skeletons. Each rank has its own, and takes every so many of the blocks.</param>
    /// <param name="pairs">All blocks.</param>
    /// <param name="tolerance">The relative error to allow in an entry.</param>
    public ChargePotential(MagneticSurface surface, SurfaceTree tree, BlockPairs pairs, double tolerance)
    {
        (this.surface, this.tree) = (surface, tree);
        (near, far) = ([.. World.Dealt(pairs.Near)], [.. World.Dealt(pairs.Far)]);
        stored = new PackedBlocks(near.Length);
        Threads.For(near.Length, () => new SheetRules(tolerance), (index, rules) =>
            stored.Put(index, Integrate(near[index], rules), near[index].Touches ? 0 : 0.3 * tolerance / BlockPairs.Span(near[index]), 0.05 * tolerance));
    }

    public long Bytes => stored.Bytes;

    /// <summary>For columns of charges that all ranks have.</summary>
    public Matrix Times(Matrix charges)
    {
        ChargeTree skeletons = tree.Skeletons;
        var potentials = new Matrix(charges.Rows, charges.Columns);
        Matrix[] above = skeletons.NewValues(charges.Columns), felt = skeletons.NewValues(charges.Columns);
        static Matrix Rows(Matrix all, BoxTree.Node node) => all.Slice(node.Start..node.End, ..);
        Matrix From(RowGroup group) => group.IsSkeleton ? above[group.Node.Index] : Rows(charges, group.Node);
        Matrix To(RowGroup group) => group.IsSkeleton ? felt[group.Node.Index] : Rows(potentials, group.Node);

        Array.ForEach(skeletons.Leaves, leaf => tree.Means.AddProducts(leaf.Index, null, (Rows(charges, leaf), above[leaf.Index])));
        skeletons.Up(above);
        foreach ((int index, (RowGroup rows, RowGroup columns)) in near.Index())
        {
            stored.AddProducts(index, (From(columns), To(rows)), (From(rows), To(columns)));
        }
        FarField.Add(far.Concat(far.Select(block => new Block(block.Columns, block.Rows))), (skeletons, above), (skeletons, felt), SheetKernels.Instance.AddPotentials);
        skeletons.Down(felt);
        Array.ForEach(skeletons.Leaves, leaf => tree.Means.AddProducts(leaf.Index, (felt[leaf.Index], Rows(potentials, leaf)), null));
        return 1 / (4 * Math.PI) * World.Sum(potentials);
    }

    public void Dispose() => stored.Dispose();

    /// <summary>A block of H, where V = H + Hᵀ.</summary>
    private Matrix Integrate(Block block, SheetRules rules)
    {
        if (block.Columns.IsSkeleton)
        {
            return Integrate(new Block(block.Columns, block.Rows), rules).Transposed();
        }
        (BoxTree.Node targets, Sheet[] sources) = (block.Rows.Node, [.. surface.SheetsOf(block.Columns.Node)]);
        PointCloud? skeleton = block.Rows.IsSkeleton ? tree.Skeletons.Points[targets.Index] : null;
        var integrals = new Matrix(skeleton?.Count ?? targets.End - targets.Start, sources.Length);
        double[] values = [];
        foreach ((int column, Sheet source) in sources.Index())
        {
            PointCloud points = skeleton ?? rules.Lay(surface.SheetsOf(targets), source.Corners, Smoothness * source.Width);
            values = values.Length < points.Stride ? new double[2 * points.Stride] : values;
            SheetKernels.Instance.Potentials(source, points, values);
            if (skeleton is null)
            {
                rules.Means(values, integrals, column);
            }
            else
            {
                integrals.Slice(.., column..(column + 1)).Set(Matrix.Column(values).Slice(..points.Count, ..));
            }
        }
        return block.Rows == block.Columns ? 0.5 * integrals : integrals;
    }
}
