using System.Runtime.InteropServices;
using EddyHpc.Parallel;

namespace EddyHpc.Meshes;

/// <summary>The conducting cells of a mesh, checked and made right-handed, with the faces between them.</summary>
internal sealed class Solid
{
    private const double Flatness = 1e-8;

    private readonly FaceIndex index;
    private readonly int[] meshCells;
    private double? wall, thinnestWall;

    /// <param name="mesh">The whole mesh.</param>
    /// <param name="meshCells">The cells to keep, in ascending order.</param>
    public Solid(Mesh mesh, int[] meshCells)
    {
        (Mesh, this.meshCells) = (mesh, meshCells);
        MemoryBudget.RequireRoomForCells(mesh.Source, meshCells.Length);
        Cells = [.. meshCells.Select(cell => mesh.Cells[cell])];
        CellFaces = new int[Cells.Length][];
        var faces = new List<Face>((int)(0.56 * Cells.Sum(cell => cell.Kind.Faces.Length)));
        index = new FaceIndex(mesh.Nodes.Length, faces.Capacity);
        for (int cell = 0; cell < Cells.Length; cell++)
        {
            Box box = Orient(cell);
            Bounds = cell == 0 ? box : Bounds.Union(box);
            CellFaces[cell] = new int[Cells[cell].Kind.Faces.Length];
            for (int side = 0; side < CellFaces[cell].Length; side++)
            {
                CellFaces[cell][side] = Attach(faces, cell, Cells[cell].Kind.Faces[side]);
            }
        }
        Faces = [.. faces];
    }

    /// <summary>Unchecked pieces of another solid, for pictures. They may hang on each other, so their faces are given, and cannot be looked up.</summary>
    public Solid(Mesh pieces, Face[] faces, int[][] cellFaces, Solid whole)
    {
        (Mesh, Cells, Faces, CellFaces, Bounds) = (pieces, pieces.Cells, faces, cellFaces, whole.Bounds);
        (index, meshCells) = (new FaceIndex(pieces.Nodes.Length, 0), [.. Enumerable.Range(0, Cells.Length)]);
        (wall, thinnestWall) = (whole.Wall, whole.ThinnestWall);
    }

    public Mesh Mesh { get; }
    public Cell[] Cells { get; }
    public Box Bounds { get; }
    public Face[] Faces { get; }

    /// <summary>Each cell's faces, in the order of its kind.</summary>
    public int[][] CellFaces { get; }

    /// <summary>Where its parts meet other than in shared faces. The first use searches for that.</summary>
    public Contacts.Findings Contacts => field ??= Meshes.Contacts.In(this);

    /// <summary>Twice the volume over the area: a plate's thickness.</summary>
    public double Wall => wall ??= 2 * VolumeOverArea(_ => true);

    /// <summary>The same of the part for which it is least.</summary>
    public double ThinnestWall => thinnestWall ??= Parts() is var parts
        ? Faces.Where(face => face.IsBoundary).GroupBy(face => parts.Find(face.Back), Cone).Min(cones => 2 * cones.Sum(cone => cone.Volume) / cones.Sum(cone => cone.Area))
        : 0;

    /// <summary>The same cells and faces in another place.</summary>
    public Solid WithNodes(Vec3[] nodes) => new(Mesh with { Nodes = nodes, Curvature = new(new Bulges()) }, meshCells);

    public Vec3[] Corners(int cell) => Points(Cells[cell].Nodes);

    public Box BoundsOf(int cell) => Box.Around(Points(Cells[cell].Nodes, stackalloc Vec3[8]));

    public Vec3[] Points(int[] nodes)
    {
        var points = new Vec3[nodes.Length];
        Points(nodes, points);
        return points;
    }

    /// <summary>The same, at the start of some room.</summary>
    public Span<Vec3> Points(int[] nodes, Span<Vec3> points)
    {
        for (int i = 0; i < nodes.Length; i++)
        {
            points[i] = Mesh.Nodes[nodes[i]];
        }
        return points[..nodes.Length];
    }

    public Vec3[] Points(Face face) => Points(face, stackalloc Vec3[4]).ToArray();

    public Span<Vec3> Points(Face face, Span<Vec3> points)
    {
        for (int i = 0; i < face.NodeCount; i++)
        {
            points[i] = Mesh.Nodes[face.Node(i)];
        }
        return points[..face.NodeCount];
    }

    /// <summary>Of some cells: half the thickness of a plate, or half the radius of a wire.</summary>
    public double VolumeOverArea(Func<int, bool> holds)
    {
        double volume = 0, area = 0;
        foreach (Face face in Faces)
        {
            int outward = (holds(face.Back) ? 1 : 0) - (!face.IsBoundary && holds(face.Front) ? 1 : 0);
            if (outward != 0 && Cone(face) is var cone)
            {
                (volume, area) = (volume + outward * cone.Volume, area + cone.Area);
            }
        }
        return volume / area;
    }

    /// <summary>Whether a point lies in a cell, or outside by less than a share of the cell's depth behind each face.</summary>
    public bool Holds(int cell, Vec3 point, double margin = 1e-9) => Vec3.Mean(Corners(cell)) is var middle && CellFaces[cell].All(face =>
    {
        Vec3[] corners = Points(Faces[face]);
        return (point - Vec3.Mean(corners)).Dot(Polygon.Area(corners)) / (Vec3.Mean(corners) - middle).Dot(Polygon.Area(corners)) <= margin;
    });

    /// <summary>The sets of cells that faces join.</summary>
    public DisjointSets Parts()
    {
        var parts = new DisjointSets(Cells.Length);
        foreach (Face face in Faces.Where(face => !face.IsBoundary))
        {
            parts.Join(face.Back, face.Front);
        }
        return parts;
    }

    /// <summary>The cells of a volume region that this solid holds.</summary>
    public int[] CellsOf(Region volume) => [.. volume.Members.Select(member => Array.BinarySearch(meshCells, member)).Where(cell => cell >= 0)];

    /// <summary>The face with a facet's nodes, or −1.</summary>
    public int FaceOf(int[] facet) => index.Find(FaceKey.Of(facet), Faces);

    public string Describe(int cell)
    {
        string[] regions = [.. Mesh.Regions.Where(region => region.IsVolume && region.Members.Contains(meshCells[cell])).Select(region => Wording.Quote(region.Label))];
        return $"{Cells[cell].Kind.Name} {Cells[cell].Number} of region {string.Join(" and ", regions)}, at {Vec3.Mean(Corners(cell))} m";
    }

    /// <summary>The signed volume between a face and the solid's centre, and the face's area.</summary>
    private (double Volume, double Area) Cone(Face face)
    {
        Span<Vec3> corners = Points(face, stackalloc Vec3[4]);
        Vec3 area = Polygon.Area(corners);
        return (area.Dot(Vec3.Mean(corners) - Bounds.Center) / 3, area.Length);
    }

    /// <summary>Checks a cell, mirrors it if it is left-handed, and returns its box.</summary>
    private Box Orient(int cell)
    {
        CellKind kind = Cells[cell].Kind;
        int[] nodes = Cells[cell].Nodes;
        Span<Vec3> cube = stackalloc Vec3[8];
        for (int corner = 0; corner < 8; corner++)
        {
            cube[corner] = Mesh.Nodes[nodes[kind.CubeCorners[corner]]];
        }
        var box = Box.Around(cube);
        double least = 0, most = 0, largestSquared = 0, size = box.Size.Length;
        for (int corner = 0; corner < 8; corner++)
        {
            (Vec3 a, Vec3 b, Vec3 c) = CellKind.CubeEdges(cube, corner);
            double determinant = a.Dot(b.Cross(c));
            (least, most) = (double.MinNative(least, determinant), double.MaxNative(most, determinant));
            largestSquared = double.MaxNative(largestSquared, new Vec3(a.Cross(b).LengthSquared, b.Cross(c).LengthSquared, c.Cross(a).LengthSquared).Largest);
        }
        double volume = Math.Max(most, -least), largestSide = Math.Sqrt(largestSquared);
        if (volume <= Flatness * size * largestSide || largestSide <= Flatness * size * size || size < 1 / Mesh.MaxExtent || HasCoincidentCorners(nodes, size))
        {
            throw new InputException(Mesh.Source, $"{Describe(cell)}, is flat or has corners that coincide. Mesh the part again, or remove that cell.");
        }
        if (Math.Min(most, -least) > 1e-6 * volume)
        {
            throw new InputException(Mesh.Source, $"{Describe(cell)}, is tangled: it is inside out at some corners. Mesh the part again, or smooth the mesh there.");
        }
        if (-least > most)
        {
            Cells[cell] = Cells[cell] with { Nodes = Array.ConvertAll(kind.Mirror, corner => nodes[corner]) };
        }
        return box;
    }

    private bool HasCoincidentCorners(int[] nodes, double size)
    {
        Vec3[] points = Mesh.Nodes;
        for (int i = 1; i < nodes.Length; i++)
        {
            for (int j = 0; j < i; j++)
            {
                if ((points[nodes[i]] - points[nodes[j]]).LengthSquared <= Flatness * Flatness * size * size)
                {
                    return true;
                }
            }
        }
        return false;
    }

    private int Attach(List<Face> faces, int cell, int[] corners)
    {
        Span<int> nodes = stackalloc int[corners.Length];
        for (int i = 0; i < nodes.Length; i++)
        {
            nodes[i] = Cells[cell].Nodes[corners[i]];
        }
        FaceKey key = FaceKey.Of(nodes);
        int known = index.Find(key, CollectionsMarshal.AsSpan(faces));
        if (known < 0)
        {
            faces.Add(new Face(FaceKey.Padded(nodes), cell, -1));
            return index.Add(key);
        }
        Face face = faces[known];
        bool isOpposite = nodes[(nodes.IndexOf(face.Corners.B) + 1) % nodes.Length] == face.Corners.A;
        if (!face.IsBoundary || !isOpposite)
        {
            throw new InputException(
                Mesh.Source,
                $"{Describe(cell)}, overlaps {Cells[face.Back].Kind.Name} {Cells[face.Back].Number}: the mesh is tangled there. Mesh the part again, or smooth the mesh there.");
        }
        faces[known] = face with { Front = cell };
        return known;
    }
}
