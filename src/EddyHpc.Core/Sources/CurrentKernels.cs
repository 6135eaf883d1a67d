using System.Runtime.CompilerServices;
using EddyHpc.Integrals;

namespace EddyHpc.Sources;

/// <summary>Closed forms for the potentials of lines, rectangles and rings, at one point in each lane.</summary>
internal static class CurrentKernels
{
    /// <summary>
    /// ∫ ds / √(s² + squared) from low to high, given that root at both ends. Its error is some 1e-16, absolutely.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    public static T Line<T>(T low, T high, T atLow, T atHigh, T squared)
        where T : unmanaged, ILanes<T>
    {
        T near = T.Max(low, default(T) - high);
        T toFar = T.Max(high, default(T) - low) + T.Max(atLow, atHigh), toNear = T.Abs(near) + T.Min(atLow, atHigh);
        // Beside the line s + R cancels, and is taken as squared / (R − s).
        T above = T.IfLess(near, default, toFar * toNear, toFar), below = T.IfLess(near, default, squared, toNear);
        below = T.Max(below, T.Of(1e-200));
        return LaneMath.LogRatio(T.Max(above, below), below);
    }

    /// <summary>
    /// ∬ dx dy / R and ∬ x dx dy / R over a rectangle at the height w. They lose (distance² / area) × 1e-16 to rounding.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    public static (T Plain, T TimesX) Rectangle<T>(T x0, T x1, T y0, T y1, T w)
        where T : unmanaged, ILanes<T>
    {
        T ww = w * w, left = T.MulAdd(x0, x0, ww), right = T.MulAdd(x1, x1, ww);
        T r00 = T.Sqrt(T.MulAdd(y0, y0, left)), r01 = T.Sqrt(T.MulAdd(y1, y1, left));
        T r10 = T.Sqrt(T.MulAdd(y0, y0, right)), r11 = T.Sqrt(T.MulAdd(y1, y1, right));
        T alongLeft = Line(y0, y1, r00, r01, left), alongRight = Line(y0, y1, r10, r11, right);
        T alongLow = Line(x0, x1, r00, r10, T.MulAdd(y0, y0, ww)), alongHigh = Line(x0, x1, r01, r11, T.MulAdd(y1, y1, ww));
        T solidAngle = SolidAngle(x1, y0, y1, w, r10, r11) - SolidAngle(x0, y0, y1, w, r00, r01);
        T plain = x1 * alongRight - x0 * alongLeft + y1 * alongHigh - y0 * alongLow - T.Abs(w) * solidAngle;
        T timesX = T.Of(0.5) * (y1 * (r11 - r01) - y0 * (r10 - r00) + right * alongRight - left * alongLeft);
        return (plain, timesX);
    }

    /// <summary>
    /// A / r of a unit current in a ring, over μ0/4π. With the arithmetic-geometric mean M of the greatest and least
    /// distances to the ring, A = π Σ 2ⁿ cₙ² / (2 r M), summed from n = 1. No term cancels, also on the axis.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    public static T Ring<T>(double radius, T r, T z, double blur)
        where T : unmanaged, ILanes<T>
    {
        T ring = T.Of(radius), half = T.Of(0.5), zz = z * z;
        T squared = T.Max(T.MulAdd(ring - r, ring - r, zz), T.Of(blur * blur + 1e-30 * radius * radius));
        T near = T.Sqrt(squared), far = T.Sqrt(T.MulAdd(T.Of(4 * radius), r, squared));
        T mean = half * (far + near), geometric = T.Sqrt(far * near), inverse = T.Of(1) / mean;
        T gapOverR = ring * inverse, weight = T.Of(2), sum = weight * gapOverR * gapOverR;
        while (T.Sum(gapOverR * r * inverse) > 1e-5)
        {
            (mean, geometric) = (half * (mean + geometric), T.Sqrt(mean * geometric));
            inverse = T.Of(1) / mean;
            gapOverR *= gapOverR * r * T.Of(0.25) * inverse;
            weight += weight;
            sum = T.MulAdd(weight * gapOverR, gapOverR, sum);
        }
        return T.Of(Math.PI / 2) * sum * inverse;
    }

    /// <summary>atan(x y / (|w| R)), from y₀ to y₁.</summary>
    [MethodImpl(Lanes.Inline)]
    private static T SolidAngle<T>(T x, T y0, T y1, T w, T r0, T r1)
        where T : unmanaged, ILanes<T>
    {
        T angle = LaneMath.Angle(T.Abs(x * w * (y1 * r0 - y0 * r1)), T.MulAdd(w * w, r0 * r1, x * x * y0 * y1));
        return T.IfLess(x, default, default(T) - angle, angle);
    }
}
