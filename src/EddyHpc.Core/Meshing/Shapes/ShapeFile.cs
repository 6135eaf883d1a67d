using System.Text;
using System.Text.RegularExpressions;

namespace EddyHpc.Meshing.Shapes;

/// <summary>A .geo, STEP, BREP or IGES file.</summary>
/// <param name="Path">As messages give it.</param>
/// <param name="Content">Its bytes.</param>
internal sealed partial record ShapeFile(string Path, byte[] Content)
{
    private static readonly Dictionary<string, string> Formats = new(StringComparer.OrdinalIgnoreCase)
    {
        [".geo"] = "geo",
        [".step"] = "step",
        [".stp"] = "step",
        [".brep"] = "brep",
        [".brp"] = "brep",
        [".iges"] = "iges",
        [".igs"] = "iges",
    };

    private static readonly Dictionary<string, double> MetresInUnit = new(StringComparer.OrdinalIgnoreCase)
    {
        ["$"] = 1,
        ["M"] = 1,
        ["METRE"] = 1,
        ["KILO"] = 1e3,
        ["KM"] = 1e3,
        ["DECI"] = 0.1,
        ["CENTI"] = 1e-2,
        ["CM"] = 1e-2,
        ["MILLI"] = 1e-3,
        ["MM"] = 1e-3,
        ["MILLIMETRE"] = 1e-3,
        ["MICRO"] = 1e-6,
        ["UM"] = 1e-6,
        ["INCH"] = 0.0254,
        ["IN"] = 0.0254,
        ["FOOT"] = 0.3048,
        ["FT"] = 0.3048,
        ["MIL"] = 2.54e-5,
    };

    /// <summary>The case's parameters, which a script gets as constants.</summary>
    public (string Name, double Value)[] Constants { get; init; } = [];

    public string Format => Formats[System.IO.Path.GetExtension(Path)];

    /// <summary>The unit that a STEP or IGES file gives its numbers, in metres. Gmsh converts those to millimetres.</summary>
    public double? OwnUnit
    {
        get
        {
            string text = Format is "step" or "iges" ? Encoding.Latin1.GetString(Content) : "";
            string header = string.Concat(text.Split('\n').Where(line => line.Length > 72 && line[72] == 'G').Select(line => line[..72].Trim()));
            IEnumerable<Match> matches = Format == "step" ? StepConvertedUnit().Matches(text).Concat(StepUnit().Matches(text)) : IgesUnit().Matches(header);
            return matches.Select(match => match.Groups[1].Value).FirstOrDefault(MetresInUnit.ContainsKey) is { } name ? MetresInUnit[name] : null;
        }
    }

    /// <summary>Whether its solids are OpenCASCADE's, which can be cut where they touch. Gmsh's own can only merge equal faces.</summary>
    public bool IsOpenCascade => Format != "geo" || UsesOpenCascade().IsMatch(Script);

    private string Script => Comment().Replace(TextDecoder.Decode(Content, out _), match => new string('\n', match.Value.Count('\n')));

    public static bool IsShape(string path) => Formats.ContainsKey(System.IO.Path.GetExtension(path));

    public bool Mentions(string name) => Format == "geo" && Regex.IsMatch(Script, $@"\b{name}\b");

    /// <summary>The path for Gmsh to read. A script may name files beside it, so it stays where it is, or its copy gets links to them.</summary>
    public string PlaceIn(string folder)
    {
        if (Format == "geo" && SystemCommand().Match(Script) is { Success: true } command)
        {
            throw new InputException(
                $"{Path}:{Script.AsSpan(0, command.Index).Count('\n') + 1}", "the script runs a system command, which a shape may not do. Remove that line.");
        }
        if (Constants.Select(constant => constant.Name).FirstOrDefault(Assigns) is { } name)
        {
            throw new InputException(
                Path, $"the script sets {name} itself, so the case's parameter would change nothing. Remove that line, or write it as DefineConstant[ {name} = ... ];");
        }
        string own = System.IO.Path.GetFullPath(Path), copy = System.IO.Path.Combine(folder, "shape", $"shape.{Format}");
        // Gmsh crashes on a script that lacks its last line feed.
        byte[] plain = Format == "geo" ? Encoding.UTF8.GetBytes(TextDecoder.Decode(Content, out _).TrimEnd('\n') + "\n") : Content;
        if (Format == "geo" && !own.Contains('"', StringComparison.Ordinal) && File.Exists(own) && File.ReadAllBytes(own).AsSpan().SequenceEqual(plain))
        {
            return own;
        }
        if (!File.Exists(copy))
        {
            string beside = Directory.CreateDirectory(System.IO.Path.GetDirectoryName(copy)!).FullName;
            File.WriteAllBytes(copy, plain);
            string[] neighbours = Format == "geo" && File.Exists(own) ? Directory.GetFileSystemEntries(System.IO.Path.GetDirectoryName(own)!) : [];
            foreach (string neighbour in neighbours.Where(neighbour => System.IO.Path.GetFileName(neighbour) != System.IO.Path.GetFileName(copy)))
            {
                File.CreateSymbolicLink(System.IO.Path.Combine(beside, System.IO.Path.GetFileName(neighbour)), neighbour);
            }
        }
        return copy;
    }

    private bool Assigns(string name) => Format == "geo"
        && Regex.IsMatch(Regex.Replace(Script, @"DefineConstant\s*\[[^;]*;", ""), $@"(?<![\w.]){name}\s*=(?!=|\s*DefineNumber)") && !Regex.IsMatch(Script, $@"Exists\s*\(\s*{name}\b");

    [GeneratedRegex(@"SI_UNIT\s*\(\s*\.?(\w+|\$)\.?\s*,\s*\.METRE\.")]
    private static partial Regex StepUnit();

    [GeneratedRegex(@"CONVERSION_BASED_UNIT\s*\(\s*'(\w+)'")]
    private static partial Regex StepConvertedUnit();

    [GeneratedRegex(@",\s*\d+\s*,\s*\dH(INCH|IN|MM|FT|MIL|KM|UM|CM|M)\s*,")]
    private static partial Regex IgesUnit();

    [GeneratedRegex(@"OpenCASCADE|(?i:\.(ste?p|bre?p|ige?s)"")")]
    private static partial Regex UsesOpenCascade();

    [GeneratedRegex(@"\b((NonBlocking)?SystemCall|System|OnelabRun)\b\s*(""|\(|[A-Za-z])")]
    private static partial Regex SystemCommand();

    [GeneratedRegex(@"(?<=^[^""\n]*(""[^""\n]*""[^""\n]*)*)(//[^\n]*|/\*[\s\S]*?\*/)", RegexOptions.Multiline)]
    private static partial Regex Comment();
}
