namespace EddyHpc.Cases.Text;

/// <summary>The table [parameters]. Each is a number, or a formula of the others.</summary>
internal sealed class Parameters
{
    private readonly OrderedDictionary<string, TomlValue> table;
    private readonly Dictionary<string, double> values = [];
    private readonly HashSet<string> pending = [];

    public Parameters(TomlValue document)
    {
        TomlValue? given = document.Table!.GetValueOrDefault("parameters");
        table = given is null ? [] : given.Table ?? throw new InputException(given.Place, "parameters must be a table, written [parameters].");
        foreach ((string name, TomlValue value) in table)
        {
            _ = Formula.IsName(name) ? ValueOf(name, value.Place) : throw new InputException(
                value.Place, $"{Wording.Quote(name)} cannot name a parameter. Use letters, digits and _, start with a letter, and leave pi and the functions their names.");
        }
    }

    public IEnumerable<(string Name, double Value)> All => table.Keys.Select(name => (name, values[name]));

    public double Evaluate(string formula, string place) => Formula.Evaluate(formula, place, name => ValueOf(name, place));

    public double ValueOf(string name, string place)
    {
        if (values.TryGetValue(name, out double known))
        {
            return known;
        }
        if (!table.TryGetValue(name, out TomlValue? given))
        {
            string remedy = table.Count == 0 ? "Write a number, or define it in [parameters]." : Wording.Suggest(name, table.Keys);
            throw new InputException(place, $"a number is needed here, and there is no parameter {Wording.Quote(name)}. {remedy}");
        }
        if (!pending.Add(name))
        {
            throw new InputException(given.Place, $"the parameter {name} depends on itself. Give it, or one that it uses, a number.");
        }
        return values[name] = given.Content switch
        {
            long whole => whole,
            double number when double.IsFinite(number) => number,
            string formula => Evaluate(formula, given.Place),
            _ => throw new InputException(given.Place, $"the parameter {name} must be a number, or a formula in quotes."),
        };
    }

    /// <summary>The parameters that a part of the case may depend on, directly or through others.</summary>
    public HashSet<string> UsedIn(TomlValue part)
    {
        IEnumerable<TomlValue> inner = part.Content is string text
            ? Formula.NamesIn(text).Where(table.ContainsKey).Select(name => table[name])
            : part.List ?? (IEnumerable<TomlValue>?)part.Table?.Values ?? [];
        return [.. Formula.NamesIn(part.Content as string ?? "").Where(table.ContainsKey), .. inner.SelectMany(UsedIn)];
    }
}
