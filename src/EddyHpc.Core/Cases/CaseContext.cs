using EddyHpc.Cases.Csv;
using EddyHpc.Cases.Text;

namespace EddyHpc.Cases;

/// <summary>What the readers of a case's parts share.</summary>
internal sealed record CaseContext(Section Root, InputFiles Files, RunLog Log)
{
    /// <summary>Refuses the second of two tables with one name.</summary>
    public static void RequireDistinctNames(IEnumerable<Section> tables)
    {
        var places = new Dictionary<string, string>();
        foreach (Section table in tables)
        {
            if (!places.TryAdd(table.Name(), table["name"].Place))
            {
                throw table.Error("name", $"the name {Wording.Quote(table.Name())} is already used at {places[table.Name()]}. Choose another.");
            }
        }
    }

    /// <summary>Reads the CSV file that a table names with the keys file, columns and units.</summary>
    public NumberTable ReadTable(Section table, params string[] columns)
    {
        string file = table.Text("file");
        var request = TableRequest.Read(table, columns);
        return new NumberTable(Files.PathOf(file), Files.Read(file, InputFiles.LargestTable, table["file"].Place), request, Log);
    }
}
