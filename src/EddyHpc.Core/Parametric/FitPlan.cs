using System.Text.RegularExpressions;
using EddyHpc.Cases;
using EddyHpc.Cases.Text;

namespace EddyHpc.Parametric;

/// <summary>A parameter to find. The search moves its logarithm if it is positive, and else its share of the range.</summary>
internal sealed record Unknown(string Name, double Start, double Low, double High)
{
    public double ToVariable(double value) => Low > 0 ? Math.Log(value) : value / (High - Low);

    public double ToValue(double variable) => Math.Clamp(Low > 0 ? Math.Exp(variable) : variable * (High - Low), Low, High);

    /// <summary>The change of the value for a unit change of the variable.</summary>
    public double Scale(double value) => Low > 0 ? value : High - Low;
}

/// <summary>The table [fit].</summary>
internal sealed partial class FitPlan
{
    private readonly CaseContext context;
    private readonly Section table;
    private readonly bool namesReal;

    public FitPlan(CaseContext context)
    {
        this.context = context;
        table = context.Root.Table("fit")
            ?? throw new InputException(context.Root.Place, "the case has no [fit]. Add it, with dataset, file and vary.");
        Dataset = "/" + table.Text("dataset").TrimStart('/');
        namesReal = RealInHeader().IsMatch(TextDecoder.Decode(context.Files.Read(table.Text("file"), InputFiles.LargestTable, table["file"].Place), out _));
        Noise = table.Has("noise") ? table.Number("noise", Limits.Positive) : null;
        IsRelative = table.Flag("relative", false);
        Section vary = table["vary"].Table?.Count > 0 ? table.Table("vary")! : throw table.Wrong("vary", "each parameter's bounds, as in { depth = [0.001, 0.01] }");
        Unknowns = [.. vary.Keys.Select(name => Read(vary, name))];
    }

    public string Dataset { get; }
    public Unknown[] Unknowns { get; }

    public IEnumerable<string> Names => Unknowns.Select(unknown => unknown.Name);

    /// <summary>One standard deviation of the data, if it is known.</summary>
    public double? Noise { get; }

    /// <summary>Whether each point's misfit, and the noise, count as shares of its own size.</summary>
    public bool IsRelative { get; }

    public InputException Error(string key, string problem) => table.Error(key, problem);

    /// <summary>The data, with real and imaginary parts in turn. Collective.</summary>
    public double[] ReadData(bool isComplex)
    {
        double[][] columns = context.ReadTable(table, isComplex ? ["real", "imaginary"] : [namesReal ? "real" : "value"]).Columns;
        return [.. Enumerable.Range(0, columns[0].Length).SelectMany(row => columns.Select(column => column[row]))];
    }

    [GeneratedRegex(@"^[^#%\n]*\breal\b", RegexOptions.IgnoreCase | RegexOptions.Multiline)]
    private static partial Regex RealInHeader();

    private static Unknown Read(Section vary, string name)
    {
        (double start, double[] bounds) = (vary.Parameters.ValueOf(name, vary[name].Place), vary.Numbers(name, Limits.Any, 2));
        return bounds[0] < bounds[1] && start >= bounds[0] && start <= bounds[1]
            ? new Unknown(name, start, bounds[0], bounds[1])
            : throw vary.Wrong(name, $"a lower and a higher bound round its start in [parameters], which is {start:g6}");
    }
}
