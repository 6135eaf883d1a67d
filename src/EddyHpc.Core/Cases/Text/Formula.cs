using System.Globalization;
using System.Text.RegularExpressions;

namespace EddyHpc.Cases.Text;

/// <summary>Works out arithmetic: numbers, names, + − * / ^, brackets and a few functions. Nothing else can be run.</summary>
internal sealed partial class Formula
{
    private const int LongestText = 1000;

    // Angles are in degrees, as everywhere in a case.
    private static readonly Dictionary<string, Func<double, double>> Functions = new()
    {
        ["sqrt"] = Math.Sqrt,
        ["abs"] = Math.Abs,
        ["exp"] = Math.Exp,
        ["log"] = Math.Log,
        ["sin"] = degrees => double.SinPi(degrees / 180),
        ["cos"] = degrees => double.CosPi(degrees / 180),
        ["tan"] = degrees => double.TanPi(degrees / 180),
    };

    private readonly string text, place;
    private readonly Func<string, double> valueOf;
    private readonly Queue<string> tokens;

    private Formula(string text, string place, Func<string, double> valueOf) =>
        (this.text, this.place, this.valueOf, tokens) = (text, place, valueOf, new Queue<string>(Token().Matches(text).Select(match => match.Value)));

    public static bool IsName(string text) => Name().IsMatch(text) && text != "pi" && !Functions.ContainsKey(text);

    /// <summary>The names in a text, were it a formula.</summary>
    public static IEnumerable<string> NamesIn(string text) => Token().Matches(text).Select(match => match.Value).Where(IsName);

    public static double Evaluate(string text, string place, Func<string, double> valueOf)
    {
        var formula = new Formula(text, place, valueOf);
        double value = text.Length <= LongestText ? formula.Sum() : throw formula.Error($"it is longer than {LongestText} characters");
        return formula.tokens.TryPeek(out string? extra) ? throw formula.Error($"{Wording.Quote(extra)} follows without an operator, and a number takes no unit")
            : double.IsFinite(value) ? value : throw formula.Error("its value is not finite");
    }

    [GeneratedRegex(@"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[A-Za-z_][A-Za-z0-9_]*|\*\*|\S")]
    private static partial Regex Token();

    [GeneratedRegex(@"^[A-Za-z_][A-Za-z0-9_]*\z")]
    private static partial Regex Name();

    private InputException Error(string cause) => new(
        place,
        $"{Wording.Quote(text)} must be a number or a formula, but {cause}. A formula has numbers, [parameters], pi, + - * / ^, brackets, and {string.Join(", ", Functions.Keys)}.");

    private bool Takes(string token) => tokens.TryPeek(out string? next) && next == token && tokens.TryDequeue(out _);

    private double Sum()
    {
        double value = Product();
        while (tokens.TryPeek(out string? next) && next is "+" or "-")
        {
            value += tokens.Dequeue() == "+" ? Product() : -Product();
        }
        return value;
    }

    private double Product()
    {
        double value = Signed();
        while (tokens.TryPeek(out string? next) && next is "*" or "/")
        {
            value = tokens.Dequeue() == "*" ? value * Signed() : value / Signed();
        }
        return value;
    }

    /// <summary>A power binds more tightly than the sign before it, and groups from the right.</summary>
    private double Signed()
    {
        if (tokens.TryPeek(out string? sign) && sign is "-" or "+")
        {
            return tokens.Dequeue() == "-" ? -Signed() : Signed();
        }
        double value = Atom();
        return Takes("^") || Takes("**") ? Math.Pow(value, Signed()) : value;
    }

    private double Atom()
    {
        string token = tokens.TryDequeue(out string? next) ? next : throw Error("it ends too soon");
        if (token == "(")
        {
            double inner = Sum();
            return Takes(")") ? inner : throw Error("a bracket is not closed");
        }
        bool isCall = tokens.TryPeek(out string? after) && after == "(";
        return isCall && Functions.TryGetValue(token, out Func<double, double>? function) ? function(Atom())
            : token == "pi" ? Math.PI
            : IsName(token) && !isCall ? valueOf(token)
            : char.IsAsciiDigit(token[^1]) && !isCall && double.TryParse(token, CultureInfo.InvariantCulture, out double number) ? number
            : token is [>= '0' and <= '9', .., '.'] ? double.Parse(token, CultureInfo.InvariantCulture)
            : throw Error($"{Wording.Quote(token)} is not arithmetic");
    }
}
