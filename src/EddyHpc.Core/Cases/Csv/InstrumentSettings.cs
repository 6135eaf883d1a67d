using System.Text.RegularExpressions;

namespace EddyHpc.Cases.Csv;

/// <summary>
/// The settings that an oscilloscope lists above its samples, as far as they say when each was taken and in what units.
/// </summary>
internal sealed partial class InstrumentSettings
{
    private const string Gap = @"[""\s:=,;|]+";
    private const string Amount = @"\s*(?:[(\[](?<unit>[^)\]]+)[)\]])?" + Gap + @"(?:CH\d:\s*)?(?<number>[-+]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)"
        + @"(?: ?(?<unit>\p{L}[\p{L}/]*)(?![\p{L}\d]*\s*[:=]))?";

    public InstrumentSettings(DataBlock block)
    {
        TableLine? above = null;
        foreach (TableLine line in block.Header)
        {
            string text = line.IsComment(block.Separator) ? line.Remark : line.Text;
            // In a file that commas divide, none is a decimal mark.
            string amounts = block.Separator == ',' ? text.Replace(',', ';') : text;
            Interval ??= Seconds(IntervalKey().Match(amounts)) ?? 1 / Hertz(RateKey().Match(amounts));
            Start ??= Seconds(StartKey().Match(amounts));
            OmitsTimes |= text.Contains("tInc", StringComparison.Ordinal);
            ReadUnits(line, text);
            ReadRigolColumns(above?.Fields(block.Separator) ?? [], line.Fields(block.Separator));
            above = line;
        }
        HasIncrementColumn = block.Header.Any(line => line.Fields(block.Separator).Skip(1).Contains("Increment"));
        IsKeysight = block.Header.Any(line => line.Text.StartsWith("x-axis", StringComparison.Ordinal));
    }

    /// <summary>The seconds between samples, and the time of sample 0.</summary>
    public double? Interval { get; private set; }

    public double? Start { get; private set; }

    /// <summary>Rigol's older layout, whose first column counts the samples.</summary>
    public bool HasIncrementColumn { get; }

    /// <summary>Rigol's newer layout, which may have no column of times.</summary>
    public bool OmitsTimes { get; }

    /// <summary>These scopes leave a channel empty where it has no sample, at either end of the screen.</summary>
    public bool IsKeysight { get; }

    public List<StatedUnit> TimeUnits { get; } = [];

    /// <summary>One for each channel, in order.</summary>
    public List<StatedUnit> ChannelUnits { get; } = [];

    /// <summary>Whether a line is a setting and its value, and so neither a row nor the columns' names.</summary>
    public static bool IsSetting(string text) => Setting().IsMatch(text);

    public static bool StatesUnits(string text) => UnitsKey().IsMatch(text);

    private static double? Seconds(Match setting)
    {
        string unit = setting.Groups["unit"].Value;
        double? size = unit == "" ? 1 : Unit.Parse(unit) is { Quantity: Quantity.Time, IsKnown: true } known ? known.Size : null;
        return Field.Number(setting.Groups["number"].Value) * size;
    }

    private static double? Hertz(Match setting)
    {
        Match unit = RateUnit().Match(setting.Groups["unit"].Value);
        double? size = !unit.Success ? null : unit.Groups[1].Value switch { "k" or "K" => 1e3, "M" => 1e6, "G" => 1e9, _ => 1 };
        return Field.Number(setting.Groups["number"].Value) * size;
    }

    private void ReadUnits(TableLine line, string text)
    {
        if (UnitsKey().Match(text) is not { Success: true } key)
        {
            return;
        }
        List<StatedUnit> units = key.Groups["time"].Success ? TimeUnits : ChannelUnits;
        foreach (string word in UnitWord().Matches(UnitsKey().Replace(text, " ")).Select(match => match.Groups[1].Value))
        {
            units.Add(new StatedUnit(Unit.Parse(word) ?? Unit.Unknown(word), line.Number));
        }
    }

    private void ReadRigolColumns(string[] names, string[] values)
    {
        double? Under(string name) => Field.Number(values.ElementAtOrDefault(Array.IndexOf(names, name)) ?? "");
        if (Under("Increment") is { } interval && Under("Start") is { } start)
        {
            (Interval, Start) = (interval, start);
        }
    }

    [GeneratedRegex(
        """
        ^"?(\p{L}[^,;\t|:=]*[:=](?!\d+[,;\t|])
          |(x-axis|record|sampl(e|ing)\s(interval|rate|period|count)|horizontal|vertical|trigger|probe|model|serial|firmware|software
            |segments?|source|channel|points|point\sformat|pt\sfmt|waveform\stype|zero\sindex|yzero|label|gating|attenuation|gain|offset
            |time\s?base|memory|date|run|shot|test|version|revision|lecroy\w*|[xy]\s?units?|units?)\b)
        """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Setting();

    [GeneratedRegex(@"\b(?:sampl(?:e|ing) (?:interval|period)|xinc|tinc|dt|increment|time step)" + Amount, RegexOptions.IgnoreCase)]
    private static partial Regex IntervalKey();

    [GeneratedRegex(@"\b(?:sampl(?:e|ing) (?:rate|frequency)|fs)" + Amount, RegexOptions.IgnoreCase)]
    private static partial Regex RateKey();

    [GeneratedRegex(@"\b(?:xorg|t0|xzero)" + Amount, RegexOptions.IgnoreCase)]
    private static partial Regex StartKey();

    [GeneratedRegex("^(?:([kKMG]?)(?:Hz|Sa?/s|SPS))?$")]
    private static partial Regex RateUnit();

    [GeneratedRegex(@"\b(?:(?<time>Horizontal |X)|Vertical |Y)Units?\b", RegexOptions.IgnoreCase)]
    private static partial Regex UnitsKey();

    [GeneratedRegex(@"(?:CH\d:\s*)?([^""\s:=,;|]+)")]
    private static partial Regex UnitWord();
}

/// <summary>A unit, and the line that gives it.</summary>
internal sealed record StatedUnit(Unit Unit, int Line);
