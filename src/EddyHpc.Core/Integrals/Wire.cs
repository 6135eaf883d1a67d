using EddyHpc.Algebra;

namespace EddyHpc.Integrals;

/// <summary>A straight piece of thin wire that carries a current from From to To.</summary>
internal readonly record struct Wire(Vec3 From, Vec3 To, double Current, double Radius)
{
    private const int PanelOrder = 6, MostGaussPoints = 64;

    public double Length => (To - From).Length;

    /// <summary>The current times the unit vector along the wire.</summary>
    public Vec3 Flow => Current / Length * (To - From);

    public double DistanceTo(Vec3 point)
    {
        Vec3 along = To - From;
        return (From + Math.Clamp((point - From).Dot(along) / along.LengthSquared, 0, 1) * along - point).Length;
    }

    /// <summary>Biot and Savart's B, in a form that stays finite on the wire's own line beyond its ends.</summary>
    public Vec3 Field(Vec3 point)
    {
        Vec3 a = From - point, b = To - point, normal = a.Cross(To - From);
        double lengths = a.Length * b.Length, dot = a.Dot(b);
        double sum = dot >= 0 ? lengths + dot : normal.Dot(normal) / (lengths - dot);
        return Physics.Mu0Over4Pi * Current * (a.Length + b.Length) / (lengths * sum) * normal;
    }

    /// <summary>Adds the mean over a cell of sₖ(x) ∫ I dl / |x − x′|, for each of its densities. The wire may touch the cell.</summary>
    public void AddPotentials(CellGeometry cell, PointIntegrator integrator, Span<Vec3> means)
    {
        if (integrator.GaussPoints(cell, Math.Max(DistanceTo(cell.Centroid) - cell.BoxSize.Length, 0), MostGaussPoints) is not { } inCell)
        {
            AddNearPotentials(cell, integrator, means);
            return;
        }
        Span<double> potentials = stackalloc double[inCell.Count];
        for (int i = 0; i < inCell.Count; i++)
        {
            potentials[i] = Potential(inCell[i], 0);
        }
        Vec3 flow = Flow;
        for (int k = 0; k < means.Length; k++)
        {
            means[k] += ShortRows.Dot(inCell.Weights(k), potentials) * flow;
        }
    }

    /// <summary>
    /// Neumann's mutual inductance times both currents. Between pieces of one wire, distances are taken as √(r² + g²),
    /// where g = radius × exp(−1/4) is the geometric mean distance of a round section that is evenly filled.
    /// </summary>
    public double Linkage(Wire other, bool isSameWire)
    {
        double cosine = Flow.Dot(other.Flow), floor = Spread(other, isSameWire);
        Wire self = this;
        // Along a parallel wire the potential changes quickly only near the ends; along any other, near the closest point too.
        double sine = (To - From).Unit.Cross((other.To - other.From).Unit).Length;
        double Scale(Vec3 p) => floor + Math.Min(Math.Min((p - self.From).Length, (p - self.To).Length), self.DistanceTo(p) / Math.Max(sine, 1e-12));
        return cosine == 0 ? 0 : Physics.Mu0Over4Pi * cosine * Rule(other.From, other.To, Scale).Sum(node => node.Weight * self.Potential(node.Point, floor));
    }

    /// <summary>That g; between two wires, a trace that keeps the integral finite where they cross.</summary>
    public double Spread(Wire other, bool isSameWire) => isSameWire ? Radius * Math.Exp(-0.25) : 1e-3 * Math.Min(Radius, other.Radius);

    /// <summary>Gauss panels along a line, halved until each is shorter than the scale on which the integrand changes.</summary>
    public static IEnumerable<(Vec3 Point, double Weight)> Rule(Vec3 from, Vec3 to, Func<Vec3, double> scaleAt)
    {
        GaussRule gauss = GaussRule.Of(PanelOrder);
        Stack<(Vec3 From, Vec3 To)> panels = new([(from, to)]);
        while (panels.TryPop(out (Vec3 From, Vec3 To) panel))
        {
            Vec3 middle = 0.5 * (panel.From + panel.To);
            double length = (panel.To - panel.From).Length;
            if (length > scaleAt(middle) && length > 1e-12 * middle.Length)
            {
                panels.Push((middle, panel.To));
                panels.Push((panel.From, middle));
                continue;
            }
            for (int i = 0; i < PanelOrder; i++)
            {
                yield return (panel.From + gauss.Points[i] * (panel.To - panel.From), gauss.Weights[i] * length);
            }
        }
    }

    /// <summary>By a rule along the wire, and the cell's closed form.</summary>
    private void AddNearPotentials(CellGeometry cell, PointIntegrator integrator, Span<Vec3> means)
    {
        (Vec3 Point, double Weight)[] rule = [.. Rule(From, To, point => cell.DistanceTo(point) + 0.25 * cell.BoxSize.Y)];
        var points = new PointCloud([.. rule.Select(node => node.Point)]);
        var potentials = new Matrix(means.Length, points.Stride);
        integrator.Potentials(cell, points, potentials);
        for (int k = 0; k < means.Length; k++)
        {
            means[k] += rule.Select((node, i) => node.Weight * potentials[k, i]).Sum() * Flow;
        }
    }

    /// <summary>∫ dl / √(r² + spread²).</summary>
    private double Potential(Vec3 point, double spread)
    {
        Vec3 a = From - point, b = To - point, normal = a.Cross(To - From);
        double squared = spread * spread, length = Length, ra = Math.Sqrt(a.Dot(a) + squared), rb = Math.Sqrt(b.Dot(b) + squared), dot = a.Dot(b) + squared;
        // (ra + rb)² − l² = 2 (ra rb + a·b), which cancels beside the wire unless it is taken from the cross product.
        double sum = dot >= 0 ? ra * rb + dot : (normal.Dot(normal) + squared * length * length) / (ra * rb - dot);
        double ratio = length * (ra + rb + length) / sum;
        return ratio < 1e-4 ? ratio * (1 - ratio * (0.5 - ratio / 3)) : Math.Log(1 + ratio);
    }
}
