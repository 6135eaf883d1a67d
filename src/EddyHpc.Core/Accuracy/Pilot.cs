using EddyHpc.Cases;
using EddyHpc.Integrals;
using EddyHpc.Meshes;
using EddyHpc.Meshing;
using EddyHpc.Parallel;
using EddyHpc.Sources;

namespace EddyHpc.Accuracy;

/// <summary>
/// A quick, rough solution that only shows where a mesh needs refining. It has a few frequencies in place of all analyses,
/// a few positions of each scan, and dipoles at the sensors that are near, to show what those would hear.
/// </summary>
internal sealed class Pilot
{
    private const double Tolerance = 1e-2;
    private const int MostTerminals = 3, MostSensors = 3, MostDipoles = 6, MostReadPoints = 32, MostPositions = 12, MostRasterPositions = 30, CarriedSamples = 3;

    /// <summary>Collective.</summary>
    /// <param name="curved">The mesh.</param>
    /// <param name="bind">Puts the case on a mesh.</param>
    /// <param name="method">The method whose memory is of interest.</param>
    public Pilot(Mesh curved, Func<Mesh, Problem> bind, Method method)
    {
        Problem problem = bind(NodeMoves.KeepingVolume(curved));
        double[] hz = WatchedFrequencies.Of(problem);
        var random = new Random(curved.Cells.Length);
        (Sensor Sensor, Source Dipoles, int Count)[] heard = [.. NearSensors(problem, random)];
        Problem rough = problem with
        {
            Inputs = [.. problem.Inputs, .. heard.Select(sensor => sensor.Dipoles)],
            Sensors = [.. heard.Select(sensor => sensor.Sensor)],
            Solver = problem.Solver with { Magnification = 0 },
            CrossSections = [],
            Forces = [],
            CarriedScans = [],
            Scans = Array.ConvertAll(problem.Scans, scan => Thinned(scan, random.Next())),
            Studies = new Studies(problem.Studies.IsEmpty ? 1 : problem.Studies.ModeCount, hz, null),
        };
        Trial trial = Trial.Roughly(rough, Tolerance) with { Bulges = curved.Curvature.Value };
        BytesInRank = trial.Prepared.Workload.BytesInRank(method, World.Size);
        Magnification = trial.Magnification;
        Classes = new SlotClasses(new EdgeClasses(curved));
        var goals = new Goals(trial);
        bool IsOnlySource(int terminal) =>
            problem.Inputs.Index().All(input => (input.Item.Amplitude != 0 || problem.Network?.Branches.Any(branch => branch.Input == input.Index) == true) == (input.Index == terminal));
        IEnumerable<int> terminals = Spread.Of(problem.Terminals, MostTerminals).Where(terminal => !IsOnlySource(terminal));
        Goal[] own =
        [
            .. goals.OfCase(hz, int.MaxValue),
            .. goals.OfRegions(hz),
            .. terminals.SelectMany(terminal => problem.Studies.Hz.Length > 0 ? goals.OfTerminal(hz, terminal) : goals.OfPickUp(hz, terminal, Classes)),
            .. heard.SelectMany((sensor, i) => goals.OfSensor(hz, i, problem.Inputs.Length + i, sensor.Count, Classes)),
        ];
        Goals =
        [
            .. own.Select(goals.Gathered),
            .. from scan in problem.Studies.Hz.Length > 0 ? problem.CarriedScans : []
               from position in Spread.Drawn(scan.Shifts.Length, CarriedSamples, random.Next())
               let moved = CarriedPositions.At(rough, scan, position) with { Scans = [] }
               let carried = new Goals(Trial.Roughly(moved, Tolerance))
               from goal in carried.OfCase(hz, 0)
               select carried.Gathered(goal),
        ];
    }

    /// <summary>What that method would take for this pilot.</summary>
    public double BytesInRank { get; }

    /// <summary>How many times over its outputs feel an error in L.</summary>
    public double Magnification { get; }

    public SlotClasses Classes { get; }

    /// <summary>Their shares are on rank 0.</summary>
    public Goal[] Goals { get; }

    private static Scan Thinned(Scan scan, int seed)
    {
        int most = scan.Shifts.Length > 4 * MostPositions ? MostRasterPositions : MostPositions;
        return scan.Only(Spread.Drawn(scan.Shifts.Length, Math.Max(2, most / scan.Members), seed)) with { IsAbsolute = true };
    }

    /// <summary>Far sensors hear the current as a whole, as the loss does, and need no goal of their own.</summary>
    private static IEnumerable<(Sensor Sensor, Source Dipoles, int Count)> NearSensors(Problem problem, Random random)
    {
        Solid solid = problem.Solid;
        double reach = solid.Bounds.Size.Length / 3, smallest = solid.Wall / 4;
        Sensor[] near = [.. problem.Sensors.Where(sensor => sensor.Points.Any(point => solid.Bounds.Grown(reach).Contains(point)))];
        CellGeometry[] skin = near.Length == 0 ? [] : [.. solid.Faces.Where(face => face.IsBoundary).Select(face => face.Back).Distinct()
            .Select(cell => new CellGeometry(solid.Cells[cell].Kind, solid.Corners(cell)))];
        foreach (Sensor sensor in Spread.Drawn(near.Length, MostSensors, random.Next()).Select(index => near[index]))
        {
            Sensor Only(int[] points) => sensor with { Points = Array.ConvertAll(points, point => sensor.Points[point]) };
            (Vec3 Point, Vec3 Direction)[] readings = [.. Only(Spread.Drawn(sensor.Points.Length, MostDipoles, random.Next())).Readings];
            int each = sensor.Component is null ? 3 : 1;
            Wire[] Dipole((Vec3 Point, Vec3 Direction)[] own)
            {
                Vec3 direction = own.Aggregate(default(Vec3), (sum, reading) => sum + (2 * random.Next(2) - 1) * reading.Direction).Unit;
                return Source.Dipole(own[0].Point, direction, Math.Max(smallest, skin.Min(cell => cell.DistanceTo(own[0].Point)) / 3));
            }
            var dipoles = new Source(sensor.Name, 0, Waveform.Constant) { Wires = [.. readings.Chunk(each).SelectMany(Dipole)] };
            yield return (Only(Spread.Of(sensor.Points.Length, MostReadPoints)), dipoles, readings.Length / each);
        }
    }
}
