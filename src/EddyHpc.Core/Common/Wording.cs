using System.Globalization;

namespace EddyHpc;

/// <summary>Pieces of messages for people.</summary>
internal static class Wording
{
    private const int LongestList = 40, LongestQuote = 60;

    /// <summary>Names the choice nearest to a wrong word, then all of them.</summary>
    public static string Suggest(string wrong, IEnumerable<string> choices)
    {
        string[] all = [.. choices.Distinct()];
        return all.Length == 0
            ? "None is defined."
            : $"Did you mean {Quote(Nearest(wrong, all))}? The choices are: {List(all)}.";
    }

    public static string Nearest(string wrong, IEnumerable<string> choices) => choices.MinBy(choice => EditDistance(wrong, choice))!;

    public static string List(IReadOnlyCollection<string> items) =>
        string.Join(", ", items.Take(LongestList).Select(Printable))
        + (items.Count > LongestList ? $" and {items.Count - LongestList} more" : "");

    public static string Quote(string text) =>
        $"\"{Printable(text.Length > LongestQuote ? text[..LongestQuote] + "..." : text)}\"";

    /// <summary>Keeps control characters in a file from acting on the terminal.</summary>
    public static string Printable(string text) => string.Concat(text.Select(c => char.IsControl(c) ? '?' : c));

    /// <summary>With each accented letter as one character. macOS writes it as two, which look the same.</summary>
    public static string Composed(string text)
    {
        try
        {
            return System.Text.Ascii.IsValid(text) ? text : text.Normalize();
        }
        catch (ArgumentException)
        {
            return text;
        }
    }

    public static string Count(long count, string noun) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    public static string Bytes(double bytes) => bytes switch
    {
        >= 1e12 => string.Create(CultureInfo.InvariantCulture, $"{bytes / 1e12:F2} TB"),
        >= 1e9 => string.Create(CultureInfo.InvariantCulture, $"{bytes / 1e9:F2} GB"),
        >= 1e7 => string.Create(CultureInfo.InvariantCulture, $"{bytes / 1e6:F0} MB"),
        >= 1e6 => string.Create(CultureInfo.InvariantCulture, $"{bytes / 1e6:F1} MB"),
        _ => string.Create(CultureInfo.InvariantCulture, $"{bytes / 1e3:F0} kB"),
    };

    public static string Duration(double seconds) => seconds switch
    {
        >= 7200 => string.Create(CultureInfo.InvariantCulture, $"{seconds / 3600:F1} h"),
        >= 120 => string.Create(CultureInfo.InvariantCulture, $"{seconds / 60:F0} min"),
        _ => string.Create(CultureInfo.InvariantCulture, $"{seconds:F0} s"),
    };

    /// <summary>Levenshtein's distance, ignoring case.</summary>
    private static int EditDistance(string a, string b)
    {
        int[] row = [.. Enumerable.Range(0, b.Length + 1)];
        foreach (char letter in a.Take(LongestQuote))
        {
            int diagonal = row[0]++;
            for (int j = 1; j <= b.Length; j++)
            {
                int replace = diagonal + (char.ToUpperInvariant(letter) == char.ToUpperInvariant(b[j - 1]) ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.Min(replace, Math.Min(row[j], row[j - 1]) + 1);
            }
        }
        return row[b.Length];
    }
}
