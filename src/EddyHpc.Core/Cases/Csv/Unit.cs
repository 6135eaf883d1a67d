using System.Text.RegularExpressions;

namespace EddyHpc.Cases.Csv;

/// <summary>What a column measures. A signal is a waveform's value: a current, a voltage, a field or a pure number.</summary>
internal enum Quantity
{
    Unknown,
    Time,
    Length,
    Signal,
}

/// <summary>A unit as a file spells it, and its size in SI units; NaN for one that cannot be converted.</summary>
internal sealed partial record Unit(string Text, Quantity Quantity, double Size)
{
    private static readonly Dictionary<string, double> Prefixes = new()
    {
        [""] = 1,
        ["mega"] = 1e6,
        ["k"] = 1e3,
        ["kilo"] = 1e3,
        ["d"] = 1e-1,
        ["c"] = 1e-2,
        ["centi"] = 1e-2,
        ["m"] = 1e-3,
        ["milli"] = 1e-3,
        ["u"] = 1e-6,
        ["micro"] = 1e-6,
        ["n"] = 1e-9,
        ["nano"] = 1e-9,
        ["p"] = 1e-12,
        ["pico"] = 1e-12,
    };

    public bool IsKnown => !double.IsNaN(Size);

    public static Unit Unknown(string text) => new(text, Quantity.Unknown, double.NaN);

    /// <summary>The unit that a word stands for; null if it is no unit.</summary>
    /// <param name="text">The word.</param>
    /// <param name="keepsCase">False in a line of capitals, where MA may be milliamperes.</param>
    public static Unit? Parse(string text, bool keepsCase = true)
    {
        string word = Plain(text);
        if (Seconds().Match(word) is { Success: true } time)
        {
            return new Unit(text, Quantity.Time, Prefixes[time.Groups[1].Value]);
        }
        if (Metres().Match(word) is { Success: true } length)
        {
            return new Unit(text, Quantity.Length, Prefixes[length.Groups[1].Value]);
        }
        if (Signals().Match(word) is { Success: true } signal)
        {
            bool isCapitalM = signal.Groups[1].Value == "m" && text[0] == 'M';
            double mega = keepsCase && char.IsUpper(text[1 % text.Length]) ? 1e6 : double.NaN;
            return new Unit(text, Quantity.Signal, isCapitalM ? mega : Prefixes[signal.Groups[1].Value]);
        }
        return word switch
        {
            "micron" or "microns" => new Unit(text, Quantity.Length, 1e-6),
            "%" or "percent" => new Unit(text, Quantity.Signal, 0.01),
            "-" or "1" or "a.u." or "au" or "arb." or "arb. units" or "pu" or "p.u." or "normalized" or "normalised" =>
                new Unit(text, Quantity.Signal, 1),
            _ when OtherTimes().IsMatch(word) => new Unit(text, Quantity.Time, double.NaN),
            _ when OtherLengths().IsMatch(word) => new Unit(text, Quantity.Length, double.NaN),
            _ when OtherSignals().IsMatch(word) => new Unit(text, Quantity.Signal, double.NaN),
            _ => null,
        };
    }

    /// <summary>In lower case, with u for either micro sign, and Latin letters for the Russian symbols.</summary>
    private static string Plain(string text) => text switch
    {
        "с" => "s",
        "мс" => "ms",
        "мкс" => "us",
        "нс" => "ns",
        "м" => "m",
        "см" => "cm",
        "мм" => "mm",
        "мкм" => "um",
        "А" or "В" => "a",
        "мА" or "мВ" => "ma",
        "кА" or "кВ" => "ka",
        _ => text.ToLowerInvariant().Replace('µ', 'u').Replace('μ', 'u').Replace("ω", "ohm", StringComparison.Ordinal),
    };

    [GeneratedRegex("^(|m|milli|u|micro|n|nano|p|pico)(?:s|secs?|seconds?)$")]
    private static partial Regex Seconds();

    [GeneratedRegex("^(|k|kilo|d|c|centi|m|milli|u|micro|n|nano|p)(?:m|met(?:er|re)s?)$")]
    private static partial Regex Metres();

    [GeneratedRegex("^(|mega|k|kilo|m|milli|u|micro|n|nano|p|pico)(?:a|amps?|amp[eè]res?|v|volts?|t|teslas?|ohms?)$")]
    private static partial Regex Signals();

    [GeneratedRegex("^(fs|ks|cs|mins?|minutes?|h|hrs?|hours?|days?|ticks?|cycles|millis|micros|nanos)$")]
    private static partial Regex OtherTimes();

    [GeneratedRegex("^(in|inch|inches|mils?|thou|ft|feet|foot|yd|px|deg|degrees?|rad)$")]
    private static partial Regex OtherLengths();

    [GeneratedRegex("^([km]?(g|gauss|oe)|db[mv]?|[km]?hz|[km]?w|counts|lsb|divs?)$")]
    private static partial Regex OtherSignals();
}
