using EddyHpc.Meshes;

namespace EddyHpc.Elements;

/// <summary>A cell of a refined mesh: a box within the cube of a root cell. Its corners are exact binary fractions.</summary>
internal readonly record struct Leaf(int Root, Box Box);

/// <summary>A point, a line or a face, as a box in the frame of the root mesh's entity that holds it.</summary>
internal readonly record struct Site(int Entity, Box Box)
{
    public int Dimension => (Box.Size.X > 0 ? 1 : 0) + (Box.Size.Y > 0 ? 1 : 0) + (Box.Size.Z > 0 ? 1 : 0);

    /// <summary>The whole line or plane through this that spans some axes, each given by a bit.</summary>
    public Site Widened(int axes)
    {
        double End(Vec3 corner, int axis, double whole) => (axes >> axis & 1) == 1 ? whole : corner[axis];
        Vec3 Corner(Vec3 corner, double whole) => new(End(corner, 0, whole), End(corner, 1, whole), End(corner, 2, whole));
        return this with { Box = new Box(Corner(Box.Low, 0), Corner(Box.High, 1)) };
    }

    /// <summary>A bit for each axis that it extends along.</summary>
    public int Axes => (Box.Size.X > 0 ? 1 : 0) | (Box.Size.Y > 0 ? 2 : 0) | (Box.Size.Z > 0 ? 4 : 0);
}

/// <summary>
/// Root cells, each cut into boxes in any directions. Nodes may hang to any depth. The one rule is that of two faces that
/// overlap, one holds the other.
/// </summary>
internal sealed class RefinedMesh
{
    // A thinner share of a root would lose its digits.
    private const double Thinnest = 1e-9;

    private readonly Grading grading;

    // The mesh that this one was cut from, until its maps have been taken over.
    private RefinedMesh? earlier;

    public RefinedMesh(RootMesh roots, Grading grading)
        : this(roots, grading, [.. Enumerable.Range(0, roots.Count).Select(root => new Leaf(root, new Box(default, new Vec3(1, 1, 1))))])
    {
    }

    private RefinedMesh(RootMesh roots, Grading grading, Leaf[] cells) => (Roots, this.grading, Cells) = (roots, grading, cells);

    public RootMesh Roots { get; }
    public Leaf[] Cells { get; }

    /// <summary>A cell that was not cut keeps its map, by which its integrals are found again.</summary>
    public CellMap[] Maps => field ??= FindMaps();

    public int Count => Cells.Length;

    /// <summary>The mesh of the same roots with other cells.</summary>
    public RefinedMesh With(Leaf[] cells) => new(Roots, grading, cells) { earlier = earlier ?? this };

    /// <summary>Cuts the cells, and their neighbours as far as the rule for faces demands.</summary>
    /// <param name="levels">
    /// For each cell and axis, how many times. Each further cut is of the one piece that lies at every end that the cuts lean to.
    /// </param>
    public RefinedMesh Cut(int[] levels)
    {
        RefinedMesh mesh = this;
        while (levels.AsSpan().ContainsAnyExcept(0))
        {
            mesh = mesh.CutAsMarked(levels);
            levels = mesh.CrossedFaces();
        }
        return mesh;
    }

    /// <summary>Whether a cell is cut near one end of an axis.</summary>
    public bool Leans(int cell, int axis) => grading.LeanOf(Cells[cell], axis) != 0;

    public bool MayCut(int cell, int axis) => Cells[cell].Box.Size[axis] > Thinnest;

    /// <summary>The root mesh's face that a cell's side lies in; −1 if it is inside the root, or collapsed.</summary>
    public int RootFaceAt(int cell, int axis, int end) =>
        (end == 0 ? Cells[cell].Box.Low[axis] : Cells[cell].Box.High[axis]) == end ? Roots.FaceAt(Cells[cell].Root, axis, end) : -1;

    /// <summary>The root mesh's edges that a cell lies along, and that do not run along an axis.</summary>
    public IEnumerable<Edge> RootEdgesAcross(int cell, int axis)
    {
        (int[] corners, Box box) = (Roots.Corners[Cells[cell].Root], Cells[cell].Box);
        bool Touches(int across, int end) => (end == 1 ? box.High[across] : box.Low[across]) == end;
        for (int index = 0; index < 8; index++)
        {
            (int other, int end, int otherEnd) = ((axis + 1 + index / 4) % 3, index % 2, index / 2 % 2);
            if (Touches(axis, end) && Touches(other, otherEnd))
            {
                int corner = (end << axis) + (otherEnd << other);
                yield return Edge.Of(corners[corner], corners[corner + (1 << 3 - axis - other)]);
            }
        }
    }

    /// <summary>The frame of the root's entity that holds a part of a cell.</summary>
    public Frame FrameOf(int cell, int part) => Roots.FrameOf(Cells[cell].Root, Cube.PartHolding(Cube.PartOf(Cells[cell].Box, part)));

    /// <summary>Null if the part is collapsed.</summary>
    public Site? SiteOf(int cell, int part) => SiteIn(Cells[cell].Root, Cube.PartOf(Cells[cell].Box, part));

    /// <summary>The same for any box in a root's cube.</summary>
    public Site? SiteIn(int root, Box box)
    {
        Frame frame = Roots.FrameOf(root, Cube.PartHolding(box));
        if ((new Site(0, box).Axes & frame.Collapsed) != 0)
        {
            return null;
        }
        (Vec3 low, Vec3 high) = (default, default);
        for (int i = 0; i < frame.Axes.Length; i++)
        {
            (double from, double to) = (frame.Turned(i, box.Low[frame.Axes[i]]), frame.Turned(i, box.High[frame.Axes[i]]));
            (low, high) = (Cube.With(low, i, Math.Min(from, to)), Cube.With(high, i, Math.Max(from, to)));
        }
        return new Site(frame.Entity, new Box(low, high));
    }

    /// <summary>The inner faces that have no equal on their other side, by the plane that they lie in.</summary>
    public Dictionary<Site, List<(Site Face, int Cell, int Part)>> UnmatchedFaces()
    {
        Dictionary<Site, (int Cell, int Part)> single = [];
        for (int cell = 0; cell < Count; cell++)
        {
            for (int side = 0; side < 6; side++)
            {
                int part = Cube.Face(side / 2, side % 2), rootFace = RootFaceAt(cell, side / 2, side % 2);
                bool isOuter = rootFace >= 0 && Roots.Solid.Faces[rootFace].IsBoundary;
                if (!isOuter && SiteOf(cell, part) is { } face && !single.Remove(face))
                {
                    single.Add(face, (cell, part));
                }
            }
        }
        Dictionary<Site, List<(Site, int, int)>> planes = [];
        foreach ((Site face, (int cell, int part)) in single)
        {
            Site plane = face.Widened(face.Axes);
            planes.TryAdd(plane, []);
            planes[plane].Add((face, cell, part));
        }
        return planes;
    }

    private RefinedMesh CutAsMarked(int[] levels)
    {
        List<Leaf> cells = [];
        for (int cell = 0; cell < Count; cell++)
        {
            AddPieces(Cells[cell], levels[(3 * cell)..(3 * cell + 3)], cells);
        }
        return With([.. cells]);
    }

    private CellMap[] FindMaps()
    {
        Dictionary<Leaf, CellMap> known = earlier?.Cells.Zip(earlier.Maps).ToDictionary() ?? [];
        earlier = null;
        return Array.ConvertAll(Cells, cell => known.GetValueOrDefault(cell) ?? Roots.Maps[cell.Root].Within(cell.Box));
    }

    private void AddPieces(Leaf cell, int[] levels, List<Leaf> pieces)
    {
        if (!levels.AsSpan().ContainsAnyExcept(0))
        {
            pieces.Add(cell);
            return;
        }
        int marked = (levels[0] > 0 ? 1 : 0) | (levels[1] > 0 ? 2 : 0) | (levels[2] > 0 ? 4 : 0);
        foreach (int piece in Enumerable.Range(0, 8).Where(piece => (piece & ~marked) == 0))
        {
            (Box box, bool isAtEnds) = (cell.Box, true);
            foreach (int axis in Enumerable.Range(0, 3).Where(axis => levels[axis] > 0))
            {
                (bool isHigh, double cut) = ((piece >> axis & 1) == 1, grading.CutOf(cell, axis));
                box = isHigh ? box with { Low = Cube.With(box.Low, axis, cut) } : box with { High = Cube.With(box.High, axis, cut) };
                isAtEnds &= grading.LeanOf(cell, axis) != (isHigh ? -1 : 1);
            }
            AddPieces(cell with { Box = box }, Array.ConvertAll(levels, level => isAtEnds ? Math.Max(level - 1, 0) : 0), pieces);
        }
    }

    /// <summary>Where each of two faces is longer than the other along one axis, the cut that brings them nearer to nesting.</summary>
    private int[] CrossedFaces()
    {
        int[] levels = new int[3 * Count];
        foreach ((Site plane, List<(Site Face, int Cell, int Part)> faces) in UnmatchedFaces())
        {
            int u = int.TrailingZeroCount(plane.Axes), v = int.Log2(plane.Axes);
            foreach ((Site wide, int wideCell, int widePart) in faces)
            {
                foreach ((Site tall, int tallCell, int tallPart) in faces)
                {
                    if (!Exceeds(wide.Box, tall.Box, u) || !Exceeds(tall.Box, wide.Box, v))
                    {
                        continue;
                    }
                    if (wide.Box.Size[u] / tall.Box.Size[u] <= tall.Box.Size[v] / wide.Box.Size[v])
                    {
                        levels[3 * wideCell + FrameOf(wideCell, widePart).Axes[u]] = 1;
                    }
                    else
                    {
                        levels[3 * tallCell + FrameOf(tallCell, tallPart).Axes[v]] = 1;
                    }
                }
            }
        }
        return levels;
    }

    private static bool Exceeds(in Box outer, in Box inner, int axis) =>
        outer.Low[axis] <= inner.Low[axis] && inner.High[axis] <= outer.High[axis]
        && (outer.Low[axis] < inner.Low[axis] || inner.High[axis] < outer.High[axis]);
}
