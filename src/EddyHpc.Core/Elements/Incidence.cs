namespace EddyHpc.Elements;

/// <summary>
/// Which cell owns each corner, edge and face of a refined mesh. One that hangs belongs to the face or the edge that it lies in.
/// Parts of cells are numbered 27 × cell + part.
/// </summary>
internal sealed class Incidence
{
    /// <summary>The owner of a part that is collapsed.</summary>
    public const int None = -1;

    private readonly Dictionary<Site, int> first = [];
    private readonly Dictionary<Site, List<Site>> lines = [];
    private readonly Dictionary<Site, List<(Site Face, int Cell, int Part)>> planes;

    public Incidence(RefinedMesh mesh)
    {
        Mesh = mesh;
        planes = mesh.UnmatchedFaces();
        Owners = new int[Cube.Parts * mesh.Count];
        for (int index = 0; index < Owners.Length; index++)
        {
            Owners[index] = mesh.SiteOf(index / Cube.Parts, index % Cube.Parts) is { } site ? Enter(site, index) : None;
        }
        int[] masters = new int[Owners.Length];
        foreach ((Site site, int index) in first)
        {
            masters[index] = first[FaceHolding(site) ?? EdgeHolding(site)];
        }
        for (int index = 0; index < Owners.Length; index++)
        {
            Owners[index] = Owners[index] == None ? None : masters[Owners[index]];
        }
    }

    public RefinedMesh Mesh { get; }

    /// <summary>For each part of each cell, the part that owns it: itself, its equal in another cell, or a larger one.</summary>
    public int[] Owners { get; }

    /// <summary>Whether a box has another, of its line or plane, in its interior.</summary>
    private static bool Holds(in Box outer, in Box inner)
    {
        for (int axis = 0; axis < 3; axis++)
        {
            (double low, double high) = (outer.Low[axis], outer.High[axis]);
            if (inner.Low[axis] < low || inner.High[axis] > high || (low < high && (inner.High[axis] == low || inner.Low[axis] == high)))
            {
                return false;
            }
        }
        return true;
    }

    private static bool Exceeds(Site site, Site other) => site.Box.Size.LengthSquared > other.Box.Size.LengthSquared;

    private int Enter(Site site, int index)
    {
        if (!first.TryAdd(site, index))
        {
            return first[site];
        }
        if (site.Dimension == 1)
        {
            Site line = site.Widened(site.Axes);
            lines.TryAdd(line, []);
            lines[line].Add(site);
        }
        return index;
    }

    private Site? FaceHolding(Site site)
    {
        Site? largest = null;
        foreach (int axes in (ReadOnlySpan<int>)[3, 5, 6])
        {
            if ((site.Axes & ~axes) != 0 || !planes.TryGetValue(site.Widened(axes), out List<(Site Face, int, int)>? faces))
            {
                continue;
            }
            foreach ((Site face, _, _) in faces)
            {
                largest = Holds(face.Box, site.Box) && (largest is not { } other || Holds(face.Box, other.Box)) ? face : largest;
            }
        }
        return largest;
    }

    /// <summary>The longest edge that holds a site, or else the site itself.</summary>
    private Site EdgeHolding(Site site)
    {
        Site longest = site;
        foreach (int axes in (ReadOnlySpan<int>)[1, 2, 4])
        {
            if ((site.Axes & ~axes) != 0 || !lines.TryGetValue(site.Widened(axes), out List<Site>? edges))
            {
                continue;
            }
            foreach (Site edge in edges)
            {
                longest = Holds(edge.Box, site.Box) && Exceeds(edge, longest) ? edge : longest;
            }
        }
        return longest;
    }
}
