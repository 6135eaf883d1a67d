using EddyHpc.Meshes;

namespace EddyHpc.Elements;

/// <summary>
/// A refined mesh for pictures: each curved cell is cut into equal pieces with flat faces. They follow their cell, in the order
/// i + n j + n² k. A face that hangs names as its other side some piece of the root cell beyond it.
/// </summary>
internal sealed class FlatCells
{
    private readonly RefinedMesh mesh;
    private readonly int[] firstOfRoot, rootFaces;

    /// <param name="mesh">The cells.</param>
    /// <param name="division">The pieces along each edge: a power of two.</param>
    public FlatCells(RefinedMesh mesh, int division)
    {
        (this.mesh, Division) = (mesh, division);
        firstOfRoot = new int[mesh.Roots.Count];
        for (int cell = mesh.Count - 1; cell >= 0; cell--)
        {
            firstOfRoot[mesh.Cells[cell].Root] = InCell * cell;
        }
        (Vec3[] nodes, int[][] cubes) = Pieces();
        Cell[] cells = [.. cubes.Select((cube, piece) => CellShapes.Collapsed(
            new Cell(CellKind.Hexahedron, Array.ConvertAll(CellKind.Hexahedron.CubeCorners, corner => cube[corner]), piece + 1)))];
        (Face[] faces, int[][] cellFaces, rootFaces) = Faces(cubes);
        Solid = new Solid(new Mesh(mesh.Roots.Solid.Mesh.Source, nodes, cells, [], []), faces, cellFaces, mesh.Roots.Solid);
        Volumes = [.. cubes.Select(cube => VolumeOf(Array.ConvertAll(cube, node => nodes[node])))];
    }

    public int Division { get; }
    public int InCell => Division * Division * Division;
    public Solid Solid { get; }
    public double[] Volumes { get; }

    public int RootOf(int piece) => mesh.Cells[piece / InCell].Root;

    /// <summary>The pieces of some root cells.</summary>
    public int[] PiecesOf(IEnumerable<int> roots) =>
        roots.ToHashSet() is var own ? [.. Enumerable.Range(0, Solid.Cells.Length).Where(piece => own.Contains(RootOf(piece)))] : [];

    /// <summary>The faces that lie in some of the root mesh's.</summary>
    public int[] FacesIn(IEnumerable<int> faces) =>
        faces.ToHashSet() is var own ? [.. Enumerable.Range(0, rootFaces.Length).Where(face => own.Contains(rootFaces[face]))] : [];

    /// <summary>That of the trilinear cell, by Gauss's rule of two points.</summary>
    private static double VolumeOf(Vec3[] cube)
    {
        double sum = 0, near = 0.5 + 0.5 / Math.Sqrt(3);
        for (int point = 0; point < 8; point++)
        {
            Vec3 Tangent(int axis)
            {
                (int u, int v) = (1 << (axis + 1) % 3, 1 << (axis + 2) % 3);
                Vec3 Along(int corner) => cube[corner | 1 << axis] - cube[corner & ~(1 << axis)];
                return near * near * Along(point) + near * (1 - near) * (Along(point ^ u) + Along(point ^ v)) + (1 - near) * (1 - near) * Along(point ^ u ^ v);
            }
            sum += Tangent(0).Dot(Tangent(1).Cross(Tangent(2))) / 8;
        }
        return sum;
    }

    private int Place(int piece, int axis) => piece % InCell / (axis == 0 ? 1 : axis == 1 ? Division : Division * Division) % Division;

    private (Vec3[] Nodes, int[][] Cubes) Pieces()
    {
        Dictionary<Site, int> numbers = [];
        (List<Vec3> nodes, List<int[]> cubes) = ([], []);
        int side = Division + 1;
        int[] lattice = new int[side * side * side];
        foreach ((int cell, Leaf leaf) in mesh.Cells.Index())
        {
            for (int i = 0; i < lattice.Length; i++)
            {
                Vec3 place = new Vec3(i % side, i / side % side, i / (side * side)) / Division, size = leaf.Box.Size;
                Vec3 inRoot = leaf.Box.Low + new Vec3(place.X * size.X, place.Y * size.Y, place.Z * size.Z);
                Site site = mesh.SiteIn(leaf.Root, new Box(inRoot, inRoot))!.Value;
                if (numbers.TryAdd(site, nodes.Count))
                {
                    nodes.Add(mesh.Maps[cell].At(place));
                }
                lattice[i] = numbers[site];
            }
            for (int piece = 0; piece < InCell; piece++)
            {
                int first = Place(piece, 0) + side * (Place(piece, 1) + side * Place(piece, 2));
                cubes.Add([.. Enumerable.Range(0, 8).Select(corner => lattice[first + (corner & 1) + side * ((corner >> 1 & 1) + side * (corner >> 2))])]);
            }
        }
        return ([.. nodes], [.. cubes]);
    }

    private (Face[] Faces, int[][] CellFaces, int[] RootFaces) Faces(int[][] cubes)
    {
        Dictionary<FaceKey, int> numbers = [];
        (List<Face> faces, List<int> inRoots, List<int> own, List<int> nodes) = ([], [], [], []);
        int[][] cellFaces = new int[cubes.Length][];
        for (int piece = 0; piece < cubes.Length; piece++)
        {
            own.Clear();
            for (int side = 0; side < 6; side++)
            {
                (int axis, int end) = Math.DivRem(side, 2);
                NodesRound(cubes[piece], axis, end, nodes);
                if (nodes.Count < 3)
                {
                    continue;
                }
                var corners = (nodes[0], nodes[1], nodes[2], nodes.Count == 4 ? nodes[3] : -1);
                if (numbers.TryGetValue(FaceKey.Of(corners), out int face))
                {
                    faces[face] = faces[face] with { Front = piece };
                }
                else
                {
                    int inRoot = Place(piece, axis) == end * (Division - 1) ? mesh.RootFaceAt(piece / InCell, axis, end) : -1;
                    int beyond = inRoot < 0 ? RootOf(piece) : mesh.Roots.Solid.Faces[inRoot].Across(RootOf(piece));
                    numbers[FaceKey.Of(corners)] = face = faces.Count;
                    faces.Add(new Face(corners, piece, beyond < 0 ? -1 : firstOfRoot[beyond]));
                    inRoots.Add(inRoot);
                }
                own.Add(face);
            }
            cellFaces[piece] = [.. own];
        }
        return ([.. faces], cellFaces, [.. inRoots]);
    }

    /// <summary>Anticlockwise from outside, each once.</summary>
    private static void NodesRound(int[] cube, int axis, int end, List<int> nodes)
    {
        (int first, int u, int v) = (end << axis, 1 << (axis + 2 - end) % 3, 1 << (axis + 1 + end) % 3);
        nodes.Clear();
        foreach (int corner in (ReadOnlySpan<int>)[first, first + u, first + u + v, first + v])
        {
            if (!nodes.Contains(cube[corner]))
            {
                nodes.Add(cube[corner]);
            }
        }
    }
}
