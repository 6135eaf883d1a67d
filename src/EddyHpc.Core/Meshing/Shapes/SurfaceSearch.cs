using EddyHpc.Meshes;

namespace EddyHpc.Meshing.Shapes;

/// <summary>Finds the nearest point of some patches, and tells whether they enclose a point.</summary>
internal sealed class SurfaceSearch
{
    private const int CutsForRays = 6;

    // A direction that no edge of an ordinary part lies in.
    private static readonly Vec3 Skew = new Vec3(0.5377, 0.3188, 0.7806).Unit;

    private readonly CurvedTriangle[] triangles;
    private readonly int[] patchOf;
    private readonly Box[] boxes;
    private readonly BoxTree tree;

    public SurfaceSearch(Shape shape, IEnumerable<int> patches)
    {
        (int Patch, int[] Corners)[] all = [.. patches.SelectMany(patch => shape.Patches[patch].Triangles, (patch, corners) => (patch, corners))];
        triangles = Array.ConvertAll(all, triangle => CurvedTriangle.Of(shape.Nodes, shape.Bulges, triangle.Corners));
        patchOf = Array.ConvertAll(all, triangle => triangle.Patch);
        boxes = Array.ConvertAll(triangles, triangle => triangle.Bounds);
        tree = new BoxTree(boxes, items => items.Length <= 4);
    }

    public Foot Nearest(Vec3 point)
    {
        var nearest = new Foot(default, default, double.PositiveInfinity, -1);
        double Gap(Box box) => box.GapsTo(new Box(point, point)).Length;
        void Search(BoxTree.Node node)
        {
            foreach (BoxTree.Node child in node.Children.OrderBy(child => Gap(child.Bounds)).Where(child => Gap(child.Bounds) < nearest.Distance))
            {
                Search(child);
            }
            foreach (int triangle in node.IsLeaf ? tree.Order[node.Start..node.End] : [])
            {
                if (Gap(boxes[triangle]) < nearest.Distance && triangles[triangle].Nearest(point) is var (foot, normal)
                    && (foot - point).Length < nearest.Distance)
                {
                    nearest = new Foot(foot, normal, (foot - point).Length, patchOf[triangle]);
                }
            }
        }
        Search(tree.Root);
        return nearest;
    }

    public bool Encloses(Vec3 point) => Crossings(point).Count() % 2 == 1;

    /// <summary>A point well inside closed patches: the middle of the longest of a few chords through them.</summary>
    public Vec3 InnerPoint()
    {
        double reach = 2 * tree.Root.Bounds.Size.Length;
        IEnumerable<(Vec3 Middle, double Length)> chords =
            from triangle in triangles.Where((_, i) => i % (triangles.Length / 8 + 1) == 0)
            let start = triangle.At(0.29, 0.37) - reach * Skew
            from ends in Crossings(start).Order().Chunk(2)
            select (start + ends.Average() * Skew, ends[^1] - ends[0]);
        return chords.DefaultIfEmpty().MaxBy(chord => chord.Length).Middle;
    }

    private IEnumerable<double> Crossings(Vec3 start) => triangles
        .Where((_, i) => (boxes[i].Center - start).Across(Skew).Length <= boxes[i].Size.Length / 2)
        .SelectMany(triangle => triangle.Crossings(start, Skew, CutsForRays));
}

/// <summary>The point of a surface that is nearest to another, with the surface's normal and patch there.</summary>
internal readonly record struct Foot(Vec3 Point, Vec3 Normal, double Distance, int Patch);
