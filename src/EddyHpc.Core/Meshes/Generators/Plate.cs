namespace EddyHpc.Meshes.Generators;

/// <summary>A box with slots, holes and named cuts, meshed on a grid that is graded to the skin depth and to the coils.</summary>
/// <param name="Bounds">The box.</param>
/// <param name="Slots">Regions that the grid is graded towards; a flat one is a surface.</param>
/// <param name="Cuts">Flat boxes that name the faces in them.</param>
/// <param name="Holes">Holes through the box along z.</param>
/// <param name="Windings">The space that each coil's winding sweeps.</param>
/// <param name="IsDrivenEverywhere">Whether a port or a uniform field drives current along every face.</param>
/// <param name="SkinDepth">The smallest skin depth to resolve; infinite if there is none.</param>
/// <param name="Refinement">The factor on the number of cells along each axis.</param>
/// <param name="Layers">The cells through the thickness, if fixed.</param>
internal sealed record Plate(
    Box Bounds, NamedBox[] Slots, NamedBox[] Cuts, PlateHole[] Holes, WindingZone[] Windings, bool IsDrivenEverywhere, double SkinDepth, double Refinement, int? Layers)
{
    public const string Volume = "plate";

    // At a refinement of 1: the gain in cell size for each unit of distance, in the plane and through the thickness.
    private const double Growth = 0.65, DepthGrowth = 0.55;

    // Cell sizes in skin depths, under the wide faces and at the rims, and their gain for each unit of distance from a winding.
    private const double SkinCell = 0.25, RimCell = 0.6, Remoteness = 0.25;

    // Cell sizes as fractions of a winding's scale, and of a slot's.
    private const double CoilCell = 0.4, SlotCell = 0.06;

    /// <summary>Whether to make only the cells that the shape needs, for refinement to start from.</summary>
    public bool IsOutline { get; init; }

    public Layer[] Stack { get; init; } = [];

    /// <summary>What makes some of the slots round or tilted.</summary>
    public Bend[] Bends { get; init; } = [];

    public Mesh Generate(string source)
    {
        Vec3 Bent(Vec3 point) => Bends.Aggregate(Holes.Aggregate(point, (own, hole) => hole.Round(own)), (own, bend) => own + bend.Move(own - bend.Center));
        var grid = new GridMesher(source, [Lines(0), Lines(1), Lines(2)], p => !Holes.Any(hole => hole.Holds(p)) && Layer.Fill(Stack, p.Z), Bent);
        grid.AddVolume(Volume, _ => true);
        foreach (Layer layer in Stack)
        {
            grid.AddVolume(layer.Name, p => layer.Holds(p.Z));
        }
        foreach ((string name, Box box) in Slots.Concat(Cuts))
        {
            int flat = Enumerable.Range(0, 3).FirstOrDefault(axis => box.Size[axis] == 0, -1);
            if (flat < 0)
            {
                grid.AddVolume(name, box.Contains);
            }
            else
            {
                grid.AddSurface(name, flat, box.Low[flat], p => box.GapsTo(new Box(p, p)).Across(Vec3.Axis(flat)) == default);
            }
        }
        for (int axis = 0; axis < 3; axis++)
        {
            grid.AddSurface($"{"xyz"[axis]}min", axis, Bounds.Low[axis], _ => true);
            grid.AddSurface($"{"xyz"[axis]}max", axis, Bounds.High[axis], _ => true);
        }
        return grid.ToMesh();
    }

    private double[] Lines(int direction)
    {
        bool isThickness = direction == 2;
        var axis = new GradedAxis(Bounds.Low[direction], Bounds.High[direction], Bounds.Size[direction] / (isThickness ? 2 : 6), isThickness ? DepthGrowth : Growth);
        GradeToFaces(axis, Bounds, direction);
        axis.Follow(Bends, direction);
        foreach (Layer layer in isThickness ? Stack : [])
        {
            GradeToFaces(axis, new Box(Bounds.Low with { Z = layer.Low }, Bounds.High with { Z = layer.High }), direction);
        }
        foreach (PlateHole hole in isThickness ? [] : Holes)
        {
            GradeToFaces(axis, hole.Square, direction);
            if (hole.IsRound)
            {
                axis.Refine(hole.Square.Low[direction], hole.Square.High[direction], hole.Square.Size.X / 6);
                foreach (double radii in IsOutline ? [0, 0.5, -0.5, 1 + hole.Collar, -1 - hole.Collar] : Array.Empty<double>())
                {
                    axis.Break(hole.Square.Center[direction] + radii * hole.Square.Size.X / 2);
                }
            }
        }
        foreach (WindingZone winding in isThickness ? [] : Windings)
        {
            axis.Refine(winding.Bounds.Low[direction], winding.Bounds.High[direction], CoilCell * Scale(winding));
        }
        foreach ((_, Box box) in Slots)
        {
            // The current crowds round a slot's edges, on the scale of the middle one of its three sizes.
            double size = SlotCell * box.Size.Median;
            axis.Break(box.Low[direction], size);
            axis.Break(box.High[direction], size);
        }
        foreach ((_, Box box) in Cuts)
        {
            axis.Break(box.Low[direction]);
            axis.Break(box.High[direction]);
        }
        return IsOutline ? axis.Outline() : axis.Lines(Refinement, isThickness ? Layers : null);
    }

    /// <summary>Resolves the skin on a box's two faces across an axis, the less finely the further they are from every winding.</summary>
    private void GradeToFaces(GradedAxis axis, Box box, int direction)
    {
        foreach (Vec3 corner in (Vec3[])[box.Low, box.High])
        {
            Vec3 normal = Vec3.Axis(direction);
            Vec3 Flattened(Vec3 p) => p.Across(normal) + corner[direction] * normal;
            var face = new Box(Flattened(box.Low), Flattened(box.High));
            double remoteness = IsDrivenEverywhere || Windings.Length == 0
                ? 0
                : Windings.Min(winding => winding.Bounds.GapsTo(face).Length - winding.Bounds.GapsTo(Bounds).Length);
            axis.Break(corner[direction], (direction == 2 ? SkinCell : RimCell) * SkinDepth + Remoteness * remoteness);
        }
    }

    /// <summary>The distance over which a winding's field changes at the plate.</summary>
    private double Scale(WindingZone winding) => Math.Max(winding.Bounds.GapsTo(Bounds).Length + winding.Thickness / 2, winding.Bounds.Size.Largest / 20);
}

internal sealed record NamedBox(string Name, Box Box);

/// <summary>The box round a winding in all its positions, and the smaller size of its section.</summary>
internal sealed record WindingZone(Box Bounds, double Thickness);

/// <summary>A rectangular hole, or a round one that is made by bending the grid round a square.</summary>
internal sealed record PlateHole(Box Square, bool IsRound, double Collar = 1)
{
    public bool Holds(Vec3 p) => Square.Contains(p);

    /// <summary>Draws the square's outline in to the circle, and lets the move fade out over the collar, in half-widths.</summary>
    public Vec3 Round(Vec3 p)
    {
        Vec3 offset = (p - Square.Center) with { Z = 0 };
        double squareRadius = Math.Max(Math.Abs(offset.X), Math.Abs(offset.Y));
        double weight = 1 - (2 * squareRadius / Square.Size.X - 1) / Collar;
        return IsRound && weight > 0 ? p + Math.Min(weight, 1) * (squareRadius / offset.Length - 1) * offset : p;
    }
}
