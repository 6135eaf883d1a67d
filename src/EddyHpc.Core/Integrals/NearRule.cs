using EddyHpc.Meshes;

namespace EddyHpc.Integrals;

/// <summary>
/// The rule over an outer cell for the potential of a cell that is close or touches it. Along a long axis that potential
/// has thin layers opposite the inner cell's ends, so the axis is cut there, and each piece's points crowd to its ends.
/// </summary>
internal sealed class NearRule(CellRules rules)
{
    // An axis at least this many times longer than the layer is cut, unless the cut falls this close to its end.
    private const double CutRatio = 6, CutMargin = 0.02;

    // A rule along one axis has a code: its order if it is Gauss's own, or else this plus its level.
    private const int FirstLevel = GaussRule.MaxOrder + 1, Levels = 40, LevelOfOne = 10, MostPoints = 16;

    private readonly int[] orderOfLevel = [.. Enumerable.Range(0, Levels).Select(level => FittedOrder(Ratio(level), rules.Tolerance))];
    private readonly Dictionary<int, PointCloud> uncut = [];
    private readonly GaussRule?[] ofCodes = new GaussRule?[FirstLevel + Levels];

    /// <summary>The codes of the rule along each axis, before any cut.</summary>
    public Orders Plan(CellGeometry outer, CellGeometry inner, double distance)
    {
        if (outer.Densities == 1)
        {
            double ratio = outer.BoxSize.X / (distance + 0.4 * inner.BoxSize.Z);
            int order = Math.Min(rules.OrdersAt(outer, distance).A, Math.Clamp(Math.ILogB(ratio * (rules.Tolerance > 1e-5 ? 0.7 : 1.4)) + 3, 3, 9));
            return new Orders(order, order, order);
        }
        double perLayer = 1 / LayerWidth(inner, distance), perDistance = 1 / double.MaxNative(distance, 1e-300);
        return new Orders(Code(outer.Lengths.X, perDistance, perLayer), Code(outer.Lengths.Y, perDistance, perLayer), Code(outer.Lengths.Z, perDistance, perLayer));
    }

    public int PointCount(CellKind kind, Orders plan) => CellRules.PointCount(kind, new Orders(OrderOf(plan.A), OrderOf(plan.B), OrderOf(plan.C)));

    /// <summary>The rule in the outer cell's reference coordinates.</summary>
    public PointCloud Build(CellGeometry outer, CellGeometry inner, double distance, Orders plan)
    {
        if (plan.Highest < FirstLevel)
        {
            return CellRules.Far(outer.Kind, plan);
        }
        (GaussRule? a, GaussRule? b, GaussRule? c) = (Cut(outer, inner, 0, distance), Cut(outer, inner, 1, distance), Cut(outer, inner, 2, distance));
        bool isCut = (a ?? b ?? c) is not null;
        int key = outer.Kind.GmshType << 24 | plan.A << 16 | plan.B << 8 | plan.C;
        if (isCut || !uncut.TryGetValue(key, out PointCloud? rule))
        {
            rule = CellRules.Product(outer.Kind, a ?? Axis(plan.A, outer.Kind, 0), b ?? Axis(plan.B, outer.Kind, 1), c ?? Axis(plan.C, outer.Kind, 2));
            if (!isCut)
            {
                uncut[key] = rule;
            }
        }
        return rule;
    }

    /// <summary>The rule along one side of a face, for a source at a distance whose ends lie opposite two places on it.</summary>
    public GaussRule Along(double length, double distance, double layer, (double Low, double High) ends) =>
        Cut(ends, length, distance, layer) ?? Axis(Code(length, 1 / double.MaxNative(distance, 1e-300), 1 / layer));

    /// <summary>The length over the layer's width; levels are half an octave apart.</summary>
    private static double Ratio(int level) => Math.Pow(2, (level - LevelOfOne) / 2.0);

    /// <summary>A fit to the order that integrates asinh(t × ratio), the potential beside a line's end, to 2e-6; fewer digits need fewer points.</summary>
    private static int FittedOrder(double ratio, double tolerance)
    {
        double digits = 0.5 + 0.5 * Math.Log(tolerance) / Math.Log(2e-6);
        return (int)Math.Clamp(Math.Round(digits * (3.3 + 1.15 * Math.Log2(ratio))), ratio < 0.15 / Math.Pow(digits, 6) ? 2 : 3, MostPoints);
    }

    private int OrderOf(int code) => code < FirstLevel ? code : orderOfLevel[code - FirstLevel];

    private static double LayerWidth(CellGeometry inner, double distance) => distance + inner.Smoothness;

    /// <summary>Gauss's rule after the map t = (1 − β) u + β (10u³ − 15u⁴ + 6u⁵), with β from the same fit.</summary>
    private GaussRule Axis(int code, CellKind kind, int axis)
    {
        GaussRule plain = GaussRule.Of(OrderOf(code), CellGeometry.Collapse(kind, axis));
        double beta = code < FirstLevel ? 0 : 1 / (1 + 32 / Ratio(code - FirstLevel));
        return new GaussRule(
            [.. plain.Points.Select(u => u + beta * (u * u * u * (10 - 15 * u + 6 * u * u) - u))],
            [.. plain.Points.Zip(plain.Weights, (u, weight) => weight * (1 + beta * (30 * u * u * (1 - u) * (1 - u) - 1)))]);
    }

    private GaussRule Axis(int code) => ofCodes[code] ??= Axis(code, CellKind.Hexahedron, 0);

    private int Code(double length, double perDistance, double perLayer)
    {
        // The factor keeps a ratio that is exactly a level, as in a cube, from depending on rounding.
        double ratio = length * perLayer;
        int level = Math.Clamp(Math.ILogB(0.9999 * ratio * ratio) + 1 + LevelOfOne, 0, Levels - 1), plain = rules.Order(length * perDistance);
        return plain <= orderOfLevel[level] || orderOfLevel[level] < 6 ? Math.Min(plain, orderOfLevel[level]) : FirstLevel + level;
    }

    /// <summary>The rule along an axis if the inner cell ends opposite its interior; otherwise null.</summary>
    private GaussRule? Cut(CellGeometry outer, CellGeometry inner, int axis, double distance)
    {
        double length = outer.Lengths[axis], layer = LayerWidth(inner, distance);
        if (length < CutRatio * layer || !(outer.Kind == CellKind.Hexahedron || (outer.Kind == CellKind.Prism && axis == 2)))
        {
            return null;
        }
        Vec3 gradient = outer.MeanGradients[axis];
        double low = double.MaxValue, high = double.MinValue, middle = 0.5 - gradient.Dot(outer.Centroid);
        foreach (Vec3 corner in inner.Corners)
        {
            double t = middle + gradient.Dot(corner);
            (low, high) = (double.MinNative(low, t), double.MaxNative(high, t));
        }
        return Cut((low, high), length, distance, layer);
    }

    private GaussRule? Cut((double Low, double High) ends, double length, double distance, double layer)
    {
        double margin = Math.Max(CutMargin, layer / length / 2);
        double low = ends.Low > margin && ends.Low < 1 - margin ? ends.Low : 0, high = ends.High > margin && ends.High < 1 - margin ? ends.High : 1;
        return length < CutRatio * layer || (low, high) == (0, 1) ? null : Pieces([0, low, high, 1], length, distance, layer);
    }

    private GaussRule Pieces(ReadOnlySpan<double> cuts, double length, double distance, double layer)
    {
        List<double> points = [], weights = [];
        for (int i = 1; i < cuts.Length; i++)
        {
            double start = cuts[i - 1], width = cuts[i] - start;
            if (width > 0)
            {
                GaussRule piece = Axis(Code(width * length, 1 / Math.Max(distance, 1e-300), 1 / layer));
                points.AddRange(piece.Points.Select(t => start + width * t));
                weights.AddRange(piece.Weights.Select(weight => width * weight));
            }
        }
        return new GaussRule([.. points], [.. weights]);
    }
}
