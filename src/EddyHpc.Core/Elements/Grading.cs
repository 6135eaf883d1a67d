using EddyHpc.Meshes;

namespace EddyHpc.Elements;

/// <summary>
/// Where a cell is cut: a quarter of the way from a surface or a crack's front, where fields are steep or singular, and
/// elsewhere in the middle. Root cells that share an edge cut it alike, so two pieces of a line are nested or apart.
/// </summary>
internal sealed class Grading
{
    private const double NearEnd = 0.25;

    // For each root, axis and end.
    private readonly bool[] isGraded;

    /// <param name="roots">The cells.</param>
    /// <param name="isSurface">Whether a face of the solid bounds a material or is a crack.</param>
    /// <param name="fronts">Edges at which a crack or an electrode ends.</param>
    public Grading(RootMesh roots, Func<int, bool> isSurface, IReadOnlySet<Edge> fronts)
    {
        var ends = new DisjointSets(6 * roots.Count);
        Dictionary<Edge, int> lowEnds = [];
        List<int> graded = [];
        for (int root = 0; root < roots.Count; root++)
        {
            int[] corners = roots.Corners[root];
            for (int axis = 0; axis < 3; axis++)
            {
                int first = 6 * root + 2 * axis;
                graded.AddRange(Enumerable.Range(0, 2).Where(end => roots.FaceAt(root, axis, end) is >= 0 and int face && isSurface(face)).Select(end => first + end));
                for (int corner = 0; corner < 8; corner++)
                {
                    (int from, int to) = (corners[corner], corners[corner | 1 << axis]);
                    if (from == to)
                    {
                        continue;
                    }
                    (var edge, int low) = (Edge.Of(from, to), first + (from < to ? 0 : 1));
                    lowEnds.TryAdd(edge, low);
                    ends.Join(lowEnds[edge], low);
                    ends.Join(lowEnds[edge] ^ 1, low ^ 1);
                    for (int turn = 1; turn < 3 && fronts.Contains(edge); turn++)
                    {
                        int across = (axis + turn) % 3;
                        graded.Add(6 * root + 2 * across + (corner >> across & 1));
                    }
                }
            }
        }
        HashSet<int> classes = [.. graded.Select(ends.Find)];
        isGraded = [.. Enumerable.Range(0, 6 * roots.Count).Select(end => classes.Contains(ends.Find(end)))];
    }

    /// <summary>The end of an axis that a cell is cut near: −1 for the low one, 1 for the high one, and 0 for neither.</summary>
    public int LeanOf(Leaf cell, int axis)
    {
        bool leansLow = cell.Box.Low[axis] == 0 && isGraded[6 * cell.Root + 2 * axis];
        bool leansHigh = cell.Box.High[axis] == 1 && isGraded[6 * cell.Root + 2 * axis + 1];
        return (leansHigh ? 1 : 0) - (leansLow ? 1 : 0);
    }

    /// <summary>Where a cell is cut across an axis, in its root's cube.</summary>
    public double CutOf(Leaf cell, int axis) => cell.Box.Low[axis] + cell.Box.Size[axis] * (0.5 + (0.5 - NearEnd) * LeanOf(cell, axis));
}
