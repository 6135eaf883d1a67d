using System.Globalization;
using System.Text;

namespace EddyHpc.Cases.Text;

/// <summary>A value in a case, and where it was written. Content is a string, bool, long, double, list or table.</summary>
/// <param name="Content">The value itself.</param>
/// <param name="Place">The file and line, or the override.</param>
internal sealed record TomlValue(object Content, string Place)
{
    public const string OverridePrefix = "--set ";

    public bool IsOverride => Place.StartsWith(OverridePrefix, StringComparison.Ordinal);

    public OrderedDictionary<string, TomlValue>? Table => Content as OrderedDictionary<string, TomlValue>;

    public List<TomlValue>? List => Content as List<TomlValue>;

    public static TomlValue NewTable(string place) => new(new OrderedDictionary<string, TomlValue>(), place);

    public static TomlValue NewList(string place) => new(new List<TomlValue>(), place);

    /// <summary>The value in TOML's inline form.</summary>
    public override string ToString() => Content switch
    {
        string text => Quoted(text),
        bool flag => flag ? "true" : "false",
        double number when !double.IsFinite(number) => double.IsNaN(number) ? "nan" : number > 0 ? "inf" : "-inf",
        double number when Math.Abs(number) is >= 1e15 and < 1e22 => number.ToString("0.################e0", CultureInfo.InvariantCulture),
        IFormattable number => number.ToString(null, CultureInfo.InvariantCulture).Replace('E', 'e'),
        List<TomlValue> list => $"[{string.Join(", ", list)}]",
        _ => $"{{ {string.Join(", ", Table!.Select(entry => $"{Key(entry.Key)} = {entry.Value}"))} }}",
    };

    /// <summary>This table as a TOML document.</summary>
    public string ToDocument(string? except = null)
    {
        var text = new StringBuilder();
        (this with { Content = new OrderedDictionary<string, TomlValue>(Table!.Where(entry => entry.Key != except)) }).Write(text, "");
        return text.ToString().TrimStart('\n');
    }

    private static string Key(string key) => key.Length > 0 && key.All(c => char.IsAsciiLetterOrDigit(c) || c is '_' or '-') ? key : Quoted(key);

    private static string Quoted(string text) =>
        $"\"{string.Concat(text.Select(c => c is '"' or '\\' ? $"\\{c}" : char.IsControl(c) ? $"\\u{(int)c:X4}" : c.ToString()))}\"";

    private void Write(StringBuilder text, string prefix)
    {
        static bool IsSection(TomlValue value) => value.Table is not null || (value.List is [_, ..] list && list.All(item => item.Table is not null));
        foreach ((string key, TomlValue value) in Table!.Where(entry => !IsSection(entry.Value)))
        {
            text.Append(CultureInfo.InvariantCulture, $"{Key(key)} = {value}\n");
        }
        foreach ((string key, TomlValue value) in Table!.Where(entry => IsSection(entry.Value)))
        {
            foreach (TomlValue table in value.List ?? [value])
            {
                text.Append(value.List is null ? $"\n[{prefix}{Key(key)}]\n" : $"\n[[{prefix}{Key(key)}]]\n");
                table.Write(text, $"{prefix}{Key(key)}.");
            }
        }
    }
}
