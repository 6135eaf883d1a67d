namespace EddyHpc.Integrals.Panels;

/// <summary>
/// Points on one panel for integrating the potential of another. That potential is smooth on each side of its panel,
/// and singular only at its sides and corners, so the rule is graded towards where those come nearest.
/// </summary>
internal sealed class OuterRule
{
    // At a distance d from a side, within the panel's width, the potential goes as d ln d. Below this share of
    // the width that needs no grading. At a collapsed side it goes as ln d, which needs it down to the second share.
    private const double WeakShare = 0.02, LeastShare = 1e-4;

    // Beyond this order a graded rule has fewer points.
    private const int MostPlain = 10;

    private readonly GradedRule alongU = new(), alongV = new();
    private readonly Contact[] corners = new Contact[4];

    public double[] U { get; private set; } = new double[1024];

    public double[] V { get; private set; } = new double[1024];

    public double[] Weights { get; private set; } = new double[1024];

    /// <summary>The number of points. More of no weight follow, to fill the last vector.</summary>
    public int Count { get; private set; }

    public void Build(PanelShape outer, PanelShape inner, double gap)
    {
        (int orderU, int orderV) = (GaussOrders.ForGap(gap, outer.LengthU), GaussOrders.ForGap(gap, outer.LengthV));
        bool isTensor = true;
        if (Math.Max(orderU, orderV) <= MostPlain)
        {
            alongU.SetPlain(orderU);
            alongV.SetPlain(orderV);
        }
        else
        {
            isTensor = !FindContacts(outer, inner) && !outer.IsSheared;
            alongU.Build();
            alongV.Build();
        }

        Count = 0;
        bool runsAlongV = outer.Pieces[0].RunsAlongV;
        (GradedRule along, GradedRule across) = runsAlongV ? (alongV, alongU) : (alongU, alongV);
        for (int j = 0; j < across.Count; j++)
        {
            if (!isTensor)
            {
                BuildOnLine(along, Line(outer.Panel, runsAlongV, across.Points[j]), inner);
            }
            Reserve(along.Count + Lanes.Widest);
            (double[] t, double[] s) = runsAlongV ? (V, U) : (U, V);
            for (int i = 0; i < along.Count; i++, Count++)
            {
                (t[Count], s[Count], Weights[Count]) = (along.Points[i], across.Points[j], along.Weights[i] * across.Weights[j]);
            }
        }
        for (int i = Count; i < Lanes.Padded(Count); i++)
        {
            (U[i], V[i], Weights[i]) = (U[i - 1], V[i - 1], 0);
        }
    }

    private static Parabola Line(Panel panel, bool runsAlongV, double s) => runsAlongV
        ? Parabola.Through(panel.At(s, 0), panel.At(s, 0.5), panel.At(s, 1))
        : Parabola.Through(panel.At(0, s), panel.At(0.5, s), panel.At(1, s));

    private static (int First, int Last) CornersOf(int side) => side < 2 ? (2 * side, 2 * side + 1) : (side - 2, side);

    private static bool IsCollapsed(PanelShape shape, int side) => shape.Sides[side].Chord < 1e-9 * shape.Size;

    private static double WidthAt(PanelShape shape, int side, double t)
    {
        (int first, int last) = CornersOf(side);
        return (1 - t) * shape.CornerWidths[first] + t * shape.CornerWidths[last];
    }

    /// <summary>
    /// Tells a rule of a corner, or of a side with the given direction, and returns the radius in the rule's
    /// variable within which its place is immaterial. A side is no singularity for a rule that runs beside it.
    /// </summary>
    private static double Add(GradedRule rule, double place, Vec3 tangent, double distance, double width, Vec3? side)
    {
        double speed = tangent.Length, approach = side is { } unit ? tangent.Cross(unit).Length : speed;
        double floor = Math.Max(WeakShare * Math.Min(width, speed), LeastShare * speed);
        rule.Add(place, distance / approach, floor / approach);
        return Math.Max(distance, 0.1 * floor) / speed;
    }

    private static void BuildOnLine(GradedRule rule, in Parabola line, PanelShape inner)
    {
        for (int k = 0; k < 4; k++)
        {
            double t = line.Nearest(inner.Corner(k));
            Add(rule, t, line.Tangent(t), (line.At(t) - inner.Corner(k)).Length, inner.CornerWidths[k], null);
            if (!IsCollapsed(inner, k))
            {
                (t, double other, double distance) = line.Nearest(inner.Sides[k]);
                Add(rule, t, line.Tangent(t), distance, WidthAt(inner, k, other), inner.Sides[k].Tangent(other).Unit);
            }
        }
        rule.Build();
    }

    /// <summary>Tells both rules of the singularities. True if a side passes slantwise over the outer panel.</summary>
    private bool FindContacts(PanelShape outer, PanelShape inner)
    {
        for (int k = 0; k < 4; k++)
        {
            (double u, double v) = outer.Nearest(inner.Corner(k));
            double distance = (outer.Panel.At(u, v) - inner.Corner(k)).Length;
            corners[k] = AddContact(outer, u, v, distance, inner.CornerWidths[k], null);
        }

        bool isSlanted = false;
        Span<Contact> contacts = stackalloc Contact[6];
        for (int side = 0; side < 4; side++)
        {
            (int first, int last) = CornersOf(side);
            (contacts[0], contacts[1]) = (corners[first], corners[last]);
            int count = 2;
            for (int own = 0; own < 4 && !IsCollapsed(inner, side); own++)
            {
                (double t, double other, double distance) = outer.Sides[own].Nearest(inner.Sides[side]);
                (double u, double v) = own < 2 ? (t, (double)own) : (own - 2, t);
                Vec3 direction = inner.Sides[side].Tangent(other).Unit;
                Contact contact = AddContact(outer, u, v, distance, WidthAt(inner, side, other), direction);
                foreach (Contact earlier in contacts[..count])
                {
                    isSlanted |= contact.IsSlantwiseFrom(earlier);
                }
                contacts[count++] = contact;
            }
            isSlanted |= contacts[0].IsSlantwiseFrom(contacts[1]);
        }
        return isSlanted;
    }

    private Contact AddContact(PanelShape outer, double u, double v, double distance, double width, Vec3? side)
    {
        (Vec3 a, Vec3 b) = outer.Panel.Tangents(u, v);
        // Along a collapsed side, no place differs from another.
        double least = 1e-14 * outer.Width * outer.Width;
        double radiusU = a.LengthSquared > least ? Add(alongU, u, a, distance, width, side) : double.PositiveInfinity;
        double radiusV = b.LengthSquared > least ? Add(alongV, v, b, distance, width, side) : double.PositiveInfinity;
        return new Contact(u, v, radiusU, radiusV);
    }

    private void Reserve(int more)
    {
        if (Count + more > U.Length)
        {
            (U, V, Weights) = (Grown(U), Grown(V), Grown(Weights));
        }

        double[] Grown(double[] values)
        {
            Array.Resize(ref values, 2 * (Count + more));
            return values;
        }
    }

    private readonly record struct Contact(double U, double V, double RadiusU, double RadiusV)
    {
        public bool IsSlantwiseFrom(Contact other) =>
            Math.Abs(U - other.U) > 1.5 * Math.Max(RadiusU, other.RadiusU)
            && Math.Abs(V - other.V) > 1.5 * Math.Max(RadiusV, other.RadiusV);
    }
}
