using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Integrals.Sheets;
using EddyHpc.Meshes;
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
    private readonly SurfaceTree faceTree;
    private readonly ConductorTree conductors;
    private readonly BlockPairs pairs;
    private readonly PackedBlocks stored;

    /// <param name="surface">The faces.</param>
    /// <param name="faceTree">Their skeletons.</param>
    /// <param name="conductors">The cells and theirs.</param>
    /// <param name="pairs">The blocks between the two trees.</param>
    /// <param name="tolerance">The relative error to allow in an entry.</param>
    public CurrentField(MagneticSurface surface, SurfaceTree faceTree, ConductorTree conductors, BlockPairs pairs, double tolerance)
    {
        (this.surface, this.faceTree, this.conductors, this.pairs, stored) = (surface, faceTree, conductors, pairs, new PackedBlocks(pairs.Near.Count));
        (SheetRules Rules, PointIntegrator Points, Scratch Scratch, Scratch Integrals) NewTools() => (new(3 * tolerance), PointIntegrator.Create(tolerance), new(), new());
        Threads.For(pairs.Near.Count, NewTools, (index, tools) =>
        {
            Block block = pairs.Near[index];
            Matrix integrals = block.Columns.IsSkeleton
                ? FromSkeleton(block, tools.Rules)
                : (conductors.Leaves[block.Columns.Node.Index]!.Moments * FromCells(block, tools.Rules, tools.Points, tools.Scratch, tools.Integrals)).Transposed();
            stored.Put(index, integrals, tolerance / Math.Pow(BlockPairs.Span(block), 2), 0.2 * tolerance);
        });
    }

    public long Bytes => stored.Bytes;

    /// <summary>This rank's part of the field, for columns of fluxes through its faces.</summary>
    public Matrix Times(Matrix fluxes)
    {
        Matrix charges = conductors.Moments * fluxes, flows = new(Sheet.Sides * surface.Faces.Length, fluxes.Columns);
        Matrix[] onCells = conductors.Skeletons.NewValues(3 * fluxes.Columns), onFaces = faceTree.Skeletons.NewValues(3 * fluxes.Columns);
        Array.ForEach(conductors.Skeletons.Leaves, leaf => conductors.Means.AddProducts(leaf.Index, null, (ByDensity(charges, leaf), onCells[leaf.Index])));
        conductors.Skeletons.Up(onCells);
        Matrix?[] ofLeaves = Array.ConvertAll(conductors.Leaves, own => own is null ? null : fluxes.SelectRows(own.Faces).ScaleRows(face => own.Arms[face]));
        foreach ((int index, Block block) in pairs.Near.Index())
        {
            stored.AddProducts(index, (Columns(block.Columns, ofLeaves, onCells), Rows(block.Rows, flows, onFaces)), null);
        }
        FarField.Add(pairs.Far, (conductors.Skeletons, onCells), (faceTree.Skeletons, onFaces), SheetKernels.Instance.AddCurls);
        faceTree.Skeletons.Down(onFaces);
        Array.ForEach(faceTree.Skeletons.Leaves, leaf => faceTree.Flows.AddProducts(leaf.Index, (ByComponent(onFaces[leaf.Index]), SidesOf(flows, leaf)), null));
        return 1 / (4 * Math.PI) * flows;
    }

    /// <summary>The transpose: what links this rank's faces through its cells.</summary>
    public Matrix TransposeTimes(Matrix flows)
    {
        var potentials = new Matrix(conductors.Moments.Rows, flows.Columns);
        Matrix[] onCells = conductors.Skeletons.NewValues(3 * flows.Columns), onFaces = faceTree.Skeletons.NewValues(3 * flows.Columns);
        Array.ForEach(faceTree.Skeletons.Leaves, leaf => faceTree.Flows.AddProducts(leaf.Index, null, (SidesOf(flows, leaf), ByComponent(onFaces[leaf.Index]))));
        faceTree.Skeletons.Up(onFaces);
        Matrix?[] ofLeaves = Array.ConvertAll(conductors.Leaves, own => own is null ? null : new Matrix(own.Faces.Length, flows.Columns));
        foreach ((int index, Block block) in pairs.Near.Index())
        {
            stored.AddProducts(index, null, (Rows(block.Rows, flows, onFaces), Columns(block.Columns, ofLeaves, onCells)));
        }
        // Both the cross product and the gradient change sign, so the kernel is its own transpose.
        FarField.Add(pairs.Far.Select(block => new Block(block.Columns, block.Rows)), (faceTree.Skeletons, onFaces), (conductors.Skeletons, onCells), SheetKernels.Instance.AddCurls);
        conductors.Skeletons.Down(onCells);
        Array.ForEach(conductors.Skeletons.Leaves, leaf => conductors.Means.AddProducts(leaf.Index, (onCells[leaf.Index], ByDensity(potentials, leaf)), null));
        Matrix linkage = conductors.Moments.TransposeTimes(potentials);
        foreach ((LeafFaces? own, Matrix? values) in conductors.Leaves.Zip(ofLeaves).Where(leaf => leaf.First is not null))
        {
            linkage.AddToRows(own!.Faces, values!.ScaleRows(face => own.Arms[face]));
        }
        return 1 / (4 * Math.PI) * linkage;
    }

    public void Dispose() => stored.Dispose();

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
        all.Slice((3 * conductors.FirstDensity[leaf.Start])..(3 * conductors.FirstDensity[leaf.End]), ..).Reshaped(DensitiesOf(leaf), 3 * all.Columns);

    private int DensitiesOf(BoxTree.Node leaf) => conductors.FirstDensity[leaf.End] - conductors.FirstDensity[leaf.Start];

    /// <summary>A row for each moment. flow · (∇φ × q) = q · (flow × ∇φ). A skeleton's point has a flow along each axis.</summary>
    private Matrix FromCells(Block block, SheetRules rules, PointIntegrator integrator, Scratch scratch, Scratch result)
    {
        (BoxTree.Node targets, BoxTree.Node leaf) = (block.Rows.Node, block.Columns.Node);
        PointCloud? skeleton = block.Rows.IsSkeleton ? faceTree.Skeletons.Points[targets.Index] : null;
        Matrix integrals = result.Take(3 * DensitiesOf(leaf), 3 * skeleton?.Count ?? Sheet.Sides * (targets.End - targets.Start));
        for (int place = leaf.Start, moment = 0; place < leaf.End; place++)
        {
            CellGeometry cell = conductors.Cells[place];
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
        Vec3[] sources = [.. conductors.Skeletons.Points[node.Index]!.All];
        PointCloud points = rules.Lay(surface.SheetsOf(leaf), sources, TreePairs.Guard(node) / 2);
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
}
