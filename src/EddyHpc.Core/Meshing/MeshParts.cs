using EddyHpc.Algebra;
using EddyHpc.Meshes;

namespace EddyHpc.Meshing;

/// <summary>Takes meshes apart and puts them together.</summary>
internal static class MeshParts
{
    public static Solid Whole(Mesh mesh) => new(mesh, [.. Enumerable.Range(0, mesh.Cells.Length)]);

    /// <summary>A solid's own cells, right-handed and in its order, with only the nodes and facets that lie on them.</summary>
    public static Mesh Of(Solid solid)
    {
        Mesh mesh = solid.Mesh;
        int[] facets = [.. Enumerable.Range(0, mesh.Facets.Length).Where(facet => solid.FaceOf(mesh.Facets[facet]) >= 0)];
        return WithoutUnusedNodes(mesh with
        {
            Cells = solid.Cells,
            Facets = Array.ConvertAll(facets, facet => mesh.Facets[facet]),
            Regions = RegionsWithin(mesh, region => region.IsVolume ? solid.CellsOf(region) : PlacesIn(facets, region)),
        });
    }

    /// <summary>A mesh's regions with the members that each keeps, less those that keep none.</summary>
    public static Region[] RegionsWithin(Mesh mesh, Func<Region, int[]> kept) =>
        [.. mesh.Regions.Select(region => region with { Members = kept(region) }).Where(region => region.Members.Length > 0)];

    /// <summary>Where a region's members stand in an ascending list, if they are in it.</summary>
    public static int[] PlacesIn(int[] list, Region region) =>
        [.. region.Members.Select(member => Array.BinarySearch(list, member)).Where(place => place >= 0)];

    public static Mesh WithoutUnusedNodes(Mesh mesh)
    {
        bool[] isUsed = new bool[mesh.Nodes.Length];
        foreach (Cell cell in mesh.Cells)
        {
            foreach (int node in cell.Nodes)
            {
                isUsed[node] = true;
            }
        }
        if (!isUsed.Contains(false))
        {
            return mesh;
        }
        int[] used = [.. Enumerable.Range(0, isUsed.Length).Where(node => isUsed[node])], places = SparseMatrix.PlacesOf(used, isUsed.Length);
        int[] Renumbered(int[] nodes) => Array.ConvertAll(nodes, node => places[node]);
        Bulges Curvature()
        {
            var bulges = new Bulges { IsKnown = mesh.Curvature.Value.IsKnown };
            CopyBulges(mesh, bulges, node => places[node]);
            return bulges;
        }
        return mesh with
        {
            Nodes = Array.ConvertAll(used, node => mesh.Nodes[node]),
            Cells = Array.ConvertAll(mesh.Cells, cell => cell with { Nodes = Renumbered(cell.Nodes) }),
            Facets = Array.ConvertAll(mesh.Facets, Renumbered),
            Curvature = new(Curvature),
        };
    }

    /// <summary>Meshes that share no node, as one. Regions of one kind and number are joined.</summary>
    public static Mesh Joined(IReadOnlyList<Mesh> parts)
    {
        (List<Vec3> nodes, List<Cell> cells, List<int[]> facets, List<Region> regions) = ([], [], [], []);
        var bulges = new Bulges { IsKnown = true };
        foreach (Mesh part in parts)
        {
            (int firstNode, int firstCell, int firstFacet) = (nodes.Count, cells.Count, facets.Count);
            int[] Moved(int[] own, int first) => Array.ConvertAll(own, index => first + index);
            nodes.AddRange(part.Nodes);
            cells.AddRange(part.Cells.Select((cell, i) => new Cell(cell.Kind, Moved(cell.Nodes, firstNode), firstCell + i + 1)));
            facets.AddRange(part.Facets.Select(facet => Moved(facet, firstNode)));
            regions.AddRange(part.Regions.Select(region => region with { Members = Moved(region.Members, region.IsVolume ? firstCell : firstFacet) }));
            CopyBulges(part, bulges, node => firstNode + node);
        }
        IEnumerable<Region> joined = regions.GroupBy(region => (region.IsVolume, region.Number))
            .Select(same => same.First() with { Members = [.. same.SelectMany(region => region.Members)] });
        return new Mesh(parts[0].Source, [.. nodes], [.. cells], [.. facets], [.. joined]) { Curvature = new(bulges) };
    }

    /// <summary>For each cell, or each facet, a number that is the same for those in the same regions.</summary>
    public static int[] Labels(Mesh mesh, bool ofCells)
    {
        int[] labels = new int[ofCells ? mesh.Cells.Length : mesh.Facets.Length];
        Dictionary<(int Label, int Region), int> refined = [];
        foreach ((int index, Region region) in mesh.Regions.Index().Where(entry => entry.Item.IsVolume == ofCells))
        {
            foreach (int member in region.Members)
            {
                refined.TryAdd((labels[member], index), refined.Count + 1);
                labels[member] = refined[(labels[member], index)];
            }
        }
        return labels;
    }

    /// <summary>Copies the bulges of the edges whose nodes both get a place that is not negative.</summary>
    public static void CopyBulges(Mesh mesh, Bulges target, Func<int, int> placeOf)
    {
        foreach ((Edge edge, Vec3 bulge) in mesh.Curvature.Value.All.Where(entry => placeOf(entry.Key.Low) >= 0 && placeOf(entry.Key.High) >= 0))
        {
            target.Set(placeOf(edge.Low), placeOf(edge.High), bulge, 0);
        }
    }
}
