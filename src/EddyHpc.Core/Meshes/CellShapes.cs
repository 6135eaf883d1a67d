namespace EddyHpc.Meshes;

/// <summary>Recognises a cell by its faces.</summary>
internal static class CellShapes
{
    /// <summary>The cell that some faces bound, of either handedness; null if it is of no known kind.</summary>
    public static Cell? FromFaces(int[][] faces, long number)
    {
        int[] nodes = [.. faces.SelectMany(face => face).Distinct()];
        int[][] triangles = [.. faces.Where(face => face.Length == 3)], quadrangles = [.. faces.Where(face => face.Length == 4)];
        (CellKind? kind, int[] bottom) = (nodes.Length, faces.Length, triangles.Length, quadrangles.Length) switch
        {
            (4, 4, 4, 0) => (CellKind.Tetrahedron, triangles[0]),
            (5, 5, 4, 1) => (CellKind.Pyramid, quadrangles[0]),
            (6, 5, 2, 3) => (CellKind.Prism, triangles[0]),
            (8, 6, 0, 6) => (CellKind.Hexahedron, quadrangles[0]),
            _ => (null, []),
        };
        if (kind is null)
        {
            return null;
        }
        IEnumerable<int> Neighbours(int node) => faces.Where(face => face.Contains(node))
            .SelectMany(face => Array.IndexOf(face, node) is var i
            ? new[] { face[(i + 1) % face.Length], face[(i + face.Length - 1) % face.Length] }
            : []);
        int[] corners = [.. bottom, .. bottom.SelectMany(node => Neighbours(node).Except(bottom)).Distinct()];
        return corners.Length == nodes.Length ? new Cell(kind, corners, number) : null;
    }

    /// <summary>
    /// Some meshers write every cell as a hexahedron, with nodes repeated. One that is no simpler kind stays as it is.
    /// </summary>
    public static Cell Collapsed(Cell cell)
    {
        if (!HasRepeats(cell.Nodes))
        {
            return cell;
        }
        int[][] faces = [.. cell.Kind.Faces.Select(face => face.Select(corner => cell.Nodes[corner]).Distinct().ToArray())
            .Where(face => face.Length > 2)];
        return FromFaces(faces, cell.Number) ?? cell;
    }

    public static bool HasRepeats(ReadOnlySpan<int> nodes)
    {
        for (int i = 1; i < nodes.Length; i++)
        {
            if (nodes[..i].Contains(nodes[i]))
            {
                return true;
            }
        }
        return false;
    }
}
