using System.Runtime.InteropServices;
using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Meshes;
using EddyHpc.Results.Hdf5;
using EddyHpc.Sources;

namespace EddyHpc.Results;

/// <summary>Something to draw in 3D: groups of 4 points are faces, of 2 are lines, and of 1 are dots.</summary>
internal sealed record SceneItem(string Kind, string Name, int PointsInGroup, Vec3[] Points);

/// <summary>The part's surface, with its flaws, electrodes, sources and sensors. Results keep it in /view, for the report.</summary>
internal static class Scene
{
    private static readonly string[] Kinds = ["part", "flaw", "electrode", "coil", "wire", "scan", "sensor"];

    public static SceneItem[] Of(Problem problem)
    {
        Solid solid = problem.Solid;
        Configuration whole = problem.Configurations[0];
        SceneItem Faces(string kind, string name, IEnumerable<int> faces) => new(kind, name, 4, Quadrangles(solid, [.. faces]));
        IEnumerable<int> Changed(Configuration flaw) => Surface(solid, cell => cell >= 0 && flaw.Differs(cell, whole, cell)).Concat(flaw.ClosedFaces.Order());
        SceneItem[] items =
        [
            Faces("part", "conductor", Surface(solid, whole.Fills)),
            .. problem.Configurations.Skip(1).Select(flaw => Faces("flaw", flaw.Name, Changed(flaw))),
            .. problem.Electrodes.Select(electrode => Faces("electrode", electrode.Name, electrode.Faces)),
            .. problem.Inputs.Select(source => new SceneItem("coil", source.Name, 4, [.. source.Winding.SelectMany(Outside)])),
            .. problem.Inputs.Select(source => new SceneItem("wire", source.Name, 2, (source with { Winding = [] }).Outline)),
            .. problem.AllScans.Select(scan => new SceneItem("scan", problem.Inputs[scan.Coils[0]].Name, 1, [.. scan.Shifts.Select(shift => scan.Start + shift)])),
            .. problem.Sensors.Select(sensor => new SceneItem("sensor", sensor.Name, 1, sensor.Points)),
        ];
        return [.. items.Where(item => item.Points.Length > 0)];
    }

    public static void Write(Hdf5File file, Problem problem)
    {
        foreach (SceneItem item in Of(problem))
        {
            ResultsWriter.WritePoints(file, $"/view/{item.Kind}/{Dataset.Link(item.Name)}", item.Points, [item.Points.Length / item.PointsInGroup, item.PointsInGroup]);
        }
    }

    /// <summary>|J| in the cell behind each face of the part, unless nothing conducts; and |B| there, if the field has a magnetisation.</summary>
    public static void WriteField(Hdf5File file, Problem problem, Configuration configuration, CellField field)
    {
        Configuration whole = problem.Configurations[0];
        int[] behind = CellsBehind(problem.Solid, whole, Surface(problem.Solid, whole.Fills));
        string of = field switch
        {
            { Kind: "frequency", Value: var hz } => $"at {hz:g6} Hz",
            { Kind: "time", Value: var time } => $"at {time:g4} s",
            { Index: var mode } => $"of mode {mode + 1}",
        };
        void Write(string group, string units, Converter<int, double> value)
        {
            file.Write($"/view/{group}/{configuration.Name}", Array.ConvertAll(behind, value), units);
            file.SetAttribute($"/view/{group}/{configuration.Name}", "of", of);
        }
        if (configuration.Resistivity.Any(double.IsFinite))
        {
            Write("current", "A/m^2", field.Magnitude);
        }
        if (!field.Magnetization.IsEmpty)
        {
            Write("flux_density", "T", cell => configuration.IsMagnetic(cell) ? configuration.FluxDensityFactor(cell) * field.MagnetizationMagnitude(cell) : 0);
        }
    }

    /// <summary>Each cell's share of the mesh's error is laid on the nearest face of the part, and given for a unit of area, over its mean.</summary>
    public static void WriteError(Hdf5File file, Problem problem, Func<int, double> shareOf)
    {
        (Solid solid, Configuration whole) = (problem.Solid, problem.Configurations[0]);
        List<int> faces = Surface(solid, whole.Fills);
        double[] areas = [.. faces.Select(face => Polygon.Area(solid.Points(solid.Faces[face])).Length)];
        int[] behind = CellsBehind(solid, whole, faces);
        int[] outermost = Array.ConvertAll(solid.Cells, _ => -1);
        double[] shares = new double[outermost.Length], cellAreas = new double[outermost.Length];
        foreach ((int cell, double area) in behind.Zip(areas))
        {
            (outermost[cell], cellAreas[cell]) = (cell, cellAreas[cell] + area);
        }
        for (var queue = new Queue<int>(behind.Distinct()); queue.TryDequeue(out int cell);)
        {
            shares[outermost[cell]] += shareOf(cell);
            foreach (int next in solid.CellFaces[cell].Select(face => solid.Faces[face].Across(cell)).Where(next => next >= 0 && outermost[next] < 0))
            {
                outermost[next] = outermost[cell];
                queue.Enqueue(next);
            }
        }
        double mean = Math.Max(shares.Sum(), double.Epsilon) / areas.Sum();
        file.Write("/view/error", [.. behind.Select(cell => shares[cell] / cellAreas[cell] / mean)], "1");
    }

    public static SceneItem[] Read(Hdf5File file) =>
    [
        .. from kind in Kinds
           from link in file.Children($"/view/{kind}")
           let path = $"/view/{kind}/{link}"
           select new SceneItem(kind, Uri.UnescapeDataString(link), file.Describe(path).Shape[1], [.. MemoryMarshal.Cast<double, Vec3>(file.Read(path))]),
    ];

    /// <summary>The faces with a cell of the set on one side only.</summary>
    private static List<int> Surface(Solid solid, Func<int, bool> holds)
    {
        List<int> surface = [];
        for (int face = 0; face < solid.Faces.Length; face++)
        {
            if (holds(solid.Faces[face].Back) != holds(solid.Faces[face].Front))
            {
                surface.Add(face);
            }
        }
        return surface;
    }

    private static int[] CellsBehind(Solid solid, Configuration whole, List<int> faces) =>
        [.. faces.Select(face => solid.Faces[face]).Select(face => whole.Fills(face.Back) ? face.Back : face.Front)];

    private static Vec3[] Quadrangles(Solid solid, int[] faces)
    {
        var points = new Vec3[4 * faces.Length];
        for (int i = 0; i < faces.Length; i++)
        {
            Quadrangle(solid.Points(solid.Faces[faces[i]])).CopyTo(points, 4 * i);
        }
        return points;
    }

    private static Vec3[] Quadrangle(Vec3[] corners) => corners.Length == 4 ? corners : [.. corners, corners[2]];

    private static IEnumerable<Vec3> Outside(WindingPiece piece) =>
        piece.Cell.Kind.Faces.Select(face => Array.ConvertAll(face, corner => piece.Cell.Corners[corner]))
            .Where(corners => Math.Abs(Polygon.Area(corners).Unit.Dot(piece.Moment.Unit)) < 0.5).SelectMany(Quadrangle);
}
