namespace EddyHpc.Meshing.Shapes;

/// <summary>Coordinates that a shape's faces may follow: x, y and z along any axes, or r, φ and z about any axis.</summary>
internal sealed record GridFrame(Vec3 Origin, Mat3 Axes, bool IsCylindrical)
{
    private const int MostTried = 4;

    /// <summary>The frames that its largest flat patches, and its curved ones, suggest.</summary>
    public static IEnumerable<GridFrame> Candidates(Shape shape, double tolerance)
    {
        Vec3 center = shape.Bounds.Center;
        (Patch Patch, Vec3 Area)[] patches = [.. shape.Patches.Values.Select(patch => (patch, AreaOf(shape, patch)))];
        ILookup<bool, (Patch Patch, Vec3 Area)> byFlatness = patches.ToLookup(entry => entry.Area != default
            && entry.Patch.Nodes.All(node => Math.Abs((shape.Nodes[node] - shape.Nodes[entry.Patch.Triangles[0][0]]).Dot(entry.Area.Unit)) <= tolerance));
        Vec3[] normals = [.. byFlatness[true].Select(entry => entry.Area).OrderByDescending(area => area.Length).Select(area => area.Unit)];
        if (byFlatness[false].FirstOrDefault().Patch is { } curved)
        {
            return normals.Where((normal, i) => !normals[..i].Any(earlier => Math.Abs(earlier.Dot(normal)) > 0.999)).Take(MostTried)
                .Select(axis => About(axis, [.. curved.Nodes.Select(node => shape.Nodes[node])], center));
        }
        Vec3 across = normals.FirstOrDefault(normal => Math.Abs(normal.Dot(normals[0])) < 1e-3).Across(normals[0]);
        return across == default ? [] : [new GridFrame(center, new Mat3(across.Unit, normals[0].Cross(across.Unit), normals[0]), false)];
    }

    public Vec3 ToGrid(Vec3 point)
    {
        Vec3 local = Axes * (point - Origin);
        return IsCylindrical ? new Vec3(double.Hypot(local.X, local.Y), Math.Atan2(local.Y, local.X), local.Z) : local;
    }

    public Vec3 ToSpace(Vec3 place) =>
        Origin + Axes.Combine(IsCylindrical ? new Vec3(place.X * Math.Cos(place.Y), place.X * Math.Sin(place.Y), place.Z) : place);

    public bool IsAngle(int axis) => IsCylindrical && axis == 1;

    /// <summary>The difference of two coordinates; of angles, the short way round.</summary>
    public double Step(int axis, double from, double to) => IsAngle(axis) ? Math.IEEERemainder(to - from, Math.Tau) : to - from;

    /// <summary>The same as a length, between two places.</summary>
    public double Distance(int axis, Vec3 from, Vec3 to) => Math.Abs(Step(axis, from[axis], to[axis])) * (IsAngle(axis) ? Math.Min(from.X, to.X) : 1);

    /// <summary>The triangles of a crack may face either way.</summary>
    private static Vec3 AreaOf(Shape shape, Patch patch) =>
        patch.Triangles.Select(shape.AreaOf).Aggregate((sum, area) => sum.Dot(area) < 0 ? sum - area : sum + area);

    /// <summary>Finds the axis from the circle through the points: x² + y² = 2 a x + 2 b y + c, by least squares.</summary>
    private static GridFrame About(Vec3 axis, Vec3[] points, Vec3 center)
    {
        Vec3 x = axis.Perpendicular(), y = axis.Cross(x), right = default;
        Mat3 normal = default;
        foreach (Vec3 point in points)
        {
            var row = new Vec3(x.Dot(point - center), y.Dot(point - center), 1);
            normal += Mat3.Outer(row, row);
            right += (row.X * row.X + row.Y * row.Y) * row;
        }
        Vec3 solved = normal.Dual.Combine(right);
        return new GridFrame(center + solved.X / 2 * x + solved.Y / 2 * y, new Mat3(x, y, axis), true);
    }
}
