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

    public RefinedMesh(RootMesh roots, Grading grading)
        : this(roots, grading, [.. Enumerable.Range(0, roots.Count).Select(root => new Leaf(root, new Box(default, new Vec3(1, 1, 1))))], roots.Maps)
    {
    }

    private RefinedMesh(RootMesh roots, Grading grading, Leaf[] cells, CellMap[] maps) =>
        (Roots, this.grading, Cells, Maps) = (roots, grading, cells, maps);

    public RootMesh Roots { get; }
    public Leaf[] Cells { get; }
    public CellMap[] Maps { get; }

    public int Count => Cells.Length;

    /// <summary>The mesh of the same roots with other cells.</summary>
    public RefinedMesh With(Leaf[] cells) =>
        new(Roots, grading, cells, Array.ConvertAll(cells, cell => Roots.Maps[cell.Root].Within(cell.Box)));

    /// <summary>Cuts each cell across the axes that are its bits, and its neighbours as far as the rule for faces demands.</summary>
    public RefinedMesh Cut(int[] axes)
    {
        RefinedMesh mesh = this;
        while (axes.Any(bits => bits != 0))
        {
            mesh = mesh.CutOnce(axes);
            axes = mesh.CrossedFaces();
        }
        return mesh;
    }

    public bool MayCut(int cell, int axis) => Cells[cell].Box.Size[axis] > Thinnest;

    /// <summary>The root mesh's face that a cell's side lies in; −1 if it is inside the root, or collapsed.</summary>
    public int RootFaceAt(int cell, int axis, int end) =>
        (end == 0 ? Cells[cell].Box.Low[axis] : Cells[cell].Box.High[axis]) == end ? Roots.FaceAt(Cells[cell].Root, axis, end) : -1;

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

    private RefinedMesh CutOnce(int[] axes)
    {
        (List<Leaf> cells, List<CellMap> maps) = ([], []);
        void Add(Leaf cell, int bits)
        {
            if (bits == 0)
            {
                cells.Add(cell);
                maps.Add(Roots.Maps[cell.Root].Within(cell.Box));
                return;
            }
            int axis = int.TrailingZeroCount(bits);
            double cut = grading.CutOf(cell, axis);
            Add(cell with { Box = cell.Box with { High = Cube.With(cell.Box.High, axis, cut) } }, bits & bits - 1);
            Add(cell with { Box = cell.Box with { Low = Cube.With(cell.Box.Low, axis, cut) } }, bits & bits - 1);
        }
        for (int cell = 0; cell < Count; cell++)
        {
            if (axes[cell] == 0)
            {
                cells.Add(Cells[cell]);
                maps.Add(Maps[cell]);
            }
            else
            {
                Add(Cells[cell], axes[cell]);
            }
        }
        return new RefinedMesh(Roots, grading, [.. cells], [.. maps]);
    }

    /// <summary>Where each of two faces is longer than the other along one axis, the cut that brings them nearer to nesting.</summary>
    private int[] CrossedFaces()
    {
        int[] axes = new int[Count];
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
                        axes[wideCell] |= 1 << FrameOf(wideCell, widePart).Axes[u];
                    }
                    else
                    {
                        axes[tallCell] |= 1 << FrameOf(tallCell, tallPart).Axes[v];
                    }
                }
            }
        }
        return axes;
    }

    private static bool Exceeds(in Box outer, in Box inner, int axis) =>
        outer.Low[axis] <= inner.Low[axis] && inner.High[axis] <= outer.High[axis]
        && (outer.Low[axis] < inner.Low[axis] || inner.High[axis] < outer.High[axis]);
}
