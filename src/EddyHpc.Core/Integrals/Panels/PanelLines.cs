namespace EddyHpc.Integrals.Panels;

/// <summary>
/// A panel, or a piece of it, as a family of lines along its long direction: x = Σ c[i + 3j] tⁱ sʲ, with t along a line
/// and s across them, both in [−1, 1]. A panel whose lines bend or speed up much is cut into pieces where they do less.
/// </summary>
internal sealed class PanelLines
{
    // Of |c₂| / |c₁| along a line, and of the part of it that lies along the line. An arc of 30° has 0.13 and 0.
    private const double MostBend = 0.16, MostUnevenness = 0.1;

    private const int MostHalvings = 6;

    private PanelLines(PanelShape shape, bool runsAlongV, double middle, double half)
    {
        (RunsAlongV, IsSheared) = (runsAlongV, shape.IsSheared);
        Span<Vec3> rows = stackalloc Vec3[9];
        for (int j = 0; j < 3; j++)
        {
            Expand(At(middle - half, j), At(middle, j), At(middle + half, j), rows[(3 * j)..], 1);
        }
        for (int i = 0; i < 3; i++)
        {
            Expand(rows[i], rows[i + 3], rows[i + 6], Coefficients.AsSpan(i), 3);
        }

        Vec3[] c = Coefficients;
        foreach (double s in (ReadOnlySpan<double>)[-0.9, 0, 0.9])
        {
            Vec3 slope = c[1] + s * (c[4] + s * c[7]), bend = c[2] + s * (c[5] + s * c[8]);
            Bend = Math.Max(Bend, bend.Length / slope.Length);
            Unevenness = Math.Max(Unevenness, Math.Abs(bend.Dot(slope)) / slope.LengthSquared);
        }
        (double first, double last) = ((c[1] - c[4] + c[7]).Length, (c[1] + c[4] + c[7]).Length);
        IsTapered = Math.Max(first, last) > 4 * Math.Min(first, last);
        IsStraight = Bend * shape.Size < 1e-7 * shape.Width;
        Terms = IsStraight ? 1 : Math.Clamp((int)Math.Ceiling(Math.Log(1e-6) / Math.Log(1.2 * Math.Min(Bend, 0.3))), 1, 12);
        // The lines' length vanishes at a complex s, which is near if they fan out widely.
        Vec3 fan = c[4];
        SmoothReach = 1.5 * c[1].Length / (fan.Length + 1e-3 * c[1].Length);
        SmoothReach = c[1].Cross(fan).Length < 0.1 * c[1].Length * fan.Length ? 1e3 : SmoothReach;

        // With u = middle + half t, the argument of Legendre's polynomials is a + b t.
        (double a, double b) = (2 * middle - 1, 2 * half);
        (double one, double two, double three) = (half * Math.Sqrt(3), half * Math.Sqrt(5) / 2, half * Math.Sqrt(7) / 2);
        Polynomials =
        [
            half, 0, 0, 0,
            one * a, one * b, 0, 0,
            two * (3 * a * a - 1), two * 6 * a * b, two * 3 * b * b, 0,
            three * a * (5 * a * a - 3), three * b * (15 * a * a - 3), three * 15 * a * b * b, three * 5 * b * b * b,
        ];

        Vec3 At(double t, int j) => runsAlongV ? shape.Panel.At(0.5 * j, t) : shape.Panel.At(t, 0.5 * j);
    }

    public Vec3[] Coefficients { get; } = new Vec3[9];

    /// <summary>Row a holds the coefficients of the powers of t in the panel's pₐ, times du/dt.</summary>
    public double[] Polynomials { get; }

    public bool RunsAlongV { get; }

    public bool IsSheared { get; }

    /// <summary>Whether the lines shrink much, as towards a triangle's tip.</summary>
    public bool IsTapered { get; }

    public bool IsStraight { get; }

    public double Bend { get; }

    /// <summary>The terms that the series in the bend needs.</summary>
    public int Terms { get; }

    /// <summary>The furthest in s that an integral along the lines is smooth, wherever the observer is.</summary>
    public double SmoothReach { get; }

    private double Unevenness { get; }

    public static PanelLines[] Of(PanelShape shape)
    {
        Parabola[] sides = shape.Sides;
        bool runsAlongV = Length(sides[2], sides[3]) > Length(sides[0], sides[1]);
        List<PanelLines> pieces = [];
        Add(0.5, 0.5, 0);
        return [.. pieces];

        // Lines that fan out from a triangle's collapsed side are preferred, unless the opposite side is much the longest.
        static double Length(Parabola a, Parabola b) =>
            Math.Max((a.Chord + b.Chord) / 2, 0.6 * Math.Max(a.Chord, b.Chord));

        void Add(double middle, double half, int halvings)
        {
            var piece = new PanelLines(shape, runsAlongV, middle, half);
            if (halvings < MostHalvings && (piece.Bend > MostBend || piece.Unevenness > MostUnevenness))
            {
                Add(middle - half / 2, half / 2, halvings + 1);
                Add(middle + half / 2, half / 2, halvings + 1);
                return;
            }
            pieces.Add(piece);
        }
    }

    /// <summary>A parabola's coefficients from its values at −1, 0 and 1.</summary>
    private static void Expand(Vec3 low, Vec3 middle, Vec3 high, Span<Vec3> coefficients, int step)
    {
        coefficients[0] = middle;
        coefficients[step] = 0.5 * (high - low);
        coefficients[2 * step] = 0.5 * ((high - middle) + (low - middle));
    }
}
