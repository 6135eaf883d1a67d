using System.Text;

namespace EddyHpc.Cases.Text;

/// <summary>What keys.txt says of one key, and of the keys below it.</summary>
/// <param name="Forms">The kinds of value that it takes.</param>
/// <param name="Choices">The words that it takes.</param>
/// <param name="IsRequired">Whether its table must have it.</param>
/// <param name="Meaning">In Markdown.</param>
internal sealed record CaseKey(string[] Forms, string[] Choices, bool IsRequired, string Meaning)
{
    public const string AnyName = "*";

    public static CaseKey Root { get; } = Read(Encoding.UTF8.GetString(Resources.Read("keys.txt")));

    public OrderedDictionary<string, CaseKey> Keys { get; } = [];

    /// <summary>Null if the table has no such key.</summary>
    public CaseKey? this[string name] => Keys.GetValueOrDefault(name) ?? Keys.GetValueOrDefault(AnyName);

    public static CaseKey At(string path) => Root.Below(path);

    private static CaseKey Read(string text)
    {
        var root = new CaseKey(["table"], [], false, "A case for EddyHpc. Units are SI, and angles are in degrees.");
        foreach (string[] fields in text.Split('\n').Where(line => line is not ("" or ['#', ..])).Select(line => line.Split(" | ")))
        {
            string[] words = fields[1].TrimEnd('!').Split(' ');
            int dot = fields[0].LastIndexOf('.');
            foreach (string name in fields[0][(dot + 1)..].Split(", "))
            {
                root.Below(fields[0][..Math.Max(dot, 0)]).Keys[name] = words is ["=", var other] ? root.Below(other) : new CaseKey(
                    [.. words.Where(word => word[0] != '"')], [.. words.Where(word => word[0] == '"').Select(word => word.Trim('"'))], fields[1][^1] == '!', fields[2]);
            }
        }
        return root;
    }

    private CaseKey Below(string path) => path.Split('.', StringSplitOptions.RemoveEmptyEntries).Aggregate(this, (table, name) => table.Keys[name]);
}
