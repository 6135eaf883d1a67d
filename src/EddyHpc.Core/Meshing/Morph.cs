using EddyHpc.Meshes;

namespace EddyHpc.Meshing;

/// <summary>
/// Moves the nodes of a fine mesh with the curved cells of its outline, so that results change smoothly with the part's sizes.
/// </summary>
internal sealed class Morph(Mesh mesh, Mesh outline)
{
    private CurvedCube[] Cubes => field ??= CubesOf(outline);

    private (int Cell, Vec3 Place)[] Homes => field ??= FindHomes();

    /// <summary>The mesh for another outline; null unless that has the same cells, and they are hexahedra.</summary>
    public Mesh? To(Mesh moved)
    {
        static bool AreSame<T>(T[] first, T[] second, Func<T, int[]> numbers) => first.Length == second.Length
            && first.Zip(second).All(pair => numbers(pair.First).AsSpan().SequenceEqual(numbers(pair.Second)));
        bool hasSameCells = AreSame(moved.Cells, outline.Cells, cell => cell.Nodes)
            && AreSame(moved.Regions, outline.Regions, region => region.Members);
        if (hasSameCells && moved.Nodes.AsSpan().SequenceEqual(outline.Nodes))
        {
            return mesh;
        }
        if (!hasSameCells || outline.Cells.Any(cell => cell.Kind != CellKind.Hexahedron))
        {
            return null;
        }
        CurvedCube[] after = CubesOf(moved);
        Vec3 Move(int cell, Vec3 place) => after[cell].At(place) - Cubes[cell].At(place);
        return mesh with { Nodes = [.. mesh.Nodes.Zip(Homes, (node, home) => node + Move(home.Cell, home.Place))] };
    }

    private static CurvedCube[] CubesOf(Mesh hexahedra) => Array.ConvertAll(hexahedra.Cells, cell => new CurvedCube(hexahedra, cell));

    /// <summary>A node on a curved surface may lie just outside every cell, and takes the one that it is least outside.</summary>
    private (int, Vec3)[] FindHomes()
    {
        Box[] boxes = Array.ConvertAll(outline.Cells, cell => Box.Around(Array.ConvertAll(cell.Nodes, node => outline.Nodes[node])));
        var tree = new BoxTree(Array.ConvertAll(boxes, box => box.Grown(0.2 * box.Size.Largest)), items => items.Length <= 8);
        static double Outside(Vec3 place) =>
            double.IsFinite(place.Length) ? Vec3.Max(-place, place - new Vec3(1, 1, 1)).Largest : double.MaxValue;
        List<int> near = [];
        return Array.ConvertAll(mesh.Nodes, node =>
        {
            near.Clear();
            tree.Find(node, near);
            return near.Select(cell => (Cell: cell, Place: Cubes[cell].PlaceOf(node))).MinBy(home => Outside(home.Place));
        });
    }

    /// <summary>A hexahedron as a map from the unit cube: trilinear in its corners, plus 4t(1 − t) times the edges' bulges.</summary>
    private sealed class CurvedCube
    {
        // Newton's method is slow at the flattened corners of a round hole.
        private const int NewtonSteps = 30;

        private readonly Vec3[] corners;

        /// <summary>At 8 × axis + corner, that of the edge along the axis through the corner.</summary>
        private readonly Vec3[] bulges = new Vec3[24];

        public CurvedCube(Mesh mesh, Cell cell)
        {
            int[] nodes = Array.ConvertAll(cell.Kind.CubeCorners, corner => cell.Nodes[corner]);
            corners = Array.ConvertAll(nodes, node => mesh.Nodes[node]);
            for (int i = 0; i < bulges.Length; i++)
            {
                (int axis, int corner) = Math.DivRem(i, 8);
                bulges[i] = mesh.Curvature.Value[nodes[corner], nodes[corner ^ (1 << axis)]];
            }
        }

        public Vec3 At(Vec3 place)
        {
            (double u, double v, double w) = place;
            Vec3 sum = default;
            for (int i = 0; i < 8; i++)
            {
                double weight = ((i & 1) != 0 ? u : 1 - u) * ((i & 2) != 0 ? v : 1 - v) * ((i & 4) != 0 ? w : 1 - w);
                Vec3 bulge = u * (1 - u) * bulges[i] + v * (1 - v) * bulges[8 + i] + w * (1 - w) * bulges[16 + i];
                sum += weight * (corners[i] + 4 * bulge);
            }
            return sum;
        }

        /// <summary>NaN if none is found.</summary>
        public Vec3 PlaceOf(Vec3 point)
        {
            double tolerance = 1e-10 * (corners[7] - corners[0]).Length + 1e-14 * point.Length;
            var place = new Vec3(0.5, 0.5, 0.5);
            // The map is quadratic along each axis, so a central difference is exact.
            Vec3 Along(int axis) => At(place + 0.5 * Vec3.Axis(axis)) - At(place - 0.5 * Vec3.Axis(axis));
            for (int step = 0; step < NewtonSteps; step++)
            {
                Vec3 miss = point - At(place);
                if (miss.Length < tolerance)
                {
                    return place;
                }
                place += new Mat3(Along(0), Along(1), Along(2)).Dual * miss;
            }
            return new Vec3(double.NaN, double.NaN, double.NaN);
        }
    }
}
