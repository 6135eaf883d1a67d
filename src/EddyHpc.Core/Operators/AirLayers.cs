using EddyHpc.Algebra;
using EddyHpc.Meshes;

namespace EddyHpc.Operators;

/// <summary>
/// A sparse stand-in for ∫ |∇φ|² over the air round a solid: a few ever thicker copies of its surface, with links along each and
/// from it to the next. The last is linked to φ = 0. The unknowns are φ at the solid's nodes, and then at their copies.
/// </summary>
internal sealed class AirLayers
{
    // Each layer is this much thicker than the last. With the nodes at the geometric means, as in the optimal grids of Ingerman,
    // Druskin and Knizhnerman, that gives any ripple on a flat surface its energy within a small factor.
    private const double Growth = 12;

    // In widths of the smaller faces.
    private const double FirstLayer = 1.5;

    public AirLayers(Solid solid)
    {
        List<int> nodes = [.. solid.Cells.SelectMany(cell => cell.Nodes).Distinct()];
        UnknownOf = SparseMatrix.PlacesOf([.. nodes], solid.Mesh.Nodes.Length);
        (Dictionary<int, double> areas, List<(int From, int To, double Weight)> sides) = Surface(solid);
        double size = solid.Bounds.Size.Length, thickness = Math.Min(FirstLayer * Math.Sqrt(areas.Values.Order().ElementAt(areas.Count / 10)), size / 3);
        int[] layer = UnknownOf;
        for (double width = thickness / (1 + Math.Sqrt(Growth)); ; width = thickness * Math.Sqrt(Growth), thickness *= Growth)
        {
            sides.ForEach(side => Link(layer[side.From], layer[side.To], width * side.Weight));
            if (thickness > size / 6)
            {
                break;
            }
            int[] next = new int[layer.Length];
            foreach ((int node, double area) in areas)
            {
                next[node] = nodes.Count;
                nodes.Add(node);
                Link(layer[node], next[node], area / thickness);
            }
            layer = next;
        }
        Entries.AddRange(areas.Select(node => new SparseEntry(layer[node.Key], layer[node.Key], node.Value / Math.Min(thickness, size / 2))));
        Nodes = [.. nodes];
    }

    /// <summary>The node that each unknown lies at or above.</summary>
    public int[] Nodes { get; }

    /// <summary>For each node of the solid, the unknown at it.</summary>
    public int[] UnknownOf { get; }

    /// <summary>One triangle of the matrix.</summary>
    public List<SparseEntry> Entries { get; } = [];

    /// <summary>The area round each node of the surface, and the weight of each face's sides in ∫ |∇φ|² dS.</summary>
    private static (Dictionary<int, double> Areas, List<(int From, int To, double Weight)> Sides) Surface(Solid solid)
    {
        Dictionary<int, double> areas = [];
        List<(int, int, double)> sides = [];
        foreach (Face face in solid.Faces.Where(face => face.IsBoundary))
        {
            Vec3[] corners = solid.Points(face.Nodes);
            double area = Polygon.Area(corners).Length;
            for (int i = 0, count = corners.Length; i < count; i++)
            {
                (Vec3 from, Vec3 to, Vec3 other) = (corners[i], corners[(i + 1) % count], corners[(i + 2) % count]);
                double weight = count == 4 ? area / (2 * (to - from).LengthSquared) : Math.Max((from - other).Dot(to - other), 0) / (4 * area);
                areas[face.Nodes[i]] = areas.GetValueOrDefault(face.Nodes[i]) + area / count;
                sides.Add((face.Nodes[i], face.Nodes[(i + 1) % count], weight));
            }
        }
        return (areas, sides);
    }

    private void Link(int a, int b, double weight) => Entries.AddRange(new(a, a, weight), new(b, b, weight), new(a, b, -weight));
}
