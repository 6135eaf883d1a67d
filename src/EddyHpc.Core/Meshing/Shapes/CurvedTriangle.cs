using EddyHpc.Meshes;

namespace EddyHpc.Meshing.Shapes;

/// <summary>The quadratic surface x(u, v) = Origin + u U + v V + u² UU + u v UV + v² VV, over the unit triangle.</summary>
internal readonly record struct CurvedTriangle(Vec3 Origin, Vec3 U, Vec3 V, Vec3 UU, Vec3 UV, Vec3 VV)
{
    private const int Projections = 5;

    public Vec3 Middle => At(1.0 / 3, 1.0 / 3);

    public Vec3 MiddleNormal => NormalAt(1.0 / 3, 1.0 / 3);

    /// <summary>Round the control points of its Bézier form, which hold it all.</summary>
    public Box Bounds => Box.Around([Origin, At(1, 0), At(0, 1), Origin + 0.5 * U, Origin + 0.5 * V, Origin + 0.5 * (U + V + UV)]);

    public static CurvedTriangle Of(Vec3[] nodes, Bulges bulges, int[] corners)
    {
        (int a, int b, int c) = (corners[0], corners[1], corners[2]);
        (Vec3 ab, Vec3 bc, Vec3 ca) = (4 * bulges[a, b], 4 * bulges[b, c], 4 * bulges[c, a]);
        return new CurvedTriangle(nodes[a], nodes[b] - nodes[a] + ab, nodes[c] - nodes[a] + ca, -ab, bc - ab - ca, -ca);
    }

    public Vec3 At(double u, double v) => Origin + u * (U + u * UU + v * UV) + v * (V + v * VV);

    public Vec3 NormalAt(double u, double v) => AlongU(u, v).Cross(AlongV(u, v)).Unit;

    /// <summary>By projecting on the tangent plane again and again. That settles for points well within the radius of curvature.</summary>
    public (Vec3 Point, Vec3 Normal) Nearest(Vec3 point)
    {
        (double u, double v) = (1.0 / 3, 1.0 / 3);
        (double U, double V) best = (u, v);
        for (int i = 0; i < Projections; i++)
        {
            (Vec3 alongU, Vec3 alongV) = (AlongU(u, v), AlongV(u, v));
            (u, v) = NearestInPlane(point - At(u, v) + u * alongU + v * alongV, alongU, alongV);
            best = (At(u, v) - point).LengthSquared < (At(best.U, best.V) - point).LengthSquared ? (u, v) : best;
        }
        return (At(best.U, best.V), NormalAt(best.U, best.V));
    }

    /// <summary>How far along a ray it meets the flat triangles that this one is cut into, with <paramref name="cuts"/> along each side.</summary>
    public IEnumerable<double> Crossings(Vec3 start, Vec3 direction, int cuts)
    {
        CurvedTriangle self = this;
        Vec3 Node(int i, int j) => self.At((double)i / cuts, (double)j / cuts);
        IEnumerable<(Vec3, Vec3, Vec3)> flats =
            from i in Enumerable.Range(0, cuts)
            from j in Enumerable.Range(0, cuts - i)
            from corner in i + j + 1 < cuts ? new[] { Node(i, j), Node(i + 1, j + 1) } : [Node(i, j)]
            select (corner, Node(i + 1, j), Node(i, j + 1));
        foreach ((Vec3 a, Vec3 b, Vec3 c) in flats)
        {
            Vec3 solved = new Mat3(b - a, c - a, -direction).Dual * (start - a);
            if (solved is { X: >= 0, Y: >= 0, Z: > 0 } && solved.X + solved.Y <= 1)
            {
                yield return solved.Z;
            }
        }
    }

    /// <summary>The place in the unit triangle whose u a + v b is nearest to a target.</summary>
    private static (double U, double V) NearestInPlane(Vec3 target, Vec3 a, Vec3 b)
    {
        Vec3 solved = new Mat3(a, b, a.Cross(b)).Dual * target;
        if (solved is { X: >= 0, Y: >= 0 } && solved.X + solved.Y <= 1)
        {
            return (solved.X, solved.Y);
        }
        static double Along(Vec3 offset, Vec3 side) => Math.Clamp(offset.Dot(side) / side.LengthSquared, 0, 1);
        double across = Along(target - a, b - a);
        (double U, double V)[] onSides = [(Along(target, a), 0), (0, Along(target, b)), (1 - across, across)];
        return onSides.MinBy(place => (place.U * a + place.V * b - target).LengthSquared);
    }

    private Vec3 AlongU(double u, double v) => U + 2 * u * UU + v * UV;

    private Vec3 AlongV(double u, double v) => V + u * UV + 2 * v * VV;
}
