using EddyHpc.Meshes;

namespace EddyHpc.Integrals;

/// <summary>
/// The rule over an outer cell for the potential of a cell that is close or touches it. Along a long axis that potential
/// has thin layers opposite the inner cell's ends, so the axis is cut there, and each piece's points crowd to its ends.
/// </summary>
internal sealed class NearRule(CellRules rules)
{
    private const int MostPoints = 16, LevelsInOctave = 2, Levels = 48;

    // An axis at least this many times longer than the layer is cut, unless the cut falls this close to its end.
    private const double CutRatio = 6, CutMargin = 0.02;
    public static double Layer = P("L", 0.2), Base = P("B", 3.3), Slope = P("S", 1.15), Half = P("H", 32), TetOrder = P("T", 5);
    static double P(string n, double d) => Environment.GetEnvironmentVariable("N" + n) is { } s ? double.Parse(s, System.Globalization.CultureInfo.InvariantCulture) : d;

    private readonly GaussRule?[,] crowded = new GaussRule?[Levels, 3];
    private readonly PointCloud rule = new();

    /// <summary>The size of the rule before any cut, by which the cheaper cell is made the outer one.</summary>
    public int Cost(CellGeometry outer, CellGeometry inner, double distance)
    {
        if (outer.Densities == 1)
        {
            return CellRules.PointCount(outer.Kind, TetrahedronOrders(outer, inner, distance));
        }
        double layer = LayerWidth(inner, distance);
        return Axis(outer.Lengths.X, distance, layer, 0).Points.Length * Axis(outer.Lengths.Y, distance, layer, 0).Points.Length
            * Axis(outer.Lengths.Z, distance, layer, 0).Points.Length;
    }

    /// <summary>The rule in the outer cell's reference coordinates; valid until the next call.</summary>
    public PointCloud Build(CellGeometry outer, CellGeometry inner, double distance)
    {
        if (outer.Densities == 1)
        {
            return CellRules.Far(outer.Kind, TetrahedronOrders(outer, inner, distance));
        }
        double layer = LayerWidth(inner, distance);
        CellRules.Product(outer.Kind, CutAxis(outer, inner, 0, distance, layer), CutAxis(outer, inner, 1, distance, layer), CutAxis(outer, inner, 2, distance, layer), rule);
        return rule;
    }

    /// <summary>The potential is smooth on the scale of the inner cell's width, even where the cells touch.</summary>
    private static double LayerWidth(CellGeometry inner, double distance) => distance + Layer * Math.Min(inner.BoxSize.X, inner.BoxSize.Y);

    private Orders TetrahedronOrders(CellGeometry outer, CellGeometry inner, double distance)
    {
        double ratio = outer.BoxSize.X / (distance + 0.4 * inner.BoxSize.Z);
        int order = Math.Min(rules.OrdersAt(outer, distance).A, (int)Math.Clamp(TetOrder - 1.5 + Math.Log2(ratio), 3, 9));
        return new Orders(order, order, order);
    }

    private GaussRule CutAxis(CellGeometry outer, CellGeometry inner, int axis, double distance, double layer)
    {
        double length = outer.Lengths[axis];
        GaussRule whole = Axis(length, distance, layer, CellGeometry.Collapse(outer.Kind, axis));
        bool isStraight = outer.Kind == CellKind.Hexahedron || (outer.Kind == CellKind.Prism && axis == 2);
        if (!isStraight || length < CutRatio * layer)
        {
            return whole;
        }
        Vec3 gradient = outer.MeanAxes.Dual[axis];
        double low = double.MaxValue, high = double.MinValue, margin = Math.Max(CutMargin, layer / length / 2);
        foreach (Vec3 corner in inner.Corners)
        {
            double t = 0.5 + gradient.Dot(corner - outer.Centroid);
            (low, high) = (Math.Min(low, t), Math.Max(high, t));
        }
        bool IsInside(double t) => t > margin && t < 1 - margin;
        return IsInside(low) || IsInside(high) ? Pieces([0, .. new[] { low, high }.Where(IsInside), 1], length, distance, layer) : whole;
    }

    private GaussRule Pieces(double[] cuts, double length, double distance, double layer)
    {
        List<double> points = [], weights = [];
        for (int i = 1; i < cuts.Length; i++)
        {
            double start = cuts[i - 1], width = cuts[i] - start;
            GaussRule piece = Axis(width * length, distance, layer, 0);
            points.AddRange(piece.Points.Select(t => start + width * t));
            weights.AddRange(piece.Weights.Select(weight => width * weight));
        }
        return new GaussRule([.. points], [.. weights]);
    }

    private GaussRule Axis(double length, double distance, double layer, int collapse)
    {
        int level = Math.Clamp((int)Math.Ceiling(LevelsInOctave * Math.Log2(length / layer) - 1e-6) + Levels / 4, 0, Levels - 1);
        GaussRule near = crowded[level, collapse] ??= Crowded(Math.Pow(2, (double)(level - Levels / 4) / LevelsInOctave), collapse);
        int plain = rules.Order(length / Math.Max(distance, 1e-300));
        return plain <= near.Points.Length ? GaussRule.Of(plain, collapse) : near;
    }

    /// <summary>
    /// Gauss's rule after the map t = (1 − β) u + β (10u³ − 15u⁴ + 6u⁵). The order and β are fitted to integrate
    /// asinh(t × ratio), the potential beside a line's end, to 2e-6.
    /// </summary>
    private static GaussRule Crowded(double ratio, int collapse)
    {
        int order = (int)Math.Clamp(Math.Round(Base + Slope * Math.Log2(ratio)), ratio < 0.1 ? 2 : 3, MostPoints);
        double beta = order < 6 ? 0 : ratio / (ratio + Half);
        GaussRule plain = GaussRule.Of(order, collapse);
        return new GaussRule(
            [.. plain.Points.Select(u => u + beta * (u * u * u * (10 - 15 * u + 6 * u * u) - u))],
            [.. plain.Points.Zip(plain.Weights, (u, weight) => weight * (1 + beta * (30 * u * u * (1 - u) * (1 - u) - 1)))]);
    }
}
