using System.Runtime.CompilerServices;

namespace EddyHpc.Integrals;

/// <summary>The two transcendental functions that the closed forms need, to about two units in the last place.</summary>
internal static class LaneMath
{
    private const double TanEighthPi = 0.41421356237309503;

    /// <summary>ln(a / b) for a ≥ b > 0, as k ln 2 + 2 atanh s, with a Chebyshev fit of atanh(s)/s for |s| ≤ 0.2.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T LogRatio<T>(T a, T b)
        where T : unmanaged, ILanes<T>
    {
        (T octaves, T scaled) = T.MatchOctave(a, b);
        T s = (a - scaled) / (a + scaled), z = s * s;
        T p = T.MulAdd(T.Of(0.07696298348110983), z, T.Of(0.07623312668359676));
        p = T.MulAdd(p, z, T.Of(0.09093282011344904));
        p = T.MulAdd(p, z, T.Of(0.11111066163591002));
        p = T.MulAdd(p, z, T.Of(0.14285714746645828));
        p = T.MulAdd(p, z, T.Of(0.19999999997683143));
        p = T.MulAdd(p, z, T.Of(0.3333333333333776));
        p = T.MulAdd(p * z, s, s);
        return T.MulAdd(octaves, T.Of(0.6931471805599453), p + p);
    }

    /// <summary>atan2(y, x) for y ≥ 0, and 0 at the origin, with a Chebyshev fit of atan(t)/t for |t| ≤ tan(π/8).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Angle<T>(T y, T x)
        where T : unmanaged, ILanes<T>
    {
        T width = T.Abs(x), small = T.Min(y, width), large = T.Max(T.Max(y, width), T.Of(1e-300)), limit = T.Of(TanEighthPi) * large;
        T t = T.IfLess(small, limit, small, small - large) / T.IfLess(small, limit, large, small + large), z = t * t;
        T p = T.MulAdd(T.Of(0.021135373157693246), z, T.Of(-0.04348052215716462));
        p = T.MulAdd(p, z, T.Of(0.056883492268090106));
        p = T.MulAdd(p, z, T.Of(-0.06640233930429408));
        p = T.MulAdd(p, z, T.Of(0.07689953496306857));
        p = T.MulAdd(p, z, T.Of(-0.09090773074808414));
        p = T.MulAdd(p, z, T.Of(0.11111106180455946));
        p = T.MulAdd(p, z, T.Of(-0.14285714180976467));
        p = T.MulAdd(p, z, T.Of(0.1999999999885511));
        p = T.MulAdd(p, z, T.Of(-0.3333333333332844));
        T angle = T.MulAdd(p * z, t, t) + T.IfLess(small, limit, default, T.Of(Math.PI / 4));
        angle = T.IfLess(width, y, T.Of(Math.PI / 2) - angle, angle);
        return T.IfLess(x, default, T.Of(Math.PI) - angle, angle);
    }
}
