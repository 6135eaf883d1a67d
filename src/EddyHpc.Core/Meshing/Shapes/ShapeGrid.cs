using System.Globalization;
using EddyHpc.Meshes;
using EddyHpc.Meshes.Generators;

namespace EddyHpc.Meshing.Shapes;

/// <summary>
/// Meshes a shape whose faces all follow the coordinates of one frame, as those of bars, plates, wires, discs and tubes do.
/// Its grid can be made thin in any direction, and so needs far fewer cells than tetrahedra.
/// </summary>
internal sealed class ShapeGrid
{
    private const double Precision = 1e-6, MostCells = 30_000;

    private readonly Shape shape;
    private readonly GridFrame frame;
    private readonly double tolerance;
    private readonly Vec3[] places;

    private ShapeGrid(Shape shape, GridFrame frame, double tolerance) =>
        (this.shape, this.frame, this.tolerance, places) = (shape, frame, tolerance, Array.ConvertAll(shape.Nodes, frame.ToGrid));

    /// <summary>The grid with only the lines that the shape needs; null if the shape has no such frame.</summary>
    public static Mesh? Of(Shape shape)
    {
        double tolerance = Precision * shape.Bounds.Size.Length;
        return GridFrame.Candidates(shape, tolerance).Select(frame => new ShapeGrid(shape, frame, tolerance).Build()).FirstOrDefault(mesh => mesh is not null);
    }

    private static string NameOf(int number) => number.ToString(CultureInfo.InvariantCulture);

    private Mesh? Build()
    {
        GridPatch?[] fitted = [.. shape.Patches.Select(entry => Fit(entry.Key, entry.Value))];
        GridPatch[] patches = [.. fitted.OfType<GridPatch>()];
        if (patches.Length < fitted.Length)
        {
            return null;
        }
        double[][] lines = [.. Enumerable.Range(0, 3).Select(axis => Lines(axis, patches))];
        if (lines.Any(axis => axis.Length < 2) || lines.Aggregate(1.0, (product, axis) => product * (axis.Length - 1)) > MostCells)
        {
            return null;
        }
        // A ray along the first axis leaves a volume through an odd number of its patches.
        ILookup<int, GridPatch> walls = patches.Where(patch => patch.Axis == 0)
            .SelectMany(patch => shape.Patches[patch.Number].Volumes, (patch, volume) => (patch, volume)).ToLookup(pair => pair.volume, pair => pair.patch);
        bool Holds(int volume, Vec3 place) => walls[volume].Count(wall => wall.Position > place.X && Covers(wall, place)) % 2 == 1;
        var grid = new GridMesher(shape.Source, lines, place => walls.Any(volume => Holds(volume.Key, place)), frame.ToSpace, frame.IsCylindrical ? 1 : -1);
        foreach (int volume in shape.Volumes.Keys)
        {
            grid.AddVolume(NameOf(volume), place => Holds(volume, place));
        }
        foreach (GridPatch patch in patches.Where(patch => shape.Patches[patch.Number].Surfaces.Length > 0))
        {
            // The line where the angle starts is also the one where it ends.
            double[] own = lines[patch.Axis];
            double nearest = own.Min(line => Math.Abs(frame.Step(patch.Axis, line, patch.Position)));
            foreach (double line in own.Where(line => Math.Abs(frame.Step(patch.Axis, line, patch.Position)) <= nearest * (1 + 1e-6) + 1e-14))
            {
                grid.AddSurface(NameOf(patch.Number), patch.Axis, line, place => Covers(patch, place));
            }
        }
        return Numbered(grid.ToMesh(), patches);
    }

    /// <summary>Gives the regions the numbers that they are named by, and turns the facets the way that their patches face.</summary>
    private Mesh Numbered(Mesh mesh, GridPatch[] patches)
    {
        Region[] regions = Array.ConvertAll(mesh.Regions, region => region with { Number = int.Parse(region.Name!, CultureInfo.InvariantCulture) });
        foreach (Region surface in regions.Where(region => !region.IsVolume))
        {
            int[] triangle = shape.Patches[surface.Number].Triangles[0];
            Vec3 middle = Vec3.Mean(Array.ConvertAll(triangle, node => shape.Nodes[node]));
            int axis = patches.First(patch => patch.Number == surface.Number).Axis;
            Vec3 forward = frame.ToSpace(frame.ToGrid(middle) + tolerance * Vec3.Axis(axis)) - middle;
            foreach (int facet in forward.Dot(shape.AreaOf(triangle)) < 0 ? surface.Members : [])
            {
                Array.Reverse(mesh.Facets[facet]);
            }
        }
        return mesh with { Regions = regions };
    }

    /// <summary>The patch as part of a coordinate surface, bounded by coordinate lines; null if it is not one.</summary>
    private GridPatch? Fit(int number, Patch patch)
    {
        int[] nodes = [.. patch.Nodes];
        Vec3 outermost = places[nodes.MaxBy(node => places[node].X)];
        int axis = Enumerable.Range(0, 3).FirstOrDefault(own => nodes.All(node => frame.Distance(own, outermost, places[node]) <= tolerance), -1);
        int Varying(Edge edge) =>
            Enumerable.Range(0, 3).Where(own => frame.Distance(own, places[edge.Low], places[edge.High]) > 2 * tolerance).ToArray() is [int only] ? only : -1;
        (Edge Edge, int Along)[] rim = [.. patch.Rim.Select(edge => (edge, Varying(edge)))];
        IEnumerable<Edge> round = axis == 0 ? patch.Triangles.SelectMany(Outline.SidesOf) : rim.Where(side => side.Along == 1).Select(side => side.Edge);
        return axis < 0 || rim.Any(side => side.Along < 0) || (frame.IsCylindrical && !AreArcs(round))
            ? null
            : new GridPatch(number, axis, outermost[axis], [.. rim.Select(side => (places[side.Edge.Low], places[side.Edge.High], side.Along))]);
    }

    /// <summary>The corners of a polygon lie on a circle too, but its sides do not bulge out to it.</summary>
    private bool AreArcs(IEnumerable<Edge> edges)
    {
        double sag = 0, missed = 0;
        foreach (Edge edge in edges)
        {
            Vec3 middle = 0.5 * (shape.Nodes[edge.Low] + shape.Nodes[edge.High]);
            sag += places[edge.Low].X - frame.ToGrid(middle).X;
            missed += places[edge.Low].X - frame.ToGrid(middle + shape.Bulges[edge.Low, edge.High]).X;
        }
        return Math.Abs(missed) <= 0.5 * sag + tolerance;
    }

    private double[] Lines(int axis, GridPatch[] patches)
    {
        IEnumerable<double> alongRims =
            from patch in patches
            from side in patch.Rim
            let end = side.From.X > side.To.X ? side.From : side.To
            where side.Along != axis && !(frame.IsAngle(axis) && end.X <= tolerance)
            select end[axis];
        bool isRadius = frame.IsCylindrical && axis == 0;
        double[] all = [.. patches.Where(patch => patch.Axis == axis).Select(patch => patch.Position).Concat(alongRims).Order()];
        double gap = frame.IsAngle(axis) ? 10 * Precision : 3 * tolerance;
        double[] distinct = [.. all.Where((position, i) => (i == 0 || position - all[i - 1] > gap) && !(isRadius && position <= gap))];
        if (!frame.IsAngle(axis))
        {
            // Wedges meet on the axis. They cannot be cut into rings, so they are kept small.
            return isRadius && distinct is [double innermost, ..] ? [0, innermost / 64, .. distinct] : distinct;
        }
        double seam = distinct.FirstOrDefault();
        var angles = new GradedAxis(seam, seam + Math.Tau, Math.Tau, 1, isPeriodic: true);
        foreach (double angle in distinct.Where(angle => angle < seam + Math.Tau - gap))
        {
            angles.Break(angle);
        }
        return angles.Outline(Bulges.WidestGridArc);
    }

    /// <summary>Whether a place lies over a patch: a ray along it then crosses its rim an odd number of times.</summary>
    private bool Covers(GridPatch patch, Vec3 place)
    {
        int ray = patch.Axis == 0 ? 2 : 0, across = 3 - ray - patch.Axis;
        bool Crosses((Vec3 From, Vec3 To, int Along) side)
        {
            (double start, double end) = (frame.Step(across, place[across], side.From[across]), frame.Step(across, place[across], side.To[across]));
            return side.Along == across && side.From[ray] > place[ray] && start < 0 != end < 0 && !(frame.IsAngle(across) && Math.Abs(end - start) > Math.PI);
        }
        return patch.Rim.Count(Crosses) % 2 == 1;
    }

    /// <summary>A patch on which one coordinate is constant, and the sides of its rim, each with the axis that it runs along.</summary>
    private sealed record GridPatch(int Number, int Axis, double Position, (Vec3 From, Vec3 To, int Along)[] Rim);
}
