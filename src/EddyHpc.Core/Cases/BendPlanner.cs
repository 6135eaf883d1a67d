using EddyHpc.Cases.Text;
using EddyHpc.Meshes.Generators;

namespace EddyHpc.Cases;

/// <summary>Gives each round or tilted feature of a wall the room that bending the grid needs, or refuses it. Boxes are in the coordinates of a <see cref="Bend"/>.</summary>
/// <param name="wall">The whole.</param>
/// <param name="down">The axis through the wall.</param>
/// <param name="levels">Where its layers start and end along that.</param>
/// <param name="period">The length of axis 1 if it closes on itself, or else 0.</param>
internal sealed class BendPlanner(Box wall, int down, double[] levels, double period)
{
    // A collar is at least this share of its feature's half-width, and a tilted one this multiple of the shift.
    private const double LeastCollar = 0.1, TiltCollar = 2;

    private readonly List<(Section? Table, Box Box, bool IsRound)> features = [];

    /// <summary>A feature that others must keep clear of, with its table if that may ask for a bend.</summary>
    public void Add(Box box, Section? table = null, bool isRound = false) => features.Add((table, box, isRound));

    public Bend[] Bends() => [.. features.Where(feature => feature.Table is not null).SelectMany(feature => Of(feature.Table!, feature.Box, feature.IsRound)).Distinct()];

    private static Vec3 With(Vec3 vector, int axis, double value) => new(axis == 0 ? value : vector.X, axis == 1 ? value : vector.Y, axis == 2 ? value : vector.Z);

    private IEnumerable<Bend> Of(Section table, Box box, bool isRound)
    {
        int[] inPlane = [.. Enumerable.Range(0, 3).Where(axis => axis != down).OrderByDescending(axis => box.Size[axis])];
        (int along, int across, Vec3 half) = (inPlane[0], inPlane[1], 0.5 * box.Size);
        if (isRound)
        {
            // Holes of one size in one place share their bend, whatever their depths.
            double room = Math.Min(half[along], Room(box, other => With(other.Center - box.Center, down, 0).Length + Math.Abs(other.Size[along] - box.Size[along]) > 1e-9 * half[along]));
            Require(table, room, LeastCollar * half[along]);
            yield return new Bend.Rounding(With(box.Center, down, 0), With(half, down, double.PositiveInfinity), With(new Vec3(room, room, room), down, 0), inPlane.Min(), inPlane.Max());
            yield break;
        }
        bool isElliptical = table.Has("profile") && table.Choice("profile") == "elliptical";
        double slope = table.Has("tilt") ? double.TanPi(table.Number("tilt", Limits.Between(-60, 60)) / 180) : 0, depth = box.Size[down];
        if (!isElliptical && slope == 0)
        {
            yield break;
        }
        bool IsLevel(double position) => new[] { wall.Low[down], wall.High[down] }.Any(level => Math.Abs(level - position) <= 1e-9 * wall.Size[down]);
        double surface = IsLevel(box.High[down]) && depth > 0 ? box.High[down] : IsLevel(box.Low[down]) && depth > 0 ? box.Low[down]
            : throw new InputException(table.Place, "an elliptical or tilted slot must open to a face of the wall, and go into it. Move it there.");
        (Vec3 center, double free) = (With(box.Center, down, surface), Room(box, other => other != box));
        if (isElliptical)
        {
            double below = levels.Select(level => (level - surface) * Math.Sign(box.Center[down] - surface)).Where(level => level > 1e-9 * depth).Min() - depth;
            Require(table, Math.Min(free, below), LeastCollar * Math.Min(depth, half[along]));
            Vec3 collar = With(With(With(default, along, Math.Min(free, half[along])), across, Math.Min(free, Math.Max(depth, half[along]))), down, Math.Min(below, depth));
            yield return new Bend.Rounding(center, With(half, down, depth), collar, along, down);
        }
        if (slope != 0)
        {
            double collar = TiltCollar * Math.Abs(slope) * depth;
            Require(table, free, collar);
            collar = Math.Min(free, Math.Max(collar, Math.Max(depth, half[along])));
            yield return new Bend.Tilt(center, With(half, down, double.PositiveInfinity), With(new Vec3(collar, collar, collar), down, 0), across, down, slope, depth);
        }
    }

    private static void Require(Section table, double room, double needed)
    {
        if (!(room >= needed))
        {
            throw new InputException(
                table.Place,
                $"this feature is made by bending the grid round it, which needs {needed:g3} m to spare towards the rim, the next face and other features; it has {Math.Max(room, 0):g3} m. "
                + "Move it, give each flaw a case of its own, or draw the part as a shape.");
        }
    }

    /// <summary>The distance in the wall's plane to the rim, or half that to another feature.</summary>
    private double Room(Box box, Func<Box, bool> counts)
    {
        double Gap(Box other, int axis)
        {
            double offset = other.Center[axis] - box.Center[axis];
            return Math.Abs(axis == 1 && period > 0 ? Math.IEEERemainder(offset, period) : offset) - (other.Size[axis] + box.Size[axis]) / 2;
        }
        double ToRim(int axis) => axis == 1 && period > 0 ? (period - box.Size[axis]) / 4 : Math.Min(box.Low[axis] - wall.Low[axis], wall.High[axis] - box.High[axis]);
        int[] inPlane = [.. Enumerable.Range(0, 3).Where(axis => axis != down)];
        return features.Select(feature => feature.Box).Where(counts).Select(other => inPlane.Max(axis => Gap(other, axis)) / 2).Concat(inPlane.Select(ToRim)).Min();
    }
}
