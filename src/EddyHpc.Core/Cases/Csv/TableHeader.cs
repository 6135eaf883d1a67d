using System.Text.RegularExpressions;

namespace EddyHpc.Cases.Csv;

/// <summary>
/// What the lines above a table's rows say of its columns: their names, their units, and an instrument's settings.
/// </summary>
internal sealed partial class TableHeader
{
    private readonly List<LabelLine> labelLines = [];
    private readonly List<TableLine> prose = [];

    public TableHeader(DataBlock block)
    {
        Settings = new InstrumentSettings(block);
        foreach (TableLine line in block.Header.Reverse())
        {
            string text = line.IsComment(block.Separator) ? line.Remark : line.Text;
            if (InstrumentSettings.StatesUnits(text))
            {
                continue;
            }
            if (AsLabels(line, text, block) is { } labels)
            {
                labelLines.Add(labels);
            }
            else
            {
                prose.Add(line);
            }
        }
        Remarks = [.. prose.Concat(block.Asides).SelectMany(UnitRemark.In)];
    }

    public InstrumentSettings Settings { get; }

    public UnitRemark[] Remarks { get; }

    /// <summary>How many columns have labels.</summary>
    public int Width =>
        labelLines.Select(line => Array.FindLastIndex(line.Labels, label => label.Text != "") + 1).DefaultIfEmpty().Max();

    /// <summary>The line with the columns' names, or else with their units.</summary>
    public LabelLine? Names => labelLines.Find(line => !line.IsUnits) ?? labelLines.FirstOrDefault();

    /// <summary>A line that lists x, y and z in another order, but does not match the columns.</summary>
    public int? LineWithOtherOrder =>
        prose.Where(line => Axis().Matches(line.Text).Select(axis => axis.Value.ToUpperInvariant()).Distinct()
        .ToArray() is [_, _, _] and not ["X", "Y", "Z"]).Select(line => (int?)line.Number).FirstOrDefault();

    /// <summary>A column's name and unit together, from all lines that label it.</summary>
    public ColumnLabel LabelOf(int column)
    {
        ColumnLabel[] parts = [.. labelLines.Select(line => line.Labels.ElementAtOrDefault(column)).OfType<ColumnLabel>()];
        ColumnLabel? name = Names?.Labels.ElementAtOrDefault(column);
        string[] words = parts.FirstOrDefault(part => part.IsIndex)?.Words ?? name?.Words ?? [];
        string text = string.Join(' ', parts.Reverse().Select(part => part.Text).Distinct()).Trim();
        return new ColumnLabel(text, words, UnitsOf(column).FirstOrDefault()?.Unit);
    }

    public IEnumerable<StatedUnit> UnitsOf(int column)
    {
        foreach (LabelLine line in labelLines)
        {
            if (line.Labels.ElementAtOrDefault(column) is not { } label)
            {
                continue;
            }
            // Below a line of names, any word in a line of units is one.
            bool isStrange = line.IsUnits && line != Names
                && label is { Unit: null, Text: not "", IsIndex: false, NamesSignal: false };
            if ((isStrange ? Unit.Unknown(label.Text) : label.Unit) is { Text: not "-" } unit)
            {
                yield return new StatedUnit(unit, line.Number);
            }
        }
    }

    /// <summary>The line as labels, if it is that and not a title that happens to have as many fields.</summary>
    private LabelLine? AsLabels(TableLine line, string text, DataBlock block)
    {
        if (LabelSplitter.Split(text, block, out bool isWords) is not { } fields)
        {
            return null;
        }
        bool keepsCase = text.Any(char.IsLower);
        ColumnLabel[] labels = [.. fields.Select(field => ColumnLabel.Parse(field, keepsCase))];
        ColumnLabel[] own = [.. block.NumberColumns.Select(column => labels[column])];
        bool IsNumber(ColumnLabel label) =>
            Field.IsMeantAsNumber(label.Text) && (isWords || label.Unit is null) && !Field.IsError(label.Text);
        bool holdsValues = own.Any(IsNumber)
            || own.Any(label => Field.IsDateOrClock(label.Text) || Assignment().IsMatch(label.Text));
        bool namesEnough = own.Count(label => label.AxisClaim > 1) >= own.Length / 2;
        if (holdsValues || (InstrumentSettings.IsSetting(text) && !(namesEnough && own.Length > 2) && !NamesTime(own)))
        {
            return null;
        }

        static bool IsBareUnit(ColumnLabel label) => label is { Words: [], Unit: not null };
        static bool IsAxisUnit(ColumnLabel label) =>
            label is { Words: [], Unit.Quantity: Quantity.Time or Quantity.Length, Text.Length: > 1 } or { Text: "s" };
        bool isUnits = (own.Any(IsBareUnit) && own.All(label => IsBareUnit(label) || label.IsIndex || label.Text == ""))
            || own.Take(isWords ? 1 : own.Length).Any(IsAxisUnit);
        bool hasNames = labelLines.Exists(found => !found.IsUnits && found.IsTelling);
        bool isTelling = own.Any(label => label.IsTelling);
        // Only the line next to the rows, or to their units, may name columns in words that mean nothing here.
        bool isNext = prose.Count == 0 && labelLines.All(found => found.IsUnits) && !isWords && !line.IsComment(block.Separator);
        if (!isUnits && (hasNames || !(isTelling || isNext)))
        {
            return null;
        }
        labelLines.RemoveAll(found => !isUnits && !found.IsUnits && !found.IsTelling);
        return new LabelLine(line.Number, labels, isUnits, isWords, isTelling);
    }

    private static bool NamesTime(ColumnLabel[] labels) =>
        labels.Any(label => label.Claim("time") == 4 && !label.Text.EndsWith(':'));

    [GeneratedRegex(@"(?<![\p{L}\d])[xyzXYZ](?![\p{L}\d])")]
    private static partial Regex Axis();

    [GeneratedRegex(@"[)\]]\s*[:=]\s*[-+]?\d|=\s*[-+]?\d")]
    private static partial Regex Assignment();

    /// <param name="Number">Its number in the file.</param>
    /// <param name="Labels">By column.</param>
    /// <param name="IsUnits">Whether it has units alone.</param>
    /// <param name="IsWords">Whether only spaces divide it, so that it may be a title.</param>
    /// <param name="IsTelling">Whether any label has a name or unit that is known here.</param>
    internal sealed record LabelLine(int Number, ColumnLabel[] Labels, bool IsUnits, bool IsWords, bool IsTelling);
}
