using System.Globalization;
using System.Text.RegularExpressions;

namespace EddyHpc.Circuits;

/// <summary>One line of a netlist with its continuations, as words that are taken in turn.</summary>
/// <param name="text">Without comments.</param>
/// <param name="place">For messages.</param>
/// <param name="evaluate">Gives the value of a formula at a place.</param>
internal sealed partial class SpiceLine(string text, string place, Func<string, string, double> evaluate)
{
    private static readonly (string Suffix, double Factor)[] Scales =
    [
        ("meg", 1e6), ("mil", 25.4e-6), ("t", 1e12), ("g", 1e9), ("k", 1e3), ("m", 1e-3),
        ("u", 1e-6), ("µ", 1e-6), ("μ", 1e-6), ("n", 1e-9), ("p", 1e-12), ("f", 1e-15),
    ];

    private readonly Queue<string> words = new(Words().Matches(text).Select(match => match.Value));

    public string Place => place;

    public bool IsAtEnd => words.Count == 0;

    public bool IsAtNumber => words.TryPeek(out string? word) && (word[0] == '{' || Numeral().IsMatch(word));

    public InputException Error(string problem) => new(place, $"{Wording.Quote(text.Trim())}: {problem}");

    public string Word(string what) => words.TryDequeue(out string? word) ? word : throw Error($"the line ends before {what}. Add it.");

    /// <summary>Takes the next word if it is this one, in any case.</summary>
    public bool Takes(string keyword) =>
        words.TryPeek(out string? word) && word.Equals(keyword, StringComparison.OrdinalIgnoreCase) && words.TryDequeue(out _);

    /// <summary>Letters after a number and its suffix are a unit, which SPICE passes over.</summary>
    public double Number(string what)
    {
        string word = Word(what);
        if (word is ['{', .. var formula, '}'])
        {
            return evaluate(formula, place);
        }
        Match match = Numeral().Match(word);
        string letters = match.Groups[2].Value.ToLowerInvariant();
        double factor = Scales.FirstOrDefault(scale => letters.StartsWith(scale.Suffix, StringComparison.Ordinal), ("", 1)).Item2;
        double value = match.Success ? double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture) * factor : double.NaN;
        return Math.Abs(value) <= 1e20 ? value : throw Error($"{what} must be a number such as 4.7k or 100u; found {Wording.Quote(word)}.");
    }

    /// <summary>All the numbers that come next.</summary>
    public double[] Numbers(string what)
    {
        List<double> numbers = [];
        while (IsAtNumber)
        {
            numbers.Add(Number(what));
        }
        return [.. numbers];
    }

    public void RequireEnd(string form)
    {
        if (!IsAtEnd)
        {
            throw Error($"{Wording.Quote(words.Peek())} is not understood. Write the line as {form}.");
        }
    }

    [GeneratedRegex(@"\{[^}]*\}|[^\s,=()]+")]
    private static partial Regex Words();

    [GeneratedRegex(@"^([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)([a-zA-Zµμ\u03A9\u2126]*)$")]
    private static partial Regex Numeral();
}
