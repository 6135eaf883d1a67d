namespace EddyHpc.Cases.Text;

/// <summary>
/// Reads one table of a case. It refuses unknown keys, wrong types and impossible values, with their lines,
/// and writes each default that it uses back into the table.
/// </summary>
internal sealed class Section
{
    private const int LongestName = 200;

    private readonly OrderedDictionary<string, TomlValue> table;
    private readonly string title;
    private readonly CaseKey described;

    /// <summary>The whole case.</summary>
    public Section(TomlValue document)
        : this(document, "", new Parameters(document), CaseKey.Root)
    {
    }

    private Section(TomlValue value, string title, Parameters parameters, CaseKey described)
    {
        (table, Place, this.title, Parameters, this.described) = (value.Table!, value.Place, title, parameters, described);
        if (table.Keys.FirstOrDefault(key => described[key] is null) is { } unknown)
        {
            string limit = unknown switch
            {
                "mu_r" or "mur" => " The relative permeability is named permeability.",
                "bh" or "b_h" or "bh_curve" => " A B-H curve is not taken, since the modes need linear materials. Give one permeability, and a saturation.",
                _ => "",
            };
            throw Error(unknown, $"unknown key {Wording.Quote(unknown)} in {Where}.{limit} {Wording.Suggest(unknown, described.Keys.Keys)}");
        }
        foreach (string required in described.Keys.Where(key => key.Value.IsRequired).Select(key => key.Key))
        {
            _ = this[required];
        }
    }

    public string Place { get; }

    public Parameters Parameters { get; }

    public IEnumerable<string> Keys => table.Keys;

    public bool Has(string key) => table.ContainsKey(key);

    public TomlValue this[string key] => table.GetValueOrDefault(key) ?? throw new InputException(Place, $"{Where} needs the key {Wording.Quote(key)}. Add it.");

    private string Where => title == "" ? "the case" : $"[{title}]";

    public InputException Error(string key, string problem) => new(table.GetValueOrDefault(key)?.Place ?? Place, problem);

    /// <summary>An error that quotes the key's value and says what it must be.</summary>
    public InputException Wrong(string key, string requirement) => Wrong(key, this[key], requirement);

    /// <summary>Narrows the keys to those of the kind that one of them names. If an override names it, the other kinds' keys are dropped.</summary>
    public void AllowForKind(string kindKey, string[] keys)
    {
        foreach (string key in table.Keys.Except(keys).ToArray())
        {
            if (!table[kindKey].IsOverride || table[key].IsOverride)
            {
                throw Error(key, $"{key} does not apply when {kindKey} is {table[kindKey]}. Remove it; the keys are: {Wording.List(keys)}.");
            }
            table.Remove(key);
        }
    }

    /// <summary>The one of several keys that is given. An override displaces the others.</summary>
    public string OneOf(params string[] keys)
    {
        if (keys.LastOrDefault(key => Has(key) && (table[key].IsOverride || table[key].Table?.Values.All(value => value.IsOverride) == true)) is { } chosen)
        {
            Array.ForEach([.. keys.Where(key => key != chosen)], key => table.Remove(key));
        }
        return keys.Where(Has).ToArray() switch
        {
            [string only] => only,
            [] => throw new InputException(Place, $"{Where} needs one of these keys: {Wording.List(keys)}. Add one."),
            var given => throw Error(given[^1], $"{Where} has both {given[0]} and {given[1]}. Keep one."),
        };
    }

    public Section? Table(string key) => !Has(key) ? null
        : table[key].Table is null ? throw Wrong(key, $"a table, written [{Path(key)}{(key == "waveform" ? ".NAME" : "")}]") : new Section(table[key], Path(key), Parameters, described[key]!);

    /// <summary>A table that has a default for every key.</summary>
    public Section TableOrDefaults(string key)
    {
        table.TryAdd(key, TomlValue.NewTable(Place));
        return Table(key)!;
    }

    public Section[] Tables(string key) => !Has(key) ? []
        : table[key].List is { } list && list.All(item => item.Table is not null) ? [.. list.Select(item => new Section(item, $"[{Path(key)}]", Parameters, described[key]!))]
        : throw Wrong(key, $"a list of tables, each written [[{Path(key)}]]");

    public string Text(string key, string? fallback = null) => Get(key, fallback).Content as string ?? throw Wrong(key, "text in quotes");

    /// <summary>A name that can also be a link in an HDF5 file.</summary>
    public string Name(string key = "name") => Text(key) is { Length: > 0 and <= LongestName } name and not "." && !name.Any(c => c == '/' || char.IsControl(c))
        ? name
        : throw Wrong(key, $"a name of 1 to {LongestName} characters, without a slash, and not a lone dot");

    /// <summary>One of the words that keys.txt lists.</summary>
    public string Choice(string key, string? fallback = null) => Choice(key, fallback, described[key]!.Choices);

    public string Choice(string key, string? fallback, string[] choices) => Text(key, fallback) is var text && choices.Contains(text)
        ? text
        : throw Error(key, $"unknown {key} {Wording.Quote(text)} in {Where}. {Wording.Suggest(text, choices)}");

    public bool Flag(string key, bool fallback) => Get(key, fallback).Content as bool? ?? throw Wrong(key, "true or false");

    public double Number(string key, Limits limits, double? fallback = null) => Number(key, Get(key, fallback), limits);

    /// <summary>A whole number, which may be written like 1e5.</summary>
    public int Integer(string key, int least, int most, int? fallback = null) =>
        (int)Number(
            key, Get(key, (long?)fallback),
            new Limits(value => value >= least && value <= most && double.IsInteger(value), $"a whole number from {least:N0} to {most:N0}"));

    /// <summary>A list of numbers. Where any count will do, a single number stands for a list of one.</summary>
    public double[] Numbers(string key, Limits limits, int? count = null, double[]? fallback = null) =>
        Numbers(key, Get(key, fallback?.Select(value => new TomlValue(value, Place)).ToList()), limits, count);

    public Vec3 Point(string key, Vec3? fallback = null) =>
        ToPoint(Numbers(key, Limits.Coordinate, 3, fallback is { } point ? [point.X, point.Y, point.Z] : null));

    public Vec3 Direction(string key, Vec3? fallback = null) =>
        Point(key, fallback) is { Length: > 1e-30 } direction ? direction.Unit : throw Wrong(key, "a direction that is not zero");

    public Vec3[] Points(string key, int least, int most) => this[key].List is { } list && list.Count >= least && list.Count <= most && list.All(item => item.List is not null)
        ? [.. list.Select(item => ToPoint(Numbers(key, item, Limits.Coordinate, 3)))]
        : throw Wrong(key, $"a list of {least:N0} to {most:N0} points, like [[0, 0, 0], [1, 0, 0]]");

    private static Vec3 ToPoint(double[] values) => new(values[0], values[1], values[2]);

    private string Path(string key) => title == "" ? key : $"{title.Trim('[', ']')}.{key}";

    private TomlValue Get(string key, object? fallback)
    {
        if (fallback is not null)
        {
            table.TryAdd(key, new TomlValue(fallback, Place));
        }
        return this[key];
    }

    private double Number(string key, TomlValue value, Limits limits)
    {
        if (value.Content is string formula && Parameters.All.Any())
        {
            return Number(key, value with { Content = Parameters.Evaluate(formula, value.Place) }, limits with { Description = $"{limits.Description}, which {value} is not" });
        }
        double? number = value.Content is string text ? Arithmetic(text) : value.Content is long whole ? whole : value.Content as double?;
        return number is { } found && limits.Holds(found) ? found : throw Wrong(key, value, limits.Description);
    }

    /// <summary>Without parameters, text that is no arithmetic is more likely a slip than a formula.</summary>
    private double? Arithmetic(string text)
    {
        try
        {
            return Parameters.Evaluate(text, Place);
        }
        catch (InputException)
        {
            return null;
        }
    }

    private double[] Numbers(string key, TomlValue value, Limits limits, int? count)
    {
        const int LongestList = 100_000;
        List<TomlValue> items = value.List ?? [value];
        return items.Count == count || (count is null && items.Count is > 0 and <= LongestList)
            ? [.. items.Select(item => Number(key, item, limits))]
            : throw Wrong(key, value, count is null ? $"a list of 1 to {LongestList:N0} numbers" : $"a list of {Wording.Count(count.Value, "number")}");
    }

    private InputException Wrong(string key, TomlValue value, string requirement)
    {
        string found = value.Table is null ? Wording.Printable(value.ToString()) : "a table";
        return new(value.Place, $"{key} in {Where} must be {requirement}; found {(found.Length > 60 ? found[..60] + "..." : found)}.");
    }
}

/// <summary>The values that a number may take. All are far inside the range of a double, so that no product overflows.</summary>
internal sealed record Limits(Func<double, bool> Holds, string Description)
{
    public static Limits Any { get; } = new(value => Math.Abs(value) <= 1e20, "a number of size at most 1e20");
    public static Limits Positive { get; } = Between(1e-20, 1e20);
    public static Limits PositiveOrZero { get; } = Positive.OrZero();
    public static Limits Coordinate { get; } = new(value => Math.Abs(value) <= 1e6, "a number of metres, of size at most 1e6");
    public static Limits Length { get; } = new(value => value is >= 1e-9 and <= 1e6, "a positive number of metres, from 1e-9 to 1e6");

    public static Limits Between(double least, double most) =>
        new(value => value >= least && value <= most, FormattableString.Invariant($"a {(least > 0 ? "positive " : "")}number from {least:g6} to {most:g6}"));

    public Limits OrZero() => new(value => value == 0 || Holds(value), $"0 or {Description}");
}
