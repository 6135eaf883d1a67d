using EddyHpc.Meshes;
using EddyHpc.Meshing;

namespace EddyHpc.Accuracy;

/// <summary>The class of edges that must be cut to refine each slot of each cell. For triangles it is that of the longest side.</summary>
internal sealed class SlotClasses
{
    private readonly int[] classOfSlot;

    public SlotClasses(EdgeClasses edges)
    {
        Edges = edges;
        classOfSlot = [.. Enumerable.Repeat(-1, Roughness.Slots * edges.Mesh.Cells.Length)];
        foreach ((int index, Cell cell) in edges.Mesh.Cells.Index())
        {
            var element = Element.Of(cell);
            int longest = edges.LongestInTriangles(cell);
            foreach (int group in Enumerable.Range(0, element.Groups.Length).Where(group => !element.IsInTriangles(group) || group == longest))
            {
                classOfSlot[Roughness.Slots * index + Roughness.SlotOf(element, group)] = edges.Of(cell, group);
            }
        }
    }

    public EdgeClasses Edges { get; }

    /// <summary>For each class, the sum over its slots.</summary>
    public double[] Sums(Func<int, double> ofSlot)
    {
        double[] sums = new double[Edges.Count];
        for (int slot = 0; slot < classOfSlot.Length; slot++)
        {
            if (classOfSlot[slot] >= 0)
            {
                sums[classOfSlot[slot]] += ofSlot(slot);
            }
        }
        return sums;
    }

    /// <summary>
    /// Shares that add up, in each class, to the geometric mean of two others' sums there. That bounds the product of two errors,
    /// also where they lie on opposite sides of a wall.
    /// </summary>
    public double[] GeometricMean(double[] first, double[] second)
    {
        (double[] own, double[] other) = (Sums(slot => first[slot]), Sums(slot => second[slot]));
        return [.. first.Select((share, slot) => share > 0 && classOfSlot[slot] is >= 0 and int index ? share * Math.Sqrt(other[index] / own[index]) : 0)];
    }
}
