using EddyHpc.Meshes;
using EddyHpc.Meshing;

namespace EddyHpc.Accuracy;

/// <summary>Finds the edges of a conductor's surface that have well over a half turn of it round them. The current is infinite there.</summary>
internal static class SharpEdges
{
    private const double SharpTurn = 1.3 * Math.PI;

    /// <summary>Each own cell of a patch that has such an edge, with its slots across those edges.</summary>
    /// <param name="patch">The cells.</param>
    /// <param name="isOpen">For each face, whether current crosses it.</param>
    /// <param name="conducts">For each of the solid's cells.</param>
    public static (int Index, int[] Slots)[] In(Patch patch, bool[] isOpen, Func<int, bool> conducts)
    {
        Solid solid = patch.Solid;
        Dictionary<Edge, Surround> edges = SurfaceEdges(patch, isOpen, conducts);
        bool[] isOnSurface = new bool[solid.Mesh.Nodes.Length];
        foreach (Edge edge in edges.Keys)
        {
            isOnSurface[edge.Low] = isOnSurface[edge.High] = true;
        }
        List<(Surround Edge, int Cell, int Group)> wedges = [];
        for (int number = 0; number < solid.Cells.Length; number++)
        {
            Cell cell = solid.Cells[number];
            (int From, int To)[][] groups = conducts(number) ? Element.Of(cell).Groups : [];
            for (int group = 0; group < groups.Length; group++)
            {
                foreach ((int from, int to) in groups[group])
                {
                    if (isOnSurface[cell.Nodes[from]] && isOnSurface[cell.Nodes[to]] && edges.TryGetValue(Edge.Of(cell.Nodes[from], cell.Nodes[to]), out Surround? edge))
                    {
                        edge.Turn += Angle(solid.Mesh, cell, from, to);
                        wedges.Add((edge, number, group));
                    }
                }
            }
        }
        // The two sides of a crack add up to a full turn as well, but only its front has a single closed face.
        return
        [
            .. from wedge in wedges
               where wedge.Edge.Turn > SharpTurn && wedge.Edge.ClosedFaces < 2 && (uint)patch.IndexOf[wedge.Cell] < patch.OwnCount
               let element = Element.Of(solid.Cells[wedge.Cell])
               from slot in Enumerable.Range(0, Roughness.Slots)
               where slot != Roughness.SlotOf(element, wedge.Group) || element.IsInTriangles(wedge.Group)
               group slot by patch.IndexOf[wedge.Cell] into ofCell
               select (ofCell.Key, ofCell.Distinct().ToArray()),
        ];
    }

    /// <summary>Those whose ends both belong to own cells.</summary>
    private static Dictionary<Edge, Surround> SurfaceEdges(Patch patch, bool[] isOpen, Func<int, bool> conducts)
    {
        Solid solid = patch.Solid;
        bool[] isOwn = new bool[solid.Mesh.Nodes.Length];
        foreach (int node in patch.Cells.Take(patch.OwnCount).SelectMany(cell => solid.Cells[cell].Nodes))
        {
            isOwn[node] = true;
        }
        Dictionary<Edge, Surround> edges = [];
        foreach (Face face in solid.Faces.Where((_, face) => !isOpen[face]))
        {
            foreach (Edge edge in Outline.SidesOf(face.Nodes).Where(edge => isOwn[edge.Low] && isOwn[edge.High]))
            {
                Surround surround = edges.GetValueOrDefault(edge) ?? (edges[edge] = new Surround());
                surround.ClosedFaces += conducts(face.Back) && conducts(face.Front) ? 1 : 0;
            }
        }
        return edges;
    }

    /// <summary>Between the two faces of a cell that meet in an edge.</summary>
    private static double Angle(Mesh mesh, Cell cell, int from, int to)
    {
        Span<Vec3> normals = stackalloc Vec3[2], corners = stackalloc Vec3[4];
        int found = 0;
        foreach (int[] face in cell.Kind.Faces)
        {
            if (face.Contains(from) && face.Contains(to))
            {
                for (int i = 0; i < face.Length; i++)
                {
                    corners[i] = mesh.Nodes[cell.Nodes[face[i]]];
                }
                normals[found++] = Polygon.Area(corners[..face.Length]).Unit;
            }
        }
        return Math.Acos(Math.Clamp(-normals[0].Dot(normals[1]), -1, 1));
    }

    private sealed class Surround
    {
        public double Turn { get; set; }
        public int ClosedFaces { get; set; }
    }
}
