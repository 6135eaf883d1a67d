namespace EddyHpc.Integrals.Panels;

/// <summary>The curve A + B t + C t² for t in [0, 1]: a side of a panel, or a line across it.</summary>
internal readonly record struct Parabola(Vec3 A, Vec3 B, Vec3 C)
{
    private const int MostSteps = 4;

    public bool IsStraight => C.LengthSquared <= 1e-14 * B.LengthSquared;

    public double Chord => (B + C).Length;

    public static Parabola Through(Vec3 start, Vec3 middle, Vec3 end)
    {
        (Vec3 half, Vec3 whole) = (middle - start, end - start);
        return new(start, 4 * half - whole, 2 * whole - 4 * half);
    }

    /// <summary>The nearest t in [0, 1], and 0 for a NaN.</summary>
    public static double Clamp(double t) => t > 0 ? (t < 1 ? t : 1) : 0;

    public Vec3 At(double t) => A + t * (B + t * C);

    public Vec3 Tangent(double t) => B + 2 * t * C;

    /// <summary>Where this curve comes nearest to a point.</summary>
    public double Nearest(Vec3 point)
    {
        double t = Toward(point, 0.5);
        return IsStraight ? t : Toward(point, Toward(point, Toward(point, t)));
    }

    /// <summary>Where this curve and another come nearest. Of parallel ones, any two facing points.</summary>
    public (double Own, double Other, double Distance) Nearest(in Parabola other)
    {
        (double Own, double Other, double Square) best = (0, 0, double.PositiveInfinity);
        (double s, double t) = (0.5, 0.5);
        bool areStraight = IsStraight && other.IsStraight;
        for (int step = 0; step < (areStraight ? 1 : MostSteps); step++)
        {
            double start = s;
            Vec3 a = Tangent(s), b = other.Tangent(t), normal = a.Cross(b);
            if (normal.LengthSquared > 1e-16 * a.LengthSquared * b.LengthSquared)
            {
                s = Clamp(s + (other.At(t) - At(s)).Cross(b).Dot(normal) / normal.LengthSquared);
            }
            t = other.Toward(At(s), t);
            t = areStraight ? t : other.Toward(At(s), t);
            s = Toward(other.At(t), s);
            s = areStraight ? s : Toward(other.At(t), s);
            double square = (other.At(t) - At(s)).LengthSquared;
            best = square < best.Square ? (s, t, square) : best;
            if (step > 0 && Math.Abs(s - start) < 1e-7)
            {
                break;
            }
        }
        return (best.Own, best.Other, Math.Sqrt(best.Square));
    }

    /// <summary>One step of Gauss and Newton's method.</summary>
    private double Toward(Vec3 point, double t)
    {
        Vec3 tangent = Tangent(t);
        return Clamp(t + (point - At(t)).Dot(tangent) / (tangent.LengthSquared + 1e-200));
    }
}
