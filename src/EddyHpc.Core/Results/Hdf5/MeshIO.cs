using EddyHpc.Algebra;
using EddyHpc.Meshes;
using EddyHpc.Meshing;
using EddyHpc.Parallel;

namespace EddyHpc.Results.Hdf5;

/// <summary>A mesh as a group of datasets.</summary>
internal static class MeshIO
{
    public static void Write(this Hdf5File file, string group, Mesh mesh)
    {
        foreach ((string name, Matrix table) in MeshTables.Of(mesh))
        {
            file.Write($"{group}/{name}", table, name == "nodes" ? "m" : "1");
        }
    }

    /// <summary>Collective. Rank 0 alone has the file.</summary>
    public static Mesh Read(Hdf5File? file, string group, string source) =>
        MeshTables.ToMesh(source, name => World.Broadcast(World.OnRoot(() => file!.ReadMatrix($"{group}/{name}"))));
}
