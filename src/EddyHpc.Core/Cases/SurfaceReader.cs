using EddyHpc.Cases.Text;
using EddyHpc.Meshes;

namespace EddyHpc.Cases;

/// <summary>Binds the surfaces that a case names to faces of the solid: the ports' electrodes, and cross-sections.</summary>
internal sealed class SurfaceReader(Solid solid, RunLog log)
{
    private readonly List<Electrode> electrodes = [];

    public Electrode[] Electrodes => [.. electrodes];

    public Port ReadPort(Section table)
    {
        var port = new Port(table.Name(), Electrode(table, "from"), Electrode(table, "to"));
        return port.From != port.To ? port : throw table.Wrong("to", "another surface than from");
    }

    /// <summary>Refuses a port whose electrodes no conductor joins, in any configuration.</summary>
    public void RequirePaths(Port[] ports, Section[] tables, Configuration[] configurations)
    {
        foreach (Configuration configuration in ports.Length > 0 ? configurations : [])
        {
            var graph = new ConductionGraph(solid, configuration, Electrodes);
            DisjointSets parts = graph.Parts();
            if (Array.FindIndex(ports, port => parts.Find(graph.NodeOf(port.From)) != parts.Find(graph.NodeOf(port.To))) is >= 0 and int cut)
            {
                string At(int index) => $"{Wording.Quote(electrodes[index].Name)} at {electrodes[index].Center} m";
                throw new InputException(
                    tables[cut].Place,
                    $"the port {Wording.Quote(ports[cut].Name)} has no conducting path from {At(ports[cut].From)} to {At(ports[cut].To)}"
                    + (configuration == configurations[0]
                        ? ". List every volume between them as a conductor, and make touching parts share their nodes."
                        : $" once the flaw {Wording.Quote(configuration.Name)} has cut it. Make the flaw smaller."));
            }
        }
    }

    public CrossSection ReadCrossSection(Section table)
    {
        Vec3? normal = table.Has("normal") ? table.Direction("normal") : null;
        (int Face, int Sign) Signed((int Face, int[] Facet) match)
        {
            Vec3 own = Polygon.Area(solid.Points(solid.Faces[match.Face].Nodes)).Unit;
            double cosine = own.Dot(normal ?? Polygon.Area(solid.Points(match.Facet)).Unit);
            return Math.Abs(cosine) > 1e-6
                ? (match.Face, Math.Sign(cosine))
                : throw table.Error("normal", $"normal lies in the surface at {Center(match.Facet)} m, so it picks no side. Give a direction across the surface.");
        }
        return new CrossSection(table.Name(), [.. Faces(table, "region", "surface").Matches.Select(Signed)]);
    }

    private int Electrode(Section table, string key)
    {
        (string name, (int Face, int[] Facet)[] matches, int facets) = Faces(table, key, "electrode");
        int[] faces = [.. matches.Select(match => match.Face).Order()];
        if (matches.FirstOrDefault(match => !solid.Faces[match.Face].IsBoundary).Facet is { } inner)
        {
            throw table.Error(key, $"the electrode {Wording.Quote(name)} lies inside the conductor at {Center(inner)} m. An electrode must be on its surface: cut a gap there.");
        }
        int known = electrodes.FindIndex(electrode => electrode.Faces.Intersect(faces).Any());
        if (known >= 0)
        {
            return electrodes[known].Faces.SequenceEqual(faces)
                ? known
                : throw table.Error(key, $"the electrode {Wording.Quote(name)} overlaps {Wording.Quote(electrodes[known].Name)}. Ports may share an electrode only as a whole.");
        }
        if (faces.Length < facets)
        {
            log.Warn($"{table[key].Place}: only {faces.Length:N0} of the {facets:N0} faces of the electrode {Wording.Quote(name)} are on a conductor; the others are left out.");
        }
        (Vec3 Center, double Area)[] patches = [.. matches.Select(match => (Polygon.Center(solid.Points(match.Facet)), Polygon.Area(solid.Points(match.Facet)).Length))];
        electrodes.Add(new Electrode(name, faces, patches.Aggregate(default(Vec3), (sum, patch) => sum + patch.Area * patch.Center) / patches.Sum(patch => patch.Area)));
        return electrodes.Count - 1;
    }

    /// <summary>A surface's label, those of its facets that are faces of the solid, and how many facets it has in all.</summary>
    private (string Name, (int Face, int[] Facet)[] Matches, int Facets) Faces(Section table, string key, string role)
    {
        Region[] regions = solid.Mesh.Regions(table, key, isVolume: false);
        int[][] facets = [.. regions.SelectMany(region => region.Members).Select(facet => solid.Mesh.Facets[facet]).DistinctBy(facet => FaceKey.Of(facet))];
        (int Face, int[] Facet)[] matches = [.. facets.Select(facet => (Face: solid.FaceOf(facet), facet)).Where(match => match.Face >= 0)];
        return matches.Length > 0 ? (regions.Label(), matches, facets.Length) : throw table.Error(
            key, $"the {role} {Wording.Quote(regions.Label())}, at {Center(facets[0])} m, is not on a conductor. "
                + "List the volume that it bounds as a conductor, or name another surface.");
    }

    private Vec3 Center(int[] facet) => Vec3.Mean(solid.Points(facet));
}
