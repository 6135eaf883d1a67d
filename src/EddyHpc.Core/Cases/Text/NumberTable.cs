using System.Globalization;
using System.Text.RegularExpressions;

namespace EddyHpc.Cases.Text;

/// <summary>Columns of numbers from a CSV file, as spreadsheets and instruments save it. Where it is ambiguous, it is refused.</summary>
internal sealed partial class NumberTable
{
    private static readonly char[] Separators = [';', '\t', '|', ',', ' '];

    private static readonly Dictionary<string, double> Prefixes = new()
    {
        ["k"] = 1e3,
        ["c"] = 1e-2,
        ["m"] = 1e-3,
        ["milli"] = 1e-3,
        ["u"] = 1e-6,
        ["µ"] = 1e-6,
        ["μ"] = 1e-6,
        ["micro"] = 1e-6,
        ["n"] = 1e-9,
        ["nano"] = 1e-9,
        ["p"] = 1e-12,
    };

    private readonly string file;
    private readonly (int Line, string[] Fields)[] titles, rows;

    /// <param name="file">The file's name, for messages.</param>
    /// <param name="bytes">Its content.</param>
    /// <param name="names">The columns wanted, in their usual order.</param>
    /// <param name="chosen">Their numbers from 1, if the case gives them.</param>
    /// <param name="log">Where conversions of units are told.</param>
    public NumberTable(string file, byte[] bytes, string[] names, int[]? chosen, RunLog log)
    {
        this.file = file;
        (int Line, string Text)[] lines =
        [
            .. TextDecoder.Decode(bytes, out _).Split('\n').Select((text, i) => (Line: i + 1, Text: text.Trim(' ', '\u00A0', '\uFEFF')))
                .Where(line => !line.Text.StartsWith('#') && line.Text.Any(c => !Separators.Contains(c) && c != '"')),
        ];
        bool IsData(string[] fields) => fields.Count(field => Parse(field) is not null) >= names.Length;
        char separator = Separators.MaxBy(candidate => lines.TakeLast(200).Count(line => IsData(Split(line.Text, candidate))));
        (int Line, string[] Fields)[] split = [.. lines.Select(line => (line.Line, Split(line.Text, separator)))];
        int first = Array.FindIndex(split, row => IsData(row.Fields));
        if (first < 0)
        {
            throw new InputException(file, $"no row has {names.Length} numbers. Give the columns {Wording.List(names)}, without units, separated by commas or semicolons.");
        }
        // A row that starts with a number is data with a fault in it, not a title.
        while (first > 0 && split[first - 1].Fields.Length == split[first].Fields.Length && split[first - 1].Fields.Any(field => Parse(field) is not null)
            && (Parse(split[first - 1].Fields[0]) is not null || !split[first - 1].Fields[0].Any(char.IsLetter)))
        {
            first--;
        }
        (titles, rows) = (split[..first], split[first..]);
        int[] columns = chosen?.Select(number => number - 1).ToArray() ?? FindColumns(names);
        RefuseMixedMarks(columns);
        double[] scales = [.. columns.Select((column, i) => Scale(column, isOfAnyUnit: names[i] == "value", log))];
        Rows = [.. rows.Select(row => columns.Select((column, i) => scales[i] * Value(row, column)).ToArray())];
    }

    public double[][] Rows { get; }

    public string PlaceOf(int row) => $"{file}:{rows[row].Line}";

    private static string[] Split(string line, char separator)
    {
        List<string> fields = [];
        bool isQuoted = false;
        for (int i = 0, start = 0; i <= line.Length; i++)
        {
            isQuoted ^= i < line.Length && line[i] == '"';
            if (i == line.Length || (line[i] == separator && !isQuoted))
            {
                fields.Add(line[start..i].Trim().Trim('"').Trim());
                start = i + 1;
            }
        }
        return [.. fields.Take(fields.FindLastIndex(field => field != "") + 1).Where(field => separator != ' ' || field != "")];
    }

    private static double? Parse(string field) =>
        double.TryParse(field.Replace(',', '.').Replace('−', '-'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && Math.Abs(value) <= 1e20 ? value : null;

    [GeneratedRegex(@"(?:^|[\s_/(\[])(k|c|m|milli|u|µ|μ|micro|n|nano|p)(?:s|sec|seconds?|m|met(?:er|re)s?|A|V|T)[)\]]?$")]
    private static partial Regex PrefixedUnit();

    [GeneratedRegex(@"[(\[](?!(?i:s|sec|seconds?|m|met(?:er|re)s?)[)\]])([^)\]]+)[)\]]$")]
    private static partial Regex OtherUnit();

    [GeneratedRegex(@"^\p{L}+")]
    private static partial Regex FirstWord();

    private int[] FindColumns(string[] names)
    {
        int[] filled = [.. Enumerable.Range(0, rows[0].Fields.Length).Where(column => rows[0].Fields[column] != "")];
        foreach ((_, string[] title) in titles.Reverse())
        {
            int[] named = [.. names.Select(name => Array.FindIndex(title, field => FirstWord().Match(field).Value.Equals(name, StringComparison.OrdinalIgnoreCase)))];
            if (named.All(column => column >= 0) && title.Length >= rows[0].Fields.Length)
            {
                return named;
            }
        }
        string[] header = titles.LastOrDefault().Fields is { } last && last.Length == rows[0].Fields.Length
            ? [.. last.Select(field => FirstWord().Match(field).Value.ToUpperInvariant())]
            : [];
        if (filled.Length == 2 && names[0] == "time" && header is [not ("TIME" or "T"), "TIME" or "T"])
        {
            return [1, 0];
        }
        if (names[0] == "x" && header.Any(word => word is "R" or "RHO" or "THETA" or "PHI" or "RADIUS" or "ANGLE"))
        {
            throw new InputException($"{file}:{titles[^1].Line}", "the header names cylindrical or spherical coordinates. Give the points as x, y and z.");
        }
        return filled.Length == names.Length ? filled : throw new InputException(
            PlaceOf(0),
            $"this row has {filled.Length} columns, and no header names {Wording.List(names)}. Pick them with columns = [{string.Join(", ", Enumerable.Range(1, names.Length))}] "
            + "in the case. If the commas are decimal commas, save the file with semicolons between columns.");
    }

    /// <summary>With both marks in one file, one of them may group thousands.</summary>
    private void RefuseMixedMarks(int[] columns)
    {
        int First(char mark) =>
            Array.FindIndex(rows, row => columns.Any(column => row.Fields.ElementAtOrDefault(column) is { } field && field.Contains(mark) && Parse(field) is not null));
        if (First(',') is >= 0 and int comma && First('.') is >= 0 and int point)
        {
            throw new InputException(
                PlaceOf(comma), $"a number here has a comma, and one on line {rows[point].Line} has a point. Save the file with one decimal mark and no thousands separators.");
        }
    }

    private double Scale(int column, bool isOfAnyUnit, RunLog log)
    {
        foreach ((int line, string[] title) in titles.TakeLast(2).Where(title => title.Fields.Length == rows[0].Fields.Length && column < title.Fields.Length))
        {
            if (PrefixedUnit().Match(title[column]) is { Success: true } unit)
            {
                double scale = Prefixes[unit.Groups[1].Value];
                log.Notice($"{file}: the column {Wording.Quote(title[column])} is multiplied by {scale:g} to give SI units.");
                return scale;
            }
            if (!isOfAnyUnit && OtherUnit().Match(title.ElementAtOrDefault(column) ?? "") is { Success: true } other)
            {
                throw new InputException(
                    $"{file}:{line}", $"the unit {Wording.Quote(other.Groups[1].Value)} is not known here. "
                    + "Give the column in s or m, or with a prefix such as ms or mm.");
            }
        }
        return 1;
    }

    private double Value((int Line, string[] Fields) row, int column)
    {
        string field = row.Fields.ElementAtOrDefault(column) ?? "";
        if (row.Fields.Length > Math.Max(rows[0].Fields.Length, titles.LastOrDefault().Fields?.Length ?? 0))
        {
            throw new InputException(
                $"{file}:{row.Line}", $"this row has {row.Fields.Length} columns, and the first has {rows[0].Fields.Length}. "
                + "Look for a decimal comma or a stray separator.");
        }
        return Parse(field) ?? throw new InputException(
            $"{file}:{row.Line}", $"column {column + 1} {(field == "" ? "is empty" : $"holds {Wording.Quote(field)}")}, "
            + "where a number of size at most 1e20 should be. Correct or remove the row.");
    }
}
