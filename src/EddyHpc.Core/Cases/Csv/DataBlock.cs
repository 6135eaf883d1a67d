namespace EddyHpc.Cases.Csv;

/// <summary>
/// Finds the rows of numbers in a table, and so the header above them. A line that might be a damaged row counts as a row,
/// so that it is refused and not dropped.
/// </summary>
internal sealed class DataBlock
{
    private const int LinesJudged = 200, SettingWidth = 3;

    private readonly int[] sideColumns;

    private DataBlock(List<TableLine> lines, char separator, Func<TableLine, bool> isRow, int[] sideColumns)
    {
        (Separator, this.sideColumns) = (separator, sideColumns);
        TypicalRow = lines.TakeLast(LinesJudged).Where(isRow).Select(Fields)
            .GroupBy(fields => string.Join(',', NumbersIn(fields)))
            .OrderByDescending(alike => alike.Count())
            .ThenBy(alike => alike.First().Count(field => field != "" && !Field.IsNumber(field)))
            .First().MinBy(fields => fields.Length)!;
        NumberColumns = NumbersIn(TypicalRow);

        int first = lines.FindIndex(line => isRow(line) && NumbersIn(Fields(line)).SequenceEqual(NumberColumns));
        for (int above = first - 1; above >= 0; above--)
        {
            if (lines[above].IsComment(separator))
            {
                continue;
            }
            if (!MayBeRow(lines[above]))
            {
                break;
            }
            first = above;
        }
        int end = lines.FindLastIndex(line => !line.IsComment(separator) && !IsClosingText(line)) + 1;

        Rows = [.. lines.Take(first..end).Where(line => !line.IsComment(separator))];
        Header = [.. lines.Take(first), .. Rows.Take(LinesJudged).SelectMany(SettingsBeside)];
        Asides = [.. lines.Take(first..end).Where(line => line.IsComment(separator)), .. lines.Skip(end)];
    }

    public char Separator { get; }

    /// <summary>The fields of a row of the most common shape.</summary>
    public string[] TypicalRow { get; }

    /// <summary>The columns, from 0, in which such a row has numbers.</summary>
    public int[] NumberColumns { get; }

    public TableLine[] Rows { get; }

    public TableLine[] Header { get; }

    /// <summary>The comments among the rows, and all that follows them.</summary>
    public TableLine[] Asides { get; }

    /// <summary>Null if no line has enough numbers.</summary>
    /// <param name="text">The whole file.</param>
    /// <param name="numbers">How many a row should have.</param>
    /// <param name="fewest">How many will do if no row has that many.</param>
    public static DataBlock? Find(string text, int numbers, int fewest)
    {
        List<TableLine> lines = TableLine.Of(text);
        if (WithSettingsBeside(lines) is { } tektronix)
        {
            return tektronix;
        }
        // Rows may start with names that look like settings, but that is the last thing to believe.
        foreach ((int least, bool takesSettings) in new[] { (numbers, false), (fewest, false), (numbers, true) })
        {
            bool IsRow(TableLine line, char separator) =>
                !line.IsComment(separator) && NumbersIn(line.Fields(separator)).Length >= least
                && (takesSettings || !InstrumentSettings.IsSetting(line.Text));
            (int Rows, double Purity) Merit(char separator)
            {
                string[][] rows = [.. lines.TakeLast(LinesJudged).Where(line => IsRow(line, separator))
                    .Select(line => line.Fields(separator))];
                // Commas and spaces also occur inside fields, so they must show that they leave fewer scraps.
                static double Length(IEnumerable<string> fields) => fields.Sum(field => field.Length);
                double purity = rows.Sum(row => Length(row.Where(Field.IsNumber)) / Length(row));
                return (rows.Length, separator is ',' or ' ' || least == 1 ? purity : rows.Length);
            }
            char best = TableLine.Separators.MaxBy(Merit);
            if (Merit(best).Rows > 0)
            {
                return new DataBlock(lines, best, line => IsRow(line, best), []);
            }
        }
        return null;
    }

    public static int[] NumbersIn(string[] fields) =>
        [.. Enumerable.Range(0, fields.Length).Where(column => Field.IsNumber(fields[column]))];

    /// <summary>The number of fields up to the last that is filled.</summary>
    public static int WidthOf(string[] fields) => Array.FindLastIndex(fields, field => field != "") + 1;

    public string[] Fields(TableLine line)
    {
        string[] fields = line.Fields(Separator);
        foreach (int column in sideColumns)
        {
            fields.AsSpan(Math.Min(column, fields.Length)..Math.Min(column + SettingWidth, fields.Length)).Fill("");
        }
        return fields;
    }

    /// <summary>Older Tektronix scopes list a channel's settings in three columns, to the left of its times and values.</summary>
    private static DataBlock? WithSettingsBeside(List<TableLine> lines)
    {
        foreach (char separator in lines.Count > 0 ? ";\t," : "")
        {
            string[] top = lines[0].Fields(separator);
            if (top is ["Record Length", _, _, var time, var value, ..] && Field.IsNumber(time) && Field.IsNumber(value))
            {
                int[] sideColumns = [.. Enumerable.Range(0, top.Length).Where(column => top[column] == top[0])];
                return new DataBlock(lines, separator, _ => true, sideColumns);
            }
        }
        return null;
    }

    private IEnumerable<TableLine> SettingsBeside(TableLine row) =>
        from column in sideColumns
        let setting = row.Fields(Separator).Skip(column).Take(SettingWidth)
        where setting.Any(field => field != "")
        select row with { Content = string.Join(Separator, setting).AsMemory() };

    private bool MayBeRow(TableLine line)
    {
        static int Words(string[] fields) => fields.Count(field => field != "" && !Field.IsMeantAsNumber(field));
        static bool IsValue(string field) => Field.IsNumber(field) || Field.IsError(field);
        string[] fields = Fields(line);
        string[] own = [.. NumberColumns.Select(column => fields.ElementAtOrDefault(column) ?? "")];
        bool isSetting = InstrumentSettings.IsSetting(line.Text)
            && !InstrumentSettings.IsSetting(string.Join(Separator, TypicalRow));
        if (isSetting || own.All(IsValue))
        {
            return own.All(IsValue) && !(isSetting && line.Content.Span.ContainsAny(":="));
        }
        // A sentence has more words than a row with one bad field, but only spaces make it look like a row at all.
        bool hasRowsWords = Words(fields) <= Words(TypicalRow) + 1;
        return fields.Any(IsValue) ? hasRowsWords || (Separator != ' ' && own.Any(IsValue)) : own.All(Field.IsMeantAsNumber);
    }

    private bool IsClosingText(TableLine line)
    {
        string[] fields = Fields(line);
        return WidthOf(fields) != WidthOf(TypicalRow) && !line.Text.Any(char.IsDigit) && !fields.Any(Field.IsError)
            && line.Text.Any(char.IsLetter);
    }
}
