using System.Text.RegularExpressions;

namespace EddyHpc.Cases.Csv;

/// <summary>A line of a table that is not blank, with its number in the file.</summary>
internal readonly partial record struct TableLine(int Number, ReadOnlyMemory<char> Content)
{
    /// <summary>In order of preference. A space stands for any run of spaces and tabs.</summary>
    public const string Separators = ";\t|, ";

    private const string Padding = " \u00A0\uFEFF\f";

    public string Text => Content.ToString();

    /// <summary>The text without its comment mark.</summary>
    public string Remark => CommentMark().Replace(Text, "").Trim();

    private bool HasOddQuotes => Content.Span.Count('"') % 2 == 1;

    private bool HoldsNumber => Text.Split([';', '\t', '|', ',', '"'], StringSplitOptions.TrimEntries).Any(Field.IsMeantAsNumber);

    public static List<TableLine> Of(string text)
    {
        List<TableLine> lines = new(text.AsSpan().Count('\n') + 1);
        foreach (Range range in text.AsSpan().Split('\n'))
        {
            lines.Add(new TableLine(lines.Count + 1, text.AsMemory(range).Trim(Padding)));
        }
        for (int first = 0; first < lines.Count; first++)
        {
            JoinBrokenLabels(lines, first);
        }
        lines.RemoveAll(line => !line.Content.Span.ContainsAnyExcept(Separators + "\""));
        return lines;
    }

    /// <summary>The fields of a text, without their quotes.</summary>
    public static string[] Split(ReadOnlySpan<char> text, char separator)
    {
        List<string> fields = [];
        bool isQuoted = false;
        for (int i = 0, start = 0; i <= text.Length; i++)
        {
            isQuoted ^= i < text.Length && text[i] == '"';
            bool endsField = i == text.Length
                || (!isQuoted && (separator == ' ' ? char.IsWhiteSpace(text[i]) : text[i] == separator));
            if (!endsField)
            {
                continue;
            }
            if (separator != ' ' || i > start)
            {
                fields.Add(text[start..i].Trim().Trim('"').Trim().ToString());
            }
            start = i + 1;
        }
        return [.. fields];
    }

    /// <summary>A spreadsheet's errors start with a comment mark too, and so does a row whose first field is empty.</summary>
    public bool IsComment(char separator)
    {
        if (!CommentMark().IsMatch(Content.Span) || Content.Span[0] == separator)
        {
            return false;
        }
        string[] fields = Split(Content.Span, separator);
        bool isRuleOrHeading = fields[0].All(c => c == '#') && !(fields.Length > 1 && fields[1..].All(Field.IsMeantAsNumber));
        return isRuleOrHeading || !Field.IsError(fields[0]);
    }

    /// <summary>The fields of a row, without a comment that follows its numbers.</summary>
    public string[] Fields(char separator)
    {
        ReadOnlySpan<char> text = Content.Span;
        if (text.Contains('#') && LateComment().Match(Text) is { Success: true } comment && !Field.IsError(comment.Groups[1].Value))
        {
            text = text[..comment.Index];
        }
        return Split(text, separator);
    }

    /// <summary>
    /// A spreadsheet saves a cell that holds a line break in quotes, over several lines. They become one, and the others blank.
    /// Lines with numbers are never joined, so that a stray quote cannot swallow rows.
    /// </summary>
    private static void JoinBrokenLabels(List<TableLine> lines, int first)
    {
        if (!lines[first].HasOddQuotes || lines.FindIndex(first + 1, line => line.HasOddQuotes) is not (> 0 and int last))
        {
            return;
        }
        List<TableLine> parts = lines[first..(last + 1)];
        string joined = string.Join(' ', parts.Select(line => line.Text));
        if (!parts.Exists(line => line.HoldsNumber) && WholeCells().IsMatch(joined))
        {
            for (int i = first; i <= last; i++)
            {
                lines[i] = lines[i] with { Content = i == first ? joined.AsMemory() : default };
            }
        }
    }

    /// <summary>Each quote opens or closes a cell, or is doubled inside one.</summary>
    [GeneratedRegex("""
        ^((?>\ *("[^"]*")+\ *|[^",;\t|]*)([,;\t|]|$))+$
        """)]
    private static partial Regex WholeCells();

    [GeneratedRegex(@"^(#+|%+|//+|!+|;+|\*+)")]
    private static partial Regex CommentMark();

    [GeneratedRegex(@"(?<=\d) +(#[^\s,;|]*)")]
    private static partial Regex LateComment();
}
