using EddyHpc.Meshes;

namespace EddyHpc.Integrals;

/// <summary>
/// A cell prepared for integration. Its densities are s₀ = 1 and, unless it is a tetrahedron, three linear functions
/// s = W (x − centroid), chosen so that the mean of sᵢ sⱼ over the cell is δᵢⱼ.
/// </summary>
internal sealed class CellGeometry
{
    // Where each vector starts in Fields. The map from the reference cell is Σ cᵢ ξ^(i & 1) η^(i >> 1 & 1) ζ^(i >> 2),
    // relative to the centroid, as are the corners and the box.
    public const int MapField = 0, CentroidField = 8, WhiteningField = 9, BoxCenterField = 12, BoxAxisField = 13, BoxHalfField = 16, CornerField = 17;
    public const int InverseVolumeField = 25, FieldCount = 26;

    private Polyhedron? polyhedron;

    /// <param name="kind">The cell's kind.</param>
    /// <param name="corners">Its corners, in that kind's order.</param>
    /// <param name="frame">The directions that the linear densities follow in turn; by default those of the cell's box.</param>
    public CellGeometry(CellKind kind, Vec3[] corners, Mat3? frame = null)
    {
        (Kind, Corners, Densities) = (kind, corners, DensitiesOf(kind));
        Span<Vec3> cube = Fields.AsSpan(CornerField, 8);
        ArrangeCube(cube);
        Lengths = new Vec3(AxisLength(cube, 0), AxisLength(cube, 1), AxisLength(cube, 2));
        SetMap(cube);

        (Volume, Vec3 mean, Mat3 spread) = Moments();
        Fields[CentroidField] = cube[0] + mean;
        Fields[MapField] = -mean;
        Fields[InverseVolumeField] = new Vec3(1 / Volume, 0, 0);
        foreach (ref Vec3 corner in cube)
        {
            corner -= Centroid;
        }
        SetBox(cube);
        SetWhitening(spread, frame ?? BoxAxes);
        double width = Math.Min(BoxSize.X, BoxSize.Y);
        Smoothness = 0.2 * width * Math.Cbrt(Math.Min(1, BoxSize.Z / width));
        MeanGradients = MeanAxes.Dual;
        IsSwept = kind == CellKind.Hexahedron && HasConstantSection();
    }

    public CellKind Kind { get; }
    public Vec3[] Corners { get; }
    public double Volume { get; }

    /// <summary>The longest edge along each axis of the collapsed cube.</summary>
    public Vec3 Lengths { get; }

    /// <summary>Everything that the vector kernels read.</summary>
    public Vec3[] Fields { get; } = new Vec3[FieldCount];

    public int Densities { get; }
    public Vec3 Centroid => Fields[CentroidField];
    public Mat3 Whitening => Rows(WhiteningField);

    /// <summary>The orthonormal axes of a tight box: along the cell, across it, and through its thickness.</summary>
    public Mat3 BoxAxes => Rows(BoxAxisField);

    public Vec3 BoxSize => 2 * Fields[BoxHalfField];

    /// <summary>The map's derivatives in the middle of the cube, as rows.</summary>
    public Mat3 MeanAxes => Jacobian(new Vec3(0.5, 0.5, 0.5));

    /// <summary>The gradients of the cube's coordinates there, as rows.</summary>
    public Mat3 MeanGradients { get; }

    /// <summary>The distance over which the cell's potential counts as smooth, even at its edges: between its width and its thickness.</summary>
    public double Smoothness { get; }

    /// <summary>Whether the Jacobian of a hexahedron is constant along its longest axis.</summary>
    public bool IsSwept { get; }

    public Polyhedron Polyhedron => polyhedron ??= new Polyhedron(this);

    /// <summary>Frees the polyhedron, which takes more memory than all the rest. It is built again if needed.</summary>
    public void Trim() => polyhedron = null;

    public static int DensitiesOf(CellKind kind) => kind == CellKind.Tetrahedron ? 1 : 4;

    /// <summary>The power of 1 − t with which the Jacobian vanishes along an axis of the collapsed cube.</summary>
    public static int Collapse(CellKind kind, int axis) =>
        kind == CellKind.Tetrahedron ? axis : kind == CellKind.Prism ? axis % 2 : kind == CellKind.Pyramid ? axis / 2 * 2 : 0;

    /// <summary>A lower bound on the distance to a point.</summary>
    public double DistanceTo(Vec3 point)
    {
        Vec3 local = BoxAxes * (point - Centroid - Fields[BoxCenterField]);
        return Vec3.Max(default, Vec3.Max(local, -local) - Fields[BoxHalfField]).Length;
    }

    private static double AxisLength(ReadOnlySpan<Vec3> cube, int axis)
    {
        double longest = 0;
        for (int corner = 0; corner < 8; corner++)
        {
            longest = Math.Max(longest, (cube[corner | 1 << axis] - cube[corner]).Length);
        }
        return longest;
    }

    private Mat3 Rows(int field) => new(Fields[field], Fields[field + 1], Fields[field + 2]);

    /// <summary>Numbers the cube so that similar cells need similar orders on each axis, and short edges share an axis.</summary>
    private void ArrangeCube(Span<Vec3> cube)
    {
        Vec3[] corners = Corners;
        double Edge(int a, int b) => (Corners[a] - Corners[b]).Length;
        if (Kind == CellKind.Prism)
        {
            int turn = Edge(0, 1) <= 1.001 * Math.Min(Edge(1, 2), Edge(2, 0)) ? 0 : Edge(1, 2) <= 1.001 * Edge(2, 0) ? 1 : 2;
            corners = [.. Enumerable.Range(0, 6).Select(i => Corners[i / 3 * 3 + (i + turn) % 3])];
        }
        for (int corner = 0; corner < 8; corner++)
        {
            cube[corner] = corners[Kind.CubeCorners[corner]];
        }
        for (int pass = 0; pass < 3 && Kind == CellKind.Hexahedron; pass++)
        {
            int axis = pass % 2, low = 1 << axis, high = 2 << axis, other = 7 - low - high;
            if (1.001 * AxisLength(cube, axis) < AxisLength(cube, axis + 1))
            {
                (cube[low], cube[high]) = (cube[high], cube[low]);
                (cube[low + other], cube[high + other]) = (cube[high + other], cube[low + other]);
            }
        }
    }

    /// <summary>A tetrahedron's map is affine, from the unit tetrahedron. The others are trilinear, from the cube.</summary>
    private void SetMap(ReadOnlySpan<Vec3> cube)
    {
        Span<Vec3> map = Fields.AsSpan(MapField, 8);
        cube.CopyTo(map);
        for (int bit = 1; bit < 8; bit *= 2)
        {
            for (int i = 0; i < 8; i++)
            {
                map[i] -= (i & bit) != 0 ? map[i - bit] : default;
            }
        }
        map[0] = default;
        if (Kind == CellKind.Tetrahedron)
        {
            map[3] = map[5] = map[6] = map[7] = default;
        }
    }

    private Mat3 Jacobian(Vec3 t)
    {
        Vec3[] c = Fields;
        return new Mat3(
            c[1] + t.Y * c[3] + t.Z * (c[5] + t.Y * c[7]), c[2] + t.X * c[3] + t.Z * (c[6] + t.X * c[7]), c[4] + t.X * c[5] + t.Y * (c[6] + t.X * c[7]));
    }

    /// <summary>The volume, the centroid relative to corner 0, and the covariance of position.</summary>
    private (double Volume, Vec3 Mean, Mat3 Spread) Moments()
    {
        PointCloud rule = CellRules.Far(Kind, Kind == CellKind.Tetrahedron ? new Orders(2, 2, 2) : new Orders(3, 3, 3));
        double volume = 0;
        Vec3 first = default;
        Mat3 second = default;
        for (int i = 0; i < rule.Count; i++)
        {
            Vec3 t = rule[i];
            Mat3 jacobian = Jacobian(t);
            Vec3 x = t.X * jacobian.A + t.Y * Fields[2] + t.Z * (Fields[4] + t.Y * Fields[6]);
            double weight = rule.Weights(0)[i] * Math.Abs(jacobian.Determinant);
            volume += weight;
            first += weight * x;
            second += Mat3.Outer(weight * x, x);
        }
        Vec3 mean = first / volume;
        return (volume, mean, 1 / volume * second + Mat3.Outer(-mean, mean));
    }

    private bool HasConstantSection()
    {
        for (int corner = 0; corner < 4; corner++)
        {
            var start = new Vec3(0, corner % 2, corner / 2);
            double first = Jacobian(start).Determinant;
            if (Math.Abs(Jacobian(start with { X = 0.5 }).Determinant - first) + Math.Abs(Jacobian(start with { X = 1 }).Determinant - first) > 1e-7 * Volume)
            {
                return false;
            }
        }
        return true;
    }

    private void SetBox(ReadOnlySpan<Vec3> cube)
    {
        Vec3 normal = default, along = default;
        Span<Vec3> points = stackalloc Vec3[8];
        foreach (int[] face in Kind.Faces)
        {
            for (int i = 0; i < face.Length; i++)
            {
                points[i] = Corners[face[i]];
            }
            Vec3 area = Polygon.Area(points[..face.Length]);
            if (area.Length > 1.001 * normal.Length)
            {
                (normal, along) = (area, default);
                for (int i = 0; i < face.Length; i++)
                {
                    Vec3 edge = points[(i + 1) % face.Length] - points[i];
                    along = edge.Length > 1.001 * along.Length ? edge : along;
                }
            }
        }
        normal = normal.Unit;
        along = along.Across(normal).Unit;
        (Fields[BoxAxisField], Fields[BoxAxisField + 1], Fields[BoxAxisField + 2]) = (along, normal.Cross(along), normal);
        for (int corner = 0; corner < 8; corner++)
        {
            points[corner] = BoxAxes * cube[corner];
        }
        var box = Box.Around(points);
        (Fields[BoxCenterField], Fields[BoxHalfField]) = (BoxAxes.Combine(box.Center), 0.5 * box.Size);
    }

    /// <summary>Gram–Schmidt on three directions, in the inner product of the covariance.</summary>
    private void SetWhitening(Mat3 spread, Mat3 directions)
    {
        for (int i = 0; i < 3; i++)
        {
            Vec3 row = directions[i];
            for (int j = 0; j < i; j++)
            {
                row -= row.Dot(spread * Whitening[j]) * Whitening[j];
            }
            Fields[WhiteningField + i] = row / Math.Sqrt(row.Dot(spread * row));
        }
    }
}
