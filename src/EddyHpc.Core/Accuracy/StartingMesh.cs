using EddyHpc.Cases;
using EddyHpc.Integrals;
using EddyHpc.Meshes;
using EddyHpc.Meshing;

namespace EddyHpc.Accuracy;

/// <summary>
/// Cuts a part's outline until its cells can see the skin, the sources, the flaws and the sensors. A mesh that cannot
/// would tell nothing about where to refine. The sizes here are those of the coarser of the two meshes that are compared.
/// </summary>
internal sealed class StartingMesh
{
    private const int MostPasses = 40, MostSensorPoints = 200;

    // In skin depths: a lining of the surface, and the deepest cell under it.
    private const double Lining = 3, SkinCell = 1.5;

    // Magnetic charge is even on each face, so it takes several to show the two poles under a winding. This is in its widths.
    private const double PoleCell = 0.25;

    // The longest cell at the rim of a wall in an applied field, in widths of the current that crowds there.
    private const double RimCell = 6;

    // Under a sensor, cells may grow by this share of their distance from a flaw. A sensor counts as no nearer than this share of the flaw's size.
    private const double RippleGrowth = 0.35, LeastLiftOff = 0.1;

    private readonly Problem problem;
    private readonly Mesh mesh;
    private readonly double accuracy, hz;
    private readonly EdgeClasses classes;
    private readonly HashSet<int> marked = [];
    private readonly Zone[] windings;
    private readonly Vec3[] sensors;

    private StartingMesh(Problem problem, double accuracy)
    {
        (this.problem, this.accuracy, mesh, hz) = (problem, accuracy, problem.Solid.Mesh, HighestHz(problem));
        classes = new EdgeClasses(mesh);
        Vec3[] points = [.. problem.Sensors.SelectMany(sensor => sensor.Points)];
        sensors = Array.ConvertAll(Spread.Of(points.Length, MostSensorPoints), point => points[point]);
        windings = Zone.OfWindings(problem);
    }

    /// <param name="outline">Curved cells that all conduct in some configuration.</param>
    /// <param name="bind">Puts the case on a mesh.</param>
    /// <param name="accuracy">The error to aim for.</param>
    /// <param name="mostCells">Where to stop, for want of memory.</param>
    public static Mesh Of(Mesh outline, Func<Mesh, Problem> bind, double accuracy, double mostCells)
    {
        Mesh mesh = Lined(outline, bind, accuracy);
        for (int pass = 0; pass < MostPasses; pass++)
        {
            var sizing = new StartingMesh(bind(mesh), accuracy);
            sizing.MarkSurfaces();
            sizing.MarkZones();
            sizing.MarkCurves();
            if (sizing.marked.Count == 0 || Bisection.Of(sizing.classes, sizing.marked) is var finer && finer.Cells.Length > mostCells)
            {
                break;
            }
            mesh = finer;
        }
        return mesh;
    }

    private static double HighestHz(Problem problem) => WatchedFrequencies.Of(problem).DefaultIfEmpty().Max();

    /// <summary>Tetrahedra, and the sides of prisms, cannot be cut thin, so they get a lining that can. An ideal conductor needs little more than that.</summary>
    private static Mesh Lined(Mesh mesh, Func<Mesh, Problem> bind, double accuracy)
    {
        Problem problem = bind(mesh);
        // A sheet of current crowds to the edges of a face. With one cell across it, symmetry would hide that from both meshes.
        if (problem.HasIdealConductors)
        {
            var sizing = new StartingMesh(problem, accuracy);
            sizing.MarkSurfaces();
            problem = sizing.marked.Count == 0 ? problem : bind(Bisection.Of(sizing.classes, sizing.marked));
        }
        Configuration first = problem.Configurations[0];
        foreach (double resistivity in Enumerable.Range(0, first.Resistivity.Length).Where(first.Fills).Select(first.SkinResistivity).Distinct().Order())
        {
            (Solid solid, Configuration background) = (problem.Solid, problem.Configurations[0]);
            bool[] isOwn = [.. solid.Cells.Select((_, cell) => background.Fills(cell) && background.SkinResistivity(cell) == resistivity)];
            double scale = solid.VolumeOverArea(cell => isOwn[cell]), skin = Physics.SkinDepth(resistivity, HighestHz(problem));
            Mesh? lined = resistivity == 0 ? SurfaceLayer.Added(solid, isOwn, _ => true, 2 * accuracy * scale)
                : LinedTetrahedra(solid, isOwn, scale, skin);
            problem = lined is null ? problem : bind(lined);
        }
        double thinnest = Physics.SkinDepth(problem.Configurations[0].LeastSkinResistivity, HighestHz(problem));
        return LinedPrisms(problem.Solid, thinnest) ?? problem.Solid.Mesh;
    }

    /// <summary>For each cell, whether its body has a cell of some kind.</summary>
    private static bool[] InBodyWith(Solid solid, Func<CellKind, bool> isOfKind)
    {
        DisjointSets bodies = solid.Parts();
        HashSet<int> having = [.. Enumerable.Range(0, solid.Cells.Length).Where(cell => isOfKind(solid.Cells[cell].Kind)).Select(bodies.Find)];
        return [.. solid.Cells.Select((_, cell) => having.Contains(bodies.Find(cell)))];
    }

    /// <summary>Prisms are the better cells at any frequency, so the lining is as deep as the body allows.</summary>
    private static Mesh? LinedTetrahedra(Solid solid, bool[] isOwn, double scale, double skin)
    {
        bool[] isInBody = [.. InBodyWith(solid, kind => kind == CellKind.Tetrahedron).Select((has, cell) => has && isOwn[cell])];
        return isInBody.Contains(true) && double.IsFinite(skin) ? SurfaceLayer.Added(solid, isInBody, _ => true, 1.2 * scale) : null;
    }

    private static Mesh? LinedPrisms(Solid solid, double skin)
    {
        bool[] isInBody = Array.ConvertAll(InBodyWith(solid, kind => kind != CellKind.Prism), hasOthers => !hasOthers);
        bool IsSide(int face) => solid.Faces[face].NodeCount == 4;
        bool isNeeded = solid.Faces.Index().Any(face => face.Item.IsBoundary && isInBody[face.Item.Back] && IsSide(face.Index)
            && Sizes.OfSlots(solid.Mesh, solid.Cells[face.Item.Back])[1] > 2 * skin);
        return isNeeded ? SurfaceLayer.Added(solid, isInBody, IsSide, Lining * skin) : null;
    }

    private double SensorDistance(int cell) =>
        sensors.Select(new CellGeometry(problem.Solid.Cells[cell].Kind, problem.Solid.Corners(cell)).DistanceTo).DefaultIfEmpty(double.PositiveInfinity).Min();

    /// <summary>Two cells through everything, and thin ones under each wide surface that a source reaches.</summary>
    private void MarkSurfaces()
    {
        Solid solid = problem.Solid;
        HashSet<int> electrodes = [.. problem.Electrodes.SelectMany(electrode => electrode.Faces)];
        bool isDrivenEverywhere = problem.Ports.Length > 0 || problem.Inputs.Length > problem.Terminals || windings.Length == 0;
        double Gap(Face face) => isDrivenEverywhere ? 0 : windings.Min(zone => zone.GapTo(solid.Points(face)));
        double nearest = solid.Faces.Where(face => face.IsBoundary).Min(Gap);
        (double wall, bool isInField) = (solid.Wall, problem.Inputs.Length > problem.Terminals);
        foreach (Configuration configuration in problem.Configurations)
        {
            bool IsSurface(int face) => solid.Faces[face] is var (_, back, front)
                && (front < 0 || configuration.Differs(back, configuration, front) || configuration.ClosedFaces.Contains(face));
            // Two equal cells along a bar would have no jump between them, whatever happens at its ends.
            bool IsSecondToLast(int cell, int side)
            {
                int inner = solid.CellFaces[cell][Element.Of(solid.Cells[cell]).Opposite(side)], next = solid.Faces[inner].Across(cell);
                int beyond = Element.Of(solid.Cells[next]).Opposite(Array.IndexOf(solid.CellFaces[next], inner));
                return beyond >= 0 && solid.Faces[solid.CellFaces[next][beyond]].IsBoundary;
            }
            foreach ((int index, Cell cell) in solid.Cells.Index().Where(entry => configuration.Fills(entry.Index)))
            {
                var element = Element.Of(cell);
                int[] faces = solid.CellFaces[index];
                foreach (int side in Enumerable.Range(0, faces.Length).Where(side => element.GroupAcross(side) >= 0 && IsSurface(faces[side])))
                {
                    double[] lengths = Sizes.OfSlots(mesh, cell);
                    int group = element.GroupAcross(side);
                    double depth = lengths[Roughness.SlotOf(element, group)], resistivity = configuration.SkinResistivity(index);
                    double remoteness = Math.Max(0, Gap(solid.Faces[faces[side]]) - nearest);
                    bool hasSkin = resistivity > 0 && configuration == problem.Configurations[0] && depth < lengths.Max() && !electrodes.Contains(faces[side]);
                    bool hidesSkin = hasSkin && depth > SkinCell * Physics.SkinDepth(resistivity, hz) + 2 * remoteness;
                    // Current crowds to the rim of a wall, within its thickness t or δ²/t. Roughness shows that only to cells that are near that size.
                    double rim = Math.Max(wall, Math.Pow(Physics.SkinDepth(resistivity, hz), 2) / wall);
                    bool hidesRim = resistivity > 0 && isInField && solid.Faces[faces[side]].IsBoundary && depth == lengths.Max() && depth > RimCell * rim;
                    if (IsSurface(faces[element.Opposite(side)]) || (depth == lengths.Max() && IsSecondToLast(index, side)) || hidesSkin || hidesRim)
                    {
                        marked.Add(classes.Of(cell, group));
                    }
                }
            }
        }
    }

    /// <summary>
    /// Near a winding or a flaw, no edge is much longer than that is in the edge's direction.
    /// Cells of width h make a signature ripple by exp(−2πd/h) at a distance d, which a coarse mesh would pass off as the fine one's error.
    /// </summary>
    private void MarkZones()
    {
        Solid solid = problem.Solid;
        Configuration background = problem.Configurations[0];
        Zone[] flaws = Zone.OfFlaws(problem);
        Zone[] zones = [.. windings, .. flaws];
        // The change that a flaw of the part's own size makes is as smooth as the whole current.
        Zone[] local = Array.FindAll(flaws, flaw => 4 * flaw.Size.Length < solid.Bounds.Size.Length);
        foreach ((int index, Cell cell) in solid.Cells.Index().Where(_ => zones.Length > 0))
        {
            var bounds = solid.BoundsOf(index);
            double heard = local.Length == 0 || sensors.Length == 0 ? double.MaxValue
                : Math.Tau / Math.Log(2 / accuracy) * Math.Max(SensorDistance(index), LeastLiftOff * local.Min(flaw => flaw.Size.Length))
                    + RippleGrowth * local.Min(flaw => flaw.Bounds.GapsTo(bounds).Length);
            foreach ((int group, (int From, int To)[] edges) in Element.Of(cell).Groups.Index())
            {
                Vec3 edge = mesh.Nodes[cell.Nodes[edges[0].To]] - mesh.Nodes[cell.Nodes[edges[0].From]];
                bool hidesPoles = background.IsMagnetic(index) && windings.Any(zone => edge.Length > PoleCell * zone.SizeAlong(edge.Unit) + zone.Bounds.GapsTo(bounds).Length);
                if (edge.Length > heard || hidesPoles || zones.Any(zone => edge.Length > zone.SizeAlong(edge.Unit) + 2 * zone.Bounds.GapsTo(bounds).Length))
                {
                    marked.Add(classes.Of(cell, group));
                }
            }
        }
    }

    /// <summary>
    /// A facet of width h that spans an angle θ leaves an error of θ²/24, and makes the field ripple by 0.3 θ exp(−2πd/h) at a distance d.
    /// </summary>
    private void MarkCurves()
    {
        Bulges bulges = mesh.Curvature.Value;
        Solid solid = problem.Solid;
        double widest = Math.Min(1.35 * Bulges.WidestArc, Math.Sqrt(24 * 2 * accuracy));
        foreach (Face face in solid.Faces.Where(face => face.IsBoundary && bulges.Count > 0))
        {
            double? nearest = null;
            foreach ((int from, int to) in Outline.SidesOf(face.Nodes).Where(edge => bulges[edge.Low, edge.High] != default))
            {
                Vec3 chord = mesh.Nodes[to] - mesh.Nodes[from];
                double sag = Math.Abs(bulges[from, to].Dot(Polygon.Area(solid.Points(face)).Unit)), angle = 8 * sag / chord.Length;
                double distance = nearest ??= SensorDistance(face.Back);
                if (angle > widest || 0.3 * angle * Math.Exp(-Math.Tau * Math.Max(distance - sag, 0) / chord.Length) > 2.5 * accuracy)
                {
                    marked.Add(classes.Of(from, to));
                }
            }
        }
    }
}
