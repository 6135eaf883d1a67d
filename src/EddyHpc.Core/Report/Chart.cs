using System.Numerics;

namespace EddyHpc.Report;

/// <summary>A part of the report. Its charts have one frame for each combination of its choices, the last choice fastest.</summary>
internal sealed record ReportSection(string Title, string Note, Choice[] Choices, Chart[] Charts, string[][]? Table = null)
{
    public Picture[] Pictures { get; init; } = [];
}

internal sealed record Choice(string Label, string[] Options, int Selected);

/// <summary>A quantity and its SI unit. The page picks the prefix.</summary>
internal sealed record Axis(string Label, string Unit, bool IsLog = false)
{
    public static Axis OfFrequencies(double[] hz) => new("frequency", "Hz", SpansDecades(hz));

    public static Axis OfTimes(double[] times) => new("time", "s", SpansDecades(times));

    /// <summary>A dataset's units as the page writes them.</summary>
    public static string Symbol(string units) => units == "ohm" ? "Ω" : units;

    private static bool SpansDecades(double[] values) => values.Length > 0 && values.Min() > 0 && values.Max() >= 50 * values.Min();
}

/// <param name="Title">What it shows.</param>
/// <param name="X">The horizontal axis.</param>
/// <param name="Y">The vertical axis.</param>
/// <param name="Frames">The curves of each frame.</param>
/// <param name="IsPlane">Whether both axes have one scale, as in the complex plane.</param>
internal sealed record Chart(string Title, Axis X, Axis Y, Curve[][] Frames, bool IsPlane = false);

/// <param name="Name">The legend's text.</param>
/// <param name="X">The abscissae; NaN breaks the line.</param>
/// <param name="Y">The ordinates.</param>
/// <param name="Colour">Curves of one thing share a number, and so a colour, in every chart.</param>
/// <param name="IsDashed">Marks an imaginary part.</param>
internal sealed record Curve(string Name, byte[] X, byte[] Y, int Colour, bool IsDashed)
{
    /// <summary>The half-width of each point's error bar along x; empty for none.</summary>
    public byte[] ErrorX { get; init; } = [];

    public byte[] ErrorY { get; init; } = [];

    /// <summary>Marks measured points, which no line joins.</summary>
    public bool IsDots { get; init; }

    public Curve WithErrors(IEnumerable<double> y, IEnumerable<double>? x = null) =>
        this with { ErrorY = Packed(y.ToArray()), ErrorX = Packed(x?.ToArray() ?? []) };

    public static Curve Of(string name, IEnumerable<(double X, double Y)> points, int colour, bool isDashed = false)
    {
        (double X, double Y)[] all = [.. points];
        return new Curve(name, Packed(Array.ConvertAll(all, point => point.X)), Packed(Array.ConvertAll(all, point => point.Y)), colour, isDashed);
    }

    /// <summary>A curve for the real part, and a dashed one for the imaginary.</summary>
    public static Curve[] OfParts(string name, (double X, Complex Value, Complex Error)[] points, int colour) =>
    [
        Of($"{name}, real", points.Select(point => (point.X, point.Value.Real)), colour)
            .WithErrors(points.Select(point => point.Error.Real)),
        Of($"{name}, imaginary", points.Select(point => (point.X, point.Value.Imaginary)), colour, isDashed: true)
            .WithErrors(points.Select(point => point.Error.Imaginary)),
    ];

    /// <summary>Numbers travel to the page as their bytes, which is quick and keeps NaN.</summary>
    public static byte[] Packed<T>(T[] values)
        where T : unmanaged => System.Runtime.InteropServices.MemoryMarshal.AsBytes(values.AsSpan()).ToArray();
}
