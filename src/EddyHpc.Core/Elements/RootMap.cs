using EddyHpc.Integrals;
using EddyHpc.Meshes;
using EddyHpc.Meshing;

namespace EddyHpc.Elements;

/// <summary>
/// The true shape of a root cell: its corners, and the blend of its edges' arcs. That is exact for cylinders, cones and tori.
/// Each cell within it is a triquadratic fit, so the shape converges as cells are cut.
/// </summary>
internal sealed class RootMap
{
    // Along each axis the fit takes the two ends, and three Gauss points for the mean.
    private const int Samples = 5;

    private readonly CellKind kind;
    private readonly Element element;
    private readonly Vec3[] corners;
    private readonly (int From, int To, Arc Arc, bool IsPolar)[] arcs;

    /// <param name="kind">The cell's. It collapses at its last corners.</param>
    /// <param name="corners">Its corners.</param>
    /// <param name="bulge">That of the edge between two of them.</param>
    /// <param name="mayBePolar">Whether a wedge may be cut into true rings. A tetrahedron beside it would not agree.</param>
    public RootMap(CellKind kind, Vec3[] corners, Func<int, int, Vec3> bulge, bool mayBePolar)
    {
        (this.kind, this.corners, element) = (kind, corners, Element.OfCell(new int[corners.Length]));
        bool IsPolar(int from, int to)
        {
            if (!mayBePolar || kind != CellKind.Prism || from % 3 != 0 || to != from + 1)
            {
                return false;
            }
            Vec3 normal = (corners[from] - corners[from + 2]).Cross(corners[to] - corners[from + 2]).Unit;
            bool hasStraightSides = bulge(from, from + 2) == default && bulge(to, from + 2) == default;
            return hasStraightSides && Math.Abs(normal.Dot(bulge(from, to).Unit)) < 1e-4;
        }
        arcs =
        [
            .. from edge in element.Edges
               where bulge(edge.From, edge.To) != default
               select (edge.From, edge.To, new Arc(corners[edge.To] - corners[edge.From], bulge(edge.From, edge.To)), IsPolar(edge.From, edge.To)),
        ];
    }

    public bool IsCurved => arcs.Length > 0;

    public Vec3 At(Vec3 place)
    {
        Span<double> weights = stackalloc double[8];
        for (int corner = 0; corner < 8; corner++)
        {
            weights[kind.CubeCorners[corner]] += ((corner & 1) == 0 ? 1 - place.X : place.X)
                * ((corner & 2) == 0 ? 1 - place.Y : place.Y) * ((corner & 4) == 0 ? 1 - place.Z : place.Z);
        }
        Vec3 point = corners[0];
        for (int i = 1; i < corners.Length; i++)
        {
            point += weights[i] * (corners[i] - corners[0]);
        }
        foreach ((int from, int to, Arc arc, bool isPolar) in arcs)
        {
            double product = 4 * weights[from] * weights[to];
            if (product > 0)
            {
                // The share is the product over the weight of the line, the triangle or the cell that the edge is blended across.
                double share = isPolar ? product / (weights[from] + weights[to]) : element.BulgeShare(from, to, weights);
                point += share * arc.BulgeAt((weights[to] - weights[from]) * share / product);
            }
        }
        return point;
    }

    /// <summary>The cell that is a box within the cube.</summary>
    public CellMap Within(Box box)
    {
        Vec3 Sample(double x, double y, double z) => At(box.Low + new Vec3(x * box.Size.X, y * box.Size.Y, z * box.Size.Z));
        if (!IsCurved)
        {
            return CellMap.Through(place => Sample(place.X, place.Y, place.Z));
        }
        (double[] inner, double[] weights) = GaussRule.Of(3);
        double[] places = [0, .. inner, 1];
        var points = new Vec3[Samples * Samples * Samples];
        for (int i = 0; i < points.Length; i++)
        {
            points[i] = Sample(places[i % Samples], places[i / Samples % Samples], places[i / (Samples * Samples)]);
        }
        for (int pass = 0, step = 1; pass < 3; pass++, step *= Samples)
        {
            for (int i = 0; i < points.Length; i++)
            {
                if (i / step % Samples == 2)
                {
                    // The parabola through an arc's middle has its mean θ²/240 of the sag too far out, and its area θ²/80 too small.
                    // So three times that excess moves the middle to where the parabola keeps the area.
                    Vec3 ofCurve = weights[0] * (points[i - step] + points[i + step] - 2 * points[i]);
                    Vec3 ofParabola = (points[i - 2 * step] + points[i + 2 * step] - 2 * points[i]) / 6;
                    points[i] += 3 * 1.5 * (ofParabola - ofCurve);
                }
            }
        }
        return CellMap.Through(place => points[(int)(4 * (place.X + Samples * (place.Y + Samples * place.Z)))]);
    }
}
