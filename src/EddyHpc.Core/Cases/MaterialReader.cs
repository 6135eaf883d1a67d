using EddyHpc.Cases.Text;
using EddyHpc.Meshes;

namespace EddyHpc.Cases;

/// <summary>Reads the conductors, cores and flaws, and makes the solid and its configurations from them.</summary>
internal sealed class MaterialReader
{
    private static readonly string[] ReservedNames = [Configuration.Background, "sensors", "scans", "timing", "memory", "view", "identity", "error"];

    // The results have these groups only if the case has such a table.
    private static readonly (string Table, string Name)[] ReservedByTable = [("calibration", "calibration"), ("fit", "fit"), ("sweep", "parameters")];

    private readonly Section[] conductors, cores, flaws;

    // A generator's parts always fit, and so do those of a mesh that is refined from one that did.
    private bool partsFit;

    public MaterialReader(Section root)
    {
        conductors = root.Tables("conductor");
        cores = root.Tables("core");
        flaws = root.Tables("flaw");
        CaseContext.RequireDistinctNames(flaws);
        partsFit = root.Has("mesh") && root["mesh"].Table?.ContainsKey("file") == false;
        string[] taken = [.. ReservedNames, .. ReservedByTable.Where(own => root.Has(own.Table)).Select(own => own.Name)];
        if (flaws.FirstOrDefault(flaw => taken.Contains(flaw.Name())) is { } reserved)
        {
            throw reserved.Wrong("name", $"none of {Wording.List(taken)}, which the results file uses");
        }
        if (conductors.Length + cores.Length == 0 && root.Has("mesh"))
        {
            throw new InputException(root.Place, "the case has no conductor. Add [[conductor]] with a region and its resistivity, or [[core]] with its permeability.");
        }
        LeastSkinResistivity = conductors.Select(table => Resistivity(table) / (1 + Susceptibility(table))).Where(value => value > 0).DefaultIfEmpty(double.PositiveInfinity).Min();
    }

    /// <summary>The least ρ/μr of a conductor that is not ideal.</summary>
    public double LeastSkinResistivity { get; }

    /// <summary>The last item is each cell's susceptibility with the cores alone. Collective.</summary>
    public (Solid Solid, Configuration[] Configurations, CellSet[] Regions, double[] Cores) Bind(Mesh mesh)
    {
        (double[] background, double[] susceptibility) = ([.. mesh.Cells.Select(_ => double.PositiveInfinity)], new double[mesh.Cells.Length]);
        List<(Section Table, Region Region)> listed = [];
        foreach (Section table in conductors.Concat(cores))
        {
            (double, double) material = cores.Contains(table) ? (double.PositiveInfinity, Permeability(table) - 1) : (Resistivity(table), Susceptibility(table));
            foreach (Region region in mesh.Regions(table, "region", isVolume: true))
            {
                bool Clashes(Region earlier) => earlier.Members.Intersect(region.Members).Any(cell => (background[cell], susceptibility[cell]) != material);
                if (listed.Select(entry => entry.Region).FirstOrDefault(Clashes) is { } clash)
                {
                    throw table.Error(
                        "region", $"the region {Wording.Quote(region.Label)} shares cells with {Wording.Quote(clash.Label)}, "
                        + "which has another resistivity or permeability. List each cell once.");
                }
                Array.ForEach(region.Members, cell => (background[cell], susceptibility[cell]) = material);
                listed.Add((table, region));
            }
        }

        bool IsFilled(int cell) => double.IsFinite(background[cell]) || susceptibility[cell] > 0;
        Region[][] flawRegions = [.. flaws.Select(flaw => FlawRegions(mesh, flaw, IsFilled))];
        int[] kept = [.. listed.Select(entry => entry.Region).Concat(flawRegions.SelectMany(regions => regions))
            .Where(region => region.IsVolume).SelectMany(region => region.Members).Distinct().Order()];
        if (listed.Count > 0 && !kept.Any(IsFilled))
        {
            throw listed[0].Table.Error("region", "no cell conducts or is magnetic. Give a conductor a conductivity above 0, or a core a permeability above 1.");
        }
        var solid = new Solid(mesh, kept);
        var whole = new Configuration(Configuration.Background, [.. kept.Select(cell => background[cell])], new HashSet<int>())
        {
            Susceptibility = [.. kept.Select(cell => susceptibility[cell])],
            Materials = [.. listed.Where(entry => Susceptibility(entry.Table) > 0).GroupBy(entry => entry.Region.Label)
                .Select(same => Material(solid, same.Key, same.First().Table, same.Select(entry => entry.Region)))],
        };
        Configuration[] configurations = [whole, .. flaws.Select((flaw, i) => WithFlaw(solid, whole, flaw, flawRegions[i]))];
        if (!partsFit)
        {
            PartChecks.RequireFit(solid, configurations);
            partsFit = true;
        }
        double[] ofCores = new double[kept.Length];
        foreach (int cell in listed.Where(entry => cores.Contains(entry.Table)).SelectMany(entry => solid.CellsOf(entry.Region)))
        {
            ofCores[cell] = whole.Susceptibility[cell];
        }
        IEnumerable<IGrouping<string, Region>> regions = listed.Where(entry => !cores.Contains(entry.Table)).GroupBy(entry => entry.Region.Label, entry => entry.Region);
        return (solid, configurations, [.. regions.Select(same => new CellSet(same.Key, [.. same.SelectMany(solid.CellsOf).Distinct()]))], ofCores);
    }

    private static bool HasResistivity(Section table) => table.Has("resistivity") || table.Has("conductivity");

    private static bool HasMaterial(Section table) => HasResistivity(table) || table.Has("permeability");

    private static double Permeability(Section table) => table["permeability"].Content is long or double || (table["permeability"].Content is string && table.Parameters.All.Any())
        ? table.Number("permeability", Limits.Between(1, 1e5))
        : throw table.Error(
            "permeability", "permeability must be one real number, relative to that of air. A B-H curve or a complex value is not taken, since the modes need a material "
            + "that is linear and the same at every frequency. Give the permeability at the working point, and a saturation to be warned of.");

    /// <summary>The default is not written into the case, which so stays as earlier releases have it.</summary>
    private static double Susceptibility(Section table) => table.Has("permeability") ? Permeability(table) - 1 : 0;

    private static MagneticMaterial Material(Solid solid, string name, Section table, IEnumerable<Region> regions) =>
        new(name, [.. regions.SelectMany(solid.CellsOf).Distinct()], table.Has("saturation") ? table.Number("saturation", Limits.Positive) : double.PositiveInfinity);

    private static double Resistivity(Section table) => table.OneOf("resistivity", "conductivity") == "resistivity"
        ? table.Number("resistivity", Limits.PositiveOrZero)
        : 1 / table.Number("conductivity", Limits.PositiveOrZero);

    /// <summary>Gmsh numbers volumes and surfaces separately, so a number may mean either.</summary>
    private static Region[] FlawRegions(Mesh mesh, Section flaw, Func<int, bool> isFilled)
    {
        bool? isVolume = flaw.Has("kind") ? flaw.Choice("kind") == "volume" : HasMaterial(flaw) ? true : null;
        Region[] regions = mesh.Regions(flaw, "region", isVolume);
        if (regions.Length > (flaw["region"].List?.Count ?? 1) && regions.Any(region => region.IsVolume) && regions.Any(region => !region.IsVolume))
        {
            throw flaw.Error("region", $"{flaw["region"]} is both a volume and a surface of the mesh. Add kind = \"volume\" or kind = \"surface\".");
        }
        if (!HasMaterial(flaw) && regions.FirstOrDefault(region => region.IsVolume && !region.Members.Any(isFilled)) is { } idle)
        {
            throw flaw.Error("region", $"no conductor lists the volume {Wording.Quote(idle.Label)}, so emptying it changes nothing. Add it to a conductor's region.");
        }
        return isVolume == false && HasMaterial(flaw) ? throw flaw.Error("kind", "a closed crack has no resistivity or permeability. Remove it, or name a volume.") : regions;
    }

    private static Configuration WithFlaw(Solid solid, Configuration whole, Section flaw, Region[] regions)
    {
        (double[] resistivity, double[] susceptibility) = ([.. whole.Resistivity], [.. whole.Susceptibility]);
        (double, double) inFlaw = (HasResistivity(flaw) ? Resistivity(flaw) : double.PositiveInfinity, Susceptibility(flaw));
        HashSet<int> closed = [];
        foreach (Region region in regions)
        {
            if (region.IsVolume)
            {
                Array.ForEach(solid.CellsOf(region), cell => (resistivity[cell], susceptibility[cell]) = inFlaw);
                continue;
            }
            int[] inside = [.. region.Members.Select(facet => solid.FaceOf(solid.Mesh.Facets[facet])).Where(face => face >= 0 && !solid.Faces[face].IsBoundary)];
            closed.UnionWith(inside.Length > 0 ? inside : throw flaw.Error(
                "region",
                $"the surface {Wording.Quote(region.Label)}, at {Vec3.Mean(solid.Points(solid.Mesh.Facets[region.Members[0]]))} m, has no face between two conducting cells, "
                + "so it is no crack. Embed the surface in the volume when meshing."));
        }
        MagneticMaterial[] materials = Susceptibility(flaw) > 0
            ? [.. whole.Materials.Where(material => material.Name != flaw.Name()), Material(solid, flaw.Name(), flaw, regions)]
            : whole.Materials;
        return resistivity.Any(double.IsFinite) || susceptibility.Any(value => value > 0)
            ? new Configuration(flaw.Name(), resistivity, closed) { Susceptibility = susceptibility, Materials = materials }
            : throw flaw.Error("region", $"the flaw {Wording.Quote(flaw.Name())} empties the whole conductor. Name only the flaw's own volume.");
    }
}
