using System.Globalization;
using System.Text.RegularExpressions;

namespace EddyHpc.Meshes.Formats;

/// <summary>
/// Reads Fluent's .msh files in ASCII. They list faces with the cells on both sides, in hexadecimal. Regions are zones.
/// </summary>
internal sealed partial class FluentReader(MeshText text, MeshBuilder mesh)
{
    private const int Nodes = 10, Cells = 12, Faces = 13, FirstBinary = 2000;
    private const int MixedType = 0, PolygonType = 5;

    private readonly Queue<string> words = [];
    private readonly Dictionary<int, List<int[]>> facesOfCell = [];
    private readonly List<(int Zone, int First, int Last)> cellZones = [];

    public static void Read(MeshText text, MeshBuilder mesh) => new FluentReader(text, mesh).Read();

    [GeneratedRegex(@"^\((\d{1,4})\s*\(([^()]*)\)\s*(\(?)(.*)")]
    private static partial Regex SectionStart();

    private void Read()
    {
        while (text.NextOrNull() is { } line)
        {
            if (SectionStart().Match(line) is { Success: true } start)
            {
                words.Clear();
                Enqueue(start.Groups[4].Value);
                ReadSection(text.Integer(start.Groups[1].Value), text.Words(start.Groups[2].Value, 0),
                    hasBody: start.Groups[3].Length > 0);
            }
        }
        foreach ((int zone, int first, int last) in cellZones)
        {
            for (int number = first; number <= last; number++)
            {
                const string Remedy = "Mesh without polyhedra and hanging nodes.";
                Cell cell = CellShapes.FromFaces([.. facesOfCell.GetValueOrDefault(number) ?? []], number)
                    ?? throw new InputException(text.File, $"cell {number} is no tetrahedron, hexahedron, prism or pyramid. {Remedy}");
                mesh.Members(true, zone).Add(mesh.AddCell(cell.Nodes, number));
            }
        }
    }

    private void ReadSection(int index, string[] header, bool hasBody)
    {
        if (index > FirstBinary)
        {
            throw text.Error("this mesh of Fluent's is binary. Write it as ASCII. "
                + $"If meshio wrote it, {MeshFile.ByMeshio(text.File, "--input-format ansys ")}");
        }
        if (index is 39 or 45 && header.Length >= 3)
        {
            // Unlike all other numbers, these are decimal.
            mesh.Name(header[1] is "fluid" or "solid", text.Integer(header[0]), header[2]);
        }
        if (index is not (Nodes or Cells or Faces) || header.Length < 4 || header[0] == "0")
        {
            return;
        }
        int[] fields = Array.ConvertAll(header, word => text.Integer(word, NumberStyles.HexNumber));
        (int zone, int first, int last, int type) = (fields[0], fields[1], fields[2], fields.ElementAtOrDefault(4));
        // Fluent's own cells have no list of nodes, but those that meshio writes do.
        int corners = index == Cells && hasBody ? type switch { 2 => 4, 4 => 8, 5 => 5, 6 => 6, _ => 0 } : 0;
        if (index == Cells && corners == 0)
        {
            cellZones.Add((zone, first, last));
            return;
        }
        for (int number = first; number <= last; number++)
        {
            if (index == Nodes)
            {
                mesh.AddNode(number, text.Point(type == 2 ? [] : [Word(), Word(), Word()]));
            }
            else if (index == Cells)
            {
                mesh.Members(true, zone).Add(mesh.AddCell(Numbers(corners), number));
            }
            else
            {
                ReadFace(zone, type is MixedType or PolygonType ? Numbers(1)[0] : type);
            }
        }
    }

    private void ReadFace(int zone, int corners)
    {
        if (corners is not (3 or 4))
        {
            throw text.Error($"this face has {corners} corners. Mesh in 3D, without polyhedra.");
        }
        int[] face = Numbers(corners);
        mesh.Members(false, zone).Add(mesh.AddFacet(face));
        foreach (int cell in Numbers(2).Where(cell => cell > 0))
        {
            facesOfCell.TryAdd(cell, []);
            facesOfCell[cell].Add(face);
        }
    }

    private int[] Numbers(int count) => [.. Enumerable.Range(0, count).Select(_ => text.Integer(Word(), NumberStyles.HexNumber))];

    private string Word()
    {
        while (words.Count == 0)
        {
            Enqueue(text.Next());
        }
        return words.Dequeue();
    }

    private void Enqueue(string line)
    {
        foreach (string word in text.Words(line.Replace('(', ' ').Replace(')', ' '), 0))
        {
            words.Enqueue(word);
        }
    }
}
