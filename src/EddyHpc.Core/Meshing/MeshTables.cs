using System.Runtime.InteropServices;
using System.Security.Cryptography;
using EddyHpc.Algebra;
using EddyHpc.Meshes;
using EddyHpc.Parallel;

namespace EddyHpc.Meshing;

/// <summary>A mesh as a few named matrices, in which it travels between ranks and into files. −1 pads a row of nodes.</summary>
internal static class MeshTables
{
    public static Dictionary<string, Matrix> Of(Mesh mesh)
    {
        KeyValuePair<Edge, Vec3>[] bulges = [.. mesh.Curvature.Value.All];
        (int Region, int Member)[] members = [.. mesh.Regions.SelectMany((region, index) => region.Members.Select(member => (index, member)))];
        static Matrix Padded(int[][] rows, int width) => Matrix.Of(rows.Length, width, (i, j) => j < rows[i].Length ? rows[i][j] : -1);
        int[][] names = Array.ConvertAll(mesh.Regions, region => (region.Name ?? "").Select(letter => (int)letter).ToArray());
        return new Dictionary<string, Matrix>
        {
            ["nodes"] = Matrix.Of(mesh.Nodes.Length, 3, (i, axis) => mesh.Nodes[i][axis]),
            ["cells"] = Padded(Array.ConvertAll(mesh.Cells, cell => cell.Nodes), 8),
            ["facets"] = Padded(mesh.Facets, 4),
            ["regions"] = Matrix.Of(mesh.Regions.Length, 2, (i, j) => j == 0 ? (mesh.Regions[i].IsVolume ? 3 : 2) : mesh.Regions[i].Number),
            ["names"] = Padded(names, names.Max(name => name.Length)),
            ["members"] = Matrix.Of(members.Length, 2, (i, j) => j == 0 ? members[i].Region : members[i].Member),
            ["bulges"] = Matrix.Of(bulges.Length, 5, (i, j) => j == 0 ? bulges[i].Key.Low : j == 1 ? bulges[i].Key.High : bulges[i].Value[j - 2]),
        };
    }

    /// <param name="source">For messages.</param>
    /// <param name="table">Gives each matrix by its name. It is called in the same order on every rank.</param>
    public static Mesh ToMesh(string source, Func<string, Matrix> table)
    {
        static int[][] Rows(Matrix matrix) =>
            [.. Enumerable.Range(0, matrix.Rows).Select(i => matrix[i].ToArray().Where(value => value >= 0).Select(value => (int)value).ToArray())];
        Vec3[] nodes = [.. MemoryMarshal.Cast<double, Vec3>(table("nodes").Packed())];
        (int[][] cells, int[][] facets, int[][] names) = (Rows(table("cells")), Rows(table("facets")), Rows(table("names")));
        (Matrix regions, Matrix curved) = (table("regions"), table("bulges"));
        ILookup<int, int> members = Rows(table("members")).ToLookup(row => row[0], row => row[1]);
        var bulges = new Bulges { IsKnown = true };
        for (int i = 0; i < curved.Rows; i++)
        {
            bulges.Set((int)curved[i, 0], (int)curved[i, 1], new Vec3(curved[i, 2], curved[i, 3], curved[i, 4]), 0);
        }
        Region RegionOf(int[] name, int i) =>
            new(regions[i, 0] == 3, (int)regions[i, 1], name.Length == 0 ? null : string.Concat(name.Select(code => (char)code)), [.. members[i]]);
        Cell CellOf(int[] corners, int i) => new(Element.OfCell(corners).Kind!, corners, i + 1);
        return new Mesh(source, nodes, [.. cells.Select(CellOf)], facets, [.. names.Select(RegionOf)]) { Curvature = new(bulges) };
    }

    /// <summary>Gives every rank the mesh that one makes. Collective.</summary>
    public static Mesh From(int maker, string source, Func<Mesh> make)
    {
        Dictionary<string, Matrix>? tables = null;
        World.Together(() => tables = World.Rank == maker ? Of(make()) : null);
        return ToMesh(source, name => World.Broadcast(tables?[name], maker));
    }

    /// <summary>A short hash that tells meshes apart.</summary>
    public static string Fingerprint(Mesh mesh) =>
        $"{mesh.Cells.Length}-{Convert.ToHexStringLower(SHA256.HashData(MemoryMarshal.AsBytes<Vec3>(mesh.Nodes)))[..12]}";
}
