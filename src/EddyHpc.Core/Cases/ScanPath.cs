using EddyHpc.Cases.Text;

namespace EddyHpc.Cases;

/// <summary>The positions of a line, a raster, a list, a circle or a helix.</summary>
/// <param name="Shifts">From the start, row after row.</param>
/// <param name="Shape">The count, or the rows and the count.</param>
/// <param name="Turns">How a probe that goes round is turned in each.</param>
internal sealed record ScanPath(Vec3[] Shifts, int[] Shape, Mat3[]? Turns = null)
{
    private const int MostPositions = 100_000;

    private static readonly string[] CommonKeys = ["pickup", "carries", "absolute", "directions"];

    public static ScanPath Read(Section scan, Vec3 start)
    {
        string kind = scan.Has("around") || scan.Has("points") ? scan.OneOf("to", "around", "points") : "to";
        if (kind == "points")
        {
            scan.AllowForKind(kind, [kind, .. CommonKeys]);
            Vec3[] points = scan.Points(kind, 1, MostPositions);
            return new ScanPath(Array.ConvertAll(points, point => point - start), [points.Length]);
        }
        Vec3 target = scan.Point(kind);
        scan.AllowForKind(kind, [kind, "count", .. kind == "to" ? ["across", "rows"] : (string[])["axis", "angle", "rise"], .. CommonKeys]);
        int count = scan.Integer("count", 1, MostPositions);
        return kind == "to" ? Straight(scan, target - start, start, count) : Round(scan, start - target, count);
    }

    private static double Fraction(int index, int count) => index / Math.Max(count - 1.0, 1);

    private static ScanPath Straight(Section scan, Vec3 along, Vec3 start, int count)
    {
        bool isRaster = scan.Has("across") || scan.Has("rows");
        int rows = isRaster ? scan.Integer("rows", 1, MostPositions / count) : 1;
        Vec3 across = isRaster ? scan.Point("across") - start : default;
        return new ScanPath(
            [.. from row in Enumerable.Range(0, rows) from i in Enumerable.Range(0, count) select Fraction(i, count) * along + Fraction(row, rows) * across],
            isRaster ? [rows, count] : [count]);
    }

    private static ScanPath Round(Section scan, Vec3 arm, int count)
    {
        (Vec3 axis, double degrees, double rise) = (scan.Direction("axis", Vec3.UnitZ), scan.Number("angle", Limits.Between(-1e6, 1e6), 360), scan.Number("rise", Limits.Coordinate, 0));
        Mat3 Turn(int position)
        {
            (double sin, double cos) = double.SinCosPi(degrees * Fraction(position, count) / 180);
            var crossing = new Mat3(Vec3.UnitX.Cross(axis), Vec3.UnitY.Cross(axis), Vec3.UnitZ.Cross(axis));
            return cos * Mat3.Identity + sin * crossing + (1 - cos) * Mat3.Outer(axis, axis);
        }
        Mat3[] turns = [.. Enumerable.Range(0, count).Select(Turn)];
        return new ScanPath([.. turns.Select((turn, i) => turn * arm - arm + rise * Fraction(i, count) * axis)], [count], turns);
    }
}
