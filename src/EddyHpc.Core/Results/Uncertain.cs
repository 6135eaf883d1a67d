using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;

namespace EddyHpc.Results;

/// <summary>Reads the errors of results, and writes a value with only the digits that its error leaves it. NaN is an unknown error.</summary>
internal static class Uncertain
{
    /// <summary>The errors of some rows of a dataset, with real and imaginary parts in turn.</summary>
    public static double[] Errors(this ResultsFile results, string path, Range? rows = null)
    {
        Analyses.Dataset dataset = results.File.Describe(path);
        (int first, int count) = (rows ?? ..).GetOffsetAndLength(dataset.Shape[0]);
        return results.Contains(ErrorReport.Group + path)
            ? results.File.Read(ErrorReport.Group + path, first, count)
            : [.. Enumerable.Repeat(double.NaN, count * (int)dataset.RowLength)];
    }

    public static Complex[] ComplexErrors(this ResultsFile results, string path, Range? rows = null) =>
        MemoryMarshal.Cast<double, Complex>(results.Errors(path, rows)).ToArray();

    /// <summary>The errors of one column of a transient at some samples. One row of errors may serve them all.</summary>
    public static double[] SeriesErrors(this ResultsFile results, string path, int column, IEnumerable<int> samples)
    {
        if (!results.Contains(ErrorReport.Group + path))
        {
            return [.. samples.Select(_ => double.NaN)];
        }
        (double[] errors, int rows) = (results.Read(ErrorReport.Group + path), results.Shape(ErrorReport.Group + path)[0]);
        return [.. samples.Select(sample => errors[(rows == 1 ? 0 : sample) * (errors.Length / rows) + column])];
    }

    /// <summary>Such as 20.55 ± 0.14, or (1.367 ± 0.005)e-4.</summary>
    public static string Text(double value, double error)
    {
        if (!(error > 0) || !double.IsFinite(value))
        {
            return $"{value:g5}";
        }
        // An error that starts with 1 or 2 keeps a second digit.
        int last = (int)Math.Floor(Math.Log10(error / 2.95)), leading = (int)Math.Floor(Math.Log10(Math.Max(Math.Abs(value), error)));
        int exponent = leading is >= -3 and <= 5 && last <= 0 ? 0 : leading;
        string Digits(double number) => (Math.Round(number / Math.Pow(10, last)) * Math.Pow(10, last - exponent) + 0.0).ToString($"F{Math.Max(exponent - last, 0)}", CultureInfo.InvariantCulture);
        return exponent == 0 ? $"{Digits(value)} ± {Digits(error)}" : $"({Digits(value)} ± {Digits(error)})e{exponent}";
    }

    public static string Text(Complex value, Complex error)
    {
        static string Bracketed(string text) => text.Contains('±', StringComparison.Ordinal) && !text.StartsWith('(') ? $"({text})" : text;
        string imaginary = Bracketed(Text(Math.Abs(value.Imaginary), error.Imaginary));
        return $"{Bracketed(Text(value.Real, error.Real))} {(value.Imaginary < 0 ? '-' : '+')} {imaginary}j";
    }

    /// <summary>The value to the second digit of its error.</summary>
    public static double Rounded(double value, double error)
    {
        if (!(error > 0) || !double.IsFinite(value))
        {
            return value;
        }
        // Powers of ten are exact up to 1e22, so the result is the double nearest to the decimal, and prints as that.
        int places = 1 - (int)Math.Floor(Math.Log10(error));
        double scale = Math.Pow(10, Math.Abs(places)), whole = Math.Round(places >= 0 ? value * scale : value / scale) + 0.0;
        return Math.Abs(places) > 22 ? double.Parse(FormattableString.Invariant($"{whole:F0}e{-places}"), CultureInfo.InvariantCulture)
            : places >= 0 ? whole / scale : whole * scale;
    }

    /// <summary>An error as a field of a table, which is empty if it is unknown.</summary>
    public static object Field(double error) => double.IsNaN(error) ? "" : Rounded(error, error);
}
