namespace EddyHpc.Meshes;

/// <summary>A kind of cell, with its corners numbered as Gmsh does.</summary>
internal sealed class CellKind
{
    public static readonly CellKind Tetrahedron = new(
        "tetrahedron", "tetrahedra", gmshType: 4, [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]], [0, 2, 1, 3], [0, 1, 2, 2, 3, 3, 3, 3]);

    public static readonly CellKind Hexahedron = new(
        "hexahedron", "hexahedra", gmshType: 5, [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]],
        [0, 3, 2, 1, 4, 7, 6, 5], [0, 1, 3, 2, 4, 5, 7, 6]);

    public static readonly CellKind Prism = new(
        "prism", "prisms", gmshType: 6, [[0, 2, 1], [3, 4, 5], [0, 1, 4, 3], [1, 2, 5, 4], [2, 0, 3, 5]], [0, 2, 1, 3, 5, 4], [0, 1, 2, 2, 3, 4, 5, 5]);

    public static readonly CellKind Pyramid = new(
        "pyramid", "pyramids", gmshType: 7, [[0, 3, 2, 1], [0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]], [0, 3, 2, 1, 4], [0, 1, 3, 2, 4, 4, 4, 4]);

    private CellKind(string name, string plural, int gmshType, int[][] faces, int[] mirror, int[] cubeCorners) =>
        (Name, Plural, GmshType, Faces, Mirror, CubeCorners) = (name, plural, gmshType, faces, mirror, cubeCorners);

    public string Name { get; }
    public string Plural { get; }
    public int GmshType { get; }

    /// <summary>Each face's corners, anticlockwise from outside.</summary>
    public int[][] Faces { get; }

    /// <summary>The renumbering that changes a cell's handedness.</summary>
    public int[] Mirror { get; }

    /// <summary>The cell as a collapsed cube: its corner at (i, j, k) is entry i + 2j + 4k.</summary>
    public int[] CubeCorners { get; }

    /// <summary>The edges from a cube corner along the three axes; their determinant is the map's Jacobian there.</summary>
    public static Mat3 CubeEdges(ReadOnlySpan<Vec3> cube, int corner) =>
        new(cube[corner | 1] - cube[corner & ~1], cube[corner | 2] - cube[corner & ~2], cube[corner | 4] - cube[corner & ~4]);
}
