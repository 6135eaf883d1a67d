using EddyHpc.Meshes;

namespace EddyHpc.Meshing.Shapes;

/// <summary>A smooth piece of a shape's surface.</summary>
/// <param name="Triangles">Its curved triangles.</param>
/// <param name="Volumes">The one or two volumes that it bounds; none for a crack.</param>
/// <param name="Surfaces">The regions that it belongs to, and whether each faces the other way than its first triangle.</param>
internal sealed record Patch(int[][] Triangles, int[] Volumes, (Region Region, bool IsReversed)[] Surfaces)
{
    public IEnumerable<int> Nodes => Triangles.SelectMany(triangle => triangle).Distinct();

    /// <summary>The edges that only one of its triangles has.</summary>
    public IEnumerable<Edge> Rim => Triangles.SelectMany(Outline.SidesOf).CountBy(edge => edge).Where(edge => edge.Value == 1).Select(edge => edge.Key);
}

/// <summary>
/// Solids, known by their surfaces alone. A mesher gives each cell a region with its volume's number, and each facet
/// one with its patch's number and orientation. <see cref="Named"/> turns those into the regions that a case knows.
/// </summary>
/// <param name="Source">The file, for messages.</param>
/// <param name="Nodes">The corners of the triangles, which lie on the true surface.</param>
/// <param name="Bulges">Their curved edges.</param>
/// <param name="Patches">By their numbers.</param>
/// <param name="Volumes">The regions of each volume, by its number.</param>
internal sealed record Shape(string Source, Vec3[] Nodes, Bulges Bulges, Dictionary<int, Patch> Patches, Dictionary<int, Region[]> Volumes)
{
    public Box Bounds => BoundsOf(Patches.Values);

    /// <summary>The shape of a mesh whose facets all lie on its cells.</summary>
    public static Shape Of(Mesh mesh)
    {
        Solid solid = MeshParts.Whole(mesh);
        var outline = new Outline(solid, SmoothSurface.CreaseDegrees);
        int[] patches = outline.Patches(), labels = MeshParts.Labels(mesh, ofCells: true);
        ILookup<int, (Region Region, int[] Nodes)> facetsOn = mesh.Regions.Where(region => !region.IsVolume)
            .SelectMany(region => region.Members, (region, facet) => (Region: region, Nodes: mesh.Facets[facet])).ToLookup(facet => solid.FaceOf(facet.Nodes));
        Patch PatchOf(OutlineFace[] faces)
        {
            (int back, int front, _) = faces[0].Label;
            Vec3 normal = Polygon.Area(solid.Points(faces[0].Nodes));
            return new Patch(
                [.. faces.SelectMany(face => Triangles(face.Nodes))],
                back == front ? [] : front < 0 ? [back] : [back, front],
                [.. facetsOn[faces[0].Index].Select(facet => (facet.Region, Polygon.Area(solid.Points(facet.Nodes)).Dot(normal) < 0))]);
        }
        Region[] RegionsOf(int cell) => [.. mesh.Regions.Where(region => region.IsVolume && region.Members.Contains(cell))];
        return new Shape(
            mesh.Source,
            mesh.Nodes,
            mesh.Curvature.Value,
            outline.Faces.Index().GroupBy(face => patches[face.Index], face => face.Item).ToDictionary(patch => patch.Key, patch => PatchOf([.. patch])),
            labels.Distinct().ToDictionary(label => label, label => RegionsOf(Array.IndexOf(labels, label))));
    }

    public static int[][] Triangles(int[] face) => face.Length == 3 ? [face] : [face[..3], [face[0], face[2], face[3]]];

    public Box BoundsOf(IEnumerable<Patch> patches) => Box.Around([.. patches.SelectMany(patch => patch.Nodes).Select(node => Nodes[node])]);

    public Vec3 AreaOf(int[] triangle) => Polygon.Area(Array.ConvertAll(triangle, node => Nodes[node]));

    /// <summary>The shape with only some of its volumes, and the cracks that may lie in them.</summary>
    public Shape With(IReadOnlyCollection<int> volumes)
    {
        Box bounds = BoundsOf(Patches.Values.Where(patch => patch.Volumes.Any(volumes.Contains)));
        bool IsKept(Patch patch) => patch.Volumes.Length > 0
            ? patch.Volumes.Any(volumes.Contains)
            : bounds.Grown(0.02 * bounds.Size.Length).Contains(BoundsOf([patch]).Center);
        return this with
        {
            Patches = Patches.Where(entry => IsKept(entry.Value))
                .ToDictionary(entry => entry.Key, entry => entry.Value with { Volumes = [.. entry.Value.Volumes.Where(volumes.Contains)] }),
            Volumes = volumes.ToDictionary(volume => volume, volume => Volumes[volume]),
        };
    }

    /// <summary>Touching volumes as one. Null if there is only one.</summary>
    public Shape? Fused()
    {
        int first = Volumes.Keys.First();
        return Volumes.Count == 1 ? null : this with
        {
            Patches = Patches.Where(entry => entry.Value.Volumes.Length == 1).ToDictionary(entry => entry.Key, entry => entry.Value with { Volumes = [first] }),
            Volumes = new() { [first] = Volumes[first] },
        };
    }

    /// <summary>The groups of volumes that touch each other.</summary>
    public IEnumerable<Shape> Bodies()
    {
        int[] volumes = [.. Volumes.Keys.Order()];
        var joined = new DisjointSets(volumes.Length);
        foreach (Patch patch in Patches.Values.Where(patch => patch.Volumes.Length == 2))
        {
            joined.Join(Array.BinarySearch(volumes, patch.Volumes[0]), Array.BinarySearch(volumes, patch.Volumes[1]));
        }
        return volumes.Index().GroupBy(volume => joined.Find(volume.Index), volume => volume.Item).Select(body => With([.. body]));
    }

    public Mesh Named(Mesh numbered)
    {
        List<int[]> facets = [];
        List<Region> regions = [];
        foreach (Region own in numbered.Regions)
        {
            regions.AddRange(own.IsVolume ? Volumes[own.Number].Select(region => region with { Members = own.Members }) : []);
            foreach ((Region region, bool isReversed) in own.IsVolume ? [] : Patches[own.Number].Surfaces)
            {
                regions.Add(region with { Members = [.. Enumerable.Range(facets.Count, own.Members.Length)] });
                facets.AddRange(own.Members.Select(facet => isReversed ? [.. Enumerable.Reverse(numbered.Facets[facet])] : numbered.Facets[facet]));
            }
        }
        return MeshParts.Joined([numbered with { Source = Source, Facets = [.. facets], Regions = [.. regions] }]);
    }
}
