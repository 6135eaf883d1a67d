using System.Numerics;

namespace EddyHpc.Report;

/// <summary>Values on a raster, drawn as colours, with one frame for each of a section's choices.</summary>
/// <param name="Title">What it shows.</param>
/// <param name="Unit">The values' SI unit.</param>
/// <param name="Columns">The positions in a row. The first row is drawn at the bottom.</param>
/// <param name="Aspect">The raster's width over its height.</param>
/// <param name="Caption">Where its corners lie.</param>
/// <param name="Frames">The values, row after row.</param>
internal sealed record Picture(string Title, string Unit, int Columns, double Aspect, string Caption, byte[][] Frames)
{
    /// <summary>The amplitude of a raster's signal.</summary>
    public static Picture OfRaster(string name, string unit, Vec3[] points, int columns, IEnumerable<Complex[]> frames)
    {
        (double width, double height) = ((points[columns - 1] - points[0]).Length, (points[^columns] - points[0]).Length);
        return new Picture(
            $"Amplitude of {name}", unit, columns, width > 0 && height > 0 ? Math.Clamp(width / height, 0.2, 5) : 1,
            $"From {points[0]} m at the lower left to {points[^1]} m at the upper right.",
            [.. frames.Select(values => Curve.Packed(Array.ConvertAll(values, value => value.Magnitude)))]);
    }
}
