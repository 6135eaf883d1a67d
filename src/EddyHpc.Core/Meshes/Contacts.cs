namespace EddyHpc.Meshes;

/// <summary>Finds cells that touch without sharing a face, so that no current passes between them.</summary>
internal static class Contacts
{
    // A gap counts as none below this fraction of the thinner cell.
    private const double Gap = 1e-3;

    /// <summary>One such pair of cells and a point of contact, or null.</summary>
    public static (int Cell, int Other, Vec3 Point)? FindUnjoined(Solid solid)
    {
        Face[] skin = [.. solid.Faces.Where(face => face.IsBoundary)];
        Vec3[][] corners = [.. skin.Select(face => solid.Points(face.Nodes))];
        Vec3[] normals = [.. corners.Select(points => Polygon.Area(points).Unit)];
        double[] reach = [.. skin.Select((face, i) => Gap * 2 * Math.Abs((Vec3.Mean(corners[i]) - Vec3.Mean(solid.Corners(face.Back))).Dot(normals[i])))];
        var tree = new BoxTree([.. corners.Select((points, i) => Box.Around(points).Grown(reach[i]))], items => items.Length <= 8);
        var near = new List<int>();
        for (int i = 0; i < skin.Length; i++)
        {
            Vec3 center = Vec3.Mean(corners[i]);
            near.Clear();
            tree.Find(center, near);
            foreach (int j in near)
            {
                if (skin[j].Back != skin[i].Back && normals[i].Dot(normals[j]) < -0.9 && Covers(corners[j], normals[j], center, Math.Min(reach[i], reach[j])))
                {
                    return (skin[i].Back, skin[j].Back, center);
                }
            }
        }
        return null;
    }

    private static bool Covers(Vec3[] face, Vec3 normal, Vec3 point, double reach) =>
        Math.Abs((point - Vec3.Mean(face)).Dot(normal)) <= reach
        && face.Select((corner, i) => (face[(i + 1) % face.Length] - corner).Unit.Cross(point - corner).Dot(normal)).Min() >= -reach;
}
