namespace EddyHpc.Integrals.Panels;

/// <summary>What the rules of integration need to know of a panel. It is worked out once for all its pairs.</summary>
internal sealed class PanelShape
{
    // Tangents are taken this far inside the corners, where those of a triangle do not vanish.
    private const double Inset = 1e-6;

    private PanelLines[]? pieces;

    public PanelShape(Panel panel)
    {
        Panel = panel;
        Vec3[] p = panel.Points;
        Sides = [Side(0, 1), Side(6, 1), Side(0, 3), Side(2, 3)];
        LengthU = TopSpeed(Sides[0], Side(3, 1), Sides[1]);
        LengthV = TopSpeed(Sides[2], Side(1, 3), Sides[3]);
        Size = Math.Max(LengthU, LengthV);
        for (int corner = 0; corner < 4; corner++)
        {
            (Vec3 u, Vec3 v) = panel.Tangents(corner % 2 == 0 ? Inset : 1 - Inset, corner < 2 ? Inset : 1 - Inset);
            CornerWidths[corner] = u.Cross(v).Length / Math.Max(u.Length, v.Length);
            IsSheared |= Math.Abs(u.Dot(v)) > 0.75 * u.Length * v.Length;
        }

        (Vec3 alongU, Vec3 alongV) = panel.Tangents(0.5, 0.5);
        Vec3 normal = alongU.Cross(alongV);
        Width = normal.Length / Math.Max(alongU.Length, alongV.Length);
        // The margin keeps rounding from choosing the axes of a square.
        Vec3 first = (LengthU > 0.99 * LengthV ? alongU : alongV).Unit;
        Axes = (first, normal.Unit.Cross(first), normal.Unit);
        Span<Vec3> local = stackalloc Vec3[9];
        for (int i = 0; i < 9; i++)
        {
            local[i] = Local(p[i] - p[4]);
        }
        var box = Box.Around(local);
        Center = p[4] + box.Center.X * Axes.X + box.Center.Y * Axes.Y + box.Center.Z * Axes.Z;
        HalfSize = 0.5 * box.Size;

        Parabola Side(int start, int step) => Parabola.Through(p[start], p[start + step], p[start + 2 * step]);
    }

    public Panel Panel { get; }

    /// <summary>The sides v = 0, v = 1, u = 0 and u = 1.</summary>
    public Parabola[] Sides { get; }

    /// <summary>The largest |∂x/∂u|.</summary>
    public double LengthU { get; }

    public double LengthV { get; }

    /// <summary>The larger of the two lengths.</summary>
    public double Size { get; }

    /// <summary>The narrower width at the middle.</summary>
    public double Width { get; }

    /// <summary>The same at corner u + 2v. It vanishes at a collapsed side, and at an angle of 180°.</summary>
    public double[] CornerWidths { get; } = new double[4];

    /// <summary>Whether the lines of constant u and v meet at under 41° somewhere.</summary>
    public bool IsSheared { get; }

    /// <summary>The axes of a box that turns with the panel: along it, across it, and normal to it.</summary>
    public (Vec3 X, Vec3 Y, Vec3 Z) Axes { get; }

    public Vec3 Center { get; }

    public Vec3 HalfSize { get; }

    public PanelLines[] Pieces => pieces ??= PanelLines.Of(this);

    public Vec3 Corner(int corner) => Panel.Points[2 * (corner % 2) + 6 * (corner / 2)];

    /// <summary>The components of a vector along <see cref="Axes"/>.</summary>
    public Vec3 Local(Vec3 vector) => new(vector.Dot(Axes.X), vector.Dot(Axes.Y), vector.Dot(Axes.Z));

    /// <summary>A lower bound on the distance between the two panels' boxes.</summary>
    public double GapTo(PanelShape other) => Math.Sqrt(Math.Max(SquaredGapAlongAxes(other), other.SquaredGapAlongAxes(this)));

    /// <summary>The place on the panel that is nearest to a point, by Gauss and Newton's method.</summary>
    public (double U, double V) Nearest(Vec3 point)
    {
        (double u, double v) = (0.5, 0.5);
        for (int step = 0; step < 10; step++)
        {
            (Vec3 a, Vec3 b) = Panel.Tangents(u, v);
            Vec3 rest = point - Panel.At(u, v), normal = a.Cross(b);
            double dv = Inside(v + a.Cross(rest).Dot(normal) / normal.LengthSquared) - v;
            double du = Inside(u + (rest - dv * b).Dot(a) / a.LengthSquared) - u;
            dv = Inside(v + (rest - du * a).Dot(b) / b.LengthSquared) - v;
            (u, v) = (u + du, v + dv);
            if (Math.Abs(du) + Math.Abs(dv) < 1e-4)
            {
                break;
            }
        }
        return (u, v);

        static double Inside(double t) => t > 1e-9 ? Math.Min(t, 1 - 1e-9) : 1e-9;
    }

    private static double TopSpeed(params ReadOnlySpan<Parabola> lines)
    {
        double square = 0;
        foreach (Parabola line in lines)
        {
            square = Math.Max(square, Math.Max(line.B.LengthSquared, line.Tangent(1).LengthSquared));
        }
        return Math.Sqrt(square);
    }

    private double SquaredGapAlongAxes(PanelShape other)
    {
        Vec3 offset = Local(other.Center - Center), half = other.HalfSize;
        return Square(offset.X, HalfSize.X, Axes.X) + Square(offset.Y, HalfSize.Y, Axes.Y) + Square(offset.Z, HalfSize.Z, Axes.Z);

        double Square(double distance, double own, Vec3 axis)
        {
            Vec3 cosines = other.Local(axis);
            double reach = Math.Abs(cosines.X) * half.X + Math.Abs(cosines.Y) * half.Y + Math.Abs(cosines.Z) * half.Z;
            double gap = Math.Abs(distance) - own - reach;
            return gap > 0 ? gap * gap : 0;
        }
    }
}
