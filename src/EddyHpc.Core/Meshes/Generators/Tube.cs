namespace EddyHpc.Meshes.Generators;

/// <summary>A tube along z from 0 to its length, with legs and slots, meshed on a cylindrical grid. Angles are in radians.</summary>
internal sealed record Tube(double OuterRadius, double Wall, double Length, TubeLeg[] Legs, TubeSlot[] Slots, double Refinement, int? Layers)
{
    public const string Volume = "tube";

    // At a refinement of 1: the gain in cell size for each unit of distance, along the wall and through it.
    private const double Growth = 1.1, RadialGrowth = 0.9;

    // The cells at a slot's edges as a fraction of its scale, how much longer they may be at its far ends, and the widest in radians.
    private const double SlotCell = 0.25, EndCell = 2, LargestAngle = 0.45;

    /// <summary>Whether to make only the cells that the shape needs, for refinement to start from.</summary>
    public bool IsOutline { get; init; }

    public Layer[] Stack { get; init; } = [];

    public TubeRing[] Rings { get; init; } = [];

    /// <summary>What makes some of the slots round or tilted.</summary>
    public Bend[] Bends { get; init; } = [];

    private double InnerRadius => OuterRadius - Wall;

    public Mesh Generate(string source)
    {
        var grid = new GridMesher(
            source,
            [RadialLines(), AngularLines(), AxialLines()],
            p => p.X > OuterRadius
                ? Rings.Any(ring => ring.Holds(p))
                : Layer.Fill(Stack, p.X) && ((p.Z > 0 && p.Z < Length) || Legs.Any(leg => leg.Holds(p, Length))),
            p => InSpace(Bends.Aggregate(p, Bent)),
            periodicAxis: 1);
        grid.AddVolume(Volume, p => p.X < OuterRadius);
        foreach (Layer layer in Stack)
        {
            grid.AddVolume(layer.Name, p => layer.Holds(p.X));
        }
        foreach (TubeRing ring in Rings)
        {
            grid.AddVolume(ring.Name, ring.Holds);
        }
        foreach (TubeSlot slot in Slots)
        {
            bool InSection(Vec3 p) =>
                p.X < OuterRadius && Within(p.Y, slot.Angle, slot.Arc / OuterRadius) && (slot.IsOuter ? p.X > Bottom(slot) : p.X < Bottom(slot));
            if (slot.Width == 0)
            {
                grid.AddSurface(slot.Name, 2, slot.Z, InSection);
            }
            else if (slot.Arc == 0)
            {
                grid.AddSurface(slot.Name, 1, Wrapped(slot.Angle), p => Math.Abs(p.Z - slot.Z) < slot.Width / 2 && InSection(p with { Y = slot.Angle }));
            }
            else
            {
                grid.AddVolume(slot.Name, p => InSection(p) && Math.Abs(p.Z - slot.Z) < slot.Width / 2);
            }
        }
        foreach (TubeLeg leg in Legs)
        {
            grid.AddSurface(leg.Name, 2, leg.End(Length), p => leg.Holds(p, Length));
        }
        grid.AddSurface("bottom", 2, 0, p => p.X < OuterRadius && !Legs.Any(leg => !leg.IsTop && Within(p.Y, leg.Angle, leg.Width)));
        grid.AddSurface("top", 2, Length, p => p.X < OuterRadius && !Legs.Any(leg => leg.IsTop && Within(p.Y, leg.Angle, leg.Width)));
        return grid.ToMesh();
    }

    public static bool Within(double angle, double middle, double width) => Math.Abs(Math.IEEERemainder(angle - middle, Math.Tau)) <= width / 2;

    /// <summary>The angle of the grid's seam: on a line that the mesh needs anyway, if there is one.</summary>
    private double Seam => Legs.Select(leg => leg.Angle + leg.Width / 2).Concat(Slots.Select(slot => slot.Angle + slot.Arc / OuterRadius / 2)).FirstOrDefault();

    private static Vec3 InSpace(Vec3 p) => new(p.X * Math.Cos(p.Y), p.X * Math.Sin(p.Y), p.Z);

    private Vec3 Bent(Vec3 p, Bend bend)
    {
        if (p.X > OuterRadius * (1 + 1e-12))
        {
            return p;
        }
        Vec3 offset = new Vec3(p.X, 0, p.Z) - bend.Center;
        offset = offset with { Y = Math.IEEERemainder(p.Y * OuterRadius + offset.Y, Math.Tau * OuterRadius) };
        Vec3 move = bend.Move(offset);
        double turn = move.Y / OuterRadius;
        if (bend is Bend.Rounding { First: 1, Second: 2 } hole && hole.Weight(offset) is > 0 and double weight)
        {
            // A drilled hole is as wide at every radius.
            double across = Math.Clamp(offset.Y + move.Y, -hole.Half.Y, hole.Half.Y);
            turn += weight * (Math.Asin(across / p.X) - across / OuterRadius);
        }
        return p + move with { Y = turn };
    }

    private double Wrapped(double angle) => angle - Math.Tau * Math.Floor((angle - Seam) / Math.Tau);

    private double Bottom(TubeSlot slot) => slot.IsOuter ? OuterRadius - slot.Depth : InnerRadius + slot.Depth;

    /// <summary>The current crowds round a slot's edges, on the scale of its depth or of its length, whichever is less.</summary>
    private static double CellAt(TubeSlot slot) => SlotCell * Math.Min(slot.Depth, Math.Max(slot.Arc, slot.Width) / 2);

    private double[] RadialLines()
    {
        var axis = new GradedAxis(InnerRadius, OuterRadius, Wall / 3, RadialGrowth);
        foreach (TubeSlot slot in Slots.Where(slot => slot.Depth < Wall))
        {
            axis.Break(Bottom(slot), CellAt(slot));
        }
        axis.Follow(Bends, 0);
        foreach (Layer layer in Stack)
        {
            axis.Break(layer.Low);
            axis.Break(layer.High);
        }
        return [.. IsOutline ? axis.Outline() : axis.Lines(Refinement, Layers), .. Rings.Length > 0 ? RingLines().Skip(1) : []];
    }

    private double[] RingLines()
    {
        var axis = new GradedAxis(OuterRadius, Rings.Max(ring => ring.Outer), double.PositiveInfinity, RadialGrowth);
        foreach (TubeRing ring in Rings)
        {
            axis.Break(ring.Inner, Wall / 4);
            axis.Break(ring.Outer);
        }
        return IsOutline ? axis.Outline() : axis.Lines(Refinement);
    }

    private double[] AngularLines()
    {
        var axis = new GradedAxis(Seam, Seam + Math.Tau, Math.Min(LargestAngle, Refinement * Math.Tau / 6), Growth, isPeriodic: true);
        foreach (int side in (int[])[-1, 1])
        {
            foreach (TubeSlot slot in Slots.Where(slot => slot.Arc < Math.Tau * OuterRadius))
            {
                axis.Break(slot.Angle + side * slot.Arc / OuterRadius / 2, (slot.Arc > slot.Width ? EndCell : 1) * CellAt(slot) / OuterRadius);
            }
            foreach (TubeLeg leg in Legs)
            {
                axis.Break(leg.Angle + side * leg.Width / 2, 0.9 * leg.Width);
            }
        }
        axis.Follow(Bends, 1, OuterRadius);
        return IsOutline ? axis.Outline(Bulges.WidestGridArc) : axis.Lines(Refinement);
    }

    private double[] AxialLines()
    {
        double[] ends = [0, Length, .. Legs.Select(leg => leg.End(Length))];
        var axis = new GradedAxis(ends.Min(), ends.Max(), Math.Min(4 * OuterRadius, Length / 4), Growth);
        foreach (TubeLeg leg in Legs)
        {
            axis.Break(leg.End(Length));
            axis.Break(leg.IsTop ? Length : 0, leg.Width * OuterRadius);
        }
        foreach (TubeSlot slot in Slots)
        {
            double size = (slot.Arc > slot.Width ? 1 : EndCell) * CellAt(slot);
            axis.Break(slot.Z - slot.Width / 2, size);
            axis.Break(slot.Z + slot.Width / 2, size);
        }
        foreach (TubeRing ring in Rings)
        {
            axis.Break(ring.Z - ring.Width / 2, Wall);
            axis.Break(ring.Z + ring.Width / 2, Wall);
        }
        axis.Follow(Bends, 2);
        return IsOutline ? axis.Outline() : axis.Lines(Refinement);
    }
}

/// <summary>A stretch of wall beyond one end. Its end face is a surface with its name.</summary>
internal sealed record TubeLeg(string Name, bool IsTop, double Angle, double Width, double Length)
{
    public double End(double tubeLength) => IsTop ? tubeLength + Length : -Length;

    public bool Holds(Vec3 p, double tubeLength) =>
        Tube.Within(p.Y, Angle, Width) && (IsTop ? p.Z > tubeLength && p.Z < End(tubeLength) : p.Z < 0 && p.Z > End(tubeLength));
}

/// <summary>A support round the tube.</summary>
internal sealed record TubeRing(string Name, double Z, double Width, double Inner, double Outer)
{
    public bool Holds(Vec3 p) => p.X > Inner && p.X < Outer && Math.Abs(p.Z - Z) < Width / 2;
}

/// <summary>A region in the wall: Width along z, Arc along the outer face. If either is 0 it is a surface.</summary>
internal sealed record TubeSlot(string Name, bool IsOuter, double Angle, double Z, double Width, double Arc, double Depth);
