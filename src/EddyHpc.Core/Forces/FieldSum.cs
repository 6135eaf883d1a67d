using System.Numerics;
using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Meshes;

namespace EddyHpc.Forces;

/// <summary>
/// B, or the vector potential, of many carriers at the points of a tree's leaves. Near carriers are integrated. Distant clusters act
/// through Chebyshev grids on both sides. A field has a row for each point, by component and then by column.
/// </summary>
internal sealed class FieldSum
{
    // The gap that makes a box distant, as a share of its longest side.
    private const double Distant = 0.8;

    // The tolerance of the near integrals, as a share of that of the grids.
    private const double InNear = 0.05;

    // A slender leaf takes a grid of its own for sources that keep this share of its length away, or else of a quarter of that.
    private const double Slender = 0.2;

    private readonly double tolerance;
    private readonly Carriers sources;
    private readonly bool givesPotential;
    private readonly Lazy<(ChebyshevGrid Grid, Matrix Strengths)>[] proxies;

    public FieldSum(Carriers sources, double tolerance = 6e-4, bool givesPotential = false)
    {
        (this.sources, this.tolerance, this.givesPotential) = (sources, tolerance, givesPotential);
        proxies = [.. sources.Tree.Nodes.Select(node => new Lazy<(ChebyshevGrid, Matrix)>(() => Proxy(node)))];
    }

    private int KernelRows => givesPotential ? 1 : 3;

    /// <summary>Calls back with each leaf under a node of the targets' tree, its points, and the field there. It serves several threads at once.</summary>
    public void Visit(BoxTree.Node node, Func<BoxTree.Node, Vec3[]> pointsOf, Action<BoxTree.Node, Matrix> use)
    {
        (var integrator, Scratch scratch) = (PointIntegrator.Create(InNear * tolerance), new());
        void Descend(BoxTree.Node target, List<BoxTree.Node> pending, (ChebyshevGrid Grid, Matrix Field)? inherited)
        {
            (List<BoxTree.Node> far, List<BoxTree.Node> near) = Sorted(target, pending);
            ChebyshevGrid? grid = target.IsLeaf || (far.Count == 0 && inherited is null) ? null : GridOf(target.Bounds);
            Vec3[] points = target.IsLeaf ? pointsOf(target) : grid?.Points ?? [];
            Matrix field = inherited is var (outer, known) ? outer.Interpolation(points) * known : new Matrix(points.Length, 3 * sources.Width);
            if (target.IsLeaf)
            {
                AddAtLeaf(target.Bounds, points, far, near, field, integrator, scratch);
                use(target, field);
                return;
            }
            foreach (BoxTree.Node source in far)
            {
                AddDistant(source, grid!.Cloud, field, scratch);
            }
            foreach (BoxTree.Node child in target.Children)
            {
                Descend(child, near, grid is null ? null : (grid, field));
            }
        }
        Descend(node, [sources.Tree.Root], null);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void PointKernels(Vec3 source, PointCloud points, Matrix kernels)
    {
        ref double coordinates = ref points.GetPinnableReference();
        for (int i = 0; i < points.Stride; i += Vector<double>.Count)
        {
            Vector<double> x = new Vector<double>(source.X) - Vector.LoadUnsafe(ref coordinates, (nuint)i);
            Vector<double> y = new Vector<double>(source.Y) - Vector.LoadUnsafe(ref coordinates, (nuint)(points.Stride + i));
            Vector<double> z = new Vector<double>(source.Z) - Vector.LoadUnsafe(ref coordinates, (nuint)(2 * points.Stride + i));
            Vector<double> inverse = Vector<double>.One / Vector.SquareRoot(x * x + y * y + z * z), cube = inverse * inverse * inverse;
            (kernels.Rows == 1 ? inverse : cube * x).CopyTo(kernels[0][i..]);
            if (kernels.Rows == 3)
            {
                (cube * y).CopyTo(kernels[1][i..]);
                (cube * z).CopyTo(kernels[2][i..]);
            }
        }
    }

    /// <summary>The clusters that are distant from a node, and those that its children must look at again. At a leaf, these are the near leaves.</summary>
    private static (List<BoxTree.Node> Far, List<BoxTree.Node> Near) Sorted(BoxTree.Node target, List<BoxTree.Node> pending)
    {
        (List<BoxTree.Node> far, List<BoxTree.Node> near, var left) = ([], [], new Stack<BoxTree.Node>(pending));
        double size = target.IsLeaf ? 0 : target.Bounds.Size.Largest;
        while (left.TryPop(out BoxTree.Node? source))
        {
            bool isDistant = target.Bounds.GapsTo(source.Bounds).Length > Distant * Math.Max(size, source.Bounds.Size.Largest);
            if (isDistant || source.IsLeaf || source.Bounds.Size.Largest < size)
            {
                (isDistant ? far : near).Add(source);
                continue;
            }
            Array.ForEach(source.Children, left.Push);
        }
        return (far, near);
    }

    private ChebyshevGrid GridOf(Box box) => new(box, Distant * box.Size.Largest, tolerance);

    /// <summary>Long cells have far more points than a grid of their leaf needs for sources that keep some way off.</summary>
    private void AddAtLeaf(Box leaf, Vec3[] points, List<BoxTree.Node> far, List<BoxTree.Node> near, Matrix field, PointIntegrator integrator, Scratch scratch)
    {
        double GapOf(BoxTree.Node source) => leaf.GapsTo(source.Bounds).Length;
        int Band(BoxTree.Node source) => GapOf(source) > Slender * leaf.Size.Largest ? 2 : GapOf(source) > Slender / 4 * leaf.Size.Largest ? 1 : 0;
        var own = new PointCloud(points);
        foreach (var band in far.Select(source => (Source: source, IsFar: true)).Concat(near.Select(source => (Source: source, IsFar: false))).GroupBy(entry => Band(entry.Source)))
        {
            double gap = band.Min(entry => GapOf(entry.Source));
            double count = band.Key == 0 ? double.MaxValue : Enumerable.Range(0, 3).Aggregate(1.0, (all, axis) => all * ChebyshevGrid.CountAlong(leaf.Size[axis], gap, tolerance));
            ChebyshevGrid? grid = 1.5 * count < points.Length ? new ChebyshevGrid(leaf, gap, tolerance) : null;
            Matrix sum = grid is null ? field : new Matrix(grid.Points.Length, field.Columns);
            foreach ((BoxTree.Node source, bool isFar) in band)
            {
                if (isFar)
                {
                    AddDistant(source, grid?.Cloud ?? own, sum, scratch);
                    continue;
                }
                AddNear(source, grid?.Cloud ?? own, sum, integrator, scratch);
            }
            if (grid is not null)
            {
                field.Add(grid.Interpolation(points) * sum);
            }
        }
    }

    private (ChebyshevGrid, Matrix) Proxy(BoxTree.Node node)
    {
        var grid = GridOf(node.Bounds);
        var strengths = new Matrix(grid.Points.Length, sources.Components * sources.Width);
        foreach (int[] items in sources.In(node).Chunk(64))
        {
            Quadrature[] rules = Array.ConvertAll(items, item => sources.Items[item].Rule(_ => Distant * node.Bounds.Size.Largest));
            Matrix means = Matrix.Stacked([.. rules.Select(rule => rule.Weights * grid.Interpolation(rule.Points))]);
            Blas.Multiply(means, true, sources.Strengths(items), false, strengths, beta: 1);
        }
        return (grid, strengths);
    }

    private void AddDistant(BoxTree.Node source, PointCloud points, Matrix field, Scratch scratch)
    {
        (ChebyshevGrid grid, Matrix strengths) = proxies[source.Index].Value;
        Matrix kernels = scratch.Take(KernelRows * grid.Points.Length, points.Stride);
        for (int i = 0; i < grid.Points.Length; i++)
        {
            PointKernels(grid.Points[i], points, kernels.Slice((KernelRows * i)..(KernelRows * (i + 1)), ..));
        }
        Add(kernels, strengths, field);
    }

    private void AddNear(BoxTree.Node source, PointCloud points, Matrix field, PointIntegrator integrator, Scratch scratch)
    {
        int[] items = sources.In(source), counts = Array.ConvertAll(items, item => KernelRows * sources.Items[item].Densities);
        Matrix kernels = scratch.Take(counts.Sum(), points.Stride);
        foreach ((int item, Matrix own) in items.Zip(kernels.SplitRows(counts)))
        {
            if (givesPotential)
            {
                sources.Items[item].Potentials(integrator, points, own);
            }
            else
            {
                sources.Items[item].Gradients(integrator, points, own);
            }
        }
        Add(kernels, sources.Strengths(items), field);
    }

    /// <summary>Over μ0/4π: A = φ q and B = ∇φ × q for a current, and B = −∇φ q for a charge.</summary>
    private void Add(Matrix kernels, Matrix strengths, Matrix field)
    {
        if (givesPotential)
        {
            Blas.Multiply(kernels.Slice(.., ..field.Rows), true, strengths, false, field, Physics.Mu0Over4Pi, beta: 1);
            return;
        }
        Matrix sideBySide = kernels.Reshaped(strengths.Rows, 3 * kernels.Columns);
        Matrix Part(Matrix all, int axis) => all.Slice(.., (axis % 3 * sources.Width)..((axis % 3 + 1) * sources.Width));
        for (int axis = 0; axis < 3; axis++)
        {
            Matrix slopes = sideBySide.Slice(.., (axis * kernels.Columns)..(axis * kernels.Columns + field.Rows));
            if (sources.Components == 1)
            {
                Blas.Multiply(slopes, true, strengths, false, Part(field, axis), -Physics.Mu0Over4Pi, beta: 1);
                continue;
            }
            Blas.Multiply(slopes, true, Part(strengths, axis + 1), false, Part(field, axis + 2), Physics.Mu0Over4Pi, beta: 1);
            Blas.Multiply(slopes, true, Part(strengths, axis + 2), false, Part(field, axis + 1), -Physics.Mu0Over4Pi, beta: 1);
        }
    }
}
