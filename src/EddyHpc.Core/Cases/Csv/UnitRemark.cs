using System.Text.RegularExpressions;

namespace EddyHpc.Cases.Csv;

/// <summary>A unit that a title or comment gives in passing, as in "all lengths in mm" or "time unit: us".</summary>
/// <param name="Stated">The unit and its line.</param>
/// <param name="Subject">The word before it, in lower case; empty if there is none.</param>
internal sealed partial record UnitRemark(StatedUnit Stated, string Subject)
{
    /// <summary>Whether it surely speaks of the columns, and not of something else that was measured.</summary>
    public bool IsAboutColumns => Subject == "" || ColumnWord().IsMatch(Subject);

    public static IEnumerable<UnitRemark> In(TableLine line)
    {
        string text = line.Remark;
        bool keepsCase = text.Any(char.IsLower);
        Match[] words = Word().Matches(text).ToArray();
        bool listsUnits = false;
        for (int i = 0; i < words.Length; i++)
        {
            string word = words[i].Value, before = text[(i == 0 ? 0 : words[i - 1].Index + words[i - 1].Length)..words[i].Index];
            string previous = i == 0 ? "" : words[i - 1].Value.ToLowerInvariant();
            listsUnits |= previous is "unit" or "units";
            bool isLast = i == words.Length - 1;
            if (Unit.Parse(word, keepsCase) is not { } unit || word is "1" or "t"
                || (word.Equals("in", StringComparison.OrdinalIgnoreCase) && !isLast))
            {
                continue;
            }
            // In "5 ms" and "delay (ms): 5" the unit belongs to that number.
            bool followsNumber = previous.Length > 0 && char.IsDigit(previous[0]) && before.Trim() == "";
            bool isOfOther = followsNumber || OwnValue().IsMatch(text.AsSpan(words[i].Index + word.Length));
            string subject = words[..i].Select(match => match.Value.ToLowerInvariant())
                .LastOrDefault(earlier => !Filler().IsMatch(earlier)) ?? "";
            var remark = new UnitRemark(new StatedUnit(unit, line.Number),
                listsUnits && Unit.Parse(subject) is not null ? "" : subject);
            bool isMarked = previous == "in" || listsUnits || before.AsSpan().ContainsAny("([_");
            if (!isOfOther && (isMarked || (remark.IsAboutColumns && word.Length > 1 && (subject != "" || words.Length == 1))))
            {
                yield return remark;
            }
        }
    }

    /// <summary>Whether it bears on the column of that name and quantity.</summary>
    public bool Concerns(string name, Quantity quantity) =>
        Stated.Unit.Quantity == quantity && (quantity != Quantity.Length || Subject is not ("x" or "y" or "z") || Subject == name);

    [GeneratedRegex(@"\d[\d.]*(?:[eE][-+]?\d+)?|\p{L}[\p{L}\d]*")]
    private static partial Regex Word();

    [GeneratedRegex(@"^(/|[)\]]?[""\s]*[:=,;|\t][""\s]*[-+]?\.?\d|[)\]]\s+[-+]?\.?\d)")]
    private static partial Regex OwnValue();

    [GeneratedRegex("^(in|is|are|given|measured|expressed|all|the|units?)$")]
    private static partial Regex Filler();

    [GeneratedRegex("^(t|times?|zeit|[xyz]|xyz|lengths?|coordinates|coords|positions?|points|dimensions|data|values?|currents?|i|voltage|amplitude|signal)$")]
    private static partial Regex ColumnWord();
}
