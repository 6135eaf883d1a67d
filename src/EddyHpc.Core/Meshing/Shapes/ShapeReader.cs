using System.Globalization;
using EddyHpc.Meshes;
using EddyHpc.Meshes.Gmsh;

namespace EddyHpc.Meshing.Shapes;

/// <summary>
/// Has Gmsh cover a shape with curved triangles, or fill it with curved tetrahedra, after joining the solids that touch.
/// Joining loses the names of whatever it cuts, so the pieces get theirs from where they lie in the shape as it was given.
/// </summary>
internal sealed class ShapeReader : IDisposable
{
    // Each patch and volume is saved as a physical group, with this added to its number.
    private const int Offset = 900_000_000;
    private const string Mark = "@eddyhpc";

    /// <summary>The edges in a full circle: of the triangles that become cells, and of those that measure thin walls.</summary>
    private const int Coarse = (int)(Math.Tau / Bulges.WidestArc + 0.5), Fine = 3 * Coarse;

    private readonly ShapeFile file;
    private readonly GmshProgram gmsh;
    private readonly double unit;
    private readonly bool joins;

    /// <param name="file">The shape.</param>
    /// <param name="unit">The metres in a unit of Gmsh's coordinates.</param>
    public ShapeReader(ShapeFile file, double unit)
    {
        (this.file, this.unit, gmsh) = (file, unit, new GmshProgram(file.Path, file.Constants));
        try
        {
            Shape given = Triangles(Coarse, joined: false);
            if (given.Volumes.Count == 0)
            {
                throw new InputException(
                    file.Path, "the file holds no solid. Export the part as solids, in STEP if you can; in a .geo file, define a Volume.");
            }
            // Sewing renumbers the faces, and users know them by the numbers of the file.
            given = file.Format == "iges" ? WithSurfacesOf(given, Triangles(Coarse, joined: false, isLoose: true)) : given;
            Regions = [.. given.Volumes.Values.SelectMany(regions => regions).Concat(given.Patches.Values.SelectMany(patch => patch.Surfaces).Select(entry => entry.Region)).Distinct()];
            joins = given.Volumes.Count > 1 || given.Patches.Values.Any(patch => patch.Volumes.Length == 0);
            Shape = joins ? Renamed(Triangles(Coarse, joined: true), given) : given;
        }
        catch (EddyHpcException)
        {
            Dispose();
            throw;
        }
    }

    public Shape Shape { get; }

    /// <summary>All that a case may name, without members.</summary>
    public Region[] Regions { get; }

    /// <summary>The same patches in smaller triangles.</summary>
    public Shape Finer() => Triangles(Fine, joins);

    /// <summary>Some of the volumes, with numbered regions as <see cref="Shapes.Shape"/> describes. Thin curved walls may need smaller cells.</summary>
    public Mesh Tetrahedra(Shape part)
    {
        for (int edges = Coarse; ; edges *= 2)
        {
            string volumes = string.Join(", ", part.Volumes.Keys), patches = string.Join(", ", part.Patches.Keys);
            string script = Opening(edges, joins) + $$"""
                Delete Physicals;
                Hide "*";
                Recursive Show { Volume{ {{volumes}} }; }
                Recursive Show { Surface{ {{patches}} }; }
                Mesh.MeshOnlyVisible = 1;
                Mesh.MeshSizeMax = {{Number(part.Bounds.Size.Length / 6 / unit)}} / Mesh.ScalingFactor;
                {{Groups("Volume", $"{{ {volumes} }}")}}
                {{Groups("Surface", $"{{ {patches} }}")}}
                """;
            try
            {
                Mesh mesh = GmshReader.Read(file.Path, gmsh.Run(script, 3).Mesh, unit);
                Region[] regions = [.. mesh.Regions.Select(region => region with { Number = region.Number - Offset })];
                return part.Volumes.Keys.FirstOrDefault(volume => !regions.Any(region => region.IsVolume && region.Number == volume)) is > 0 and int empty
                    ? throw new InputException(file.Path, $"Gmsh left the solid {empty} without cells. Open the file in Gmsh, and mend that solid's faces.")
                    : MeshParts.Of(MeshParts.Whole(mesh with { Regions = regions }));
            }
            catch (InputException) when (edges < 8 * Coarse)
            {
                // Coarse triangles on the two sides of a thin wall may cut each other, so try smaller ones.
            }
        }
    }

    public void Dispose() => gmsh.Dispose();

    private static string Number(double value) => value.ToString("R", CultureInfo.InvariantCulture);

    /// <summary>The lines that make a physical group of each entity in a list.</summary>
    private static string Groups(string kind, string list) => $$"""
        eddyList() = {{list}};
        For eddyIndex In {0 : #eddyList() - 1}
          Physical {{kind}}({{Offset}} + eddyList(eddyIndex)) = {eddyList(eddyIndex)};
        EndFor
        """;

    /// <summary>The lines that print a word, an entity's number and its name for each of a list, and then each of its members.</summary>
    private static string Listing(string word, string kind, string members) => $$"""
        eddyList() = {{kind}}{:};
        For eddyIndex In {0 : #eddyList() - 1}
          eddyOwn = eddyList(eddyIndex);
          Printf(StrCat("{{Mark}} {{word}} %.0f name ", StrReplace({{kind}}{eddyOwn}, "%", "%%")), eddyOwn);
          eddyMembers() = {{members}};
          For eddyMember In {0 : #eddyMembers() - 1}
            Printf("{{Mark}} {{word}} %.0f has %.0f", eddyOwn, eddyMembers(eddyMember));
          EndFor
        EndFor
        """;

    /// <summary>The joined shape, with the regions of the given one.</summary>
    private static Shape Renamed(Shape joined, Shape given)
    {
        Dictionary<int, SurfaceSearch> solids = given.Volumes.Keys.ToDictionary(volume => volume, volume => new SurfaceSearch(given, Walls(given, volume)));
        Region[] RegionsOf(int volume)
        {
            Vec3 inside = new SurfaceSearch(joined, Walls(joined, volume)).InnerPoint();
            return [.. solids.Where(solid => solid.Value.Encloses(inside)).SelectMany(solid => given.Volumes[solid.Key]).Distinct()];
        }
        return WithSurfacesOf(joined, given) with { Volumes = joined.Volumes.Keys.ToDictionary(volume => volume, RegionsOf) };
    }

    private static IEnumerable<int> Walls(Shape shape, int volume) => shape.Patches.Where(entry => entry.Value.Volumes.Contains(volume)).Select(entry => entry.Key);

    /// <summary>A shape whose patches have the surfaces of those that they lie on in the given one.</summary>
    private static Shape WithSurfacesOf(Shape joined, Shape given)
    {
        (Patch Patch, Box Bounds, SurfaceSearch Search)[] named = [.. given.Patches.Where(entry => entry.Value.Surfaces.Length > 0)
            .Select(entry => (entry.Value, given.BoundsOf([entry.Value]), new SurfaceSearch(given, [entry.Key])))];
        double thinnest = joined.Volumes.Keys.Min(volume => Thickness(joined, volume));
        Patch WithNames(Patch patch)
        {
            int[] largest = patch.Triangles.MaxBy(triangle => joined.AreaOf(triangle).Length)!;
            var triangle = CurvedTriangle.Of(joined.Nodes, joined.Bulges, largest);
            double slack = Math.Min(0.01 * Math.Sqrt(joined.AreaOf(largest).Length), 0.3 * thinnest);
            IEnumerable<(Region, bool)> surfaces =
                from old in named
                where old.Bounds.Grown(0.1 * old.Bounds.Size.Length).Contains(triangle.Middle)
                let foot = old.Search.Nearest(triangle.Middle)
                where foot.Distance < slack && foot.Normal.Cross(triangle.MiddleNormal).Length < 0.3
                from surface in old.Patch.Surfaces
                select (surface.Region, surface.IsReversed != foot.Normal.Dot(triangle.MiddleNormal) < 0);
            return patch with { Surfaces = [.. surfaces.DistinctBy(surface => surface.Item1)] };
        }
        return joined with { Patches = joined.Patches.ToDictionary(entry => entry.Key, entry => WithNames(entry.Value)) };
    }

    /// <summary>About how thick a volume is: twice the depth of a point well inside it.</summary>
    private static double Thickness(Shape shape, int volume)
    {
        var search = new SurfaceSearch(shape, Walls(shape, volume));
        return 2 * search.Nearest(search.InnerPoint()).Distance;
    }

    /// <summary>The start of every script. Sizes that the file sets are for meshes that nobody checks, and give way.</summary>
    private string Opening(int edgesInCircle, bool joined, bool isLoose = false) => $$"""
        Geometry.OCCSewFaces = {{(file.Format == "iges" && !isLoose ? 1 : 0)}}; Geometry.OCCMakeSolids = Geometry.OCCSewFaces;
        Merge "{{file.PlaceIn(gmsh.Folder)}}";
        Delete Meshes;
        {{(file.IsOpenCascade ? "SetFactory(\"OpenCASCADE\");" : "")}}
        {{(!joined ? "" : file.IsOpenCascade ? "BooleanFragments{ Volume{:}; Delete; }{ Surface{:}; Delete; }" : "Coherence;")}}
        Mesh.ElementOrder = 2; Mesh.SecondOrderLinear = 0; Mesh.HighOrderOptimize = 0; Mesh.SaveAll = 0; Mesh.Binary = 0;
        Mesh.RecombineAll = 0; Mesh.SubdivisionAlgorithm = 0; Mesh.Algorithm = 6; Mesh.Algorithm3D = 1;
        Mesh.MeshSizeFactor = 1; Mesh.MeshSizeMin = 0; Mesh.MeshSizeMax = General.BoundingBoxSize / 8;
        Mesh.MeshSizeFromPoints = 0; Mesh.MeshSizeExtendFromBoundary = 1;
        Mesh.MeshSizeFromCurvature = {{edgesInCircle}}; Mesh.MinimumCirclePoints = {{edgesInCircle}};

        """;

    private Shape Triangles(int edgesInCircle, bool joined, bool isLoose = false)
    {
        string script = Opening(edgesInCircle, joined, isLoose) + string.Join(
            '\n',
            Listing("solid", "Volume", "Abs(Boundary{ Volume{eddyOwn}; })"),
            Listing("group", "Physical Volume", "Physical Volume{eddyOwn}"),
            Groups("Surface", "Surface{:}"),
            "");
        (byte[] bytes, string[] printed) = gmsh.Run(script, 2);
        ILookup<string, string[]> lines = printed.Where(line => line.StartsWith(Mark, StringComparison.Ordinal)).Select(line => line.Split(' ', 5)).ToLookup(words => words[1]);
        (Entity[] solids, Entity[] groups) = (Entity.Listed(lines["solid"]), Entity.Listed(lines["group"]));
        if (solids.Length == 0 && !isLoose)
        {
            return new Shape(file.Path, [], new Bulges(), [], []);
        }
        Mesh mesh = GmshReader.Read(file.Path, bytes, unit, needsCells: false);
        Region[] volumes = [.. (groups.Length > 0 ? groups : solids).Select(entity => new Region(true, entity.Number, groups.Length > 0 ? entity.Name : entity.SolidName, []))];
        Region[] RegionsOf(Entity solid) => groups.Length > 0
            ? [.. volumes.Where((_, i) => groups[i].Members.Contains(solid.Number))]
            : [volumes[Array.IndexOf(solids, solid)]];
        return new Shape(file.Path, mesh.Nodes, mesh.Curvature.Value, Patches(mesh, solids), solids.ToDictionary(solid => solid.Number, RegionsOf));
    }

    /// <summary>A patch belongs to the file's physical surfaces that hold it. If there are none, it is known by its number.</summary>
    private static Dictionary<int, Patch> Patches(Mesh mesh, Entity[] solids)
    {
        ILookup<bool, Region> byOwner = mesh.Regions.Where(region => !region.IsVolume).ToLookup(region => region.Number > Offset);
        ILookup<FaceKey, (Region Region, int[] Nodes)> named = byOwner[false]
            .SelectMany(region => region.Members.Select(facet => (Region: region, Nodes: mesh.Facets[facet])))
            .ToLookup(facet => FaceKey.Of(facet.Nodes));
        Dictionary<Region, Region> emptied = byOwner[false].ToDictionary(region => region, region => region with { Members = [] });
        Vec3 Area(int[] facet) => Polygon.Area(Array.ConvertAll(facet, node => mesh.Nodes[node]));
        Patch PatchOf(Region own)
        {
            int[] first = mesh.Facets[own.Members[0]];
            return new Patch(
                [.. own.Members.SelectMany(facet => Shape.Triangles(mesh.Facets[facet]))],
                [.. solids.Where(solid => solid.Members.Count(patch => patch == own.Number - Offset) == 1).Select(solid => solid.Number)],
                named.Count == 0
                    ? [(new Region(false, own.Number - Offset, null, []), false)]
                    : [.. named[FaceKey.Of(first)].Select(facet => (emptied[facet.Region], Area(facet.Nodes).Dot(Area(first)) < 0))]);
        }
        return byOwner[true].ToDictionary(own => own.Number - Offset, PatchOf);
    }

    /// <summary>A solid with its patches, or a physical group with its solids.</summary>
    private sealed record Entity(int Number, string Name, int[] Members)
    {
        /// <summary>The last part of the path of labels that a CAD file gives a solid, unless the exporter made it up.</summary>
        public string? SolidName => Name.Split('/')[^1] is { Length: > 0 } last && !last.StartsWith("Open CASCADE", StringComparison.Ordinal) ? last : null;

        public static Entity[] Listed(IEnumerable<string[]> lines) =>
        [
            .. lines.GroupBy(words => int.Parse(words[2], CultureInfo.InvariantCulture)).Select(own => new Entity(
                own.Key,
                own.Last(words => words[3] == "name").ElementAtOrDefault(4)?.TrimEnd('\r') ?? "",
                [.. own.Where(words => words[3] == "has").Select(words => int.Parse(words[4], CultureInfo.InvariantCulture))])),
        ];
    }
}
