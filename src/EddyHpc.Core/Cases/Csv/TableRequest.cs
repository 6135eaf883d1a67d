using EddyHpc.Cases.Text;

namespace EddyHpc.Cases.Csv;

/// <summary>What a case wants of a CSV file.</summary>
/// <param name="Names">The columns wanted, in their usual order.</param>
/// <param name="Columns">Their numbers from 0, if the case gives them. A waveform may give its value's alone.</param>
/// <param name="Units">Their units, if the case gives them in place of the header's.</param>
internal sealed record TableRequest(string[] Names, int[]? Columns = null, Unit[]? Units = null)
{
    public bool IsWaveform => Names[0] == "time";

    public bool IsPoints => Names[0] == "x";

    /// <summary>Reads the keys columns and units.</summary>
    public static TableRequest Read(Section table, string[] names)
    {
        var request = new TableRequest(names);
        if (table.Has("columns"))
        {
            var limits = new Limits(value => value is >= 1 and <= 10_000 && double.IsInteger(value),
                "column numbers, counted from 1");
            int count = request.IsWaveform && table["columns"].List is null or [_] ? 1 : names.Length;
            request = request with { Columns = [.. table.Numbers("columns", limits, count).Select(number => (int)number - 1)] };
        }
        return table.Has("units") ? request with { Units = request.ReadUnits(table) } : request;
    }

    public Quantity QuantityOf(int index) => Names[index] switch
    {
        "time" => Quantity.Time,
        "x" or "y" or "z" => Quantity.Length,
        _ => Quantity.Signal,
    };

    /// <summary>The key units as a message shows it.</summary>
    public string UnitsExample => IsWaveform ? "units = [\"ms\", \"A\"]" : $"units = [{string.Join(", ", Names.Select((_, i) => QuantityOf(i) == Quantity.Length ? "\"mm\"" : "1"))}]";

    private Unit[] ReadUnits(Section table)
    {
        Unit? UnitOf(TomlValue value, int index) => value.Content switch
        {
            string text when Unit.Parse(text) is { IsKnown: true } unit && unit.Quantity == QuantityOf(index) => unit,
            long size when Limits.Positive.Holds(size) => new Unit($"{size}", QuantityOf(index), size),
            double size when Limits.Positive.Holds(size) => new Unit($"{size:g6}", QuantityOf(index), size),
            _ => null,
        };
        Unit[] units = table["units"].List is { } list && list.Count == Names.Length ? [.. list.Select(UnitOf).OfType<Unit>()] : [];
        return units.Length == Names.Length
            ? units
            : throw table.Wrong("units",
            $"a unit, or its size in SI units, for each of {Wording.List(Names)}, as in {UnitsExample}");
    }
}
