using System.Runtime.CompilerServices;
using EddyHpc.Integrals;

namespace EddyHpc.Sources;

/// <summary>
/// A over μ0/4π of a winding with one turn about the z axis: the sum over four bars and four true quarter rings.
/// Each is a Gauss rule of point currents or, close to it, a graded rule along it of its section's closed form.
/// </summary>
internal sealed unsafe class RacetrackPotential<T> : Integrand
    where T : unmanaged, ILanes<T>
{
    // Beyond so many point currents the closed form is quicker.
    private const int MostCurrents = 2500;
    private const int MostSections = 2048;

    // A graded rule's intervals are twice as long as their distance from its start, which is as good as this ratio.
    private const double GradedRatio = 1.15;

    private readonly double inner, outer, width, height, leastDistance;
    private readonly Vec3 straight;
    private readonly WindingEdges edges;
    private readonly GaussOrders orders;
    private readonly (double Sin, double Cos)[]?[] angles = new (double, double)[GaussRule.MaxOrder + 1][];

    /// <param name="coil">Its sizes.</param>
    /// <param name="tolerance">That of the values.</param>
    /// <param name="edges">Where they are not analytic.</param>
    public RacetrackPotential(Racetrack coil, double tolerance, WindingEdges edges)
    {
        (inner, outer, width, height) = (coil.InnerRadius, coil.OuterRadius, coil.Width, coil.Height);
        (straight, this.edges) = (coil.Straight, edges);
        orders = new GaussOrders(tolerance);
        leastDistance = 20 * Math.Sqrt(tolerance) * Math.Min(width, height);
    }

    public override int Components => 2;

    public override double Extent => outer;

    public override (double U, double V) Ratios(in PanelPatch patch) => patch.Ratios(edges);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Evaluate(PointBatch points)
    {
        for (int i = 0; i < points.Count; i += T.Count)
        {
            At(Wide3<T>.Load(points.Places + i, PointBatch.Stride)).Store(points.Values + i, PointBatch.Stride);
        }
    }

    /// <summary>Each quarter turn of the axes brings the next corner to the first quadrant, with a bar that leads to it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Wide3<T> At(in Wide3<T> place)
    {
        (T x, T y, T z) = (place.X, place.Y, T.Abs(place.Z));
        (double across, double along) = (straight.X, straight.Y);
        T sumX = default, sumY = default;
        for (int quarter = 0; quarter < 4; quarter++)
        {
            var own = new Wide3<T>(x - T.Of(across / 2), y - T.Of(along / 2), z);
            Wide3<T> arc = Arc(own);
            sumX += arc.X;
            sumY += along > 0 ? arc.Y + Bar(own, along) : arc.Y;
            (x, y) = (y, default(T) - x);
            (sumX, sumY) = (sumY, default(T) - sumX);
            (across, along) = (along, across);
        }
        return new Wide3<T>(sumX, sumY, default);
    }

    [MethodImpl(Lanes.Inline)]
    private static T GapSquared(T value, double low, double high)
    {
        T gap = T.Max(T.Max(T.Of(low) - value, value - T.Of(high)), default);
        return gap * gap;
    }

    [MethodImpl(Lanes.Inline)]
    private static double Lane(in T values, int lane) => Unsafe.Add(ref Unsafe.As<T, double>(ref Unsafe.AsRef(in values)), lane);

    [MethodImpl(Lanes.Inline)]
    private static void SetLane(ref T values, int lane, double value) => Unsafe.Add(ref Unsafe.As<T, double>(ref values), lane) = value;

    [MethodImpl(Lanes.Inline)]
    private static double Least(in T values)
    {
        double least = Lane(values, 0);
        for (int lane = 1; lane < T.Count; lane++)
        {
            least = double.MinNative(least, Lane(values, lane));
        }
        return least;
    }

    /// <summary>The sum over a column of point currents along z, at a squared distance in the plane.</summary>
    [MethodImpl(Lanes.Inline)]
    private static T Column(T squared, T* heights, double[] weights)
    {
        T sum = default;
        for (int k = 0; k < weights.Length; k++)
        {
            sum = T.MulAdd(T.Of(weights[k]), T.InverseSqrt(squared + heights[k]), sum);
        }
        return sum;
    }

    /// <summary>A_y of the bar that runs from y = −length to 0.</summary>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private T Bar(in Wide3<T> place, double length)
    {
        T distances = T.Sqrt(GapSquared(place.X, inner, outer) + GapSquared(place.Y, -length, 0) + GapSquared(place.Z, 0, height / 2));
        double inverse = 1 / Least(distances);
        T* heights = stackalloc T[GaussRule.MaxOrder];
        T sum = default;
        if (Rules(length * inverse, inverse, place.Z, heights) is not var (path, radial, axial))
        {
            T near = default;
            for (int lane = 0; lane < T.Count; lane++)
            {
                SetLane(ref near, lane, NearBar(PointIn(place, lane), length, Lane(distances, lane)));
            }
            return near;
        }
        for (int i = 0; i < path.Points.Length; i++)
        {
            T dy = place.Y + T.Of(length * path.Points[i]);
            for (int j = 0; j < radial.Points.Length; j++)
            {
                T dx = place.X - T.Of(inner + width * radial.Points[j]);
                T column = Column(T.MulAdd(dx, dx, dy * dy), heights, axial.Weights);
                sum = T.MulAdd(T.Of(path.Weights[i] * radial.Weights[j]), column, sum);
            }
        }
        return T.Of(length) * sum;
    }

    /// <summary>A of the quarter ring in the first quadrant.</summary>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Wide3<T> Arc(in Wide3<T> place)
    {
        T least = T.Min(place.X, place.Y), most = T.Max(place.X, place.Y);
        T toEnd = T.MulAdd(least, least, GapSquared(most, inner, outer));
        T toSide = GapSquared(T.Sqrt(T.MulAdd(least, least, most * most)), inner, outer);
        T distances = T.Sqrt(T.IfLess(least, default, toEnd, toSide) + GapSquared(place.Z, 0, height / 2));
        double distance = Least(distances);
        T* heights = stackalloc T[GaussRule.MaxOrder];
        if (Rules(Math.PI / 2 / Angle(distance), 1 / distance, place.Z, heights) is not var (path, radial, axial))
        {
            T nearX = default, nearY = default;
            for (int lane = 0; lane < T.Count; lane++)
            {
                Vec3 potential = NearArc(PointIn(place, lane), Lane(distances, lane));
                SetLane(ref nearX, lane, potential.X);
                SetLane(ref nearY, lane, potential.Y);
            }
            return new Wide3<T>(nearX, nearY, default);
        }
        (double Sin, double Cos)[] turns = angles[path.Points.Length] ?? AnglesOf(path);
        T sumX = default, sumY = default;
        for (int i = 0; i < turns.Length; i++)
        {
            (T sin, T cos) = (T.Of(turns[i].Sin), T.Of(turns[i].Cos));
            T outward = T.MulAdd(place.X, cos, place.Y * sin), ahead = place.Y * cos - place.X * sin, section = default;
            for (int j = 0; j < radial.Points.Length; j++)
            {
                double radius = inner + width * radial.Points[j];
                T gap = outward - T.Of(radius);
                T column = Column(T.MulAdd(gap, gap, ahead * ahead), heights, axial.Weights);
                section = T.MulAdd(T.Of(radius * radial.Weights[j]), column, section);
            }
            section *= T.Of(Math.PI / 2 * path.Weights[i]);
            (sumX, sumY) = (sumX - sin * section, sumY + cos * section);
        }
        return new Wide3<T>(sumX, sumY, default);
    }

    [MethodImpl(Lanes.Inline)]
    private static Vec3 PointIn(in Wide3<T> place, int lane) => new(Lane(place.X, lane), Lane(place.Y, lane), Lane(place.Z, lane));

    private (double Sin, double Cos)[] AnglesOf(GaussRule rule) =>
        angles[rule.Points.Length] = Array.ConvertAll(rule.Points, t => double.SinCosPi(t / 2));

    /// <summary>
    /// A bound on the imaginary angle, ln(1 + distance / radius), at which an arc meets a point. It stays below 1.5,
    /// since the arc's own sines grow beyond that.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    private double Angle(double distance) => distance / (outer + distance / 1.5);

    /// <summary>The rules for a piece's point currents, and the squares of their heights below z. Null if there are too many.</summary>
    [MethodImpl(Lanes.Inline)]
    private (GaussRule Path, GaussRule Radial, GaussRule Axial)? Rules(double pathRatio, double inverseDistance, T z, T* heights)
    {
        // Far away the pieces cancel to first order, which costs a degree. An arc's length grows with its radius.
        int path = orders.For(pathRatio, 1), radial = orders.For(width * inverseDistance, 2), axial = orders.For(height * inverseDistance, 1);
        if (Math.Max(path, Math.Max(radial, axial)) > GaussRule.MaxOrder || path * radial * axial > MostCurrents)
        {
            return null;
        }
        GaussRule alongZ = GaussRule.Of(axial);
        for (int k = 0; k < axial; k++)
        {
            T gap = z - T.Of(height * (alongZ.Points[k] - 0.5));
            heights[k] = gap * gap;
        }
        return (GaussRule.Of(path), GaussRule.Of(radial), alongZ);
    }

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double NearBar(Vec3 point, double length, double distance)
    {
        double* nodes = stackalloc double[2 * MostSections];
        int count = Graded(Math.Clamp(-point.Y / length, 0, 1), Math.Max(distance, leastDistance) / length, 1, nodes);
        T sum = default;
        for (int i = 0; i < count; i += T.Count)
        {
            T ahead = T.MulAdd(T.Load(nodes + i), T.Of(length), T.Of(point.Y));
            sum = T.MulAdd(T.Load(nodes + MostSections + i), Section(T.Of(point.X), ahead, point.Z).Plain, sum);
        }
        return T.Sum(sum) * length / (width * height);
    }

    /// <summary>In t = tan(φ/2), which needs no sines, and has poles at ±i.</summary>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Vec3 NearArc(Vec3 point, double distance)
    {
        double* nodes = stackalloc double[2 * MostSections];
        double nearest = point.X > 0 && point.Y > 0 ? point.Y / (point.X + (point with { Z = 0 }).Length) : point.X > point.Y ? 0 : 1;
        int count = Graded(nearest, Angle(Math.Max(distance, leastDistance)) / 2, 0.5, nodes);
        T x = T.Of(point.X), y = T.Of(point.Y), one = T.Of(1), sumX = default, sumY = default;
        for (int i = 0; i < count; i += T.Count)
        {
            T t = T.Load(nodes + i), slope = T.Of(2) / T.MulAdd(t, t, one), sin = t * slope, cos = slope - one;
            T outward = T.MulAdd(x, cos, y * sin);
            (T plain, T timesX) = Section(outward, y * cos - x * sin, point.Z);
            T section = T.MulAdd(outward, plain, timesX) * slope * T.Load(nodes + MostSections + i);
            (sumX, sumY) = (sumX - sin * section, sumY + cos * section);
        }
        return new Vec3(T.Sum(sumX), T.Sum(sumY), 0) / (width * height);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (T Plain, T TimesX) Section(T outward, T ahead, double z) =>
        CurrentKernels.Rectangle(T.Of(inner) - outward, T.Of(outer) - outward, T.Of(z - height / 2), T.Of(z + height / 2), ahead);

    /// <summary>Writes the points, and then the weights, of a rule on [0, 1] that is graded towards a singularity beside it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Graded(double nearest, double distance, double longest, double* nodes)
    {
        int count = 0;
        distance = Math.Max(distance, 1e-14);
        for (int side = -1; side <= 1; side += 2)
        {
            double end = side < 0 ? nearest : 1 - nearest;
            for (double from = 0, to; from < end; from = to)
            {
                to = Math.Min(from + Math.Min(2 * Math.Max(from, distance), longest), end);
                double ratio = (to - from) / Math.Max(distance, 2 / GradedRatio * from);
                GaussRule rule = GaussRule.Of(Math.Min(orders.For(Math.Max(ratio, (to - from) / longest), 0), GaussRule.MaxOrder));
                for (int i = 0; i < rule.Points.Length; i++, count++)
                {
                    nodes[count] = nearest + side * (from + (to - from) * rule.Points[i]);
                    nodes[MostSections + count] = (to - from) * rule.Weights[i];
                }
            }
        }
        for (int spare = count; spare < Lanes.Padded(count); spare++)
        {
            nodes[spare] = nodes[MostSections + spare] = 0;
        }
        return count;
    }
}
