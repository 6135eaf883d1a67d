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
        if (table.Has("cut") || table.Has("normal"))
        {
            table.AllowForKind(table.Has("cut") ? "cut" : "from", [.. table.Keys.Except(table.Has("cut") ? ["from", "to", "lead", "lead_radius"] : ["normal"])]);
        }
        if (table.Has("cut"))
        {
            return new Port(table.Name(), -1, -1) { Cut = ReadCrossSection(table, "cut") };
        }
        var port = new Port(table.Name(), Electrode(table, "from"), Electrode(table, "to"));
        return port.From != port.To ? port : throw table.Wrong("to", "another surface than from");
    }

    /// <summary>Refuses a port whose electrodes no conductor joins, in any configuration.</summary>
    public void RequirePaths(Port[] ports, Section[] tables, Configuration[] configurations)
    {
        foreach (Configuration configuration in ports.Length > 0 ? configurations : [])
        {
            var graph = new ConductionGraph(solid, CutChecks.Opened(solid, configuration, ports, tables, Electrodes), Electrodes);
            DisjointSets parts = graph.Parts();
            if (Array.FindIndex(ports, port => port.Cut is null && parts.Find(graph.NodeOf(port.From)) != parts.Find(graph.NodeOf(port.To))) is >= 0 and int open)
            {
                string At(int index) => $"{Wording.Quote(electrodes[index].Name)} at {electrodes[index].Center} m";
                throw new InputException(
                    tables[open].Place,
                    $"the port {Wording.Quote(ports[open].Name)} has no conducting path from {At(ports[open].From)} to {At(ports[open].To)}"
                    + (configuration == configurations[0]
                        ? $". {Reconnection()}"
                        : $" once the flaw {Wording.Quote(configuration.Name)} has cut it. Make the flaw smaller."));
            }
        }
    }

    public CrossSection ReadCrossSection(Section table, string key)
    {
        (string name, (int Face, int[] Facet)[] matches, _) = Faces(table, key, "surface");
        int[][] facets = [.. matches.Select(match => match.Facet)];
        Vec3 Area(int[] nodes) => Polygon.Area(solid.Points(nodes));
        int[] signs = new int[facets.Length];
        List<Vec3> sides = [];
        foreach ((int Facet, int Sign)[] piece in SurfaceSides.Pieces(facets))
        {
            Vec3 area = piece.Aggregate(default(Vec3), (sum, entry) => sum + entry.Sign * Area(facets[entry.Facet]));
            double share = table.Has("normal") ? area.Dot(table.Direction("normal")) / piece.Sum(entry => Area(facets[entry.Facet]).Length) : 1;
            if (Math.Abs(share) <= 1e-6)
            {
                throw table.Error(
                    "normal", $"normal lies in the surface at {Center(facets[piece[0].Facet])} m, or the surface is closed, so it picks no side. "
                    + "Give a direction across the surface, or remove normal to take the mesh's own side.");
            }
            if (!table.Has("normal") && piece.Where(entry => entry.Sign < 0).ToArray() is [var turned, ..])
            {
                throw table.Error(
                    key, $"the faces of the surface {Wording.Quote(name)} at {Center(facets[piece[0].Facet])} m and at {Center(facets[turned.Facet])} m "
                    + $"point to opposite sides, so their currents would cancel. Choose the positive side, as with {NormalKey(area)}.");
            }
            foreach ((int facet, int sign) in piece)
            {
                signs[facet] = sign * Math.Sign(share) * Math.Sign(Area(facets[facet]).Dot(Area(solid.Faces[matches[facet].Face].Nodes)));
            }
            sides.Add(area.Unit);
        }
        if (!table.Has("normal") && sides.Exists(side => side.Dot(sides[0]) < -0.9))
        {
            log.Warn(
                $"{table[key].Place}: separate pieces of the surface {Wording.Quote(name)} point opposite ways, so currents in one direction cancel. "
                + $"If they are to add up, give {NormalKey(sides[0])}.");
        }
        return new CrossSection(table.Name(), [.. matches.Select((match, i) => (match.Face, signs[i]))]);
    }

    private static string NormalKey(Vec3 side)
    {
        Vec3 unit = side == default ? Vec3.UnitZ : side.Unit;
        return $"normal = [{Math.Round(unit.X, 2) + 0.0}, {Math.Round(unit.Y, 2) + 0.0}, {Math.Round(unit.Z, 2) + 0.0}]";
    }

    private string Reconnection() => solid.Contacts.Touch is { } touch
        ? $"Parts touch at {touch.Point} m without sharing nodes. Join them when meshing, as with Gmsh's BooleanFragments{{ Volume{{:}}; Delete; }}{{}}."
        : "List every volume between them as a conductor, and close any gap between the parts.";

    private int Electrode(Section table, string key)
    {
        (string name, (int Face, int[] Facet)[] matches, int facets) = Faces(table, key, "electrode");
        int[] faces = [.. matches.Select(match => match.Face).Order()];
        if (matches.FirstOrDefault(match => !solid.Faces[match.Face].IsBoundary).Facet is { } inner)
        {
            throw table.Error(key, $"the electrode {Wording.Quote(name)} lies inside the conductor at {Center(inner)} m. An electrode must be on its surface. To drive a closed ring through it, name it as the port's cut.");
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
