using EddyHpc.Meshes;

namespace EddyHpc.Meshing.Shapes;

/// <summary>
/// Meshes a body that is one of its faces swept along that face's normal: a wall of even thickness, in one layer or
/// several, or an extruded profile. Each triangle of the face becomes a column of prisms, however thin the wall is.
/// </summary>
internal sealed class ShapeSweep
{
    private const int MostTried = 10, Samples = 120;

    // How much a wall's thickness may vary, and the sine of the angle by which a face may lean.
    private const double Evenness = 0.01, Lean = 0.03;

    private readonly Shape body, shape, survey;
    private readonly int[] start;
    private readonly SurfaceSearch startSearch;
    private readonly List<Level> levels = [];

    private ShapeSweep(Shape body, Shape shape, Shape survey, int[] start) =>
        (this.body, this.shape, this.survey, this.start, startSearch) = (body, shape, survey, start, new SurfaceSearch(survey, start));

    /// <summary>Null if the body is no such sweep.</summary>
    /// <param name="body">Volumes that touch, with the triangles to sweep.</param>
    /// <param name="finer">The same patches in smaller triangles, for measuring thin curved walls.</param>
    public static Mesh? Of(Shape body, Lazy<Shape> finer) => Of(body, body, finer) ?? (body.Fused() is { } wall ? Of(body, wall, finer) : null);

    /// <summary>The shape is the body, or its volumes as one if they lie side by side.</summary>
    private static Mesh? Of(Shape body, Shape shape, Lazy<Shape> finer)
    {
        int[][] sheets = Sheets(shape);
        if (body.Patches.Values.Any(patch => patch.Volumes.Length == 0) || sheets.Length < 2)
        {
            return null;
        }
        double Area(int[] sheet) => sheet.SelectMany(patch => body.Patches[patch].Triangles).Sum(triangle => body.AreaOf(triangle).Length);
        foreach (int[] sheet in sheets.Where(sheet => shape.Patches[sheet[0]].Volumes.Length == 1).OrderByDescending(Area).Take(MostTried))
        {
            Vec3[] normals = [.. Middles(body, sheet).Select(middle => middle.Normal)];
            bool isFlat = normals.All(normal => normal.Cross(normals[0]).Length < 1e-6);
            var sweep = new ShapeSweep(body, shape, isFlat ? body : finer.Value, sheet);
            if (sweep.FindLevels(sheets) && sweep.Build() is { } mesh)
            {
                return mesh;
            }
        }
        return null;
    }

    /// <summary>The groups of patches that meet smoothly and part the same volumes.</summary>
    private static int[][] Sheets(Shape shape)
    {
        int[] numbers = [.. shape.Patches.Keys];
        var sheets = new DisjointSets(numbers.Length);
        IEnumerable<(Edge Edge, int Index, Vec3 Normal)> sides =
            from entry in numbers.Index()
            from triangle in shape.Patches[entry.Item].Triangles
            from edge in Outline.SidesOf(triangle)
            select (edge, entry.Index, shape.Bulges.NormalAt(shape.Nodes, triangle, Array.IndexOf(triangle, edge.Low)));
        foreach (var pair in sides.GroupBy(side => side.Edge).Select(group => group.ToArray()).Where(group => group.Length >= 2))
        {
            foreach (var (a, b) in pair.SelectMany(_ => pair, (a, b) => (a, b)).Where(both => both.a.Index < both.b.Index))
            {
                if (a.Normal.Cross(b.Normal).Length < 0.15 && shape.Patches[numbers[a.Index]].Volumes.Order().SequenceEqual(shape.Patches[numbers[b.Index]].Volumes.Order()))
                {
                    sheets.Join(a.Index, b.Index);
                }
            }
        }
        return [.. numbers.Index().GroupBy(entry => sheets.Find(entry.Index), entry => entry.Item).Select(sheet => sheet.ToArray())];
    }

    /// <summary>Points spread over each of some patches, with their normals.</summary>
    private static IEnumerable<(Vec3 Point, Vec3 Normal)> Middles(Shape shape, int[] patches) =>
        from patch in patches
        let all = shape.Patches[patch].Triangles
        from corners in all.Where((_, i) => i % (all.Length * Math.Min(patches.Length, 10) / Samples + 1) == 0)
        let triangle = CurvedTriangle.Of(shape.Nodes, shape.Bulges, corners)
        select (triangle.Middle, triangle.MiddleNormal);

    /// <summary>Goes from sheet to parallel sheet through the volumes. All other patches must be sides.</summary>
    private bool FindLevels(int[][] sheets)
    {
        int[] sheet = start;
        for (int[] ahead = shape.Patches[start[0]].Volumes; ahead is [int volume];)
        {
            Level? next = sheets.Where(other => other != sheet && shape.Patches[other[0]].Volumes.Contains(volume))
                .Select(other => Parallel(other, volume)).FirstOrDefault(level => level?.Depth > (levels.LastOrDefault()?.Depth ?? 0));
            if (next is null)
            {
                return false;
            }
            levels.Add(next);
            sheet = next.Patches;
            ahead = [.. shape.Patches[sheet[0]].Volumes.Where(other => other != volume)];
        }
        bool IsSide((Vec3 Point, Vec3 Normal) sample) => startSearch.Nearest(sample.Point) is var foot && Math.Abs(foot.Normal.Dot(sample.Normal)) < Lean;
        return levels.Count == shape.Volumes.Count && Sides.All(side => shape.Patches.GetValueOrDefault(side)?.Volumes.Length is null or 1) && Middles(survey, Sides).All(IsSide);
    }

    private int[] Sides => [.. body.Patches.Keys.Except(start).Except(levels.SelectMany(level => level.Patches))];

    /// <summary>The sheet as a level, if it and the first one lie at one distance from each other all over.</summary>
    private Level? Parallel(int[] sheet, int volume)
    {
        var search = new SurfaceSearch(survey, sheet);
        List<double> distances = [];
        foreach ((int[] from, SurfaceSearch to) in new[] { (start, search), (sheet, startSearch) })
        {
            foreach ((Vec3 point, Vec3 normal) in Middles(survey, from))
            {
                Foot foot = to.Nearest(point);
                distances.Add(foot.Distance);
                if (!((foot.Point - point).Unit.Cross(normal).Length < Lean) || Math.Abs(foot.Distance / distances[0] - 1) > 2 * Evenness)
                {
                    return null;
                }
            }
        }
        return new Level(sheet, search, volume, distances.Average());
    }

    private Mesh? Build()
    {
        int[] nodes = [.. start.SelectMany(patch => shape.Patches[patch].Nodes).Distinct().Order()];
        int[][] triangles = [.. start.SelectMany(patch => shape.Patches[patch].Triangles).Select(corners => Array.ConvertAll(corners, node => Array.BinarySearch(nodes, node)))];
        double[] depths = [0, .. levels.Select(level => level.Depth)];
        Vec3 Inward(Vec3 point) => startSearch.Nearest(point).Normal is var normal
            && normal.Dot(levels[0].Search.Nearest(point).Point - point) < 0 ? -normal : normal;
        Vec3[] inward = Array.ConvertAll(nodes, node => Inward(shape.Nodes[node]));
        Vec3[] points = [.. depths.SelectMany(depth => nodes.Select((node, i) => shape.Nodes[node] + depth * inward[i]))];
        int[] At(int level, params int[] corners) => Array.ConvertAll(corners, corner => level * nodes.Length + corner);

        var bulges = new Bulges { IsKnown = true };
        foreach ((int low, int high) in triangles.SelectMany(Outline.SidesOf).Distinct())
        {
            Vec3 bulge = shape.Bulges[nodes[low], nodes[high]];
            Vec3 turn = bulge == default ? default : Inward(0.5 * (points[low] + points[high]) + bulge) - 0.5 * (inward[low] + inward[high]);
            foreach ((int level, double depth) in depths.Index())
            {
                bulges.Set(At(level, low)[0], At(level, high)[0], bulge + depth * turn, (points[high] - points[low]).Length);
            }
        }
        Cell[] cells = [.. levels.SelectMany((_, level) => triangles.Select(corners => new Cell(CellKind.Prism, [.. At(level, corners), .. At(level + 1, corners)], 0)))];
        int[] owners = ReferenceEquals(shape, body)
            ? [.. levels.SelectMany(level => triangles.Select(_ => level.Volume))]
            : [.. start.Select(patch => body.Patches[patch]).SelectMany(patch => patch.Triangles.Select(_ => patch.Volumes[0]))];
        Edge[] rim = [.. triangles.Zip(owners).GroupBy(pair => pair.Second, pair => pair.First).SelectMany(sector => new Patch([.. sector], [], []).Rim).Distinct()];
        int[][] facets =
        [
            .. depths.SelectMany((_, level) => triangles.Select(corners => At(level, corners))),
            .. levels.SelectMany((_, level) => rim.Select(int[] (edge) => [.. At(level, edge.Low, edge.High), .. At(level + 1, edge.High, edge.Low)])),
        ];
        IEnumerable<Region> volumes = owners.Index().GroupBy(cell => cell.Item, cell => cell.Index).Select(volume => new Region(true, volume.Key, null, [.. volume]));
        return WithPatches(new Mesh(shape.Source, points, cells, facets, [.. volumes]) { Curvature = new(bulges) });
    }

    /// <summary>Puts each facet in the patch that it lies on. Null if the facets do not fit the patches that have names.</summary>
    private Mesh? WithPatches(Mesh mesh)
    {
        // A wall may be thinner than a facet's middle is known, so each is sought only in its own sheet, or among the sides.
        (SurfaceSearch[] sheets, var sides) = ([startSearch, .. levels.Select(level => level.Search)], new Lazy<SurfaceSearch>(() => new(survey, Sides)));
        int inSheet = mesh.Cells.Length / levels.Count;
        List<(int Patch, int Facet, double Area)> found = [];
        foreach ((int index, int[] facet) in mesh.Facets.Index())
        {
            Vec3[] corners = Array.ConvertAll(facet, node => mesh.Nodes[node]);
            Foot foot = (facet.Length == 3 ? sheets[index / inSheet] : sides.Value).Nearest(Vec3.Mean(corners) + (facet.Length == 3 ? 4.0 / 3 : 1.5) * mesh.Curvature.Value.MeanOver(facet));
            found.Add((foot.Patch, index, Polygon.Area(corners).Length));
            if (foot.Normal.Dot(Polygon.Area(corners)) < 0)
            {
                Array.Reverse(facet);
            }
        }
        ILookup<int, (int Patch, int Facet, double Area)> byPatch = found.ToLookup(facet => facet.Patch);
        bool Fits(int number, Patch patch) =>
            patch.Surfaces.Length == 0 || Math.Abs(byPatch[number].Sum(facet => facet.Area) / patch.Triangles.Sum(triangle => shape.AreaOf(triangle).Length) - 1) < 0.05;
        return body.Patches.All(entry => Fits(entry.Key, entry.Value))
            ? mesh with { Regions = [.. mesh.Regions, .. byPatch.Select(patch => new Region(false, patch.Key, null, [.. patch.Select(facet => facet.Facet)]))] }
            : null;
    }

    /// <summary>A sheet at some depth below the first, and the volume above it.</summary>
    private sealed record Level(int[] Patches, SurfaceSearch Search, int Volume, double Depth);
}
