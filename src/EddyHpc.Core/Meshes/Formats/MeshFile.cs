using System.Text;
using System.Text.RegularExpressions;
using EddyHpc.Meshes.Gmsh;

namespace EddyHpc.Meshes.Formats;

/// <summary>Tells a mesh file's format by its content, and reads it or says how to convert it.</summary>
internal static partial class MeshFile
{
    private const int HeadBytes = 1 << 16;

    private static readonly string[] ReadByGmsh = [".msh", ".unv", ".bdf", ".nas", ".mesh", ".vtk"];

    public static Mesh Read(string file, byte[] bytes, double metresPerUnit, RunLog log)
    {
        string head = TextDecoder.Decode(bytes.AsSpan(0, Math.Min(bytes.Length, HeadBytes)), out _);
        if (bytes.Length == 0 || head.Contains("$MeshFormat", StringComparison.Ordinal))
        {
            return GmshReader.Read(file, bytes, metresPerUnit);
        }
        Action<MeshText, MeshBuilder> read = ReaderFor(head) ?? throw new InputException(
            file, $"this is no mesh of Gmsh, Abaqus, Netgen, COMSOL or Fluent in a form that can be read. {Conversion(file, head)}");
        // A binary section of Fluent's is found and refused as text.
        var text = new MeshText(file, bytes.AsSpan().Contains((byte)0) && TextDecoder.WideEncoding(bytes) is null
            ? Encoding.Latin1.GetString(bytes)
            : TextDecoder.Decode(bytes, out _));
        var builder = new MeshBuilder(text, metresPerUnit);
        read(text, builder);
        if (builder.HasHigherOrder)
        {
            log.Notice($"{file} has higher-order cells. They are taken by their corners, so curved faces become flat.");
        }
        return builder.ToMesh(file);
    }

    public static string ByGmsh(string file) =>
        $"Convert it with: gmsh {Quoted(file)} -save -format msh41 -o {Quoted(Converted(file))}";

    public static string ByMeshio(string file, string options = "") =>
        "Debian's meshio-tools can convert it, though all its cells may come out as the one region 0. "
        + $"Convert it with: meshio convert {options}--output-format gmsh22 {Quoted(file)} {Quoted(Converted(file))}";

    private static Action<MeshText, MeshBuilder>? ReaderFor(string head)
    {
        bool isComsol = head.Contains("4 Mesh", StringComparison.Ordinal) && head.Contains("# sdim", StringComparison.Ordinal);
        return AbaqusStart().IsMatch(head) ? AbaqusReader.Read
            : NetgenStart().IsMatch(head) ? NetgenReader.Read
            : isComsol ? ComsolReader.Read
            : FluentStart().IsMatch(head) ? FluentReader.Read
            : null;
    }

    private static string Conversion(string file, string head)
    {
        string extension = Path.GetExtension(file).ToLowerInvariant();
        return extension switch
        {
            ".gz" => $"Unpack it with: gunzip --keep {Quoted(file)}",
            ".stl" or ".obj" or ".ply" or ".off" =>
                "That format holds only a surface. Give a mesh of the volume, or the part's shape as a STEP file.",
            ".vtu" or ".xdmf" or ".xmf" => ByMeshio(file),
            _ when ReadByGmsh.Contains(extension)
                && (extension != ".msh" || head.StartsWith("$NOD", StringComparison.Ordinal)) => ByGmsh(file),
            _ => "Export it from its mesher as text, in one of those formats.",
        };
    }

    /// <summary>A name beside the file that replaces no other.</summary>
    private static string Converted(string file) => Enumerable.Range(1, int.MaxValue - 1)
        .Select(n => $"{Path.ChangeExtension(file, null)}{(n == 1 ? "" : $"-{n}")}.msh")
        .First(name => name != file && !Path.Exists(name));

    private static string Quoted(string path) =>
        path.All(c => char.IsLetterOrDigit(c) || "/._-+".Contains(c)) ? path : $"'{Wording.Printable(path).Replace("'", @"'\''", StringComparison.Ordinal)}'";

    [GeneratedRegex(@"^\*(NODE|INCLUDE)\s*(,|$)", RegexOptions.Multiline | RegexOptions.IgnoreCase)]
    private static partial Regex AbaqusStart();

    [GeneratedRegex(@"^mesh3d\s*$", RegexOptions.Multiline)]
    private static partial Regex NetgenStart();

    [GeneratedRegex(@"^\(10\s*\(0 ", RegexOptions.Multiline)]
    private static partial Regex FluentStart();
}
