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

    /// <summary>Half the thickness of a plate, or half the radius of a wire.</summary>
    public static double VolumeOverArea(Solid solid, Func<int, bool> holds)
    {
        double volume = 0, area = 0;
        foreach (Face face in solid.Faces)
        {
            int outward = (holds(face.Back) ? 1 : 0) - (!face.IsBoundary && holds(face.Front) ? 1 : 0);
            Vec3[] corners = outward == 0 ? [] : solid.Points(face.Nodes);
            volume += outward == 0 ? 0 : outward * Polygon.Area(corners).Dot(Vec3.Mean(corners) - solid.Bounds.Center) / 3;
            area += outward == 0 ? 0 : Polygon.Area(corners).Length;
        }
        return volume / area;
    }
}
