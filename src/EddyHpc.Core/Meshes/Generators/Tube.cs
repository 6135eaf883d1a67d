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

    private double InnerRadius => OuterRadius - Wall;

    public Mesh Generate(string source)
    {
        var grid = new GridMesher(
            source,
            [RadialLines(), AngularLines(), AxialLines()],
            p => (p.Z > 0 && p.Z < Length) || Legs.Any(leg => leg.Holds(p, Length)),
            p => new Vec3(p.X * Math.Cos(p.Y), p.X * Math.Sin(p.Y), p.Z),
            periodicAxis: 1);
        grid.AddVolume(Volume, _ => true);
        foreach (TubeSlot slot in Slots)
        {
            bool InSection(Vec3 p) =>
                Within(p.Y, slot.Angle, slot.Arc / OuterRadius) && (slot.IsOuter ? p.X > Bottom(slot) : p.X < Bottom(slot));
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
        grid.AddSurface("bottom", 2, 0, p => !Legs.Any(leg => !leg.IsTop && Within(p.Y, leg.Angle, leg.Width)));
        grid.AddSurface("top", 2, Length, p => !Legs.Any(leg => leg.IsTop && Within(p.Y, leg.Angle, leg.Width)));
        return grid.ToMesh();
    }

    public static bool Within(double angle, double middle, double width) => Math.Abs(Math.IEEERemainder(angle - middle, Math.Tau)) <= width / 2;

    /// <summary>The angle of the grid's seam: on a line that the mesh needs anyway, if there is one.</summary>
    private double Seam => Legs.Select(leg => leg.Angle + leg.Width / 2).Concat(Slots.Select(slot => slot.Angle + slot.Arc / OuterRadius / 2)).FirstOrDefault();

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
        return IsOutline ? axis.Outline() : axis.Lines(Refinement, Layers);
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

/// <summary>A region in the wall: Width along z, Arc along the outer face. If either is 0 it is a surface.</summary>
internal sealed record TubeSlot(string Name, bool IsOuter, double Angle, double Z, double Width, double Arc, double Depth);
