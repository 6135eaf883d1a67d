using EddyHpc.Integrals;
using EddyHpc.Meshes;

namespace EddyHpc.Sources;

/// <summary>A winding of rectangular section: four quarter circles joined by straight sides. A circular coil has no such sides.</summary>
/// <param name="Center">The middle of the winding.</param>
/// <param name="Frame">The coil's own x, y and axis, as rows.</param>
/// <param name="InnerRadius">The corners' inner radius.</param>
/// <param name="OuterRadius">The corners' outer radius.</param>
/// <param name="Height">The length along the axis.</param>
/// <param name="Straight">The distances between the corners' centres along x and y.</param>
/// <param name="Turns">The number of turns, spread evenly over the section.</param>
internal sealed record Racetrack(Vec3 Center, Mat3 Frame, double InnerRadius, double OuterRadius, double Height, Vec3 Straight, double Turns)
{
    // Arcs become polygons of the same area, whose field errs by about 1e-5, and by 1e-3 on the winding itself.
    private const int PiecesInQuarter = 16;
    private const double Turn = Math.PI / 2 / PiecesInQuarter;

    public double Width => OuterRadius - InnerRadius;

    /// <summary>The same shape with one turn, about the origin and the z axis.</summary>
    public Racetrack Standard => this with { Center = default, Frame = Mat3.Identity, Turns = 1 };

    public WindingPiece[] Pieces()
    {
        (Vec3 Pivot, Vec3 Outward)[] joints = [.. Joints()];
        return [.. joints.Select((joint, i) => (From: joint, To: joints[(i + 1) % joints.Length]))
            .Where(ends => ends.From.Pivot != ends.To.Pivot || (ends.From.Outward - ends.To.Outward).Length > Turn / 2).Select(ends => Piece(ends.From, ends.To))];
    }

    /// <summary>The sections between pieces: each lies along a ray from a corner's centre, scaled to keep the area.</summary>
    private IEnumerable<(Vec3 Pivot, Vec3 Outward)> Joints()
    {
        const int Inner = PiecesInQuarter - 2;
        bool isCircle = Straight == default;
        // A quarter's area is sin(Turn) (2 c + Inner c²) / 2 when its two end joints stay at radius 1 to meet the sides.
        double scale = isCircle ? Math.Sqrt(Turn / Math.Sin(Turn)) : (Math.Sqrt(1 + Inner * Math.PI / 2 / Math.Sin(Turn)) - 1) / Inner;
        for (int quarter = 0; quarter < 4; quarter++)
        {
            var pivot = new Vec3((quarter is 0 or 3 ? 0.5 : -0.5) * Straight.X, (quarter < 2 ? 0.5 : -0.5) * Straight.Y, 0);
            for (int i = 0; i <= PiecesInQuarter; i++)
            {
                (double sin, double cos) = double.SinCosPi((quarter + (double)i / PiecesInQuarter) / 2);
                yield return (pivot, (isCircle || i % PiecesInQuarter != 0 ? scale : 1) * new Vec3(cos, sin, 0));
            }
        }
    }

    private WindingPiece Piece((Vec3 Pivot, Vec3 Outward) from, (Vec3 Pivot, Vec3 Outward) to)
    {
        Vec3 At((Vec3 Pivot, Vec3 Outward) joint, double radius) => Center + Frame.Combine(joint.Pivot + radius * joint.Outward);
        bool isWedge = InnerRadius < 1e-6 * OuterRadius && from.Pivot == to.Pivot;
        Vec3[] outline = [At(from, InnerRadius), At(from, OuterRadius), At(to, OuterRadius), .. isWedge ? [] : new[] { At(to, InnerRadius) }];
        Vec3 rise = Height / 2 * Frame.C;
        var cell = new CellGeometry(isWedge ? CellKind.Prism : CellKind.Hexahedron, [.. outline.Select(p => p - rise), .. outline.Select(p => p + rise)]);
        double middle = (InnerRadius + OuterRadius) / 2;
        return new WindingPiece(cell, Turns * (At(to, middle) - At(from, middle))) { Whole = this };
    }
}
