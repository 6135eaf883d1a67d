namespace EddyHpc.Cases.Csv;

/// <summary>Decides which column of a table is which, and refuses where the file leaves that open.</summary>
internal sealed class ColumnChoice(string file, DataBlock block, TableHeader header, TableRequest request)
{
    /// <summary>Stands for the times of a file that has none, whose rows are counted instead.</summary>
    public const int RowNumber = -1;

    private readonly Dictionary<int, ColumnLabel> labels = Enumerable.Range(0, Math.Max(header.Width, block.TypicalRow.Length))
        .ToDictionary(column => column, header.LabelOf);

    /// <summary>The columns, from 0, in the order of the request's names.</summary>
    public int[] Find() => request.Columns?.Length == request.Names.Length ? request.Columns
        : request.IsWaveform ? TimeAndValue()
        : ByName();

    /// <summary>Whether the column of times holds the samples' numbers.</summary>
    public bool CountsSamples(int column) =>
        column == RowNumber || labels.GetValueOrDefault(column)?.IsIndex == true
            || (column == 0 && header.Settings.HasIncrementColumn);

    private int[] TimeAndValue()
    {
        int? time = Claimant("time");
        int[] measured = [.. block.NumberColumns.Where(column => column != time && !CountsSamples(column))];
        int[] counting = [.. block.NumberColumns.Where(CountsSamples)];
        if (time is null && header.Settings.Interval is not null && (header.Settings.OmitsTimes || block.NumberColumns.Length == 1))
        {
            time = RowNumber;
        }
        if (time is null && counting is [int index] && (measured.Length == 1 || header.Settings.Interval is not null))
        {
            time = index;
        }
        if (block.NumberColumns.Length == 1 && time != RowNumber && header.Width < 2)
        {
            throw NumberTable.NoRows(file, request);
        }
        if (time is null && (measured.Length == 2 || request.Columns is not null) && measured.Length > 0)
        {
            (time, measured) = (measured[0], measured[1..]);
            if (labels[time.Value].NamesSignal && header.Names is { IsWords: false })
            {
                throw Undecided($"the first column is named {Wording.Quote(labels[time.Value].Text)}, and none is named time");
            }
        }
        if (measured.Length == 0)
        {
            measured = [.. labels.Keys.Where(column => column != time && labels[column].Text != "").Take(1)];
        }
        int? value = request.Columns?[0] ?? Claimant("value") ?? (measured is [int only] ? only : null);
        if (time is null || value is null || time == value)
        {
            throw Undecided($"this row has {Wording.Count(block.NumberColumns.Length, "number")}, "
                + "and no header names time and value");
        }
        bool mayBeTitle = header.Names is { IsWords: true } && header.LabelOf(value.Value) is { NamesSignal: false, Unit: null }
            && labels[time.Value < 0 ? 0 : time.Value].Unit is null;
        if (value < time && mayBeTitle && block.NumberColumns.Length == 2)
        {
            throw Undecided($"line {header.Names!.Number} may be a title, or may say that the time comes second");
        }
        return [time.Value, value.Value];
    }

    private int[] ByName()
    {
        int?[] named = [.. request.Names.Select(Claimant)];
        if (named.Contains(null))
        {
            RefusePolar();
        }
        if (request.IsPoints && named.Contains(null) && (ByLetter(0) ?? ByLetter(^1)) is { } lettered)
        {
            return lettered;
        }
        if (request.IsPoints && named.All(column => column is null) && header.LineWithOtherOrder is { } line)
        {
            throw Undecided($"line {line} has x, y and z in another order, but not one name for each column");
        }
        var rest = new Queue<int>(block.NumberColumns.Where(column => !named.Contains(column) && !labels[column].IsIndex));
        int missing = named.Count(column => column is null);
        if ((missing > 0 && rest.Count != missing) || named.OfType<int>().Distinct().Count() != named.Length - missing)
        {
            throw Undecided($"this row has {Wording.Count(block.NumberColumns.Length, "number")}, "
                + $"and no header names {Wording.List(request.Names)}");
        }
        return [.. named.Select(column => column ?? rest.Dequeue())];
    }

    /// <summary>Columns without the wanted names are taken in order, which must not happen to a size and an angle.</summary>
    private void RefusePolar()
    {
        ColumnLabel[] own = [.. block.NumberColumns.Select(column => labels[column])];
        InputException Refusal(string problem) => new($"{file}:{header.Names!.Number}", problem);
        if (request.IsPoints && own.Any(label => label.IsPolar))
        {
            throw Refusal("the header names cylindrical or spherical coordinates. Give the points as x, y and z.");
        }
        if (request.Names.Contains("imaginary") && own.Any(label => label.IsPhase))
        {
            throw Refusal("the header names a phase. Give the phasors' real and imaginary parts, in columns of those names.");
        }
        if (own.Any(label => label.IsPolar))
        {
            throw Undecided($"no header names {Wording.List(request.Names)}");
        }
    }

    /// <summary>Names such as xc, yc and zc, or posX, posY and posZ, which differ only in the letter at one place.</summary>
    private int[]? ByLetter(Index place)
    {
        (int Column, string Name)[] names =
            [.. block.NumberColumns.Select(column => (column, string.Concat(labels[column].Words)))
                .Where(entry => entry.Item2 != "")];
        return names.Where(entry => entry.Name[place] is 'x' or 'y' or 'z')
            .GroupBy(entry => entry.Name.Remove(place.GetOffset(entry.Name.Length), 1))
            .Where(alike => alike.Count() == 3 && alike.DistinctBy(entry => entry.Name).Count() == 3)
            .Select(alike => alike.OrderBy(entry => entry.Name[place]).Select(entry => entry.Column).ToArray())
            .ToArray() is [var only] && block.NumberColumns.Count(column => !labels[column].IsIndex) == 3 ? only : null;
    }

    /// <summary>The column whose label best fits a name. One with numbers comes before one with dates or words.</summary>
    private int? Claimant(string name)
    {
        (bool HasNumbers, int Claim) Merit(int column) => (block.NumberColumns.Contains(column), labels[column].Claim(name));
        int[] claimants = [.. labels.Keys.Where(column => Merit(column) is (true, > 0) or (false, 4)).OrderByDescending(Merit)];
        if (claimants is [int first, int second, ..] && Merit(first) == Merit(second))
        {
            throw Undecided($"columns {first + 1} and {second + 1} could both be {name}");
        }
        return claimants is [int best, ..] ? best : null;
    }

    private InputException Undecided(string cause)
    {
        string Described(int column) =>
            labels[column].Text == "" ? $"{column + 1}" : $"{column + 1} {Wording.Quote(labels[column].Text)}";
        int[] likely = [.. block.NumberColumns.OrderByDescending(column => request.IsWaveform && labels[column].Claim("time") > 0)];
        likely = [.. likely.OrderBy(column => labels[column].IsIndex && header.Settings.Interval is null)];
        bool lacksTimes = header.Settings.OmitsTimes && labels.Values.All(label => label.Claim("time") == 0);
        string example = string.Join(", ", likely.Take(lacksTimes ? 1 : request.Names.Length).Select(column => column + 1));
        string commas = block.Separator == ',' && header.Width < block.NumberColumns.Length
            ? " If the commas are decimal commas, save the file with semicolons between columns."
            : "";
        return new InputException(
            $"{file}:{block.Rows[0].Number}",
            $"{cause}. The numbers are in columns {Wording.List([.. block.NumberColumns.Select(Described)])}. "
            + $"Pick {(lacksTimes ? "the value" : Wording.List(request.Names))} in the case, "
            + $"as with columns = [{example}].{commas}");
    }
}
