using EddyHpc.Cases;
using EddyHpc.Elements;
using EddyHpc.Operators.Curved;
using EddyHpc.Sources;

namespace EddyHpc.Accuracy.Adaptive;

/// <summary>Which cases the cells of high order can solve.</summary>
internal static class HighOrder
{
    // Each rank holds every position's flux through every unknown.
    private const int MostScanColumns = 200;

    // A winding may reach this share of a cell into it, as one that is wound on the part does by rounding.
    private const double Overlap = 2e-3;

    // An outline of more cells is fine enough for order 1, which is far cheaper for each.
    private const int MostRoots = 15_000;

    private const int PointsOnWire = 16;

    /// <summary>What a case has that only order 1 can solve; null if there is nothing.</summary>
    public static string? ObstacleIn(Problem problem) =>
        problem.HasIdealConductors ? "an ideal conductor"
        : problem.CarriedScans.Length > 0 ? "a probe that carries a core"
        : problem.SketchWidth > 0 || problem.ScanColumns > MostScanColumns ? "a scan of so many positions"
        : problem.Electrodes.Any(electrode => electrode.Faces.Any(face => !problem.Solid.Faces[face].IsBoundary)) ? "an electrode inside the part"
        : null;

    /// <summary>The same for what shows only on its curved cells. A case that names its order may have any number.</summary>
    public static string? ObstacleIn(CurvedPart part, bool namesOrder) =>
        !part.Roots.IsConforming ? "this mixture of pyramids, prisms and tetrahedra"
        : !namesOrder && (part.Roots.Count > MostRoots || !new CurvedSize(part, part.Outline).Fits(2)) ? "an outline of so many cells"
        : new Metric(part.Outline).Tangled.Length > 0 ? "a cell that its curved edges turn inside out"
        : part.Circuits.Any(circuit => !circuit.ReachesPorts) ? "a port into a closed cavity"
        : Buried(part) is { } source ? $"the wire of {Wording.Quote(source.Name)} within the part"
        : HasSensorOnCrack(part) ? "a sensor on a crack"
        : null;

    /// <summary>A crack's two sides carry sheet currents, whose fields do not converge on the crack itself.</summary>
    private static bool HasSensorOnCrack(CurvedPart part)
    {
        const double Near = 1e-4;
        HashSet<int> cracks = [.. part.Problem.Configurations.SelectMany(configuration => configuration.ClosedFaces)];
        var locator = new CellLocator(part.Outline);
        bool IsOnCrack(Vec3 point) => locator.Find(point, Near / 2) is ( >= 0 and int cell, Vec3 place) && Enumerable.Range(0, 6)
            .Any(side => Math.Abs(place[side / 2] - side % 2) < Near && cracks.Contains(part.Outline.RootFaceAt(cell, side / 2, side % 2)));
        return cracks.Count > 0 && part.Problem.Sensors.SelectMany(sensor => sensor.Points).Any(IsOnCrack);
    }

    /// <summary>Sources are coupled through the surface, so none may lie behind it.</summary>
    private static Source? Buried(CurvedPart part)
    {
        var locator = new CellLocator(part.Outline);
        IEnumerable<Vec3> PointsOf(Source source) => PartChecks.PointsOf(source).Concat(
            from wire in source.Wires
            from step in Enumerable.Range(0, PointsOnWire)
            select wire.From + (step + 0.5) / PointsOnWire * (wire.To - wire.From));
        return part.Problem.PlacedSources.FirstOrDefault(source => PointsOf(source).Any(point => locator.Find(point, -Overlap).Cell >= 0));
    }
}
