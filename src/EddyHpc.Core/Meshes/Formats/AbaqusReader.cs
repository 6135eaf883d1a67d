using System.Text.RegularExpressions;

namespace EddyHpc.Meshes.Formats;

/// <summary>
/// Reads the nodes, elements, element sets and surfaces of an Abaqus or CalculiX .inp file. What would move or add any
/// is refused.
/// </summary>
internal sealed partial class AbaqusReader(MeshText text, MeshBuilder mesh)
{
    private static readonly string[] Unsupported = ["INCLUDE", "NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY"];

    private static readonly Action<string[]> Ignore = _ => { };

    private readonly Dictionary<int, (bool IsVolume, int Index)> elements = [];
    private readonly OrderedDictionary<string, List<int>> sets = new(StringComparer.OrdinalIgnoreCase);
    private readonly OrderedDictionary<string, List<int>> surfaces = new(StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<string> unreadSurfaces = new(StringComparer.OrdinalIgnoreCase);
    private int instances, parts;

    public static void Read(MeshText text, MeshBuilder mesh) => new AbaqusReader(text, mesh).Read();

    private static List<int> Named(OrderedDictionary<string, List<int>> lists, string name)
    {
        lists.TryAdd(name, []);
        return lists[name];
    }

    [GeneratedRegex(@"^(?:[A-Z]{0,2}C3D(?<solid>\d\d?)|(?:S|STRI|CPS|CPE|CAX|R3D|M3D|DS|SFM3D)(?<face>[34689])|B\d|T[23]D|MASS|SPRING|CONN)")]
    private static partial Regex ElementType();

    private void Read()
    {
        Action<string[]> readData = Ignore;
        while (text.NextOrNull() is { } line)
        {
            string[] fields = [.. line.TrimStart('*').Split(',', StringSplitOptions.TrimEntries)];
            if (line[0] != '*')
            {
                readData(fields);
            }
            else if (!line.StartsWith("**", StringComparison.Ordinal))
            {
                Dictionary<string, string> options = [];
                foreach (string[] pair in fields.Skip(1).Select(field => field.Split('=', 2, StringSplitOptions.TrimEntries)))
                {
                    options.TryAdd(pair[0].ToUpperInvariant(), pair[^1].Trim('"'));
                }
                readData = DataReader(fields[0].ToUpperInvariant(), options);
            }
        }
        AddRegions();
    }

    private Action<string[]> DataReader(string keyword, Dictionary<string, string> options)
    {
        InputException NotFlat() => text.Error($"*{keyword} moves or adds parts of the mesh here, which is not read. "
            + "Export a flat file, without parts, assemblies or includes.");
        string Option(string name) => options.GetValueOrDefault(name) ?? throw text.Damaged($"*{keyword} lacks {name}");
        instances += keyword == "INSTANCE" ? 1 : 0;
        parts += keyword == "PART" ? 1 : 0;
        bool isElsewhere = keyword is "NODE" or "ELEMENT"
            && (options.ContainsKey("INPUT") || options.GetValueOrDefault("SYSTEM", "R") is not ("R" or "r"));
        if (Unsupported.Contains(keyword) || isElsewhere || instances > 1 || parts > 1)
        {
            throw NotFlat();
        }
        return keyword switch
        {
            "NODE" => fields => mesh.AddNode(text.Integer(fields[0]), text.Point(fields.AsSpan(1))),
            "ELEMENT" => ElementReader(Option("TYPE").ToUpperInvariant(), options.GetValueOrDefault("ELSET")),
            "ELSET" => fields => Named(sets, Option("ELSET"))
                .AddRange([.. options.ContainsKey("GENERATE") ? Generated(fields) : fields.SelectMany(Listed)]),
            "SURFACE" when options.GetValueOrDefault("TYPE", "ELEMENT").Equals("ELEMENT", StringComparison.OrdinalIgnoreCase) =>
                fields => ReadSides(Option("NAME"), fields),
            "INSTANCE" or "SYSTEM" => _ => throw NotFlat(),
            _ => Ignore,
        };
    }

    /// <summary>A line without a side means all free faces, which are not sought. The rest must not pass for the whole.</summary>
    private void ReadSides(string surface, string[] fields)
    {
        if (fields is [var set, var side and not "", ..])
        {
            Named(surfaces, surface).AddRange(Listed(set).SelectMany(number => Side(number, side)));
        }
        else
        {
            unreadSurfaces.Add(surface);
        }
    }

    private Action<string[]> ElementReader(string type, string? set)
    {
        Match kind = ElementType().Match(type);
        if (!kind.Success)
        {
            throw text.Error($"the element type {Wording.Quote(type)} is not known here. Mesh the conductors with C3D elements.");
        }
        bool isVolume = kind.Groups["solid"].Success;
        if (!isVolume && !kind.Groups["face"].Success)
        {
            return Ignore;
        }
        int size = text.Integer(kind.Groups[isVolume ? "solid" : "face"].Value);
        return fields =>
        {
            List<string> words = [.. fields.Where(field => field != "")];
            while (words.Count <= size)
            {
                words.AddRange(text.Next().Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries));
            }
            int[] numbers = [.. words.Select(word => text.Integer(word))];
            int index = isVolume ? mesh.AddCell(numbers[1..], numbers[0]) : mesh.AddFacet(numbers[1..]);
            if (!elements.TryAdd(numbers[0], (isVolume, index)))
            {
                throw text.Damaged($"element {numbers[0]} is defined twice");
            }
            if (set is not null)
            {
                Named(sets, set).Add(numbers[0]);
            }
        };
    }

    private IEnumerable<int> Generated(string[] fields)
    {
        int[] range = [.. fields.Where(field => field != "").Select(field => text.Integer(field))];
        long step = Math.Max(1, range.ElementAtOrDefault(2));
        return range.Length < 2
            ? throw text.Damaged("this range lacks its end")
            : elements.Keys.Where(number => number >= range[0] && number <= range[1] && ((long)number - range[0]) % step == 0);
    }

    /// <summary>The elements of a number or of a set's name, which an instance's name may precede.</summary>
    private IEnumerable<int> Listed(string field)
    {
        string own = field.Trim('"'), bare = own[(own.IndexOf('.') + 1)..];
        return own == "" ? [] : sets.TryGetValue(own, out List<int>? set) || sets.TryGetValue(bare, out set)
            ? set.Distinct()
            : [text.Integer(bare)];
    }

    private IEnumerable<int> Side(int number, string side)
    {
        if (!elements.TryGetValue(number, out (bool IsVolume, int Index) element))
        {
            return [];
        }
        if (!element.IsVolume)
        {
            return [side.Equals("SNEG", StringComparison.OrdinalIgnoreCase)
                ? mesh.AddFacet([.. Enumerable.Reverse(mesh.Facets[element.Index])])
                : element.Index];
        }
        // The sides S1, S2, … come in the order of the kind's faces.
        (CellKind kind, int[] nodes, _) = mesh.Cells[element.Index];
        int[] corners = kind.Faces.ElementAtOrDefault(text.Integer(side[1..]) - 1)
            ?? throw text.Damaged($"element {number} has no side {Wording.Quote(side)}");
        return [mesh.AddFacet(Array.ConvertAll(corners, corner => nodes[corner]))];
    }

    /// <summary>Regions are numbered in the order of their sets. Cells that no set holds make one more.</summary>
    private void AddRegions()
    {
        void Add(bool isVolume, string name, int[] members)
        {
            if (members.Length > 0)
            {
                int number = mesh.NextNumber(isVolume);
                mesh.Members(isVolume, number).AddRange(members);
                mesh.Name(isVolume, number, name);
            }
        }
        int[] Indices(IEnumerable<int> numbers, bool isVolume) =>
            [.. numbers.Where(elements.ContainsKey).Select(number => elements[number])
                .Where(element => element.IsVolume == isVolume).Select(element => element.Index)];
        foreach ((string name, List<int> set) in sets)
        {
            Add(true, name, Indices(set, true));
            Add(false, name, Indices(set, false));
        }
        foreach ((string name, List<int> facets) in surfaces.Where(surface => !unreadSurfaces.Contains(surface.Key)))
        {
            Add(false, name, [.. facets]);
        }
        Add(true, "", Indices(elements.Keys.Except(sets.Values.SelectMany(set => set)), true));
    }
}
