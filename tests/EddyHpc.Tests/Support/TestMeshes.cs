using EddyHpc.Meshes;
using EddyHpc.Meshes.Generators;

namespace EddyHpc.Tests.Support;

public enum Cells
{
    Hexahedra,
    Tetrahedra,
    Prisms,
    Pyramids,
    Mixed,
}

/// <summary>Meshes for tests. A grid has the volume "part" and the surfaces "bottom" and "top", at its ends in z.</summary>
internal static class TestMeshes
{
    private static readonly int[][] KuhnTetrahedra = [[0, 1, 2, 6], [0, 2, 3, 6], [0, 3, 7, 6], [0, 7, 4, 6], [0, 4, 5, 6], [0, 5, 1, 6]];

    public static double[] Even(double length, int cells) => [.. Enumerable.Range(0, cells + 1).Select(i => length * i / cells)];

    public static Mesh Grid(double[] x, double[] y, double[] z, Func<Vec3, bool> keeps = null, Func<Vec3, Vec3> map = null, Action<GridMesher> addRegions = null)
    {
        var grid = new GridMesher("test", [x, y, z], keeps ?? (_ => true), map ?? (point => point));
        grid.AddVolume("part", _ => true);
        grid.AddSurface("bottom", 2, z[0], _ => true);
        grid.AddSurface("top", 2, z[^1], _ => true);
        addRegions?.Invoke(grid);
        return grid.ToMesh();
    }

    /// <summary>A cube drawn out to a ball.</summary>
    public static Mesh Ball(double radius, int cellsAcross)
    {
        double[] lines = [.. Even(2, cellsAcross).Select(value => value - 1)];
        static double Rounded(double a, double b, double c) => a * Math.Sqrt(1 - b * b / 2 - c * c / 2 + b * b * c * c / 3);
        return Grid(lines, lines, lines, map: p => radius * new Vec3(Rounded(p.X, p.Y, p.Z), Rounded(p.Y, p.Z, p.X), Rounded(p.Z, p.X, p.Y)));
    }

    /// <summary>Cuts a grid's hexahedra into other cells. A mixed mesh has prisms in some columns, and pyramids in some other cells.</summary>
    public static Mesh Split(this Mesh mesh, Cells kind)
    {
        List<Vec3> nodes = [.. mesh.Nodes];
        var pieces = mesh.Cells.SelectMany((cell, parent) =>
        {
            Vec3 center = Vec3.Mean([.. cell.Nodes.Select(node => mesh.Nodes[node])]);
            bool isPrismColumn = Math.Sin(1e3 * center.X + 777 * center.Y) > 0.3;
            Cells own = kind != Cells.Mixed ? kind : isPrismColumn ? Cells.Prisms : parent % 2 == 0 ? Cells.Pyramids : Cells.Hexahedra;
            nodes.Add(center);
            int[] corners = [.. cell.Nodes, nodes.Count - 1];
            (CellKind made, int[][] lists) = own switch
            {
                Cells.Tetrahedra => (CellKind.Tetrahedron, KuhnTetrahedra),
                Cells.Prisms => (CellKind.Prism, [[0, 1, 2, 4, 5, 6], [0, 2, 3, 4, 6, 7]]),
                Cells.Pyramids => (CellKind.Pyramid, [.. CellKind.Hexahedron.Faces.Select(face => face.Append(8).ToArray())]),
                _ => (CellKind.Hexahedron, [[0, 1, 2, 3, 4, 5, 6, 7]]),
            };
            return lists.Select(list => (Parent: parent, Cell: new Cell(made, [.. list.Select(corner => corners[corner])], 0)));
        }).ToArray();

        HashSet<FaceKey> faces = [.. pieces.SelectMany(piece => piece.Cell.Kind.Faces.Select(face => FaceKey.Of([.. face.Select(corner => piece.Cell.Nodes[corner])])))];
        var facets = mesh.Facets.SelectMany((quad, parent) =>
            new[] { quad, quad[..3], quad[1..], [quad[0], quad[2], quad[3]], [quad[0], quad[1], quad[3]] }.Where(facet => faces.Contains(FaceKey.Of(facet)))
                .Select(facet => (Parent: parent, Facet: facet))).ToArray();
        Region Refined(Region region)
        {
            HashSet<int> members = [.. region.Members];
            IEnumerable<int> parents = region.IsVolume ? pieces.Select(piece => piece.Parent) : facets.Select(facet => facet.Parent);
            return region with { Members = [.. parents.Index().Where(entry => members.Contains(entry.Item)).Select(entry => entry.Index)] };
        }
        return new Mesh(
            mesh.Source, [.. nodes], [.. pieces.Select((piece, i) => piece.Cell with { Number = i + 1 })],
            [.. facets.Select(facet => facet.Facet)], [.. mesh.Regions.Select(Refined)]);
    }

    public static Mesh Moved(this Mesh mesh, Func<Vec3, Vec3> map) => mesh with { Nodes = [.. mesh.Nodes.Select(map)] };

    /// <summary>The same mesh turned, shifted, with its nodes and cells in another order, and some cells left-handed.</summary>
    public static Mesh Scrambled(this Mesh mesh, int seed)
    {
        var random = new Random(seed);
        Vec3 axis = RandomVector(random).Unit, across = axis.Cross(RandomVector(random)).Unit;
        var turn = new Mat3(across, axis.Cross(across), axis);
        int[] nodeOrder = [.. Enumerable.Range(0, mesh.Nodes.Length)], cellOrder = [.. Enumerable.Range(0, mesh.Cells.Length)];
        random.Shuffle(nodeOrder);
        random.Shuffle(cellOrder);
        int[] Renumbered(int[] nodes) => [.. nodes.Select(node => Array.IndexOf(nodeOrder, node))];
        return new Mesh(
            mesh.Source,
            [.. nodeOrder.Select(node => turn * mesh.Nodes[node] + mesh.Nodes[^1].Length * axis)],
            [.. cellOrder.Select(i => mesh.Cells[i])
                .Select(cell => cell with { Nodes = Renumbered(random.Next(2) == 0 ? cell.Nodes : [.. cell.Kind.Mirror.Select(corner => cell.Nodes[corner])]) })],
            [.. mesh.Facets.Select(Renumbered)],
            [.. mesh.Regions.Select(region => region.IsVolume ? region with { Members = [.. region.Members.Select(cell => Array.IndexOf(cellOrder, cell))] } : region)]);
    }

    public static Vec3 RandomVector(Random random) => new(2 * random.NextDouble() - 1, 2 * random.NextDouble() - 1, 2 * random.NextDouble() - 1);
}
