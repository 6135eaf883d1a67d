using EddyHpc.Cases.Text;
using EddyHpc.Meshes;

namespace EddyHpc.Cases;

/// <summary>Reads the conductors and flaws, and makes the solid and its configurations from them.</summary>
internal sealed class MaterialReader
{
    private static readonly string[] ReservedNames = [Configuration.Background, "sensors", "scans", "timing", "memory", "view", "identity", "error"];

    private readonly Section[] conductors, flaws;

    // A generator's parts always fit, and so do those of a mesh that is refined from one that did.
    private bool partsFit;

    public MaterialReader(Section root)
    {
        conductors = root.Tables("conductor", "region", "resistivity", "conductivity");
        flaws = root.Tables("flaw", "name", "region", "kind", "resistivity", "conductivity");
        CaseContext.RequireDistinctNames(flaws);
        partsFit = root.Has("mesh") && root["mesh"].Table?.ContainsKey("file") == false;
        if (flaws.FirstOrDefault(flaw => ReservedNames.Contains(flaw.Name())) is { } reserved)
        {
            throw reserved.Wrong("name", $"none of {Wording.List(ReservedNames)}, which the results file uses");
        }
        if (conductors.Length == 0)
        {
            throw new InputException(root.Place, "the case has no conductor. Add [[conductor]] with a region and its resistivity.");
        }
        LeastResistivity = conductors.Select(Resistivity).Where(value => value > 0).DefaultIfEmpty(double.PositiveInfinity).Min();
    }

    /// <summary>The least resistivity of a conductor that is not ideal.</summary>
    public double LeastResistivity { get; }

    /// <summary>Collective.</summary>
    public (Solid Solid, Configuration[] Configurations, CellSet[] Regions) Bind(Mesh mesh)
    {
        double[] background = [.. mesh.Cells.Select(_ => double.PositiveInfinity)];
        List<Region> listed = [];
        foreach (Section conductor in conductors)
        {
            double resistivity = Resistivity(conductor);
            foreach (Region region in mesh.Regions(conductor, "region", isVolume: true))
            {
                if (listed.FirstOrDefault(earlier => earlier.Members.Intersect(region.Members).Any(cell => background[cell] != resistivity)) is { } clash)
                {
                    throw conductor.Error(
                        "region", $"the region {Wording.Quote(region.Label)} shares cells with {Wording.Quote(clash.Label)}, "
                        + "which has another resistivity. List each cell once.");
                }
                Array.ForEach(region.Members, cell => background[cell] = resistivity);
                listed.Add(region);
            }
        }

        Region[][] flawRegions = [.. flaws.Select(flaw => FlawRegions(mesh, flaw, background))];
        int[] kept = [.. listed.Concat(flawRegions.SelectMany(regions => regions)).Where(region => region.IsVolume).SelectMany(region => region.Members).Distinct().Order()];
        if (kept.Length == 0 || !background.Any(double.IsFinite))
        {
            throw conductors[0].Error("region", "no cell conducts. Give a conductor a conductivity above 0.");
        }
        var solid = new Solid(mesh, kept);
        var whole = new Configuration(Configuration.Background, [.. kept.Select(cell => background[cell])], new HashSet<int>());
        Configuration[] configurations = [whole, .. flaws.Select((flaw, i) => WithFlaw(solid, whole, flaw, flawRegions[i]))];
        if (!partsFit)
        {
            PartChecks.RequireFit(solid, configurations);
            partsFit = true;
        }
        return (
            solid,
            configurations,
            [.. listed.GroupBy(region => region.Label).Select(same => new CellSet(same.Key, [.. same.SelectMany(solid.CellsOf).Distinct()]))]);
    }

    private static bool HasMaterial(Section table) => table.Has("resistivity") || table.Has("conductivity");

    private static double Resistivity(Section table) => table.OneOf("resistivity", "conductivity") == "resistivity"
        ? table.Number("resistivity", Limits.PositiveOrZero)
        : 1 / table.Number("conductivity", Limits.PositiveOrZero);

    /// <summary>Gmsh numbers volumes and surfaces separately, so a number may mean either.</summary>
    private static Region[] FlawRegions(Mesh mesh, Section flaw, double[] background)
    {
        bool? isVolume = flaw.Has("kind") ? flaw.Choice("kind", null, "volume", "surface") == "volume" : HasMaterial(flaw) ? true : null;
        Region[] regions = mesh.Regions(flaw, "region", isVolume);
        if (regions.Length > (flaw["region"].List?.Count ?? 1) && regions.Any(region => region.IsVolume) && regions.Any(region => !region.IsVolume))
        {
            throw flaw.Error("region", $"{flaw["region"]} is both a volume and a surface of the mesh. Add kind = \"volume\" or kind = \"surface\".");
        }
        if (!HasMaterial(flaw) && regions.FirstOrDefault(region => region.IsVolume && !region.Members.Any(cell => double.IsFinite(background[cell]))) is { } idle)
        {
            throw flaw.Error("region", $"no conductor lists the volume {Wording.Quote(idle.Label)}, so emptying it changes nothing. Add it to a conductor's region.");
        }
        return isVolume == false && HasMaterial(flaw) ? throw flaw.Error("kind", "a closed crack has no resistivity. Remove it, or name a volume.") : regions;
    }

    private static Configuration WithFlaw(Solid solid, Configuration whole, Section flaw, Region[] regions)
    {
        double[] resistivity = [.. whole.Resistivity];
        double inFlaw = HasMaterial(flaw) ? Resistivity(flaw) : double.PositiveInfinity;
        HashSet<int> closed = [];
        foreach (Region region in regions)
        {
            if (region.IsVolume)
            {
                Array.ForEach(solid.CellsOf(region), cell => resistivity[cell] = inFlaw);
                continue;
            }
            int[] inside = [.. region.Members.Select(facet => solid.FaceOf(solid.Mesh.Facets[facet])).Where(face => face >= 0 && !solid.Faces[face].IsBoundary)];
            closed.UnionWith(inside.Length > 0 ? inside : throw flaw.Error(
                "region",
                $"the surface {Wording.Quote(region.Label)}, at {Vec3.Mean(solid.Points(solid.Mesh.Facets[region.Members[0]]))} m, has no face between two conducting cells, "
                + "so it is no crack. Embed the surface in the volume when meshing."));
        }
        return resistivity.Any(double.IsFinite)
            ? new Configuration(flaw.Name(), resistivity, closed)
            : throw flaw.Error("region", $"the flaw {Wording.Quote(flaw.Name())} empties the whole conductor. Name only the flaw's own volume.");
    }
}
