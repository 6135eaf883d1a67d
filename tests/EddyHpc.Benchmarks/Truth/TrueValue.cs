using System.Globalization;
using System.Numerics;

namespace EddyHpc.Benchmarks.Truth;

/// <summary>An entry of a dataset, as known from elsewhere. A part that is null is not judged.</summary>
/// <param name="Path">The dataset.</param>
/// <param name="Index">The entry.</param>
/// <param name="Real">Its real part.</param>
/// <param name="Imaginary">Its imaginary part.</param>
/// <param name="Scale">What its error is relative to, if not itself.</param>
internal sealed record TrueValue(string Path, int[] Index, double? Real, double? Imaginary, double? Scale = null)
{
    /// <summary>The cases name each closed crack "crack".</summary>
    public bool IsOfCrack => Path.StartsWith("/crack/", StringComparison.Ordinal);

    /// <summary>The rows of a truth.csv.</summary>
    public static TrueValue[] Read(string file)
    {
        static double? Number(string text) => double.TryParse(text, CultureInfo.InvariantCulture, out double value) ? value : null;
        return
        [
            .. File.ReadLines(file).Skip(1).Select(line => line.Split(',')).Select(row => new TrueValue(
                row[0], [.. row[1].Split(' ').Select(index => (int)Number(index)!)], Number(row[2]), Number(row[3]), Number(row[4]))),
        ];
    }

    /// <summary>Writes a truth.csv.</summary>
    public static void Write(string file, IEnumerable<TrueValue> values)
    {
        static string Text(double? number) => number?.ToString("G8", CultureInfo.InvariantCulture) ?? "";
        static string Row(TrueValue value) => string.Join(
            ',', value.Path, string.Join(' ', value.Index), Text(value.Real), Text(value.Imaginary),
            value.Scale is null ? "itself" : Text(value.Scale));
        File.WriteAllLines(file, ["dataset,index,real,imaginary,relative_to", .. values.Select(Row)]);
    }

    /// <summary>The true error of a run's value, and the one that the run states.</summary>
    public Verdict Judge(ResultsFile results)
    {
        Complex Entry(string path)
        {
            (int[] shape, bool isComplex) = (results.Shape(path), results.File.Describe(path).IsComplex);
            // The errors of an evenly stepped transient have one row.
            int flat = Index.Select((index, axis) => Math.Min(index, shape[axis] - 1)).Zip(shape).Aggregate(0, (sum, axis) => sum * axis.Second + axis.First);
            Complex value = isComplex ? results.ReadComplex(path)[flat] : results.Read(path)[flat];
            return new Complex(Real is null ? 0 : value.Real, Imaginary is null ? 0 : value.Imaginary);
        }
        var known = new Complex(Real ?? 0, Imaginary ?? 0);
        double scale = Scale ?? known.Magnitude;
        double error = (Entry(Path) - known).Magnitude / scale;
        // Max passes over a NaN.
        return new Verdict(double.IsNaN(error) ? double.PositiveInfinity : error, Entry($"/error{Path}").Magnitude / scale);
    }
}

/// <summary>A value's true and stated errors, both relative.</summary>
internal readonly record struct Verdict(double True, double Stated)
{
    public bool IsCovered => Stated >= True;

    public double Ratio => Stated == True ? 1 : Stated / True;
}
