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

/// <summary>Picks a few of many things.</summary>
internal static class Spread
{
    /// <summary>At most so many indices, evenly spread, with the first and the last.</summary>
    public static int[] Of(int count, int most) => count <= most
        ? [.. Enumerable.Range(0, count)]
        : [.. Enumerable.Range(0, most).Select(i => (int)Math.Round(i * (count - 1.0) / (most - 1)))];

    /// <summary>At most so many indices, one drawn from each of as many stretches, so that no pattern is followed.</summary>
    public static int[] Drawn(int count, int most, int seed)
    {
        var random = new Random(seed);
        return count <= most ? Of(count, most) : [.. Enumerable.Range(0, most).Select(i => random.Next(i * count / most, (i + 1) * count / most))];
    }
}
