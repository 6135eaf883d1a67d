namespace EddyHpc.Meshes;

/// <summary>The faces on the boundary of a solid, with what a search for contacts needs of each.</summary>
internal sealed class Skin
{
    // A gap counts as none below this fraction of the cell's depth.
    private const double Gap = 1e-3;

    // Neighbours that turn by more, about 75°, meet at a true edge and do not stand for one curved surface.
    private const double SmoothCosine = 0.25;

    public Skin(Solid solid)
    {
        Patches = [.. solid.Faces.Where(face => face.IsBoundary).Select(face => PatchOf(solid, face))];
        Sags = new double[Patches.Length];
        Dictionary<(int, int), int> patchOfEdge = new(2 * Patches.Length);
        foreach ((int index, Patch patch) in Patches.Index())
        {
            for (int i = 0; i < patch.Nodes.Length; i++)
            {
                (int from, int to) = (patch.Nodes[i], patch.Nodes[(i + 1) % patch.Nodes.Length]);
                if (patchOfEdge.Remove((to, from), out int neighbour))
                {
                    Bend(index, neighbour, solid.Mesh.Nodes[from], solid.Mesh.Nodes[to]);
                    Bend(neighbour, index, solid.Mesh.Nodes[from], solid.Mesh.Nodes[to]);
                }
                else
                {
                    patchOfEdge[(from, to)] = index;
                }
            }
        }
    }

    public Patch[] Patches { get; }

    /// <summary>How far each patch may lie from the curved surface that it stands for.</summary>
    public double[] Sags { get; }

    private static Patch PatchOf(Solid solid, Face face)
    {
        Vec3[] corners = solid.Points(face);
        Vec3 normal = Polygon.Area(corners).Unit, center = Vec3.Mean(corners), inside = Vec3.Mean(solid.Corners(face.Back));
        return new Patch(face.Back, face.Nodes, corners, center, normal, inside, Gap * 2 * Math.Abs((center - inside).Dot(normal)));
    }

    /// <summary>A chord of width w, which turns by θ to the next, lies θ w / 8 from its arc.</summary>
    private void Bend(int index, int neighbour, Vec3 from, Vec3 to)
    {
        double cosine = Patches[index].Normal.Dot(Patches[neighbour].Normal);
        if (cosine is > SmoothCosine and < 1)
        {
            double width = Patches[index].Corners.Max(corner => (corner - from).Across((to - from).Unit).Length);
            Sags[index] = Math.Max(Sags[index], Math.Acos(cosine) * width / 8);
        }
    }

    /// <param name="Cell">The cell behind it.</param>
    /// <param name="Nodes">Anticlockwise from outside.</param>
    /// <param name="Corners">Their places.</param>
    /// <param name="Center">Their mean.</param>
    /// <param name="Normal">Outwards.</param>
    /// <param name="Inside">The middle of the cell.</param>
    /// <param name="Reach">The widest gap that counts as none.</param>
    internal sealed record Patch(int Cell, int[] Nodes, Vec3[] Corners, Vec3 Center, Vec3 Normal, Vec3 Inside, double Reach)
    {
        /// <summary>Whether a point is within a distance of its plane, and of its outline.</summary>
        public bool IsNear(Vec3 point, double distance)
        {
            bool isNear = Math.Abs((point - Center).Dot(Normal)) <= distance;
            for (int i = 0; isNear && i < Corners.Length; i++)
            {
                isNear = (Corners[(i + 1) % Corners.Length] - Corners[i]).Unit.Cross(point - Corners[i]).Dot(Normal) >= -distance;
            }
            return isNear;
        }

        /// <summary>
        /// The corners, each moved a share of the way to the centre. On a warped face, the lines between them stay on
        /// it.
        /// </summary>
        public Vec3[] Shrunk(double share)
        {
            if (Corners.Length == 3)
            {
                return [.. Corners.Select(corner => corner + share * (Center - corner))];
            }
            Vec3 At(double u, double v) =>
                (1 - v) * ((1 - u) * Corners[0] + u * Corners[1]) + v * ((1 - u) * Corners[3] + u * Corners[2]);
            (double low, double high) = (share / 2, 1 - share / 2);
            return [At(low, low), At(high, low), At(high, high), At(low, high)];
        }
    }
}
