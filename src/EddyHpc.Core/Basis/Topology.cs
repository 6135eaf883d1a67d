using EddyHpc.Cases;
using EddyHpc.Meshes;

namespace EddyHpc.Basis;

/// <summary>The shape of a conductor, as its user would count it.</summary>
internal sealed record Topology(int Parts, int Holes, int Cavities)
{
    /// <summary>Holes are the loops that no rings make up. Each inner surface bounds a cavity.</summary>
    public static Topology Of(Solid solid, EdgeRings rings, Configuration configuration)
    {
        var graph = new ConductionGraph(solid, configuration, []);
        DisjointSets cells = graph.Parts();
        int parts = Enumerable.Range(0, solid.Cells.Length).Count(cell => configuration.Conducts(cell) && cells.Find(cell) == cell);

        bool[] isOpen = [.. Enumerable.Range(0, rings.Ends.Length).Select(edge => rings.IsOpen(edge, graph))];
        var nodes = new DisjointSets(solid.Mesh.Nodes.Length);
        HashSet<int> surfaceNodes = [];
        foreach ((int low, int high) in rings.Ends.Where((_, edge) => !isOpen[edge]))
        {
            nodes.Join(low, high);
            surfaceNodes.Add(low);
        }
        int[] surfaces = [.. surfaceNodes.Where(node => nodes.Find(node) == node)];
        int independentRings = rings.Ends.Where((_, edge) => isOpen[edge]).Count(ends => !nodes.Join(ends.Low, ends.High));
        return new Topology(parts, graph.CycleCount() - independentRings, surfaces.Length - surfaces.Select(nodes.Find).Distinct().Count());
    }
}
