using System.Globalization;
using EddyHpc.Cases.Text;

namespace EddyHpc.Cases;

/// <summary>Numbers given as a list, or in equal ratios as { from, to, count }.</summary>
internal static class NumberSeries
{
    public static double[] Read(Section table, string key, Limits limits)
    {
        if (table[key].Table is null)
        {
            return table.Numbers(key, limits);
        }
        Section series = table.Table(key)!;
        var ends = new Limits(value => value > 0 && limits.Holds(value), "a positive number, since the series goes in equal ratios");
        (double from, double to, int count) = (series.Number("from", ends), series.Number("to", ends), series.Integer("count", 2, 100_000));
        double Term(int index) => AsTyped(from * Math.Pow(to / from, index / (count - 1.0)));
        return [from, .. Enumerable.Range(1, count - 2).Select(Term), to];
    }

    /// <summary>Rounding to 14 digits lets the decades of a series be what a user types.</summary>
    public static double AsTyped(double value) => double.Parse($"{value:e13}", CultureInfo.CurrentCulture);
}
