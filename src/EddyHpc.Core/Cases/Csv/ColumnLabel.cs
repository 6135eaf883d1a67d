using System.Text.RegularExpressions;

namespace EddyHpc.Cases.Csv;

/// <summary>What one field of a header says of its column.</summary>
/// <param name="Text">As it stands in the file.</param>
/// <param name="Words">The name's words, in lower case.</param>
/// <param name="Unit">The unit, if it gives one.</param>
internal sealed partial record ColumnLabel(string Text, string[] Words, Unit? Unit)
{
    private static readonly string[] TimeWords = ["time", "times", "zeit", "temps", "tiempo", "tempo", "tijd", "tid",
        "czas", "время", "时间", "時間"];
    private static readonly string[] IndexWords = ["index", "idx", "sequence", "counter", "sample", "samples", "point",
        "n", "no", "nr", "row", "id"];
    private static readonly string[] SignalWords = ["value", "values", "current", "voltage", "amplitude", "ampl",
        "signal", "field", "wert", "strom"];
    private static readonly string[] PolarWords = ["r", "rho", "theta", "phi", "radius", "angle", "ρ", "θ", "φ"];
    private static readonly string[] PhaseWords = ["phase", "arg", "angle", "theta", "phi", "θ", "φ"];

    public bool IsIndex => Words is [_] or [_, "number" or "no" or "index"] && IndexWords.Contains(Words[0]) && Unit is null;

    public bool IsPolar => Words.Length > 0 && PolarWords.Contains(Words[0]);

    public bool IsPhase => Words.Any(PhaseWords.Contains) && !Words.Contains("in");

    public bool NamesSignal =>
        Words.Any(SignalWords.Contains) || Words is ["i" or "v" or "u" or "b", ..] || Channel().IsMatch(Text);

    /// <summary>Whether it is more than some word: a name or unit that bears on how the table is read.</summary>
    public bool IsTelling => Unit is { Quantity: not Quantity.Unknown } || IsIndex || IsPolar || Words is ["value" or "real" or "imaginary"]
        || AxisClaim > 0;

    /// <summary>How strongly it claims to be the time or a coordinate.</summary>
    public int AxisClaim => Claim("time") + Claim("x") + Claim("y") + Claim("z");

    /// <param name="text">The field.</param>
    /// <param name="keepsCase">False if its line is all in capitals.</param>
    public static ColumnLabel Parse(string text, bool keepsCase)
    {
        if (SpiceProbe().Match(text) is { Success: true } probe)
        {
            // I(mA) has a unit, but I(L1) and V(g) name a part and a node.
            string inside = probe.Groups[2].Value;
            bool isUnit = Unit.Parse(inside) is { Quantity: Quantity.Signal }
                && inside.Contains(probe.Groups[1].Value == "I" ? 'A' : 'V');
            return new ColumnLabel(text, ["signal"], isUnit ? Unit.Parse(inside, keepsCase) : null);
        }
        Unit[] bracketed =
        [
            .. from match in Bracketed().Matches(text)
               let inside = match.Groups[1].Value.Trim()
               where inside is not ("" or "t") && !Channel().IsMatch(inside)
               select Unit.Parse(inside.StartsWith("in ", StringComparison.Ordinal) ? inside[3..] : inside, keepsCase)
                   ?? Unit.Unknown(inside),
        ];
        string name = Bracketed().Replace(text, " ").Trim();
        List<string> words = [.. Word().Matches(name).Select(match => match.Value)];
        Unit? unit = bracketed.FirstOrDefault(found => found.Quantity != Quantity.Unknown) ?? bracketed.FirstOrDefault();
        unit ??= Factor().Match(name) is { Success: true } factor ? Unit.Unknown(factor.Value) : TakeUnit(name, words, keepsCase);
        return new ColumnLabel(text, [.. words.Select(word => word.ToLowerInvariant())], unit);
    }

    /// <summary>How strongly it claims to be the column of that name: 0 for not at all.</summary>
    public int Claim(string name)
    {
        string[] spellings = name switch
        {
            "time" => TimeWords,
            "real" => [name, "re"],
            "imaginary" => [name, "imag", "im"],
            _ => [name],
        };
        if (Words.Any(spellings.Contains))
        {
            return Words.Length == 1 ? 4 : 3;
        }
        if (name != "time")
        {
            return 0;
        }
        bool isOtherQuantity = Unit is { Quantity: not Quantity.Time };
        return Words is ["t", ..] && !isOtherQuantity ? 2 : Unit?.Quantity == Quantity.Time ? 1 : 0;
    }

    /// <summary>Finds a unit without brackets, as in time_ms, t / ms, "x in mm" or timeMs, and removes it from the words.</summary>
    private static Unit? TakeUnit(string name, List<string> words, bool keepsCase)
    {
        if (words is [var only] && Unit.Parse(only, keepsCase) is { } alone && only is not ("t" or "T"))
        {
            words.Clear();
            return alone;
        }
        for (int i = words.Count - 1; i > 0; i--)
        {
            bool isAnnounced = (words[i - 1] == "in" && i > 1) || (i == words.Count - 1 && name.Contains('/'));
            bool isOfAxis = words[0].ToLowerInvariant() is "time" or "t" or "x" or "y" or "z";
            // A lone letter is as likely a subscript, as in I_s or "Channel A".
            bool isSubscript = words[i].Length == 1 && words[i] != "%" && !isAnnounced && !isOfAxis;
            Unit? unit = isSubscript ? null : Unit.Parse(words[i], keepsCase);
            if (unit is null && isAnnounced && isOfAxis)
            {
                unit = Unit.Unknown(words[i]);
            }
            if (unit is not null)
            {
                int start = words[i - 1] == "in" && i > 1 ? i - 1 : i;
                words.RemoveRange(start, i + 1 - start);
                return unit;
            }
        }
        if (words.Count > 0 && Joined().Match(words[^1]) is { Success: true } joined
            && Unit.Parse(joined.Groups[2].Value, keepsCase) is { } last)
        {
            words[^1] = joined.Groups[1].Value;
            return last;
        }
        return null;
    }

    [GeneratedRegex(@"^-?([IV])[a-z]?\(([^()]*)\)")]
    private static partial Regex SpiceProbe();

    [GeneratedRegex(@"[(\[{<]([^()\[\]{}<>]*)[)\]}>]")]
    private static partial Regex Bracketed();

    [GeneratedRegex(@"[\p{L}\d]+|%")]
    private static partial Regex Word();

    [GeneratedRegex(@"^(?i:c|ch|chan|channel|math|ref) ?(\d+|[A-H]\b)")]
    private static partial Regex Channel();

    [GeneratedRegex(@"(?<![\p{L}\d])(1[eE][-+]?\d+|10\^.+|[x×*] ?10+\b.*|10+ ?\p{L}{1,2}$)")]
    private static partial Regex Factor();

    [GeneratedRegex(@"^((?i:time|current|voltage|value|ch\d|[txyz])|(?i:[iuvb])(?=\p{L}[AVT]$))(\p{L}{2,})$")]
    private static partial Regex Joined();
}
