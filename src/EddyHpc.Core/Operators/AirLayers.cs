using EddyHpc.Algebra;

namespace EddyHpc.Operators;

/// <summary>
/// A sparse stand-in for ∫ |∇φ|² over the air round a body: a few ever thicker copies of its surface, with links along each and
/// from it to the next. The last is linked to φ = 0. The copies' unknowns come after the given ones.
/// </summary>
internal sealed class AirLayers
{
    // Each layer is this much thicker than the last. With the nodes at the geometric means, as in the optimal grids of Ingerman,
    // Druskin and Knizhnerman, that gives any ripple on a flat surface its energy within a small factor.
    private const double Growth = 12;

    // In widths of the smaller faces.
    private const double FirstLayer = 1.5;

    /// <param name="count">How many unknowns there are so far.</param>
    /// <param name="areas">Of those that lie on the surface.</param>
    /// <param name="links">Between those, with their weights in ∫ |∇φ|² dS.</param>
    /// <param name="size">The body's.</param>
    public AirLayers(int count, Dictionary<int, double> areas, List<(int From, int To, double Weight)> links, double size)
    {
        List<int> bases = [.. Enumerable.Range(0, count)];
        double thickness = Math.Min(FirstLayer * Math.Sqrt(areas.Values.Order().DefaultIfEmpty(1).ElementAt(areas.Count / 10)), size / 3);
        int[] layer = [.. bases];
        for (double width = thickness / (1 + Math.Sqrt(Growth)); ; width = thickness * Math.Sqrt(Growth), thickness *= Growth)
        {
            links.ForEach(link => Link(layer[link.From], layer[link.To], width * link.Weight));
            if (thickness > size / 6)
            {
                break;
            }
            foreach ((int unknown, double area) in areas)
            {
                Link(layer[unknown], bases.Count, area / thickness);
                layer[unknown] = bases.Count;
                bases.Add(unknown);
            }
        }
        Entries.AddRange(areas.Select(own => new SparseEntry(layer[own.Key], layer[own.Key], own.Value / Math.Min(thickness, size / 2))));
        Bases = [.. bases];
    }

    /// <summary>For each unknown, the given one that it is or lies above.</summary>
    public int[] Bases { get; }

    /// <summary>The lower triangle of the matrix.</summary>
    public List<SparseEntry> Entries { get; } = [];

    private void Link(int a, int b, double weight) => Entries.AddRange(new(a, a, weight), new(b, b, weight), new(Math.Max(a, b), Math.Min(a, b), -weight));
}
