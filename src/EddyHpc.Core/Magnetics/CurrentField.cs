using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Integrals.Sheets;
using EddyHpc.Meshes;
using EddyHpc.Operators;
using EddyHpc.Operators.Compressed;
using EddyHpc.Parallel;

namespace EddyHpc.Magnetics;

/// <summary>
/// From the currents in this rank's cells to their field H = Σ ∇φₖ × qₖ / 4π along the magnetic surface, as its integral with the
/// flow to each side of each face, over that side's arm.
/// </summary>
internal sealed class CurrentField : IDisposable
{
    private readonly MagneticSurface surface;
    private readonly CellGeometry[] cells;
    private readonly int[] firstDensity;
    private readonly SparseMatrix moments;
    private readonly BoxTree cellTree;
    private readonly double tolerance;
    private readonly LeafFaces?[] leafFaces;
    private SurfaceTree? faceTree;
    private ChargeTree? skeletons;
    private PackedBlocks? stored, means;

    /// <param name="surface">The faces.</param>
    /// <param name="share">This rank's cells.</param>
    /// <param name="places">Those of them that ever conduct; at least one.</param>
    /// <param name="tolerance">The relative error to allow in an entry.</param>
    public CurrentField(MagneticSurface surface, CellShare share, int[] places, double tolerance)
    {
        (this.surface, this.tolerance) = (surface, tolerance);
        CellGeometry[] given = Array.ConvertAll(places, place => share.Space.Cells[place]);
        cellTree = new BoxTree(Array.ConvertAll(given, cell => Box.Around(cell.Corners)), items => items.Length * given[items[0]].Densities <= CurrentSpace.LeafDensities);
        cells = Array.ConvertAll(cellTree.Order, index => given[index]);
        firstDensity = new int[cells.Length + 1];
        for (int i = 0; i < cells.Length; i++)
        {
            firstDensity[i + 1] = firstDensity[i] + cells[i].Densities;
        }
        moments = share.Moments.SelectRows(cellTree.Order.SelectMany(index => Enumerable.Range(share.RowOf(places[index]), 3 * given[index].Densities)));
        leafFaces = [.. cellTree.Nodes.Select(node => node.IsLeaf ? LeafFaces.Of(moments.SelectRows((3 * firstDensity[node.Start])..(3 * firstDensity[node.End]))) : null)];
        Pairs = new BlockPairs(surface.Tree.Root, cellTree.Root);
    }

    public BlockPairs Pairs { get; }

    public long Bytes => stored!.Bytes + means!.Bytes + skeletons!.Bytes;

    /// <summary>Must come before any product.</summary>
    /// <param name="tree">The surface's skeletons, with all that <see cref="Pairs"/> needs.</param>
    public void Assemble(SurfaceTree tree)
    {
        (faceTree, means, stored) = (tree, new PackedBlocks(cellTree.Nodes.Count), new PackedBlocks(Pairs.Near.Count));
        skeletons = new ChargeTree(cellTree, Pairs.Distant(block => block.Columns), tolerance, () => new CellRules(this));
        Threads.For(Pairs.Near.Count, () => (Rules: new SheetRules(3 * tolerance), Points: PointIntegrator.Create(tolerance), Scratch: new Scratch(), Integrals: new Scratch()), (index, tools) =>
        {
            Block block = Pairs.Near[index];
            Matrix integrals = block.Columns.IsSkeleton
                ? FromSkeleton(block, tools.Rules)
                : (leafFaces[block.Columns.Node.Index]!.Moments * FromCells(block, tools.Rules, tools.Points, tools.Scratch, tools.Integrals)).Transposed();
            stored.Put(index, integrals, tolerance / Math.Pow(BlockPairs.Span(block), 2), 0.2 * tolerance);
        });
    }

    /// <summary>This rank's part of the field, for columns of fluxes through its faces.</summary>
    public Matrix Times(Matrix fluxes)
    {
        Matrix charges = moments * fluxes, flows = new(Sheet.Sides * surface.Faces.Length, fluxes.Columns);
        Matrix[] onCells = skeletons!.NewValues(3 * fluxes.Columns), onFaces = faceTree!.Skeletons.NewValues(3 * fluxes.Columns);
        Array.ForEach(skeletons.Leaves, leaf => means!.AddProducts(leaf.Index, null, (ByDensity(charges, leaf), onCells[leaf.Index])));
        skeletons.Up(onCells);
        Matrix?[] ofLeaves = Array.ConvertAll(leafFaces, own => own is null ? null : fluxes.SelectRows(own.Faces).ScaleRows(face => own.Arms[face]));
        foreach ((int index, Block block) in Pairs.Near.Index())
        {
            stored!.AddProducts(index, (Columns(block.Columns, ofLeaves, onCells), Rows(block.Rows, flows, onFaces)), null);
        }
        FarField.Add(Pairs.Far, (skeletons, onCells), (faceTree.Skeletons, onFaces), SheetKernels.Instance.AddCurls);
        faceTree.Skeletons.Down(onFaces);
        Array.ForEach(faceTree.Skeletons.Leaves, leaf => faceTree.Flows.AddProducts(leaf.Index, (ByComponent(onFaces[leaf.Index]), SidesOf(flows, leaf)), null));
        return 1 / (4 * Math.PI) * flows;
    }

    /// <summary>The transpose: what links this rank's faces through its cells.</summary>
    public Matrix TransposeTimes(Matrix flows)
    {
        var potentials = new Matrix(moments.Rows, flows.Columns);
        Matrix[] onCells = skeletons!.NewValues(3 * flows.Columns), onFaces = faceTree!.Skeletons.NewValues(3 * flows.Columns);
        Array.ForEach(faceTree.Skeletons.Leaves, leaf => faceTree.Flows.AddProducts(leaf.Index, null, (SidesOf(flows, leaf), ByComponent(onFaces[leaf.Index]))));
        faceTree.Skeletons.Up(onFaces);
        Matrix?[] ofLeaves = Array.ConvertAll(leafFaces, own => own is null ? null : new Matrix(own.Faces.Length, flows.Columns));
        foreach ((int index, Block block) in Pairs.Near.Index())
        {
            stored!.AddProducts(index, null, (Rows(block.Rows, flows, onFaces), Columns(block.Columns, ofLeaves, onCells)));
        }
        // Both the cross product and the gradient change sign, so the kernel is its own transpose.
        FarField.Add(Pairs.Far.Select(block => new Block(block.Columns, block.Rows)), (faceTree.Skeletons, onFaces), (skeletons, onCells), SheetKernels.Instance.AddCurls);
        skeletons.Down(onCells);
        Array.ForEach(skeletons.Leaves, leaf => means!.AddProducts(leaf.Index, (onCells[leaf.Index], ByDensity(potentials, leaf)), null));
        Matrix linkage = moments.TransposeTimes(potentials);
        foreach ((LeafFaces? own, Matrix? values) in leafFaces.Zip(ofLeaves).Where(leaf => leaf.First is not null))
        {
            linkage.AddToRows(own!.Faces, values!.ScaleRows(face => own.Arms[face]));
        }
        return 1 / (4 * Math.PI) * linkage;
    }

    public void Dispose()
    {
        stored?.Dispose();
        means?.Dispose();
        skeletons?.Dispose();
    }

    /// <summary>The same numbers with a row for each component of each point.</summary>
    private static Matrix ByComponent(Matrix onPoints) => onPoints.Reshaped(3 * onPoints.Rows, onPoints.Columns / 3);

    private static Matrix SidesOf(Matrix flows, BoxTree.Node leaf) => flows.Slice((Sheet.Sides * leaf.Start)..(Sheet.Sides * leaf.End), ..);

    private static Matrix Rows(RowGroup group, Matrix flows, Matrix[] onFaces) => group.IsSkeleton ? ByComponent(onFaces[group.Node.Index]) : SidesOf(flows, group.Node);

    private static Matrix Columns(RowGroup group, Matrix?[] ofLeaves, Matrix[] onCells) => group.IsSkeleton ? ByComponent(onCells[group.Node.Index]) : ofLeaves[group.Node.Index]!;

    /// <summary>Writes each axis × each point's vector, with a row for each component.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void CrossAxes(Matrix vectors, Matrix crosses)
    {
        for (int component = 0; component < 3; component++)
        {
            (int next, int last) = ((component + 1) % 3, (component + 2) % 3);
            Span<double> row = crosses[component], ofNext = vectors[next], ofLast = vectors[last];
            for (int point = 0; point < ofNext.Length; point++)
            {
                (row[3 * point + component], row[3 * point + next], row[3 * point + last]) = (0, ofLast[point], -ofNext[point]);
            }
        }
    }

    /// <summary>A leaf's moments with a row for each density.</summary>
    private Matrix ByDensity(Matrix all, BoxTree.Node leaf) =>
        all.Slice((3 * firstDensity[leaf.Start])..(3 * firstDensity[leaf.End]), ..).Reshaped(firstDensity[leaf.End] - firstDensity[leaf.Start], 3 * all.Columns);

    /// <summary>A row for each moment. flow · (∇φ × q) = q · (flow × ∇φ). A skeleton's point has a flow along each axis.</summary>
    private Matrix FromCells(Block block, SheetRules rules, PointIntegrator integrator, Scratch scratch, Scratch result)
    {
        (BoxTree.Node targets, BoxTree.Node leaf) = (block.Rows.Node, block.Columns.Node);
        PointCloud? skeleton = block.Rows.IsSkeleton ? faceTree!.Skeletons.Points[targets.Index] : null;
        Matrix integrals = result.Take(3 * (firstDensity[leaf.End] - firstDensity[leaf.Start]), 3 * skeleton?.Count ?? Sheet.Sides * (targets.End - targets.Start));
        for (int place = leaf.Start, moment = 0; place < leaf.End; place++)
        {
            CellGeometry cell = cells[place];
            PointCloud points = skeleton ?? rules.Lay(surface.SheetsOf(targets), cell.Corners, cell.Smoothness);
            Matrix gradients = scratch.Take(3 * cell.Densities, points.Stride);
            integrator.Gradients(cell, points, gradients);
            for (int row = 0; row < gradients.Rows; row += 3, moment += 3)
            {
                if (skeleton is null)
                {
                    rules.Crosses(gradients, row, integrals, moment);
                }
                else
                {
                    CrossAxes(gradients.Slice(row..(row + 3), ..skeleton.Count), integrals.Slice(moment..(moment + 3), ..));
                }
            }
        }
        return integrals;
    }

    private Matrix FromSkeleton(Block block, SheetRules rules)
    {
        (BoxTree.Node leaf, BoxTree.Node node) = (block.Rows.Node, block.Columns.Node);
        Vec3[] sources = [.. skeletons!.Points[node.Index]!.All];
        PointCloud points = rules.Lay(surface.SheetsOf(leaf), sources, BlockPartition.Guard(node) / 2);
        Matrix integrals = new(3 * sources.Length, Sheet.Sides * (leaf.End - leaf.Start)), gradients = new(3, points.Count);
        foreach ((int index, Vec3 source) in sources.Index())
        {
            for (int i = 0; i < points.Count; i++)
            {
                Vec3 offset = source - points[i];
                (gradients[0, i], gradients[1, i], gradients[2, i]) = 1 / (offset.LengthSquared * offset.Length) * offset;
            }
            rules.Crosses(gradients, 0, integrals, 3 * index);
        }
        return integrals.Transposed();
    }

    /// <summary>A leaf has far fewer faces than moments, so its stored blocks act on their fluxes, each times an arm that makes it a moment.</summary>
    /// <param name="Faces">Among this rank's.</param>
    /// <param name="Arms">For each.</param>
    /// <param name="Moments">A row for each, over its arm.</param>
    private sealed record LeafFaces(int[] Faces, double[] Arms, SparseMatrix Moments)
    {
        public static LeafFaces Of(SparseMatrix moments)
        {
            int[] faces = [.. moments.Indices.Distinct().Order()];
            SparseMatrix rows = new SparseMatrix(faces.Length, moments.Starts, Array.ConvertAll(moments.Indices, face => Array.BinarySearch(faces, face)), moments.Values).Transposed();
            double[] arms = [.. faces.Select((_, row) => TensorPrimitives.Norm(rows.ValuesOf(row)))];
            for (int row = 0; row < faces.Length; row++)
            {
                Span<double> values = rows.Values.AsSpan(rows.Starts[row]..rows.Starts[row + 1]);
                TensorPrimitives.Divide(values, arms[row], values);
            }
            return new LeafFaces(faces, arms, rows);
        }
    }

    private sealed class CellRules(CurrentField owner) : ILeafRules
    {
        private readonly PointIntegrator integrator = PointIntegrator.Create(owner.tolerance);
        private readonly List<Matrix> weights = [];

        public Vec3[] PointsOf(BoxTree.Node leaf, double distance)
        {
            List<Vec3> points = [];
            weights.Clear();
            foreach (CellGeometry cell in owner.cells.AsSpan(leaf.Start..leaf.End))
            {
                PointCloud rule = integrator.GaussPoints(cell, distance, int.MaxValue)!;
                points.AddRange(rule.All);
                weights.Add(Matrix.Of(cell.Densities, rule.Count, (k, i) => rule.Weights(k)[i]));
            }
            return [.. points];
        }

        public void Keep(BoxTree.Node leaf, Matrix interpolation)
        {
            Matrix[] ofCells = interpolation.SplitRows([.. weights.Select(own => own.Columns)]);
            owner.means!.Put(leaf.Index, Matrix.Stacked([.. weights.Zip(ofCells, (own, rows) => own * rows)]), threshold: 0, ChargeTree.RoundingShare * owner.tolerance);
        }
    }
}
