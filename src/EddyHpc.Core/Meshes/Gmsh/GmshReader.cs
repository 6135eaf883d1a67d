using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace EddyHpc.Meshes.Gmsh;

/// <summary>Reads Gmsh's formats 2.0 to 2.2, and 4.1, as ASCII or binary.</summary>
internal sealed partial class GmshReader
{
    private readonly string file;
    private readonly GmshScanner scanner;
    private readonly GmshContent content;
    private readonly Dictionary<(int Dimension, int Tag), (int? Whole, int[] Groups)> entities = [];
    private bool isVersion4;

    private GmshReader(string file, byte[] bytes, double metresPerUnit)
    {
        this.file = file;
        scanner = new GmshScanner(file, bytes);
        content = new GmshContent(file, scanner, metresPerUnit);
    }

    public static Mesh Read(string file, byte[] bytes, double metresPerUnit, bool needsCells = true)
    {
        if (TextDecoder.WideEncoding(bytes) is not null)
        {
            bytes = Encoding.UTF8.GetBytes(TextDecoder.Decode(bytes, out _));
        }
        if (bytes.Length == 0)
        {
            throw new InputException(file, "the file is empty. Save the mesh again.");
        }
        var reader = new GmshReader(file, bytes, metresPerUnit);
        reader.ReadSections();
        return reader.content.ToMesh(needsCells);
    }

    [GeneratedRegex("""^(?:(\d)\s+)?(-?\d{1,9})\s+"?(.*?)"?$""")]
    private static partial Regex PhysicalName();

    private void ReadSections()
    {
        bool hasElements = false;
        while (!scanner.AtEnd)
        {
            string line = scanner.Line();
            if (!line.StartsWith('$'))
            {
                continue;
            }
            scanner.Section = Wording.Printable(line[1..Math.Min(line.Length, 40)]);
            hasElements |= scanner.Section == "Elements";
            ReadSection();
            scanner.ReadsBinary = false;
            if (scanner.Line() != $"$End{scanner.Section}")
            {
                throw scanner.AtEnd ? scanner.CutOff() : scanner.Damaged("there is more data than the header counts");
            }
        }
        if (!hasElements)
        {
            throw scanner.Error("the file has no $Elements: it is cut off, or the part was not meshed. Mesh it with gmsh -3, or copy the file again.");
        }
    }

    private void ReadSection()
    {
        Action read = (scanner.Section, isVersion4) switch
        {
            ("MeshFormat", _) => ReadFormat,
            ("PhysicalNames", _) => ReadNames,
            ("Nodes" or "ParametricNodes", false) => ReadNodes2,
            ("Elements", false) => ReadElements2,
            ("Entities" or "PartitionedEntities", true) => ReadEntities,
            ("Nodes", true) => ReadNodes4,
            ("Elements", true) => ReadElements4,
            _ => scanner.SkipSection,
        };
        scanner.ReadsBinary = isVersion4 && scanner.IsBinaryFile;
        read();
    }

    private void ReadFormat()
    {
        (double version, int isBinary, int sizeBytes) = (scanner.Real(), scanner.Int(), scanner.Int());
        isVersion4 = version == 4.1;
        if (!(isVersion4 || version is >= 2 and <= 2.2) || (isBinary != 0 && sizeBytes != 8 && !(isVersion4 && sizeBytes == 4)))
        {
            throw scanner.Error($"this is Gmsh's format {version}; EddyHpc reads 2.0 to 2.2, and 4.1. {Formats.MeshFile.ByGmsh(file)}");
        }
        if (isBinary != 0)
        {
            scanner.SizeBytes = sizeBytes;
            scanner.ReadByteOrder();
        }
    }

    private void ReadNames()
    {
        scanner.ReadsBinary = false;
        for (int left = scanner.Count(scanner.Size(), "names"); left > 0; left--)
        {
            Match name = PhysicalName().Match(scanner.Line());
            if (!name.Success)
            {
                throw scanner.Damaged("a line is not a dimension, a number and a name");
            }
            int Field(int index) => Math.Abs(int.Parse(name.Groups[index].Value, CultureInfo.InvariantCulture));
            // Format 2.0 gives no dimension.
            foreach (int dimension in name.Groups[1].Success ? [Field(1)] : (int[])[2, 3])
            {
                content.Names[(dimension, Field(2))] = name.Groups[3].Value;
            }
        }
    }

    private void ReadNodes2()
    {
        int count = scanner.Count(scanner.Size(), "nodes");
        scanner.StartBinary();
        for (int i = 0; i < count; i++)
        {
            content.ReadNode(scanner.Int());
            if (scanner.Section == "ParametricNodes")
            {
                // The entity's dimension and tag, and the node's place on it if that is a curve or a surface.
                int dimension = Integers(2)[0];
                SkipReals(dimension is 1 or 2 ? dimension : 0);
            }
        }
    }

    private void ReadElements2()
    {
        int left = scanner.Count(scanner.Size(), "elements", Mesh.MaxCells);
        scanner.StartBinary();
        Func<long> readNode = () => scanner.Int();
        while (left > 0)
        {
            // Binary files give the type and the number of tags once for a run of elements.
            bool isBinary = scanner.IsBinaryFile;
            int number = isBinary ? 0 : scanner.Int();
            ElementType type = content.Type(scanner.Int());
            int run = isBinary ? scanner.Count(scanner.Int(), "elements", left) : 1, tagCount = scanner.Count(scanner.Int(), "tags");
            for (left -= run; run > 0; run--)
            {
                number = isBinary ? scanner.Int() : number;
                int[] tags = Integers(tagCount);
                content.ReadElement(number, type, readNode, tagCount > 1 ? tags[1] : 0, tags.AsSpan(0, Math.Min(1, tagCount)));
            }
        }
    }

    private void ReadEntities()
    {
        bool isPartitioned = scanner.Section == "PartitionedEntities";
        if (isPartitioned)
        {
            scanner.Size();
            Integers(2 * scanner.Count(scanner.Size(), "ghost entities"));
        }
        int[] counts = [.. Enumerable.Range(0, 4).Select(_ => scanner.Count(scanner.Size(), "entities"))];
        for (int dimension = 0; dimension < 4; dimension++)
        {
            for (int i = 0; i < counts[dimension]; i++)
            {
                int tag = scanner.Int(), parent = tag, parentDimension = dimension;
                if (isPartitioned)
                {
                    (parentDimension, parent) = (scanner.Int(), scanner.Int());
                    TagList();
                }
                SkipReals(dimension == 0 ? 3 : 6);
                int[] groups = TagList();
                // A surface between two partitions is a piece of no surface, and carries the groups of the volume that it cuts.
                entities[(dimension, tag)] = parentDimension == dimension ? (parent, groups) : (null, []);
                if (dimension > 0)
                {
                    TagList();
                }
            }
        }
    }

    private void ReadNodes4()
    {
        for (int blocks = BlockCount("nodes", Mesh.MaxNodes); blocks > 0; blocks--)
        {
            int[] header = Integers(3);
            int count = scanner.Count(scanner.Size(), "nodes"), parameters = header[2] == 0 ? 0 : header[0];
            foreach (long tag in Enumerable.Range(0, count).Select(_ => scanner.Size()).ToArray())
            {
                content.ReadNode(tag);
                SkipReals(parameters);
            }
        }
    }

    private void ReadElements4()
    {
        Func<long> readNode = scanner.Size;
        for (int blocks = BlockCount("elements", Mesh.MaxCells); blocks > 0; blocks--)
        {
            (int dimension, int entity, ElementType type) = (scanner.Int(), scanner.Int(), content.Type(scanner.Int()));
            (int? whole, int[] groups) = entities.GetValueOrDefault((dimension, entity), (entity, []));
            for (int left = scanner.Count(scanner.Size(), "elements", Mesh.MaxCells); left > 0; left--)
            {
                content.ReadElement(scanner.Size(), type, readNode, whole, groups);
            }
        }
    }

    /// <summary>Reads a section's header: the counts of blocks and of things, then the least and greatest tag.</summary>
    private int BlockCount(string things, int limit)
    {
        int blocks = scanner.Count(scanner.Size(), "blocks");
        scanner.Count(scanner.Size(), things, limit);
        scanner.Size();
        scanner.Size();
        return blocks;
    }

    private int[] TagList() => Integers(scanner.Count(scanner.Size(), "tags"));

    private int[] Integers(int count)
    {
        int[] values = new int[count];
        for (int i = 0; i < count; i++)
        {
            values[i] = scanner.Int();
        }
        return values;
    }

    private void SkipReals(int count)
    {
        for (int i = 0; i < count; i++)
        {
            scanner.Real();
        }
    }
}
