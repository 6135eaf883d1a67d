using System.Runtime.CompilerServices;

namespace EddyHpc.Integrals.Panels;

/// <summary>
/// The rule across a panel's lines, for a point in each lane. The integral along a line is singular in s at the line
/// nearest to the point, as ln √((s − place)² + δ²), which the map s = place ± δ sinh σ makes smooth.
/// </summary>
[SkipLocalsInit]
internal static unsafe class CrossRule<T>
    where T : unmanaged, ILanes<T>
{
    public const int MostLines = 6 * GaussOrders.Most;

    // The δ for a point on the panel. It leaves an error of a hundredth of it, and far more near a tip.
    private const double LeastScale = 4e-5, LeastAtTip = 4e-6;

    // A whole side takes about Base + Slope σ lines, where σ is the range of the map.
    private const double Base = 3.5, Slope = 1.2;

    /// <summary>Sets the places and weights of the lines, and returns their number and the t of the nearest point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Place(PanelLines panel, in Wide3<T> x, SeenLine<T>* lines, out T foot)
    {
        T* places = stackalloc T[3], scales = stackalloc T[3];
        int count = panel.IsSheared ? 3 : 1;
        FindNearest(panel, x, out foot, out places[0], out scales[0]);
        if (panel.IsSheared)
        {
            // There the lines' ends pass the point far from the nearest line.
            FindNearestEnd(panel, x, -1, out places[1], out scales[1]);
            FindNearestEnd(panel, x, 1, out places[2], out scales[2]);
            Sort(places, scales);
        }

        T axis = T.Of(1e9), least = T.Of(panel.IsTapered ? LeastAtTip : LeastScale);
        for (int i = 0; i < count; i++)
        {
            scales[i] = T.Max(T.Min(scales[i], T.Of(panel.SmoothReach)), least);
            T square = scales[i] * scales[i], low = T.Of(1) + places[i], high = T.Of(1) - places[i];
            axis = T.Min(axis, T.Sqrt(T.MulAdd(low, low, square)) + T.Sqrt(T.MulAdd(high, high, square)));
        }
        int plain = GaussOrders.ForEllipse(-0.5 * Largest(default(T) - axis)), total = 0;
        for (int i = 0; i < count && plain > 10; i++)
        {
            T down = i == 0 ? T.Of(1) + places[i] : T.Of(0.5) * (places[i] - places[i - 1]);
            T up = i == count - 1 ? T.Of(1) - places[i] : T.Of(0.5) * (places[i + 1] - places[i]);
            total += Grade(panel, places[i], down, scales[i], -1, lines + total);
            total += Grade(panel, places[i], up, scales[i], 1, lines + total);
        }
        if (total > 0 && plain > Math.Min(total, GaussOrders.Most))
        {
            return total;
        }
        var rule = GaussRule.Of(plain);
        for (int j = 0; j < plain; j++)
        {
            lines[j].S = T.Of(2 * rule.Points[j] - 1);
            lines[j].Weight = T.Of(rule.Weights[j]);
        }
        return plain;
    }

    [MethodImpl(Lanes.Inline)]
    private static T Clamp(T t) => T.Max(T.Min(t, T.Of(1 - 1e-9)), T.Of(1e-9 - 1));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Largest(T values)
    {
        double* lanes = stackalloc double[Lanes.Widest];
        T.Store(values, lanes);
        double largest = lanes[0];
        for (int i = 1; i < T.Count; i++)
        {
            largest = double.MaxNative(largest, lanes[i]);
        }
        return largest;
    }

    /// <summary>Gauss and Newton's method, each step taken to the nearest point of the tangent parallelogram.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FindNearest(PanelLines panel, in Wide3<T> x, out T foot, out T place, out T scale)
    {
        T t = default, s = default, tiny = T.Of(1e-150);
        fixed (Vec3* c = panel.Coefficients)
        {
            for (int step = 0; ; step++)
            {
                Wide3<T> start = LineIntegrals<T>.Coefficient(c, s), slope = LineIntegrals<T>.Coefficient(c + 1, s);
                Wide3<T> bend = LineIntegrals<T>.Coefficient(c + 2, s), mean = slope.Plus(t, bend);
                Wide3<T> rest = x - start.Plus(t, mean), a = mean.Plus(t, bend);
                Wide3<T> b = Along(c + 3, t).Plus(s + s, Along(c + 6, t));
                T aa = a.Dot(a) + tiny, bb = b.Dot(b) + tiny, ab = a.Dot(b), ra = rest.Dot(a), rb = rest.Dot(b);
                T ds = Clamp(s + (aa * rb - ab * ra) / (aa * bb * T.Of(1 + 1e-14) - ab * ab)) - s;
                T dt = Clamp(t + (ra - ds * ab) / aa) - t;
                ds = Clamp(s + (rb - dt * ab) / bb) - s;
                t += dt;
                s += ds;
                // A step that is short beside the distance leaves the rule as it is.
                T moved = T.MulAdd(dt * dt, aa, ds * ds * bb), square = rest.Dot(rest);
                T allowed = T.MulAdd(square, T.Of(1e-2), bb * T.Of(1e-11));
                if (step == 12 || T.Sum(T.IfLess(allowed, moved, T.Of(1), default)) == 0)
                {
                    foot = t;
                    place = s;
                    scale = T.Sqrt(square / bb);
                    return;
                }
            }
        }
    }

    [MethodImpl(Lanes.Inline)]
    private static Wide3<T> Along(Vec3* c, T t) => Wide3<T>.Of(c[0]).Plus(t, Wide3<T>.Of(c[1]).Plus(t, Wide3<T>.Of(c[2])));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FindNearestEnd(PanelLines panel, in Wide3<T> x, double end, out T place, out T scale)
    {
        Vec3[] c = panel.Coefficients;
        Wide3<T> start = Wide3<T>.Of(c[0] + end * c[1] + c[2]) - x;
        Wide3<T> slope = Wide3<T>.Of(c[3] + end * c[4] + c[5]), bend = Wide3<T>.Of(c[6] + end * c[7] + c[8]);
        place = scale = default;
        for (int step = 0; step < 4; step++)
        {
            Wide3<T> mean = slope.Plus(place, bend), rest = start.Plus(place, mean), tangent = mean.Plus(place, bend);
            T inverse = T.Of(1) / (tangent.Dot(tangent) + T.Of(1e-100));
            place = Clamp(place - rest.Dot(tangent) * inverse);
            scale = rest.Dot(rest) * inverse;
        }
        scale = T.Sqrt(scale);
    }

    /// <summary>Sorts three places, and gives each its distance from the nearest of the three singularities.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Sort(T* places, T* scales)
    {
        T a = places[0], b = places[1], c = places[2];
        T aa = scales[0] * scales[0], bb = scales[1] * scales[1], cc = scales[2] * scales[2];
        places[0] = T.Min(T.Min(a, b), c);
        places[1] = T.Max(T.Min(a, b), T.Min(T.Max(a, b), c));
        places[2] = T.Max(T.Max(a, b), c);
        for (int i = 0; i < 3; i++)
        {
            T toA = places[i] - a, toB = places[i] - b, toC = places[i] - c;
            scales[i] = T.Sqrt(T.Min(T.MulAdd(toA, toA, aa), T.Min(T.MulAdd(toB, toB, bb), T.MulAdd(toC, toC, cc))));
        }
    }

    /// <summary>Places lines on one side of a singularity. The weights are halved, as s runs over twice the unit interval.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Grade(PanelLines panel, in T place, in T length, in T scale, double sign, SeenLine<T>* lines)
    {
        if (Largest(length) < 1e-8)
        {
            return 0;
        }
        T range = LaneMath.LogRatio(length + T.Sqrt(T.MulAdd(length, length, scale * scale)), scale);
        // A short stretch adds little and needs fewer lines, except at a tip, where the charge is dense.
        T share = panel.IsTapered ? T.Of(1) : T.Sqrt(T.Sqrt(T.Of(0.5) * length));
        T order = T.MulAdd(range, T.Of(Slope), T.Of(Base)) * share;
        var rule = GaussRule.Of(Math.Clamp((int)(Largest(order) + 2.5), 2, GaussOrders.Most));
        T signed = T.Of(sign) * scale, weight = T.Of(0.5) * scale * range, one = T.Of(1);
        for (int j = 0; j < rule.Points.Length; j++)
        {
            // Taylor's series for a sixteenth of the argument, doubled four times.
            T y = range * T.Of(rule.Points[j] / 16), z = y * y;
            T sinh = T.MulAdd(T.MulAdd(T.Of(1 / 362880.0), z, T.Of(1 / 5040.0)), z, T.Of(1 / 120.0));
            sinh = y * T.MulAdd(T.MulAdd(sinh, z, T.Of(1 / 6.0)), z, one);
            T cosh = T.MulAdd(T.MulAdd(T.Of(1 / 3628800.0), z, T.Of(1 / 40320.0)), z, T.Of(1 / 720.0));
            cosh = T.MulAdd(T.MulAdd(T.MulAdd(cosh, z, T.Of(1 / 24.0)), z, T.Of(0.5)), z, one);
            for (int k = 0; k < 4; k++)
            {
                T twice = sinh + sinh, doubled = twice * cosh;
                cosh = T.MulAdd(twice, sinh, one);
                sinh = doubled;
            }
            lines[j].S = T.MulAdd(signed, sinh, place);
            lines[j].Weight = weight * T.Of(rule.Weights[j]) * cosh;
        }
        return rule.Points.Length;
    }
}
