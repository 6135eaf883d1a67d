using System.Text.RegularExpressions;
using EddyHpc.Cases.Text;

namespace EddyHpc.Tests;

/// <summary>keys.txt, the manual's tables and the readers must not part. EDDYHPC_WRITE_TABLES=1 rewrites the tables.</summary>
public partial class KeyTableTests
{
    private static string[] Pages => Directory.GetFiles(Path.Combine(Sandbox.Repository, "docs"), "*.md");

    [Test]
    public void TheManualsTablesAreThoseOfTheDescription()
    {
        foreach (string page in Pages)
        {
            string text = File.ReadAllText(page), made = Marked().Replace(text, match => $"<!-- keys: {match.Groups[1]} -->\n{Table(match.Groups[1].Value.Split(' '))}<!-- end -->");
            if (Environment.GetEnvironmentVariable("EDDYHPC_WRITE_TABLES") is not null)
            {
                File.WriteAllText(page, text = made);
            }
            Assert.That(text, Is.EqualTo(made), page);
        }
    }

    [Test]
    public void EveryKeyIsInTheManualAndIsRead()
    {
        string[] tables = [.. Pages.SelectMany(page => Marked().Matches(File.ReadAllText(page))).SelectMany(match => match.Groups[1].Value.Split(' '))];
        Assert.That(tables, Is.SupersetOf(CaseKey.Root.Keys.Keys.Concat(Apart.Where(path => path != "probe.scan"))).And.Unique);
        string readers = string.Concat(((string[])["Cases", "Parametric"])
            .SelectMany(folder => Directory.GetFiles(Path.Combine(Sandbox.Repository, "src", "EddyHpc.Core", folder), "*.cs", SearchOption.AllDirectories)).Select(File.ReadAllText));
        static IEnumerable<string> Names(CaseKey table) => table.Keys.SelectMany(key => Names(key.Value).Prepend(key.Key));
        Assert.That(Names(CaseKey.Root).Where(name => !readers.Contains($"\"{name}\"", StringComparison.Ordinal)), Is.Empty);
    }

    private static string[] Apart => ["mesh.tube", "mesh.plate", "coil.scan", "probe.scan"];

    private static string Table(string[] paths) => "| table | key | meaning |\n| --- | --- | --- |\n" + string.Concat(paths.Select(path =>
    {
        CaseKey table = CaseKey.At(path);
        string title = path.Contains('.', StringComparison.Ordinal) ? $"`{path}`" : table.Forms is ["tables"] ? $"`[[{path}]]`" : $"`[{path}]`";
        return string.Concat(Rows(table, path, "").Select((row, i) => $"| {(i == 0 ? title + " " : "")}| {row} |\n"));
    }));

    /// <summary>Keys that are described together share a row.</summary>
    private static IEnumerable<string> Rows(CaseKey table, string path, string prefix)
    {
        foreach (var same in table.Keys.GroupBy(key => (key.Value.Meaning, Forms: string.Join(' ', key.Value.Forms))))
        {
            (string name, CaseKey key) = same.First();
            string names = string.Join(", ", same.Select(own => $"`{prefix}{own.Key.Replace("*", "NAME", StringComparison.Ordinal)}`"));
            string choices = key.Choices.Length == 0 ? "" : $"{string.Join(", ", key.Choices.Select(choice => $"`\"{choice}\"`"))}: ";
            yield return $"{(key.IsRequired ? $"**{names}**" : names)} | {choices}{key.Meaning}";
            foreach (string row in Apart.Contains($"{path}.{name}") ? [] : Rows(key, $"{path}.{name}", $"{prefix}{name.Replace("*", "NAME", StringComparison.Ordinal)}."))
            {
                yield return row;
            }
        }
    }

    [GeneratedRegex(@"<!-- keys: ([\w. ]+) -->\n[\s\S]*?<!-- end -->")]
    private static partial Regex Marked();
}
