namespace EddyHpc.Cases.Csv;

/// <summary>Takes the numbers out of a table's rows, and refuses a row that is damaged.</summary>
internal sealed class RowReader(string file, DataBlock block, int labelled)
{
    private const double Largest = 1e20;

    private readonly int width = Math.Max(labelled, DataBlock.WidthOf(block.TypicalRow));
    private int? lineWithPoint, lineWithComma;
    private bool hasWholeNumbers, hasSureDecimalComma;

    /// <summary>
    /// A line whose comma may be a decimal mark or may follow thousands, as in 1,500, if no other number tells which.
    /// </summary>
    public int? LineWithDoubtfulComma => hasWholeNumbers && !hasSureDecimalComma ? lineWithComma : null;

    /// <summary>The fields of a row whose columns are in their places.</summary>
    public string[] Fields(TableLine row)
    {
        string[] fields = block.Fields(row);
        if (!fields.Any(Field.IsMeantAsNumber) && fields.Length != block.TypicalRow.Length)
        {
            throw Refusal(row, $"{Wording.Quote(row.Text)} stands among the rows of numbers. "
                + "If the file holds several runs, keep one; or else put # before this line.");
        }
        bool isTooWide = fields.Skip(width).Any(Field.IsNumber);
        if (isTooWide || (fields.Length != block.TypicalRow.Length && IsShifted(fields)))
        {
            throw Refusal(
                row, $"this row has {Wording.Count(DataBlock.WidthOf(fields), "column")}, "
                    + $"and others have {DataBlock.WidthOf(block.TypicalRow)}. "
                + "Look for a missing number, a decimal comma or a stray separator. If it is a title, put # before it.");
        }
        return fields;
    }

    public double Number(TableLine row, string[] fields, int column)
    {
        string field = fields.ElementAtOrDefault(column) ?? "";
        if (Field.Number(field) is not { } value || Math.Abs(value) > Largest)
        {
            throw Refusal(
                row, $"column {column + 1} {(field == "" ? "is empty" : $"holds {Wording.Quote(field)}")}, "
                + "where a number of size at most 1e20 should be. Correct or remove the row. If it is a title, put # before it.");
        }
        NoteMark(row, field);
        return value;
    }

    /// <summary>A row of another length is sound only if its numbers are where the others have theirs.</summary>
    private bool IsShifted(string[] fields)
    {
        bool lacksNumber = block.NumberColumns.Any(column => column >= fields.Length || !Field.IsMeantAsNumber(fields[column]));
        bool hasStrayNumber = fields.Length > labelled && DataBlock.NumbersIn(fields).Except(block.NumberColumns).Any();
        return lacksNumber || hasStrayNumber;
    }

    /// <summary>With both marks in one file, one of them may group thousands.</summary>
    private void NoteMark(TableLine row, string field)
    {
        if (field.Contains(','))
        {
            lineWithComma ??= row.Number;
            hasSureDecimalComma = hasSureDecimalComma || !Field.MayGroupThousands(field);
        }
        else if (field.Contains('.'))
        {
            lineWithPoint ??= row.Number;
        }
        else
        {
            hasWholeNumbers = true;
        }
        if (lineWithComma is not null && lineWithPoint is not null)
        {
            throw new InputException(
                $"{file}:{lineWithComma}",
                $"a number here has a comma, and one on line {lineWithPoint} has a point. "
                    + "Save the file with one decimal mark and no thousands separators.");
        }
    }

    private InputException Refusal(TableLine row, string problem) => new($"{file}:{row.Number}", problem);
}
