using System.Numerics;
using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Meshes;

namespace EddyHpc.Integrals;

/// <summary>
/// The integrals of long wires in a time near their number of pieces. Far from a cluster of pieces, 1/r is interpolated
/// on a Chebyshev grid in its box, which turns the cluster into a few hundred point currents. The sum is good to about 1e-7.
/// </summary>
internal sealed class WireTree
{
    // Up to so many pieces are simply summed.
    private const int FewPieces = 250;
    private const int PiecesInLeaf = 4, GaussOrder = 3, HighestOrder = 7;

    private static readonly ConditionalWeakTable<Wire[], WireTree> Known = [];

    private readonly Wire[] wires;
    private readonly BoxTree tree;
    private readonly PointCurrents?[] currents;
    private readonly double[] longest;

    private WireTree(Wire[] wires)
    {
        this.wires = wires;
        tree = new BoxTree([.. wires.Select(wire => Box.Around([wire.From, wire.To]))], items => items.Length <= PiecesInLeaf);
        currents = new PointCurrents?[tree.Nodes.Count];
        longest = [.. tree.Nodes.Select(node => PiecesOf(node).Max(wire => wire.Length))];
    }

    /// <summary>The mutual inductance times both currents; the own inductance if both are one array.</summary>
    public static double Linkage(Wire[] circuit, Wire[] source)
    {
        bool isSameWire = ReferenceEquals(circuit, source);
        if ((double)circuit.Length * source.Length <= FewPieces * FewPieces)
        {
            return Summed(circuit, source, isSameWire);
        }
        (WireTree first, WireTree second) = (Of(circuit), Of(source));
        return first.Linkage(first.tree.Root, second, second.tree.Root);
    }

    /// <summary>The same, pair by pair.</summary>
    public static double Summed(IEnumerable<Wire> circuit, IEnumerable<Wire> source, bool isSameWire) =>
        circuit.Sum(wire => source.Sum(other => other.Linkage(wire, isSameWire)));

    /// <summary>Adds the mean over a cell of sₖ(x) Σ ∫ I dl / |x − x′| to each of its densities' entries.</summary>
    public static void AddPotentials(Wire[] wires, CellGeometry cell, PointIntegrator integrator, Span<Vec3> means)
    {
        if (wires.Length > FewPieces)
        {
            WireTree known = Of(wires);
            known.AddPotentials(known.tree.Root, cell, integrator, means);
            return;
        }
        foreach (Wire wire in wires)
        {
            wire.AddPotentials(cell, integrator, means);
        }
    }

    private static WireTree Of(Wire[] wires) => Known.GetValue(wires, own => new WireTree(own));

    private static double[] ChebyshevPoints(double low, double high, int count) =>
        [.. Enumerable.Range(0, count).Select(i => (low + high) / 2 + (high - low) / 2 * double.CosPi((i + 0.5) / count))];

    /// <summary>The values at x of the polynomials that are 1 at one of the points and 0 at the others.</summary>
    private static void Lagrange(double[] points, double x, Span<double> values)
    {
        for (int i = 0; i < points.Length; i++)
        {
            values[i] = 1;
            for (int j = 0; j < points.Length; j++)
            {
                values[i] *= j == i ? 1 : (x - points[j]) / (points[i] - points[j]);
            }
        }
    }

    private static (Vec3 Place, Vec3 Moment)[] OnGrid((Vec3 Place, Vec3 Moment)[] points, double[][] grid)
    {
        (Vec3 Place, Vec3 Moment)[] nodes =
            [.. from x in grid[0] from y in grid[1] from z in grid[2] select (new Vec3(x, y, z), default(Vec3))];
        double[][] shares = [.. grid.Select(axis => new double[axis.Length])];
        foreach ((Vec3 place, Vec3 moment) in points)
        {
            for (int axis = 0; axis < 3; axis++)
            {
                Lagrange(grid[axis], place[axis], shares[axis]);
            }
            int node = 0;
            foreach (double x in shares[0])
            {
                foreach (double y in shares[1])
                {
                    foreach (double z in shares[2])
                    {
                        nodes[node++].Moment += x * y * z * moment;
                    }
                }
            }
        }
        return nodes;
    }

    private IEnumerable<Wire> PiecesOf(BoxTree.Node node) => tree.Order[node.Start..node.End].Select(piece => wires[piece]);

    private void AddPotentials(BoxTree.Node node, CellGeometry cell, PointIntegrator integrator, Span<Vec3> means)
    {
        double gap = node.Bounds.GapsTo(Box.Around(cell.Corners)).Length;
        if (gap >= Math.Max(node.Bounds.Size.Length, 3 * longest[node.Index]))
        {
            CurrentsOf(node).AddPotentials(cell, integrator, means);
            return;
        }
        foreach (BoxTree.Node child in node.Children)
        {
            AddPotentials(child, cell, integrator, means);
        }
        foreach (Wire wire in node.IsLeaf ? PiecesOf(node) : [])
        {
            wire.AddPotentials(cell, integrator, means);
        }
    }

    private double Linkage(BoxTree.Node own, WireTree other, BoxTree.Node far)
    {
        double ownSize = own.Bounds.Size.Length, farSize = far.Bounds.Size.Length, gap = own.Bounds.GapsTo(far.Bounds).Length;
        if (gap >= Math.Max(Math.Max(ownSize, farSize), 3 * Math.Max(longest[own.Index], other.longest[far.Index])))
        {
            double spread = other.wires[0].Spread(wires[0], isSameWire: other == this);
            return Physics.Mu0Over4Pi * CurrentsOf(own).Linkage(other.CurrentsOf(far), spread);
        }
        if (own.IsLeaf && far.IsLeaf)
        {
            return Summed(PiecesOf(own), [.. other.PiecesOf(far)], isSameWire: other == this);
        }
        if (own == far)
        {
            (BoxTree.Node left, BoxTree.Node right) = (own.Children[0], own.Children[1]);
            return Linkage(left, this, left) + Linkage(right, this, right) + 2 * Linkage(left, this, right);
        }
        return far.IsLeaf || (!own.IsLeaf && ownSize >= farSize)
            ? own.Children.Sum(child => Linkage(child, other, far))
            : far.Children.Sum(child => Linkage(own, other, child));
    }

    /// <summary>The Gauss points of a cluster's pieces, or its grid if that has fewer.</summary>
    private PointCurrents CurrentsOf(BoxTree.Node node)
    {
        if (currents[node.Index] is { } known)
        {
            return known;
        }
        GaussRule rule = GaussRule.Of(GaussOrder);
        (Vec3, Vec3)[] points =
        [
            .. from wire in PiecesOf(node)
               from i in Enumerable.Range(0, GaussOrder)
               select (wire.From + rule.Points[i] * (wire.To - wire.From), rule.Weights[i] * wire.Current * (wire.To - wire.From)),
        ];
        // Each further point along an axis gains a factor of about 4 × gap / extent.
        Box box = node.Bounds;
        int Order(int axis) =>
            (int)Math.Clamp(Math.Ceiling(Math.Log(1e5) / Math.Log(4 * box.Size.Length / box.Size[axis])), 1, HighestOrder);
        double[][] grid = [.. Enumerable.Range(0, 3).Select(axis => ChebyshevPoints(box.Low[axis], box.High[axis], Order(axis)))];
        bool isGridSmaller = grid[0].Length * grid[1].Length * grid[2].Length < points.Length;
        return currents[node.Index] = new PointCurrents(isGridSmaller ? OnGrid(points, grid) : points);
    }

    /// <summary>Points with current moments, each coordinate in an array of whole vectors.</summary>
    private sealed class PointCurrents
    {
        private readonly (Vec3 Place, Vec3 Moment)[] points;
        private readonly double[][] places, moments;
        private readonly PointCloud cloud;

        public PointCurrents((Vec3 Place, Vec3 Moment)[] points)
        {
            this.points = points;
            cloud = new PointCloud([.. points.Select(point => point.Place)]);
            int padding = (Vector<double>.Count - points.Length % Vector<double>.Count) % Vector<double>.Count;
            (Vec3 Place, Vec3 Moment)[] padded = [.. points, .. Enumerable.Repeat((points[0].Place, default(Vec3)), padding)];
            places = [.. Enumerable.Range(0, 3).Select(axis => Array.ConvertAll(padded, point => point.Place[axis]))];
            moments = [.. Enumerable.Range(0, 3).Select(axis => Array.ConvertAll(padded, point => point.Moment[axis]))];
        }

        public void AddPotentials(CellGeometry cell, PointIntegrator integrator, Span<Vec3> means)
        {
            var potentials = new Matrix(means.Length, cloud.Stride);
            integrator.Potentials(cell, cloud, potentials);
            double Sum(int density, int axis) =>
                ShortRows.Dot(potentials[density][..points.Length], moments[axis].AsSpan(0, points.Length));
            for (int k = 0; k < means.Length; k++)
            {
                means[k] += new Vec3(Sum(k, 0), Sum(k, 1), Sum(k, 2));
            }
        }

        /// <summary>Σ m · m′ / √(r² + spread²).</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public double Linkage(PointCurrents other, double spread)
        {
            Vector<double> sum = default;
            foreach ((Vec3 place, Vec3 moment) in other.points)
            {
                for (int i = 0; i < places[0].Length; i += Vector<double>.Count)
                {
                    Vector<double> x = new Vector<double>(places[0], i) - new Vector<double>(place.X);
                    Vector<double> y = new Vector<double>(places[1], i) - new Vector<double>(place.Y);
                    Vector<double> z = new Vector<double>(places[2], i) - new Vector<double>(place.Z);
                    Vector<double> dot = moment.X * new Vector<double>(moments[0], i) + moment.Y * new Vector<double>(moments[1], i)
                        + moment.Z * new Vector<double>(moments[2], i);
                    sum += dot / Vector.SquareRoot(x * x + y * y + z * z + new Vector<double>(spread * spread));
                }
            }
            return Vector.Sum(sum);
        }
    }
}
