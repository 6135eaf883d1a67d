using EddyHpc.Meshes;
using EddyHpc.Meshing;

namespace EddyHpc.Accuracy;

/// <summary>The lengths that cells and bodies are judged by.</summary>
internal static class Sizes
{
    /// <summary>The longest edge in each of a cell's slots; 0 for a slot that it lacks.</summary>
    public static double[] OfSlots(Mesh mesh, Cell cell)
    {
        var element = Element.Of(cell);
        double[] lengths = new double[Roughness.Slots];
        for (int group = 0; group < element.Groups.Length; group++)
        {
            foreach ((int from, int to) in element.Groups[group])
            {
                ref double longest = ref lengths[Roughness.SlotOf(element, group)];
                longest = Math.Max(longest, (mesh.Nodes[cell.Nodes[to]] - mesh.Nodes[cell.Nodes[from]]).Length);
            }
        }
        return lengths;
    }

    /// <summary>The slot with the least of those lengths.</summary>
    public static int Thinnest(double[] lengths)
    {
        int thinnest = 1;
        for (int slot = 0; slot < lengths.Length; slot++)
        {
            thinnest = lengths[slot] > 0 && lengths[slot] < lengths[thinnest] ? slot : thinnest;
        }
        return thinnest;
    }
}
