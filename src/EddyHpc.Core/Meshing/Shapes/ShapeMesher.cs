using EddyHpc.Meshes;

namespace EddyHpc.Meshing.Shapes;

/// <summary>Gives each body of a shape the coarsest curved cells that suit it: a grid, else columns of prisms, else tetrahedra.</summary>
internal static class ShapeMesher
{
    /// <param name="file">The shape.</param>
    /// <param name="unit">The metres in a unit of Gmsh's coordinates.</param>
    /// <param name="conducting">Picks the volumes to mesh from a mesh that has only the shape's regions.</param>
    public static Mesh Of(ShapeFile file, double unit, Func<Mesh, IEnumerable<Region>> conducting)
    {
        using var reader = new ShapeReader(file, unit);
        HashSet<Region> wanted = [.. conducting(new Mesh(file.Path, [], [], [], reader.Regions))];
        int[] volumes = [.. reader.Shape.Volumes.Where(volume => volume.Value.Any(wanted.Contains)).Select(volume => volume.Key)];
        if (volumes.Length == 0)
        {
            throw new InputException(file.Path, "the solids of the conductors were lost in joining them. Join them in the file, as with BooleanFragments.");
        }
        Shape shape = reader.Shape.With(volumes);
        var finer = new Lazy<Shape>(reader.Finer);
        List<Mesh> parts = [];
        List<int> rest = [];
        foreach (Shape body in shape.Bodies())
        {
            if ((ShapeGrid.Of(body) ?? ShapeSweep.Of(body, finer)) is { } part)
            {
                parts.Add(shape.Named(part));
            }
            else
            {
                rest.AddRange(body.Volumes.Keys);
            }
        }
        return MeshParts.Joined(rest.Count == 0 ? parts : [.. parts, shape.Named(reader.Tetrahedra(shape.With(rest)))]);
    }

    /// <summary>A grid in place of a mesh's own cells, if its shape allows one; null otherwise.</summary>
    public static Mesh? GridFor(Mesh mesh)
    {
        var shape = Shape.Of(mesh);
        return ShapeGrid.Of(shape) is { } grid ? shape.Named(grid) : null;
    }
}
