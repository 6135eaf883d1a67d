using EddyHpc.Integrals;

namespace EddyHpc.Sources;

/// <summary>A term of a source's vector potential: a factor times a field that is given in a frame of its own.</summary>
/// <param name="Field">The field.</param>
/// <param name="Origin">The frame's origin.</param>
/// <param name="Frame">Its axes, as rows.</param>
/// <param name="Factor">What multiplies the field.</param>
internal sealed record PlacedPotential(Integrand Field, Vec3 Origin, Mat3 Frame, double Factor)
{
    // A regular polygon of so many sides stands for the circle of its area.
    private const int SidesOfCircle = 256;

    /// <summary>The terms of each source. Windings of one size share their field.</summary>
    public static PlacedPotential[][] Of(Source[] sources, Vec3 fieldOrigin, double tolerance) => Lanes.Bits switch
    {
        512 => Of<Lanes512>(sources, fieldOrigin, tolerance),
        256 => Of<Lanes256>(sources, fieldOrigin, tolerance),
        _ => Of<Lanes128>(sources, fieldOrigin, tolerance),
    };

    private static PlacedPotential[][] Of<T>(Source[] sources, Vec3 fieldOrigin, double tolerance)
        where T : unmanaged, ILanes<T>
    {
        Dictionary<Racetrack, Integrand> windings = [];
        PlacedPotential[] Terms(Source source)
        {
            List<PlacedPotential> terms = [];
            if (source.Shape is { } coil)
            {
                if (!windings.TryGetValue(coil.Standard, out Integrand? field))
                {
                    field = windings[coil.Standard] = Winding<T>(coil, tolerance);
                }
                terms.Add(new(field, coil.Center, coil.Frame, Physics.Mu0Over4Pi * coil.Turns));
            }
            if (source.Wires.Length > 0)
            {
                terms.Add(Circle<T>(source.Wires) ?? new(new WirePotential<T>(source.Wires), default, Mat3.Identity, Physics.Mu0Over4Pi));
            }
            if (source.Uniform != default)
            {
                terms.Add(new(new UniformPotential(source.Uniform), fieldOrigin, Mat3.Identity, 1));
            }
            return [.. terms];
        }
        return Array.ConvertAll(sources, Terms);
    }

    /// <summary>The values are held tighter than their integrals, so that they are smooth at that level.</summary>
    private static Integrand Winding<T>(Racetrack coil, double tolerance)
        where T : unmanaged, ILanes<T>
    {
        var edges = new WindingEdges(coil, tolerance);
        return coil.Straight == default
            ? new RoundWindingPotential<T>(coil, tolerance / 10, edges)
            : new RacetrackPotential<T>(coil, tolerance / 10, edges);
    }

    private static PlacedPotential? Circle<T>(Wire[] wires)
        where T : unmanaged, ILanes<T>
    {
        if (wires.Length < SidesOfCircle)
        {
            return null;
        }
        Vec3 center = Vec3.Mean(Array.ConvertAll(wires, wire => wire.From));
        Vec3 x = wires[0].From - center, axis = x.Cross(wires[wires.Length / 4].From - center).Unit, y = axis.Cross(x);
        bool IsCorner(Vec3 point, int corner)
        {
            (double sin, double cos) = double.SinCosPi(2.0 * corner / wires.Length);
            return (point - center - cos * x - sin * y).Length < 1e-9 * x.Length;
        }
        for (int i = 0; i < wires.Length; i++)
        {
            if (!IsCorner(wires[i].From, i) || !IsCorner(wires[i].To, i + 1) || wires[i].Current != wires[0].Current)
            {
                return null;
            }
        }
        double turn = Math.Tau / wires.Length, radius = x.Length * Math.Sqrt(Math.Sin(turn) / turn);
        return new(new LoopPotential<T>(radius), center, new Mat3(x.Unit, y.Unit, axis), Physics.Mu0Over4Pi * wires[0].Current);
    }

    /// <summary>A = B × x / 2.</summary>
    private sealed class UniformPotential(Vec3 field) : Integrand
    {
        public override (double U, double V) Ratios(in PanelPatch patch) => (0, 0);

        public override void Evaluate(PointBatch points)
        {
            for (int i = 0; i < points.Count; i++)
            {
                points.SetValue(i, 0.5 * field.Cross(points[i]));
            }
        }
    }
}
