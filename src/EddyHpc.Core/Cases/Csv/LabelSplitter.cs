using System.Text.RegularExpressions;

namespace EddyHpc.Cases.Csv;

/// <summary>Cuts a line of a header into one label for each column, though it may be separated otherwise than the rows.</summary>
internal static partial class LabelSplitter
{
    /// <summary>The labels by column; null if the line does not match the columns.</summary>
    /// <param name="text">The line, without a comment mark.</param>
    /// <param name="block">The rows below it.</param>
    /// <param name="isWords">Whether only spaces divide the labels, so that they may as well be a sentence.</param>
    public static string[]? Split(string text, DataBlock block, out bool isWords)
    {
        text = Introduction().Replace(text, "");
        isWords = false;
        int needed = block.NumberColumns[^1] + 1;
        int[] filled = [.. Enumerable.Range(0, block.TypicalRow.Length).Where(column => block.TypicalRow[column] != "")];
        if (block.Separator != ' ' && TableLine.Split(text, block.Separator) is var own && own.Length >= needed)
        {
            return own;
        }
        foreach (char separator in ";\t|,")
        {
            string[] labels = [.. TableLine.Split(text, separator).Where(label => label != "")];
            if (labels.Length == filled.Length)
            {
                return Spread(labels, filled);
            }
        }
        isWords = true;
        string[][] cuts = [.. CutsAtSpaces(text)];
        // With spaces, a column of notes shows only in the rows that have one.
        return cuts.Where(labels => labels.Length == filled.Length).Select(labels => Spread(labels, filled)).FirstOrDefault()
            ?? cuts.FirstOrDefault(labels =>
                block.Separator == ' ' && labels.Length == filled.Length + 1 && Remarks().IsMatch(labels[^1]));
    }

    private static IEnumerable<string[]> CutsAtSpaces(string text)
    {
        string[] words = [.. Label().Matches(text).Select(match => match.Value.Trim('"'))];
        yield return WithUnitsJoined(words, word => word[0] is '(' or '[' or '{' or '<');
        yield return WithUnitsJoined(words,
            word => word[0] is '(' or '[' or '{' or '<' || (word != "t" && Unit.Parse(word) is not null));
        yield return words;
        yield return WideGap().Split(text);
        yield return AfterBracket().Split(text);
    }

    /// <summary>Joins each unit to the name before it, also across "/" and "in".</summary>
    private static string[] WithUnitsJoined(string[] words, Func<string, bool> isUnit)
    {
        List<string> labels = [];
        bool awaitsUnit = false;
        foreach (string word in words.Where(word => word != ""))
        {
            bool announcesUnit = word is "/" or "in";
            if (labels.Count > 0 && (awaitsUnit || announcesUnit || word[0] == '/' || isUnit(word)))
            {
                labels[^1] += $" {word}";
            }
            else
            {
                labels.Add(word);
            }
            awaitsUnit = announcesUnit;
        }
        return [.. labels];
    }

    private static string[] Spread(string[] labels, int[] columns)
    {
        string[] spread = [.. Enumerable.Repeat("", columns[^1] + 1)];
        foreach ((int column, string label) in columns.Zip(labels))
        {
            spread[column] = label;
        }
        return spread;
    }

    [GeneratedRegex(@"^(?i:columns?|cols|fields|variables|format|header|order)\s*[:=]\s*")]
    private static partial Regex Introduction();

    [GeneratedRegex("""
        "[^"]*"|(\([^()]*\)|\[[^\[\]]*\]|\S)+
        """)]
    private static partial Regex Label();

    [GeneratedRegex(@"\s{2,}")]
    private static partial Regex WideGap();

    [GeneratedRegex(@"(?<=[)\]])\s+")]
    private static partial Regex AfterBracket();

    [GeneratedRegex(@"^(?i:notes?|comments?|remarks?|labels?|names?|[(\[]?-?[)\]]?)$")]
    private static partial Regex Remarks();
}
