namespace EddyHpc.Cases.Csv;

/// <summary>
/// Columns of numbers, in SI units, from a CSV file as spreadsheets and instruments save it. Where it is ambiguous, it
/// is refused.
/// </summary>
internal sealed class NumberTable
{
    private readonly string file;
    private readonly int[] lineNumbers;

    /// <param name="file">The file's name, for messages.</param>
    /// <param name="bytes">Its content.</param>
    /// <param name="request">The columns wanted.</param>
    /// <param name="log">Gets one note of what was read.</param>
    public NumberTable(string file, byte[] bytes, TableRequest request, RunLog log)
    {
        this.file = file;
        int wanted = request.Names.Length;
        DataBlock block = DataBlock.Find(TextDecoder.Decode(bytes, out _), wanted, request.IsWaveform ? 1 : wanted)
            ?? throw NoRows(file, request);
        var header = new TableHeader(block);
        var choice = new ColumnChoice(file, block, header, request);
        int[] columns = choice.Find();
        Unit?[] units = new UnitChoice(file, block, header, request).For(columns);

        TableLine[] rows = header.Settings.IsKeysight ? WithoutEmptyEnds(block, columns[^1]) : block.Rows;
        lineNumbers = [.. rows.Select(row => row.Number)];
        Columns = Read(rows, columns, new RowReader(file, block, header.Width), log);

        bool countsSamples = request.IsWaveform && choice.CountsSamples(columns[0]) && request.Units is null;
        List<string> accounts = [];
        foreach ((int i, double[] values) in Columns.Index())
        {
            (double start, double size) = i == 0 && countsSamples ? Sampling(header.Settings) : (0, units[i]?.Size ?? 1);
            for (int row = 0; row < values.Length; row++)
            {
                values[row] = start + size * values[row];
            }
            string label = header.LabelOf(columns[i]).Text;
            string source = columns[i] == ColumnChoice.RowNumber
                ? "the row's number"
                : $"column {columns[i] + 1}{(label == "" ? "" : $" {Wording.Quote(label)}")}";
            string unit = i == 0 && countsSamples ? $" in steps of {size:g6} s"
                : units[i] is { } given ? $" in {Wording.Printable(given.Text)}"
                : "";
            string si = request.QuantityOf(i) switch { Quantity.Time => " s", Quantity.Length => " m", _ => "" };
            accounts.Add($"{request.Names[i]} is {source}{unit}, from {values.Min():g6} to {values.Max():g6}{si}");
        }
        log.Notice($"{file}: {Wording.Count(Count, "row")} on lines {lineNumbers[0]} to {lineNumbers[^1]}; "
            + $"{string.Join("; ", accounts)}{LeftOut(block, rows)}.");
    }

    /// <summary>In the order of the request's names.</summary>
    public double[][] Columns { get; }

    public int Count => lineNumbers.Length;

    public static InputException NoRows(string file, TableRequest request) => new(
        file, $"no row has {request.Names.Length} numbers. "
            + $"Give the columns {Wording.List(request.Names)}, separated by commas or semicolons, "
            + "with units in the header alone.");

    public string PlaceOf(int row) => $"{file}:{lineNumbers[row]}";

    private static TableLine[] WithoutEmptyEnds(DataBlock block, int column)
    {
        bool HasSample(TableLine row) => block.Fields(row).ElementAtOrDefault(column) is not (null or "");
        int first = Array.FindIndex(block.Rows, HasSample);
        return first < 0 ? block.Rows : block.Rows[first..(Array.FindLastIndex(block.Rows, HasSample) + 1)];
    }

    /// <summary>Tells of the lines that hold numbers as a row does, and were not read.</summary>
    private static string LeftOut(DataBlock block, TableLine[] rows)
    {
        bool HoldsNumbers(TableLine line) =>
            TableLine.Split(line.Remark, block.Separator) is var fields
                && block.NumberColumns.All(column => Field.IsNumber(fields.ElementAtOrDefault(column) ?? ""));
        IEnumerable<TableLine> empty = block.Rows.Where(row => row.Number < rows[0].Number || row.Number > rows[^1].Number);
        IEnumerable<TableLine> text = block.Asides.Where(line => !line.IsComment(block.Separator));
        string[] lines = [.. block.Header.Concat(block.Asides).Where(HoldsNumbers).Concat(empty).Concat(text)
            .Select(line => line.Number).Order().Select(number => $"{number}")];
        return lines.Length == 0 ? "" : $"; not read as data: line{(lines.Length > 1 ? "s" : "")} {Wording.List(lines)}";
    }

    private double[][] Read(TableLine[] rows, int[] columns, RowReader reader, RunLog log)
    {
        double[][] values = [.. columns.Select(_ => new double[rows.Length])];
        foreach ((int row, TableLine line) in rows.Index())
        {
            string[] fields = reader.Fields(line);
            foreach ((int i, int column) in columns.Index())
            {
                values[i][row] = column == ColumnChoice.RowNumber ? row : reader.Number(line, fields, column);
            }
        }
        if (reader.LineWithDoubtfulComma is { } doubtful)
        {
            log.Warn($"{file}:{doubtful}: the comma in a number here is read as a decimal mark. "
                + "If it follows thousands, save the file without such commas.");
        }
        return values;
    }

    private (double Start, double Interval) Sampling(InstrumentSettings settings) => settings.Interval is > 0 and < 1e20
        ? (settings.Start ?? 0, settings.Interval.Value)
        : throw new InputException(
            PlaceOf(0), "the column of times holds the samples' numbers, and the header gives no interval between them. "
            + "Give its seconds in the case, as with units = [1e-6, \"A\"].");
}
