namespace EddyHpc;

/// <summary>A box with edges along the coordinate axes.</summary>
internal readonly record struct Box(Vec3 Low, Vec3 High)
{
    public Vec3 Center => 0.5 * (Low + High);
    public Vec3 Size => High - Low;

    public static Box Around(ReadOnlySpan<Vec3> points)
    {
        Vec3 low = points.IsEmpty ? default : points[0], high = low;
        foreach (Vec3 point in points)
        {
            low = Vec3.Min(low, point);
            high = Vec3.Max(high, point);
        }
        return new Box(low, high);
    }

    public Box Union(Box other) => new(Vec3.Min(Low, other.Low), Vec3.Max(High, other.High));

    public Box Grown(double margin) => new(Low - new Vec3(margin, margin, margin), High + new Vec3(margin, margin, margin));

    /// <summary>The gap along each axis; zero where the boxes overlap.</summary>
    public Vec3 GapsTo(Box other) => Vec3.Max(default, Vec3.Max(other.Low - High, Low - other.High));

    /// <summary>The root mean square distance between the points of two boxes.</summary>
    public double MeanDistanceTo(Box other) => Math.Sqrt((Center - other.Center).LengthSquared + (Size.LengthSquared + other.Size.LengthSquared) / 12);

    public bool Meets(in Box other) =>
        Low.X <= other.High.X && other.Low.X <= High.X && Low.Y <= other.High.Y && other.Low.Y <= High.Y && Low.Z <= other.High.Z && other.Low.Z <= High.Z;

    public bool Contains(Vec3 point) => GapsTo(new Box(point, point)) == default;
}
