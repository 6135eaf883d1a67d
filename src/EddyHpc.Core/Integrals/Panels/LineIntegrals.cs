using System.Runtime.CompilerServices;

namespace EddyHpc.Integrals.Panels;

/// <summary>One line of a panel, seen from a point in each lane.</summary>
internal struct SeenLine<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Its place across the panel, and its weight in the rule there.</summary>
    public T S, Weight;

    /// <summary>The squared distance, in powers of t − Foot.</summary>
    public T Foot, F0, F1, F2, F3, F4;

    /// <summary>Its factors: ((t − Root)² + Gap²) Scale⁻² (1 + Alpha t + Beta t²).</summary>
    public T Root, GapSquared, Scale, Alpha, Beta;

    /// <summary>1 in the lanes whose root is near, else 0; and their number.</summary>
    public T IsNear;
    public int NearCount;

    /// <summary>∫ tᵏ / distance dt.</summary>
    public T M0, M1, M2, M3;
}

/// <summary>
/// ∫ tᵏ / |x − line(t)| dt over [−1, 1] for k below 4. Where the quartic |x − line|² has a root near the interval,
/// its quadratic factor is integrated exactly against the series of the rest. Elsewhere Gauss's rule serves.
/// Each stage is a loop over all the lines, so that the processor can overlap their long chains of divisions.
/// </summary>
[SkipLocalsInit]
internal static unsafe class LineIntegrals<T>
    where T : unmanaged, ILanes<T>
{
    // A root is near within an ellipse of these squared semi-axes, outside which ten Gauss points give 3e-7.
    // On straight lines only the recurrence sets a limit: it loses the cube of the root's distance.
    private const double NearAlong = 2.1, NearAcross = 1.1, NearStraight = 1e4;
    private const int GaussOrder = 10;

    /// <summary>Fills in the integrals of lines whose places are set. <paramref name="foot"/> is a guess at the nearest t.</summary>
    public static void Integrate(PanelLines panel, in Wide3<T> x, in T foot, SeenLine<T>* lines, int count)
    {
        if (panel.IsStraight)
        {
            SeeStraight(panel, x, lines, count);
        }
        else
        {
            SeeCurved(panel, x, foot, lines, count);
            Factor(panel.Bend < 0.02 ? 1 : 3, lines, count);
        }
        Start(lines, count);
        SumSeries(panel.Terms, lines, count);
        SumFar(lines, count);
    }

    /// <summary>The coefficient of tⁱ on the line at s, given the address of c[i].</summary>
    [MethodImpl(Lanes.Inline)]
    public static Wide3<T> Coefficient(Vec3* c, T s) => Wide3<T>.Of(c[0]).Plus(s, Wide3<T>.Of(c[3]).Plus(s, Wide3<T>.Of(c[6])));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SeeStraight(PanelLines panel, in Wide3<T> x, SeenLine<T>* lines, int count)
    {
        fixed (Vec3* c = panel.Coefficients)
        {
            for (SeenLine<T>* line = lines; line < lines + count; line++)
            {
                Wide3<T> a = Coefficient(c, line->S) - x, b = Coefficient(c + 1, line->S);
                T speed = b.Dot(b) + T.Of(1e-100), inverse = T.Of(1) / speed, root = default(T) - a.Dot(b) * inverse;
                a = a.Plus(root, b);
                T distance = a.Dot(a), gap = distance * inverse;
                line->Foot = line->Root = root;
                line->F0 = distance;
                line->F2 = speed;
                line->F1 = line->F3 = line->F4 = line->Alpha = line->Beta = default;
                line->GapSquared = gap;
                line->Scale = T.InverseSqrt(speed);
                line->IsNear = T.IfLess(T.MulAdd(root, root, gap), T.Of(NearStraight), T.Of(1), default);
                line->NearCount = (int)T.Sum(line->IsNear);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SeeCurved(PanelLines panel, in Wide3<T> x, in T foot, SeenLine<T>* lines, int count)
    {
        int steps = panel.IsSheared ? 3 : 1;
        fixed (Vec3* c = panel.Coefficients)
        {
            for (SeenLine<T>* line = lines; line < lines + count; line++)
            {
                Wide3<T> a = Coefficient(c, line->S) - x, b = Coefficient(c + 1, line->S), bend = Coefficient(c + 2, line->S);
                // The expansion about the nearest point keeps the digits of a small gap.
                T t = default, step = foot;
                for (int k = 0; ; k++)
                {
                    Wide3<T> mean = b.Plus(step, bend);
                    a = a.Plus(step, mean);
                    b = mean.Plus(step, bend);
                    t += step;
                    if (k == steps)
                    {
                        break;
                    }
                    step = T.Max(T.Min(t - a.Dot(b) / (b.Dot(b) + T.Of(1e-100)), T.Of(2)), T.Of(-2)) - t;
                }
                T distance = a.Dot(a), speed = b.Dot(b);
                line->Foot = t;
                line->F0 = distance;
                line->F1 = T.Of(2) * a.Dot(b);
                line->F2 = T.MulAdd(T.Of(2), a.Dot(bend), speed);
                line->F3 = T.Of(2) * b.Dot(bend);
                line->F4 = bend.Dot(bend);
                T room = speed * T.MulAdd(t * t, T.Of(-NearAcross / NearAlong), T.Of(NearAcross));
                line->IsNear = T.IfLess(distance, room, T.Of(1), default);
                line->NearCount = (int)T.Sum(line->IsNear);
            }
        }
    }

    /// <summary>F = (s² + p s + q)(g₀ + g₁ s + F₄ s²) with s = t − Foot, by substitution, which gains Bend² a round.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Factor(int rounds, SeenLine<T>* lines, int count)
    {
        for (int round = 0; round <= rounds; round++)
        {
            for (SeenLine<T>* line = lines; line < lines + count; line++)
            {
                if (line->NearCount == 0)
                {
                    continue;
                }
                // Root and GapSquared hold p and q until the last round.
                T p = round == 0 ? default : line->Root, q = round == 0 ? default : line->GapSquared, g2 = line->F4;
                T g1 = line->F3 - p * g2, g0 = line->F2 - p * g1 - q * g2, inverse = T.Of(1) / g0;
                q = line->F0 * inverse;
                p = (line->F1 - q * g1) * inverse;
                if (round < rounds)
                {
                    line->Root = p;
                    line->GapSquared = q;
                    continue;
                }
                T foot = line->Foot, slope = g1 - foot * g2, value = g0 - foot * slope, scale = T.InverseSqrt(value);
                line->Root = T.MulAdd(p, T.Of(-0.5), foot);
                line->GapSquared = T.MulAdd(p * p, T.Of(-0.25), q);
                line->Scale = scale;
                line->Alpha = (slope - foot * g2) * scale * scale;
                line->Beta = g2 * scale * scale;
            }
        }
    }

    /// <summary>Sets M0 to ∫ dt / R, and M1 and M2 to R(1) ∓ R(−1), where R² = (t − Root)² + Gap².</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Start(SeenLine<T>* lines, int count)
    {
        for (SeenLine<T>* line = lines; line < lines + count; line++)
        {
            if (line->NearCount == 0)
            {
                continue;
            }
            T one = T.Of(1), root = T.Abs(line->Root), gap = T.Max(line->GapSquared, T.Of(1e-28));
            T toFar = one + root, toNear = T.Abs(one - root);
            T far = T.Sqrt(T.MulAdd(toFar, toFar, gap)), near = T.Sqrt(T.MulAdd(toNear, toNear, gap));
            T above = toFar + far, below = toNear + near;
            line->M0 = LaneMath.LogRatio(T.IfLess(root, one, above * below, above), T.IfLess(root, one, gap, below));
            line->M1 = T.IfLess(line->Root, default, far - near, near - far);
            line->M2 = far + near;
        }
    }

    /// <summary>
    /// The moments obey k Mₖ = [tᵏ⁻¹ R] + (2k − 1) Root Mₖ₋₁ − (k − 1)(Root² + Gap²) Mₖ₋₂, and the coefficients of
    /// (1 + α t + β t²)^−½ obey k γₖ = −(k − ½) α γₖ₋₁ − (k − 1) β γₖ₋₂.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SumSeries(int terms, SeenLine<T>* lines, int count)
    {
        ReadOnlySpan<double> inverses =
        [
            0, 1, 1 / 2.0, 1 / 3.0, 1 / 4.0, 1 / 5.0, 1 / 6.0, 1 / 7.0,
            1 / 8.0, 1 / 9.0, 1 / 10.0, 1 / 11.0, 1 / 12.0, 1 / 13.0, 1 / 14.0,
        ];
        for (SeenLine<T>* line = lines; line < lines + count; line++)
        {
            if (line->NearCount == 0)
            {
                continue;
            }
            T root = line->Root, square = T.MulAdd(root, root, line->GapSquared), ends = line->M2, otherEnds = line->M1;
            T m0 = line->M0, m1 = T.MulAdd(root, m0, otherEnds);
            T m2 = Next(m0, m1, root, square, ends, 1 / 2.0), m3 = Next(m1, m2, root, square, otherEnds, 1 / 3.0);
            T gamma = line->Scale, earlier = default;
            T sum0 = gamma * m0, sum1 = gamma * m1, sum2 = gamma * m2, sum3 = gamma * m3;
            for (int k = 1; k < terms; k++)
            {
                T older = T.Of(inverses[k] - 1) * line->Beta * earlier;
                earlier = gamma;
                gamma = T.MulAdd(T.Of(0.5 * inverses[k] - 1) * line->Alpha, gamma, older);
                (m0, m1, m2, m3) = (m1, m2, m3, Next(m2, m3, root, square, ends, inverses[k + 3]));
                (ends, otherEnds) = (otherEnds, ends);
                sum0 = T.MulAdd(gamma, m0, sum0);
                sum1 = T.MulAdd(gamma, m1, sum1);
                sum2 = T.MulAdd(gamma, m2, sum2);
                sum3 = T.MulAdd(gamma, m3, sum3);
            }
            line->M0 = sum0;
            line->M1 = sum1;
            line->M2 = sum2;
            line->M3 = sum3;
        }
    }

    [MethodImpl(Lanes.Inline)]
    private static T Next(T earlier, T last, T root, T square, T ends, double inverse) =>
        T.MulAdd(T.Of(2 - inverse) * root, last, T.MulAdd(T.Of(inverse - 1) * square, earlier, T.Of(inverse) * ends));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SumFar(SeenLine<T>* lines, int count)
    {
        var rule = GaussRule.Of(GaussOrder);
        for (SeenLine<T>* line = lines; line < lines + count; line++)
        {
            if (line->NearCount == T.Count)
            {
                continue;
            }
            T sum0 = default, sum1 = default, sum2 = default, sum3 = default, least = line->F0 + T.Of(1e-100);
            for (int i = 0; i < GaussOrder; i++)
            {
                T t = T.Of(2 * rule.Points[i] - 1), s = t - line->Foot;
                T square = T.MulAdd(T.MulAdd(T.MulAdd(T.MulAdd(line->F4, s, line->F3), s, line->F2), s, line->F1), s, least);
                T value = T.InverseSqrt(square) * T.Of(2 * rule.Weights[i]), second = value * t * t;
                sum0 += value;
                sum1 = T.MulAdd(value, t, sum1);
                sum2 += second;
                sum3 = T.MulAdd(second, t, sum3);
            }
            line->M0 = T.IfLess(default, line->IsNear, line->M0, sum0);
            line->M1 = T.IfLess(default, line->IsNear, line->M1, sum1);
            line->M2 = T.IfLess(default, line->IsNear, line->M2, sum2);
            line->M3 = T.IfLess(default, line->IsNear, line->M3, sum3);
        }
    }
}
