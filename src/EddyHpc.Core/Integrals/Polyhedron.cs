using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using EddyHpc.Meshes;

namespace EddyHpc.Integrals;

/// <summary>A cell bounded by exactly flat facets, relative to its centroid, as the closed forms need it.</summary>
internal sealed class Polyhedron
{
    public const int MaxVertices = 14, MaxEdges = 36;

    private readonly List<Vec3> vertices = new(8);
    private readonly List<Edge> edges = new(12);
    private readonly List<Facet> facets = new(6);

    public Polyhedron(CellGeometry cell)
    {
        foreach (Vec3 corner in cell.Corners)
        {
            vertices.Add(corner - cell.Centroid);
        }
        Vec3 size = cell.BoxSize;
        // The linear densities' potentials magnify any warp that is ignored by the square of the aspect ratio.
        double negligibleWarp = 1e-6 * size.Y * size.Z * size.Z / (size.X * size.X);
        foreach (int[] face in cell.Kind.Faces)
        {
            AddFace(face, negligibleWarp, 1e-6 * size.Z);
        }
    }

    /// <summary>A single face, relative to an origin.</summary>
    public Polyhedron(Vec3[] corners, Vec3 origin)
    {
        vertices.AddRange(corners.Select(corner => corner - origin));
        double negligibleWarp = 1e-8 * Math.Sqrt(Polygon.Area(corners).Length);
        AddFace([.. Enumerable.Range(0, corners.Length)], negligibleWarp, negligibleWarp);
    }

    public ReadOnlySpan<Vec3> Vertices => CollectionsMarshal.AsSpan(vertices);
    public ReadOnlySpan<Edge> Edges => CollectionsMarshal.AsSpan(edges);
    public ReadOnlySpan<Facet> Facets => CollectionsMarshal.AsSpan(facets);

    private void AddFace(int[] face, double negligibleWarp, double slightWarp)
    {
        Span<Vec3> points = stackalloc Vec3[4];
        for (int i = 0; i < face.Length; i++)
        {
            points[i] = vertices[face[i]];
        }
        double warp = face.Length == 3 ? 0 : Polygon.Warp(points);
        if (warp <= negligibleWarp)
        {
            AddFacet(face);
        }
        else if (warp <= slightWarp)
        {
            AddFacet(face[0], face[1], face[2]);
            AddFacet(face[0], face[2], face[3]);
        }
        else
        {
            // A fan from the middle keeps the volume, and is the same seen from both cells.
            vertices.Add(Vec3.Mean(points));
            for (int i = 0; i < 4; i++)
            {
                AddFacet(face[i], face[(i + 1) % 4], vertices.Count - 1);
            }
        }
    }

    private void AddFacet(params ReadOnlySpan<int> corners)
    {
        Span<Vec3> points = stackalloc Vec3[corners.Length];
        for (int i = 0; i < corners.Length; i++)
        {
            points[i] = vertices[corners[i]];
        }
        Vec3 normal = Polygon.Area(points).Unit, diagonal = points[2] - points[0];
        var facet = new Facet
        {
            Normal = normal,
            Offset = normal.Dot(Vec3.Mean(points)),
            SideCount = corners.Length,
            DiagonalSquared = diagonal.LengthSquared,
            FirstDoubleArea = (points[1] - points[0]).Cross(diagonal).Dot(normal),
            SecondDoubleArea = diagonal.Cross(points[^1] - points[0]).Dot(normal),
        };
        for (int i = 0; i < corners.Length; i++)
        {
            int next = (i + 1) % corners.Length;
            Vec3 along = points[next] - points[i], outward = along.Cross(normal).Unit;
            facet.Sides[i] = new Side(outward, outward.Dot(points[i]), along.LengthSquared, corners[i], EdgeBetween(corners[i], corners[next]));
        }
        facets.Add(facet);
    }

    private int EdgeBetween(int from, int to)
    {
        for (int index = 0; index < edges.Count; index++)
        {
            if (edges[index].From == to && edges[index].To == from)
            {
                return index;
            }
        }
        double length = (vertices[to] - vertices[from]).Length;
        edges.Add(new Edge(from, to, length, 1 / length));
        return edges.Count - 1;
    }

    internal readonly record struct Edge(int From, int To, double Length, double InverseLength);

    /// <summary>An edge as one facet sees it: its outward normal in the facet's plane, and the vertex where it starts.</summary>
    internal readonly record struct Side(Vec3 Outward, double Offset, double LengthSquared, int Vertex, int Edge);

    /// <summary>A triangle, or a flat quadrangle taken as the triangles 012 and 023.</summary>
    internal struct Facet
    {
        public Vec3 Normal;
        public double Offset, DiagonalSquared, FirstDoubleArea, SecondDoubleArea;
        public int SideCount;
        public InlineArray4<Side> Sides;
    }
}
