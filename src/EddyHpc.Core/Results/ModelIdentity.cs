using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Magnetics;
using EddyHpc.Results.Hdf5;
using EddyHpc.Sources;

namespace EddyHpc.Results;

/// <summary>The numbers that a model depends on. They are saved with it, and compared with those of a case that would use it.</summary>
internal static class ModelIdentity
{
    private const double Rounding = 1e-11;
    private const int MostNamed = 6;

    public static void Write(Hdf5File file, Problem problem)
    {
        foreach (Part part in Parts(problem).Concat(Outputs(problem)))
        {
            file.Write($"/identity/{part.Path}", part.Values, part.Units);
        }
        foreach (Configuration configuration in problem.Configurations)
        {
            file.Write($"/identity/resistivity/{configuration.Name}", configuration.Resistivity, "ohm m");
            if (problem.IsMagnetic)
            {
                file.Write($"/identity/susceptibility/{configuration.Name}", [.. configuration.Susceptibility, .. problem.Cores], "1");
            }
        }
    }

    /// <summary>Refuses a case that differs from the model's, and returns the one factor by which its resistivities may.</summary>
    public static double RequireMatch(Hdf5File file, Problem problem)
    {
        InputException Refusal(string what) => new(file.Path, $"this model is not for {problem.Origin}: {what}. Solve the case without --model, and save a new model.");
        if (Array.Find(problem.Configurations, own => !file.Holds($"/identity/resistivity/{own.Name}")) is { } missing)
        {
            throw Refusal($"it has no flaw {Wording.Quote(missing.Name)}");
        }
        if (Parts(problem).Where(part => !Matches(file, part)).Select(part => part.Description).Distinct().Take(MostNamed).ToArray() is [_, ..] different)
        {
            throw Refusal($"it differs in {string.Join(", and in ", different)}");
        }

        double? factor = null;
        foreach (Configuration configuration in problem.Configurations)
        {
            string path = $"/identity/susceptibility/{configuration.Name}";
            if (file.Holds(path) ? !problem.IsMagnetic || !file.Read(path).SequenceEqual([.. configuration.Susceptibility, .. problem.Cores]) : problem.IsMagnetic)
            {
                throw Refusal($"it differs in a permeability, in {configuration.Name}");
            }
            double[] resistivity = file.Read($"/identity/resistivity/{configuration.Name}");
            for (int cell = 0; cell < resistivity.Length; cell++)
            {
                double saved = resistivity[cell], now = configuration.Resistivity[cell];
                bool isOrdinary = saved > 0 && now > 0 && double.IsFinite(saved + now);
                factor ??= isOrdinary ? now / saved : null;
                if (isOrdinary ? Math.Abs(now / saved / factor!.Value - 1) > Rounding : now != saved)
                {
                    throw Refusal(
                        $"it differs in material. In {configuration.Name}, {problem.Solid.Describe(cell)}, has a resistivity of {now:g6} where the model has {saved:g6}; "
                        + "resistivities may only change all by one factor");
                }
            }
        }
        return factor ?? 1;
    }

    /// <summary>Whether the sensors, cross-sections, regions and forces are the model's too, so that its readings serve as they are.</summary>
    public static bool HasSameOutputs(Hdf5File file, Problem problem) => Outputs(problem).All(part => Matches(file, part));

    private static bool Matches(Hdf5File file, Part part)
    {
        double[] saved = file.Holds($"/identity/{part.Path}") ? file.Read($"/identity/{part.Path}") : [double.NaN];
        if (saved.AsSpan().SequenceEqual(part.Values))
        {
            return true;
        }
        double slack = Rounding * part.Values.Select(Math.Abs).DefaultIfEmpty().Max();
        return saved.Length == part.Values.Length && saved.Zip(part.Values).All(pair => Math.Abs(pair.First - pair.Second) <= slack);
    }

    private static IEnumerable<Part> Parts(Problem problem)
    {
        yield return new Part("cells", "the mesh", "1", Joined([.. problem.Solid.Cells.Select(cell => cell.Nodes)]));
        yield return new Part("nodes", "the mesh", "m", Flat(problem.Solid.Mesh.Nodes));
        yield return new Part(
            "counts", "the number of ports, coils, fields or scan positions", "1", [problem.Ports.Length, problem.Terminals, problem.Inputs.Length, problem.ScanColumns]);
        if (problem.IsMagnetic)
        {
            yield return new Part("magnetic_sides", "the magnetic cells of all flaws together", "1", [.. MagneticSurface.FirstSides(problem)]);
        }
        foreach (Configuration flaw in problem.Configurations.Skip(1))
        {
            yield return new Part(
                $"cracks/{Dataset.Link(flaw.Name)}",
                $"the crack of the flaw {Wording.Quote(flaw.Name)}",
                "1",
                [.. flaw.ClosedFaces.Order().Select(face => (double)face)]);
        }
        foreach ((int i, Port port) in problem.Ports.Index())
        {
            int[] faces = port.Cut is { } cut
                ? [.. cut.Faces.Select(face => face.Sign * (face.Face + 1))]
                : [.. problem.Electrodes[port.From].Faces, -1, .. problem.Electrodes[port.To].Faces];
            yield return new Part($"electrodes/{i}", $"the electrodes of the port {Wording.Quote(port.Name)}", "1", [.. faces]);
        }
        foreach ((int i, Source source) in problem.Inputs.Index())
        {
            string what = $"the source geometry of {Wording.Quote(source.Name)}";
            yield return new Part($"outlines/{i}", what, "m", [.. Flat(source.Outline), .. source.Wires.Select(wire => wire.Radius)]);
            yield return new Part(
                $"strengths/{i}",
                $"{what}: its turns or direction",
                "1",
                Flat([source.Uniform, .. source.Winding.Select(piece => piece.Moment), .. source.Wires.Select(wire => wire.Flow)]));
        }
        foreach ((int i, Scan scan) in problem.AllScans.Index())
        {
            string what = $"the scan of {Wording.Quote(problem.Inputs[scan.Coils[0]].Name)}";
            // A plain scan has none of these, and so stays as released models have it.
            double[] further =
            [
                .. scan.Drive.Skip(1).Where(current => current != 0), .. Flat([.. scan.Turns?.SelectMany(turn => new[] { turn.A, turn.B }) ?? []]),
                .. Flat([.. scan.Dipoles.SelectMany(dipole => dipole.Outline)]), .. scan.Carried, .. problem.SketchWidth > 0 ? [problem.SketchWidth] : Array.Empty<double>(),
            ];
            yield return new Part($"scans/{i}", what, "m", [.. scan.Coils, .. Flat(scan.Shifts), .. further]);
        }
    }

    private static IEnumerable<Part> Outputs(Problem problem) =>
    [
        new(
            "sensors",
            "",
            "m",
            [.. problem.Sensors.SelectMany(sensor => sensor.Readings.SelectMany(reading => Flat([reading.Point, reading.Direction]).Append(sensor.IncludesSources ? 1 : 0)))]),
        new("sections", "", "1", [.. problem.CrossSections.SelectMany(section => section.Faces.Select(face => face.Sign * (face.Face + 1.0)).Append(0))]),
        new("regions", "", "1", Joined([.. problem.Regions.SelectMany(region => new[] { region.Cells, [-1] })])),
        .. problem.Forces.Select((body, i) => new Part($"forces/{i}/body", "", "1", [body.Coil ?? -1, .. body.Cells])),
        .. problem.Forces.Select((body, i) => new Part($"forces/{i}/about", "", "m", Flat([body.About, problem.Solid.Bounds.Size]))),
    ];

    private static double[] Joined(int[][] lists)
    {
        double[] joined = new double[lists.Sum(list => list.Length)];
        int next = 0;
        foreach (int[] list in lists)
        {
            foreach (int number in list)
            {
                joined[next++] = number;
            }
        }
        return joined;
    }

    private static double[] Flat(Vec3[] points) => System.Runtime.InteropServices.MemoryMarshal.Cast<Vec3, double>(points).ToArray();

    private sealed record Part(string Path, string Description, string Units, double[] Values);
}
