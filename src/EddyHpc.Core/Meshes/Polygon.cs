namespace EddyHpc.Meshes;

/// <summary>Measures of a triangle, or of a quadrangle that may be warped.</summary>
internal static class Polygon
{
    /// <summary>∫ n dS.</summary>
    public static Vec3 Area(ReadOnlySpan<Vec3> corners) => 0.5 * (corners[2] - corners[0]).Cross(corners[^1] - corners[1]);

    /// <summary>The centre of area, projected along the mean normal if the face is warped.</summary>
    public static Vec3 Center(ReadOnlySpan<Vec3> corners)
    {
        Vec3 mean = Vec3.Mean(corners), area = Area(corners), shift = default;
        for (int i = 0; i < corners.Length; i++)
        {
            Vec3 a = corners[i] - mean, b = corners[(i + 1) % corners.Length] - mean;
            shift += a.Cross(b).Dot(area) * (a + b);
        }
        return area == default ? mean : mean + shift / (6 * area.Dot(area));
    }

    /// <summary>How far the corners stand off the mean plane.</summary>
    public static double Warp(ReadOnlySpan<Vec3> corners) => Math.Abs((corners[1] - corners[0]).Dot(Area(corners).Unit)) / 2;
}
