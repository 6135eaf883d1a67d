using EddyHpc.Meshes;

namespace EddyHpc.Meshing;

/// <summary>
/// Finds the curved surface that a first-order mesh most likely stands for. An edge is curved where the surface
/// turns gently, and the same way, at both of its ends. So flat faces stay flat beside a bend.
/// </summary>
internal static class SmoothSurface
{
    /// <summary>Gmsh's coarsest circle, of seven sides, is smooth; a hexagonal bar is not.</summary>
    public const double CreaseDegrees = 55;

    /// <summary>The mesh with its curvature: the one that it came with, or else this guess. Its facets must all lie on its cells.</summary>
    /// <param name="mesh">The mesh.</param>
    /// <param name="bendsLayers">Whether the cells under the surface are to bend with it, as refining them needs.</param>
    public static Mesh Of(Mesh mesh, bool bendsLayers)
    {
        if (mesh.Curvature.Value.IsKnown)
        {
            return mesh;
        }
        var outline = new Outline(MeshParts.Whole(mesh), CreaseDegrees);
        int[] patches = outline.Patches();
        Dictionary<(int Patch, int Node), Vec3> normals = NodeNormals(mesh.Nodes, outline, patches);
        var bulges = new Bulges { IsKnown = true };
        foreach ((Edge edge, List<int> faces) in outline.FacesAt)
        {
            Vec3 chord = mesh.Nodes[edge.High] - mesh.Nodes[edge.Low], bulge = default;
            foreach (int patch in faces.Select(face => patches[face]).Distinct())
            {
                Vec3 own = Bulge(chord, normals[(patch, edge.Low)].Unit, normals[(patch, edge.High)].Unit);
                // Two patches that meet smoothly give the same bulge, which counts once.
                bulge += bulge == default ? own : own.Across(bulge.Unit);
            }
            // A guessed bulge must be a hundred times what a given one must, to count.
            bulges.Set(edge.Low, edge.High, bulge, 100 * chord.Length);
        }
        if (bendsLayers)
        {
            BendLayers(mesh, outline, bulges);
        }
        return mesh with { Curvature = new(bulges) };
    }

    /// <summary>The share of the volume that the curved boundary adds to the flat one, or takes from it.</summary>
    public static double VolumeChange(Solid solid)
    {
        double volume = 0, change = 0;
        foreach (Face face in solid.Faces.Where(face => face.IsBoundary))
        {
            Vec3[] corners = solid.Points(face);
            volume += Polygon.Area(corners).Dot(Vec3.Mean(corners) - solid.Bounds.Center) / 3;
            change += Polygon.Area(corners).Dot(solid.Mesh.Curvature.Value.MeanOver(face.Nodes));
        }
        return change / volume;
    }

    /// <summary>Max's weights, which are exact where the neighbours lie on a sphere.</summary>
    private static Dictionary<(int Patch, int Node), Vec3> NodeNormals(Vec3[] nodes, Outline outline, int[] patches)
    {
        Dictionary<(int, int), Vec3> normals = [];
        foreach ((int index, OutlineFace face) in outline.Faces.Index())
        {
            foreach ((int corner, int node) in face.Nodes.Index())
            {
                Vec3 next = nodes[face.Nodes[(corner + 1) % face.Nodes.Length]] - nodes[node];
                Vec3 previous = nodes[face.Nodes[(corner + face.Nodes.Length - 1) % face.Nodes.Length]] - nodes[node];
                Vec3 sum = normals.GetValueOrDefault((patches[index], node));
                Vec3 own = next.Cross(previous) / (next.LengthSquared * previous.LengthSquared);
                normals[(patches[index], node)] = sum + (own.Dot(sum) < 0 && face.Label.Back == face.Label.Front ? -own : own);
            }
        }
        return normals;
    }

    /// <summary>The parabola at right angles to both normals. Where they disagree it follows the flatter one.</summary>
    private static Vec3 Bulge(Vec3 chord, Vec3 start, Vec3 end)
    {
        end = start.Dot(end) < 0 ? -end : end;
        double first = -chord.Dot(start), second = chord.Dot(end);
        double rise = Math.Min(Math.Abs(first + second) / 2, 3 * Math.Min(Math.Abs(first), Math.Abs(second)));
        return first * second > 0 ? double.CopySign(rise, first) / 4 * (start + end).Unit : default;
    }

    /// <summary>Hands the bulges on through thin layers of hexahedra and prisms, which would tangle if only their top bent.</summary>
    private static void BendLayers(Mesh mesh, Outline outline, Bulges bulges)
    {
        ILookup<Edge, (int From, int To)> opposite = (
            from cell in mesh.Cells
            from face in cell.Kind.Faces.Where(face => face.Length == 4)
            from side in Enumerable.Range(0, 4)
            let nodes = Array.ConvertAll([0, 1, 2, 3], step => cell.Nodes[face[(side + step) % 4]])
            select (Own: Edge.Of(nodes[0], nodes[1]), Across: (nodes[3], nodes[2]))).ToLookup(pair => pair.Own, pair => pair.Across);
        HashSet<Edge> reached = [.. outline.FacesAt.Keys];
        var queue = new Queue<Edge>(bulges.All.Select(entry => entry.Key));
        double Length(int from, int to) => (mesh.Nodes[to] - mesh.Nodes[from]).Length;
        while (queue.TryDequeue(out Edge edge))
        {
            foreach ((int from, int to) in opposite[edge].Where(across => reached.Add(Edge.Of(across.From, across.To))))
            {
                bulges.Set(from, to, Math.Min(1, Length(from, to) / Length(edge.Low, edge.High)) * bulges[edge.Low, edge.High], Length(from, to));
                queue.Enqueue(Edge.Of(from, to));
            }
        }
    }
}
