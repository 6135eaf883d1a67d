using EddyHpc.Parallel;
using EddyHpc.Sources;

namespace EddyHpc.Cases;

/// <summary>A probe that carries cells changes the operators as it moves, so each of its positions is a case of its own, on the same cells.</summary>
internal static class CarriedPositions
{
    /// <summary>Every position of every such scan.</summary>
    public static IEnumerable<(Scan Scan, int Position)> Of(Problem problem) =>
        problem.Studies.Hz.Length == 0 ? [] : problem.CarriedScans.SelectMany(scan => Enumerable.Range(0, scan.Shifts.Length), (scan, position) => (scan, position));

    /// <summary>The case as one position's model knows it: a scan that stands still, and no other output.</summary>
    public static Problem Standing(Problem problem, Scan scan) => problem with
    {
        Scans = [scan with { Shifts = [default], Turns = null, Shape = [1], IsAbsolute = true, Carried = [] }],
        CarriedScans = [],
        Network = null,
        Inputs = [.. problem.Inputs.Select((input, i) => input with { Amplitude = scan.Drive.ElementAtOrDefault(Array.IndexOf(scan.Coils, i)), Phase = 0 })],
        Sensors = [],
        CrossSections = [],
        Regions = [],
        Forces = [],
        Studies = new Studies(0, problem.Studies.Hz, null),
        Output = OutputSettings.None,
    };

    /// <summary>The same with the probe and its cells in that position.</summary>
    public static Problem At(Problem problem, Scan scan, int position)
    {
        Problem standing = Standing(problem, scan);
        Vec3[] nodes = [.. problem.Solid.Mesh.Nodes];
        foreach (int node in scan.Carried.SelectMany(cell => problem.Solid.Cells[cell].Nodes).Distinct())
        {
            nodes[node] = scan.Place(nodes[node], position);
        }
        return standing with
        {
            Solid = problem.Solid.WithNodes(nodes),
            Inputs = [.. standing.Inputs.Select((input, i) => scan.Coils.Contains(i) ? scan.Place(input, position) : input)],
            Scans = [standing.Scans[0] with { Dipoles = Array.ConvertAll(scan.Dipoles, dipole => scan.Place(dipole, position)) }],
        };
    }

    /// <summary>Refuses a path on which the probe runs into the part. Collective.</summary>
    public static void RequireClear(Problem problem) => World.OnRoot(() =>
    {
        foreach ((Scan scan, int position) in Of(problem))
        {
            (Problem moved, HashSet<int> carried) = (At(problem, scan, position), [.. scan.Carried]);
            Source[] coils = Array.ConvertAll(scan.Coils, coil => moved.Inputs[coil]);
            IEnumerable<Vec3> hits = moved.Solid.Contacts.Overlaps.Where(pair => carried.Contains(pair.Cell) != carried.Contains(pair.Other)).Select(pair => pair.Point)
                .Concat(PartChecks.Inside(moved.Solid, cell => !carried.Contains(cell), coils.SelectMany(PartChecks.PointsOf), point => point));
            foreach (Vec3 point in hits)
            {
                throw new InputException(
                    problem.Origin,
                    $"the scan of {Wording.Quote(coils[0].Name)} runs into the part at {point} m in position {position + 1}, with its centre at {scan.Place(scan.Start, position)} m. "
                    + "Change its path, or raise the probe.");
            }
        }
    });
}
