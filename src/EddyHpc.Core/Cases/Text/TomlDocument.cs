using System.Globalization;
using System.Text.RegularExpressions;
using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace EddyHpc.Cases.Text;

/// <summary>Turns TOML into values that know their lines, and applies overrides to them.</summary>
internal static partial class TomlDocument
{
    private const int DeepestKey = 16;

    public static TomlValue Parse(string text, string file) => Parse(text, line => $"{file}:{line}") with { Place = file };

    /// <summary>Sets one key. An entry of a list of tables is picked by name, by index from 0, or by being the only one.</summary>
    /// <param name="root">The document.</param>
    /// <param name="key">A dotted path, such as port.feed.current.</param>
    /// <param name="text">A TOML value, a bare word for a string, or nothing to remove the key.</param>
    public static void Override(TomlValue root, string key, string text)
    {
        string place = TomlValue.OverridePrefix + Wording.Printable(key);
        var path = new Queue<string>(key.Split(['.', '[', ']'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries));
        if (path.Count is 0 or > DeepestKey)
        {
            throw new InputException(place, "this is not a key. Write it as in --set solver.method=modal.");
        }
        OrderedDictionary<string, TomlValue> table = root.Table!;
        string name = path.Dequeue();
        for (; path.Count > 0; name = path.Dequeue())
        {
            TomlValue next = table.GetValueOrDefault(name) ?? (table[name] = TomlValue.NewTable(place));
            table = (next.List is { } entries ? Pick(entries, name, path, place) : next).Table
                ?? throw new InputException(place, $"{name} is not a table, so it has no keys. Set {name} as a whole.");
        }
        if (text.Length > 0)
        {
            table[name] = ParseValue(text, place);
        }
        else if (!table.Remove(name))
        {
            throw new InputException(place, $"there is no key {Wording.Quote(name)} to remove. {Wording.Suggest(name, table.Keys)}");
        }
    }

    private static TomlValue Pick(List<TomlValue> entries, string list, Queue<string> path, string place)
    {
        string[] names = [.. entries.Select((entry, i) => entry.Table?.GetValueOrDefault("name")?.Content as string ?? i.ToString(CultureInfo.InvariantCulture))];
        int index = Array.IndexOf(names, path.Peek());
        if (path.Count > 1 && (index >= 0 || (int.TryParse(path.Peek(), NumberStyles.None, CultureInfo.InvariantCulture, out index) && index < entries.Count)))
        {
            path.Dequeue();
            return entries[index];
        }
        return entries.Count == 1 && (path.Count == 1 || entries[0].Table?.ContainsKey(path.Peek()) == true)
            ? entries[0]
            : throw new InputException(place, $"say which {list} is meant, as in {list}.NAME.KEY=VALUE. {Wording.Suggest(path.Peek(), names)}");
    }

    private static TomlValue ParseValue(string text, string place)
    {
        try
        {
            return Parse($"value = {text}", _ => place).Table!["value"];
        }
        catch (InputException) when (text.TrimStart() is not ['[' or '{' or '"' or '\'', ..])
        {
            return new TomlValue(text.Trim(), place);
        }
    }

    private static TomlValue Parse(string text, Func<int, string> placeOfLine)
    {
        string Place(SyntaxNode node) => placeOfLine(node.Span.Start.Line + 1);
        TomlValue Convert(ValueSyntax? syntax, string place) => syntax switch
        {
            StringValueSyntax value => new TomlValue(value.Value ?? "", place),
            BooleanValueSyntax value => new TomlValue(value.Value, place),
            IntegerValueSyntax value => new TomlValue(value.Value, place),
            FloatValueSyntax value => new TomlValue(value.Value, place),
            ArraySyntax array => new TomlValue(array.Items.Select(item => Convert(item.Value, Place(item))).ToList(), place),
            InlineTableSyntax inline => Fill(TomlValue.NewTable(place), inline.Items.Select(item => item.KeyValue!)),
            _ => throw new InputException(place, "a case has no use for a date or time. Write a number, or put text in quotes."),
        };
        TomlValue Fill(TomlValue table, IEnumerable<KeyValueSyntax> pairs)
        {
            foreach (KeyValueSyntax pair in pairs)
            {
                string[] path = Path(pair.Key!, Place(pair));
                if (!Descend(table, path[..^1], Place(pair)).Table!.TryAdd(path[^1], Convert(pair.Value, Place(pair))))
                {
                    throw new InputException(Place(pair), $"the key {Wording.Quote(path[^1])} is given twice. Remove one.");
                }
            }
            return table;
        }

        DocumentSyntax document = Syntax(text, placeOfLine);
        TomlValue root = Fill(TomlValue.NewTable(placeOfLine(1)), document.KeyValues);
        foreach (TableSyntaxBase section in document.Tables)
        {
            string place = Place(section);
            string[] path = Path(section.Name!, place);
            if (section is TableArraySyntax)
            {
                OrderedDictionary<string, TomlValue> parent = Descend(root, path[..^1], place).Table!;
                parent.TryAdd(path[^1], TomlValue.NewList(place));
                (parent[path[^1]].List ?? throw Clash(path[^1], place)).Add(TomlValue.NewTable(place));
            }
            Fill(Descend(root, path, place), section.Items);
        }
        return root;
    }

    private static DocumentSyntax Syntax(string text, Func<int, string> placeOfLine)
    {
        InputException Invalid(int line, string reason)
        {
            string written = text.Split('\n').ElementAtOrDefault(line)?.Trim() ?? "";
            if (reason.Contains("MaxDepth", StringComparison.Ordinal))
            {
                return new InputException(placeOfLine(line + 1), $"{Wording.Quote(written)} has brackets nested too deeply. No key needs more than a list of lists; remove the others.");
            }
            string hint = DecimalComma().IsMatch(written) ? " Write numbers with a decimal point."
                : written.Any(c => c is '“' or '”' or '‘' or '’') ? " Use straight quotes."
                : written.Contains('\\', StringComparison.Ordinal) ? " Write paths with forward slashes."
                : " Correct the line; text needs quotes, and numbers need a digit before the point and take no units.";
            return new InputException(placeOfLine(line + 1), $"{Wording.Quote(written)} is not valid TOML: {Wording.Printable(reason).TrimEnd('.')}.{hint}");
        }

        try
        {
            DocumentSyntax document = SyntaxParser.Parse(text, "", true);
            return document.Diagnostics.FirstOrDefault(message => message.Kind == DiagnosticMessageKind.Error) is { } error
                ? throw Invalid(error.Span.Start.Line, error.Message)
                : document;
        }
        catch (TomlException error)
        {
            throw Invalid((error.Line ?? 1) - 1, error.Message);
        }
    }

    private static TomlValue Descend(TomlValue table, string[] path, string place)
    {
        foreach (string name in path)
        {
            table.Table!.TryAdd(name, TomlValue.NewTable(place));
            table = table.Table[name].List is [.., var last] ? last : table.Table[name];
            _ = table.Table ?? throw Clash(name, place);
        }
        return table;
    }

    private static InputException Clash(string name, string place) => new(place, $"{Wording.Quote(name)} was given earlier as another kind of value. Remove one.");

    private static string[] Path(KeySyntax key, string place)
    {
        static string Name(BareKeyOrStringValueSyntax? part) => (part is BareKeySyntax bare ? bare.Key?.Text : (part as StringValueSyntax)?.Value) ?? "";
        return key.DotKeys.ChildrenCount < DeepestKey
            ? [Name(key.Key), .. key.DotKeys.Select(item => Name(item.Key))]
            : throw new InputException(place, $"a key may have at most {DeepestKey} parts. Correct the line.");
    }

    [GeneratedRegex(@"=\s*[-+]?\d+,\d")]
    private static partial Regex DecimalComma();
}
