namespace EddyHpc.Meshes.Gmsh;

/// <summary>Writes a mesh in Gmsh's ASCII format 4.1, in metres, with every digit that reading it back needs.</summary>
internal static class GmshWriter
{
    public static void Write(Mesh mesh, TextWriter file)
    {
        Entity[] volumes = Entities(mesh, 3, [.. mesh.Cells.Select((cell, i) => (cell.Kind.GmshType, cell.Nodes, i + 1))]);
        Entity[] surfaces = Entities(mesh, 2, [.. mesh.Facets.Select((facet, i) => (facet.Length - 1, facet, mesh.Cells.Length + i + 1))]);
        Entity[] entities = [.. surfaces, .. volumes];

        file.Write("$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$PhysicalNames\n");
        Region[] named = [.. mesh.Regions.Where(region => !string.IsNullOrEmpty(region.Name))];
        Line(file, $"{named.Length}");
        foreach (Region region in named)
        {
            Line(file, $"{(region.IsVolume ? 3 : 2)} {region.Number} \"{region.Name}\"");
        }

        Line(file, $"$EndPhysicalNames\n$Entities\n0 0 {surfaces.Length} {volumes.Length}");
        foreach (Entity entity in entities)
        {
            (Vec3 low, Vec3 high) = Box.Around([.. entity.Elements.SelectMany(element => element.Nodes).Select(node => mesh.Nodes[node])]);
            Line(file, $"{entity.Tag} {low.X} {low.Y} {low.Z} {high.X} {high.Y} {high.Z} {string.Join(' ', [entity.Groups.Length, .. entity.Groups])} 0");
        }

        int nodeCount = mesh.Nodes.Length;
        Line(file, $"$EndEntities\n$Nodes\n1 {nodeCount} 1 {nodeCount}\n3 1 0 {nodeCount}\n{string.Join('\n', Enumerable.Range(1, nodeCount))}");
        foreach (Vec3 node in mesh.Nodes)
        {
            Line(file, $"{node.X} {node.Y} {node.Z}");
        }

        var blocks = entities.SelectMany(entity => entity.Elements.GroupBy(element => element.Type).Select(block => (entity, block))).ToArray();
        int total = mesh.Cells.Length + mesh.Facets.Length;
        Line(file, $"$EndNodes\n$Elements\n{blocks.Length} {total} 1 {total}");
        foreach (var (entity, block) in blocks)
        {
            Line(file, $"{entity.Dimension} {entity.Tag} {block.Key} {block.Count()}");
            foreach ((_, int[] nodes, int number) in block)
            {
                Line(file, $"{number} {string.Join(' ', nodes.Select(node => node + 1))}");
            }
        }
        file.Write("$EndElements\n");
    }

    /// <summary>An entity belongs to a group as a whole, so there is one for each combination of regions.</summary>
    private static Entity[] Entities(Mesh mesh, int dimension, (int Type, int[] Nodes, int Number)[] elements)
    {
        ILookup<int, int> groups = mesh.Regions.Where(region => region.IsVolume == (dimension == 3))
            .SelectMany(region => region.Members, (region, member) => (region.Number, member)).ToLookup(pair => pair.member, pair => pair.Number);
        return
        [
            .. Enumerable.Range(0, elements.Length).GroupBy(element => string.Join(' ', groups[element]))
                .Select((same, index) => new Entity(dimension, index + 1, [.. groups[same.First()]], [.. same.Select(element => elements[element])])),
        ];
    }

    private static void Line(TextWriter file, FormattableString text) => file.Write(FormattableString.Invariant(text) + "\n");

    private sealed record Entity(int Dimension, int Tag, int[] Groups, (int Type, int[] Nodes, int Number)[] Elements);
}
