namespace EddyHpc.Cases.Csv;

/// <summary>
/// Decides the unit of each column that is read, from all that the header says. What cannot be used is refused by name.
/// </summary>
internal sealed class UnitChoice(string file, DataBlock block, TableHeader header, TableRequest request)
{
    /// <summary>A unit for each column; null where the file gives none.</summary>
    public Unit?[] For(int[] columns)
    {
        if (request.Units is not null)
        {
            return request.Units;
        }
        RefuseUnitsInRows();
        StatedUnit?[] units = [.. Enumerable.Range(0, columns.Length).Select(index => UnitOf(columns, index))];
        int bare = Array.IndexOf(units, null);
        if (!request.IsWaveform && bare >= 0 && units.FirstOrDefault(stated => stated is { Unit.Size: not 1 }) is { } other)
        {
            throw Refusal(other, $"is given for some columns, but none for {request.Names[bare]}");
        }
        return [.. units.Select(stated => stated?.Unit)];
    }

    /// <summary>A column of units would otherwise pass for a column of notes.</summary>
    private void RefuseUnitsInRows()
    {
        const int RowsJudged = 200;
        foreach (int column in Enumerable.Range(0, block.TypicalRow.Length).Except(block.NumberColumns))
        {
            Unit?[] units = [.. block.Rows.Take(RowsJudged)
                .Select(row => Unit.Parse(block.Fields(row).ElementAtOrDefault(column) ?? ""))];
            if (!units.Contains(null) && Array.FindIndex(units, unit => unit!.Size != 1) is >= 0 and int row)
            {
                throw Refusal(new StatedUnit(units[row]!, block.Rows[row].Number),
                    "stands in a row, and only the header's units are read");
            }
        }
    }

    private StatedUnit? UnitOf(int[] columns, int index)
    {
        (string name, Quantity quantity) = (request.Names[index], request.QuantityOf(index));
        UnitRemark[] remarks = [.. header.Remarks.Where(remark => remark.Concerns(name, quantity))];
        StatedUnit[] stated =
        [
            .. header.UnitsOf(columns[index]),
            .. FromSettings(columns, index),
            .. remarks.Where(remark => remark.IsAboutColumns).Select(remark => remark.Stated),
        ];
        foreach (StatedUnit each in stated)
        {
            if (!each.Unit.IsKnown)
            {
                bool isCapitals =
                    each.Unit is { Quantity: Quantity.Signal, Text: ['M', 'A' or 'V' or 'T' or 'a' or 'v' or 't', ..] };
                throw Refusal(each, isCapitals ? "may mean mega or milli" : "is not known here");
            }
            if (each.Unit.Quantity != quantity)
            {
                throw Refusal(each, $"of column {columns[index] + 1} is no unit of {name}", offersColumns: true);
            }
            if (each.Unit.Size != stated[0].Unit.Size)
            {
                throw Refusal(each, $"for {name} contradicts {Wording.Quote(stated[0].Unit.Text)} on line {stated[0].Line}");
            }
        }
        bool isLabelled = header.UnitsOf(columns[index]).Any() || FromSettings(columns, index).Count > 0;
        double size = stated.FirstOrDefault()?.Unit.Size ?? 1;
        if (!isLabelled && remarks.FirstOrDefault(remark => remark.Stated.Unit.Size != size) is { } passing)
        {
            throw Refusal(passing.Stated, $"may or may not be that of {name}");
        }
        return stated.FirstOrDefault();
    }

    private List<StatedUnit> FromSettings(int[] columns, int index)
    {
        InstrumentSettings settings = header.Settings;
        if (!request.IsWaveform)
        {
            return [.. settings.TimeUnits, .. settings.ChannelUnits];
        }
        if (index == 0)
        {
            return settings.TimeUnits;
        }
        int[] channels = [.. block.NumberColumns.Where(column => column != columns[0])];
        bool hasOneEach = settings.ChannelUnits.Count == channels.Length && channels.Contains(columns[index]);
        return hasOneEach ? [settings.ChannelUnits[Array.IndexOf(channels, columns[index])]] : settings.ChannelUnits;
    }

    private InputException Refusal(StatedUnit stated, string cause, bool offersColumns = false) => new(
        $"{file}:{stated.Line}",
        $"the unit {Wording.Quote(stated.Unit.Text)} {cause}. "
            + $"{(offersColumns ? "Pick another with the key columns. Or give" : "Give")} the units "
        + $"in the case, as with {request.UnitsExample}; a number there is a unit's size in SI units.");
}
