namespace EddyHpc.Meshes;

/// <summary>Two cells, and a point where they meet.</summary>
internal readonly record struct Contact(int Cell, int Other, Vec3 Point);

/// <summary>
/// Finds cells that share space, and cells that touch without sharing a face, so that no current passes between them.
/// Two meshes of one curved surface cut into each other by as much as their faces sag, and that counts as touching.
/// </summary>
internal sealed class Contacts
{
    // Lines just inside each boundary face are followed through the other cells: this far from its edges, and this far below it.
    private const double Margin = 0.05, Depth = 1e-3;

    // The sag is only an estimate, and to mistake a contact for an overlap would refuse a sound mesh.
    private const double SagAllowance = 3;

    private readonly Solid solid;
    private readonly Skin skin;
    private readonly DisjointSets parts;
    private readonly BoxTree patchTree, cellTree;
    private readonly List<Contact> overlaps = [];
    private readonly List<int> nearPatches = [], nearCells = [];

    private Contacts(Solid solid)
    {
        (this.solid, skin, parts) = (solid, new Skin(solid), solid.Parts());
        Box[] patchBoxes = [.. skin.Patches.Select((patch, i) => Box.Around(patch.Corners).Grown(Allowance(i)))];
        patchTree = new BoxTree(patchBoxes, items => items.Length <= 8);
        Box[] cellBoxes = [.. Enumerable.Range(0, solid.Cells.Length).Select(solid.BoundsOf)];
        cellTree = new BoxTree(cellBoxes, items => items.Length <= 8);
        for (int patch = 0; patch < skin.Patches.Length; patch++)
        {
            FindFacing(skin.Patches[patch]);
            FindCutting(patch);
        }
    }

    private Contact? Touch { get; set; }

    private Contact? SplitFace { get; set; }

    public static Findings In(Solid solid)
    {
        var search = new Contacts(solid);
        return new Findings([.. search.overlaps], search.SplitFace, search.Touch);
    }

    private double Allowance(int patch) => SagAllowance * skin.Sags[patch] + 2 * skin.Patches[patch].Reach;

    /// <summary>Looks for a face that lies against this one.</summary>
    private void FindFacing(Skin.Patch patch)
    {
        nearPatches.Clear();
        patchTree.Find(Box.Around(patch.Corners), nearPatches);
        foreach (int index in nearPatches)
        {
            Skin.Patch other = skin.Patches[index];
            if (other.Cell == patch.Cell || patch.Normal.Dot(other.Normal) >= 0)
            {
                continue;
            }
            if (other.Nodes.Length < patch.Nodes.Length && other.Nodes.All(patch.Nodes.Contains))
            {
                SplitFace ??= new Contact(patch.Cell, other.Cell, patch.Center);
            }
            if (Touch is null && patch.Normal.Dot(other.Normal) < -0.9)
            {
                IEnumerable<Vec3> samples = patch.Shrunk(4 * Margin).Prepend(patch.Center);
                double reach = Math.Min(patch.Reach, other.Reach);
                Touch = samples.Where(point => other.IsNear(point, reach))
                    .Select(point => (Contact?)new Contact(patch.Cell, other.Cell, point)).FirstOrDefault();
            }
        }
    }

    /// <summary>Looks for a cell that this face cuts into.</summary>
    private void FindCutting(int index)
    {
        Skin.Patch patch = skin.Patches[index];
        Vec3 Sunk(Vec3 point) => point + Depth * (patch.Inside - point);
        Vec3[] outline = Array.ConvertAll(patch.Shrunk(Margin), Sunk);
        Vec3 center = Sunk(patch.Center);
        nearCells.Clear();
        cellTree.Find(Box.Around(outline), nearCells);
        foreach (int cell in nearCells)
        {
            if (cell == patch.Cell || !Straddles(cell, patch))
            {
                continue;
            }
            Plane[] core = CoreOf(cell);
            for (int i = 0; i < 2 * outline.Length; i++)
            {
                Vec3 end = i % 2 == 0 ? center : outline[(i / 2 + 1) % outline.Length];
                if (MiddleWithin(core, outline[i / 2], end) is not { } point)
                {
                    continue;
                }
                if (!IsAtSurface(index, cell, point))
                {
                    overlaps.Add(new Contact(patch.Cell, cell, point));
                    break;
                }
                Touch ??= new Contact(patch.Cell, cell, point);
            }
        }
    }

    /// <summary>Rules out cheaply the neighbours of a face's own cell, and cells that lie wholly behind it.</summary>
    private bool Straddles(int cell, Skin.Patch patch)
    {
        int[] nodes = solid.Cells[cell].Nodes;
        if (nodes.AsSpan().ContainsAny(patch.Nodes))
        {
            return false;
        }
        double behind = 2 * patch.Reach + Polygon.Warp(patch.Corners);
        return Array.Exists(nodes, node => (solid.Mesh.Nodes[node] - patch.Center).Dot(patch.Normal) > -behind);
    }

    /// <summary>Whether a point of a face is no deeper in a cell's part than their two meshes may differ.</summary>
    private bool IsAtSurface(int index, int cell, Vec3 point)
    {
        double own = Allowance(index);
        nearPatches.Clear();
        patchTree.Find(new Box(point, point).Grown(own), nearPatches);
        return nearPatches.Exists(other =>
            parts.Find(skin.Patches[other].Cell) == parts.Find(cell)
            && skin.Patches[other].Normal.Dot(skin.Patches[index].Normal) < 0.5
            && !skin.Patches[other].Nodes.All(solid.Cells[skin.Patches[index].Cell].Nodes.Contains)
            && skin.Patches[other].IsNear(point, own + Allowance(other)));
    }

    /// <summary>The planes round a convex body that lies within a cell, though its faces be warped.</summary>
    private Plane[] CoreOf(int cell) => Array.ConvertAll(solid.CellFaces[cell], face =>
    {
        Vec3[] corners = solid.Points(solid.Faces[face]);
        Vec3 normal = (solid.Faces[face].Back == cell ? 1 : -1) * Polygon.Area(corners);
        return new Plane(normal, corners.MinBy(corner => corner.Dot(normal)));
    });

    /// <summary>The middle of the part of a line that lies behind all the planes, if any does.</summary>
    private static Vec3? MiddleWithin(Plane[] planes, Vec3 from, Vec3 to)
    {
        double enters = 0, leaves = 1;
        foreach ((Vec3 normal, Vec3 point) in planes)
        {
            double start = (from - point).Dot(normal), end = (to - point).Dot(normal);
            if (start >= 0 && end >= 0)
            {
                return null;
            }
            enters = start > 0 ? Math.Max(enters, start / (start - end)) : enters;
            leaves = end > 0 ? Math.Min(leaves, start / (start - end)) : leaves;
        }
        return leaves - enters > 1e-6 ? from + (enters + leaves) / 2 * (to - from) : null;
    }

    /// <param name="Overlaps">Every pair of cells that was seen to share space.</param>
    /// <param name="SplitFace">A cell whose quadrangle meets a triangle of another, on the same nodes.</param>
    /// <param name="Touch">A pair that touch without sharing a face.</param>
    internal sealed record Findings(Contact[] Overlaps, Contact? SplitFace, Contact? Touch);

    private readonly record struct Plane(Vec3 Normal, Vec3 Point);
}
