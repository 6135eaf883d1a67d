using EddyHpc.Meshes;

namespace EddyHpc.Meshing;

/// <summary>
/// The faces that give a mesh its shape: its boundary, those between regions, and those in named surfaces.
/// Creases are the edges where they bend sharply, branch, end or change their regions.
/// </summary>
internal sealed class Outline
{
    /// <param name="solid">All cells of a mesh.</param>
    /// <param name="creaseDegrees">The most that a smooth surface turns from one face to the next.</param>
    public Outline(Solid solid, double creaseDegrees)
    {
        int[] cellLabels = MeshParts.Labels(solid.Mesh, ofCells: true), facetLabels = MeshParts.Labels(solid.Mesh, ofCells: false);
        long[] names = new long[solid.Faces.Length];
        foreach ((int facet, int[] nodes) in solid.Mesh.Facets.Index().Where(entry => facetLabels[entry.Index] > 0))
        {
            // A face may be listed once for each of its surfaces, so their labels are mixed into one.
            names[solid.FaceOf(nodes)] += 1 + (facetLabels[facet] * 2654435761L) % 4294967291L;
        }
        List<OutlineFace> faces = [];
        foreach ((int index, Face face) in solid.Faces.Index())
        {
            (int back, int front) = (cellLabels[face.Back], face.IsBoundary ? -1 : cellLabels[face.Front]);
            if (back != front || names[index] != 0)
            {
                int[] nodes = back >= front ? face.Nodes : [.. Enumerable.Reverse(face.Nodes)];
                faces.Add(new OutlineFace(index, nodes, (Math.Max(back, front), Math.Min(back, front), names[index])));
            }
        }
        Faces = [.. faces];
        Normals = Array.ConvertAll(Faces, face => Polygon.Area(solid.Points(face.Nodes)).Unit);
        foreach ((int index, OutlineFace face) in Faces.Index())
        {
            foreach (Edge edge in SidesOf(face.Nodes))
            {
                (FacesAt.GetValueOrDefault(edge) ?? (FacesAt[edge] = [])).Add(index);
            }
        }
        double leastCosine = Math.Cos(double.DegreesToRadians(creaseDegrees));
        bool IsSmooth(Edge edge, List<int> pair) =>
            pair is [int a, int b] && Faces[a].Label == Faces[b].Label && Cosine(edge, a, b) >= leastCosine;
        Creases = [.. FacesAt.Where(entry => !IsSmooth(entry.Key, entry.Value)).Select(entry => entry.Key)];
    }

    public OutlineFace[] Faces { get; }

    /// <summary>Of the flat faces.</summary>
    public Vec3[] Normals { get; }

    public Dictionary<Edge, List<int>> FacesAt { get; } = [];

    public HashSet<Edge> Creases { get; }

    public static IEnumerable<Edge> SidesOf(int[] face) => face.Select((node, i) => Edge.Of(node, face[(i + 1) % face.Length]));

    /// <summary>For each face, the lowest-numbered face of the smooth patch that it belongs to.</summary>
    public int[] Patches()
    {
        var patches = new DisjointSets(Faces.Length);
        foreach ((_, List<int> pair) in FacesAt.Where(entry => !Creases.Contains(entry.Key)))
        {
            patches.Join(pair[0], pair[1]);
        }
        return [.. Enumerable.Range(0, Faces.Length).Select(patches.Find)];
    }

    /// <summary>Of the turn between two faces. Those of a crack may have either orientation.</summary>
    private double Cosine(Edge edge, int a, int b)
    {
        bool Ascends(int[] nodes) => nodes[(Array.IndexOf(nodes, edge.Low) + 1) % nodes.Length] == edge.High;
        return (Ascends(Faces[a].Nodes) == Ascends(Faces[b].Nodes) ? -1 : 1) * Normals[a].Dot(Normals[b]);
    }
}

/// <summary>A face of the solid, by its index, with its nodes and with the regions that it lies between and in.</summary>
internal readonly record struct OutlineFace(int Index, int[] Nodes, (int Back, int Front, long Surfaces) Label);
