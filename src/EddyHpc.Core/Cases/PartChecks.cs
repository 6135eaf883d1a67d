using EddyHpc.Meshes;
using EddyHpc.Parallel;
using EddyHpc.Sources;

namespace EddyHpc.Cases;

/// <summary>Refuses a mesh whose parts do not fit together.</summary>
internal static class PartChecks
{
    /// <summary>Collective. Two flaws may share space, since no configuration has both.</summary>
    public static void RequireFit(Solid solid, Configuration[] configurations) => World.OnRoot(() =>
    {
        bool Coexist(Contact pair) =>
            configurations.Any(configuration => configuration.Fills(pair.Cell) && configuration.Fills(pair.Other));
        if (solid.Contacts.SplitFace is var (whole, half, center))
        {
            throw new InputException(
                solid.Mesh.Source,
                $"the quadrangle at {center} m of {solid.Describe(whole)}, meets a triangle of {solid.Describe(half)}. "
                    + "Current passes only between faces of one shape. "
                + "Put a pyramid on that face, or mesh both sides with one kind of cell, as with Gmsh without Recombine.");
        }
        if (solid.Contacts.Overlaps.Where(Coexist).ToArray() is [var (cell, other, point), ..])
        {
            throw new InputException(
                solid.Mesh.Source,
                $"parts overlap at {point} m, so that space would conduct twice: {solid.Describe(cell)}, "
                    + $"and {solid.Describe(other)}. "
                + "Cut them by each other when meshing, as with Gmsh's BooleanFragments{ Volume{:}; Delete; }{}, "
                + "or list only one as a conductor.");
        }
    });

    /// <summary>The magnetisation is found from the field at the material's surface, which holds only for coils outside it.</summary>
    /// <param name="place">The case.</param>
    /// <param name="solid">The cells.</param>
    /// <param name="configurations">Their materials.</param>
    /// <param name="coils">The inputs after the ports.</param>
    /// <param name="scans">Their paths.</param>
    /// <param name="ports">How many inputs come before them.</param>
    public static void RequireClearOfMagnets(string place, Solid solid, Configuration[] configurations, Source[] coils, Scan[] scans, int ports)
    {
        foreach ((int index, Source coil) in coils.Index().Where(_ => configurations.Any(own => own.Materials.Length > 0)))
        {
            Scan? scan = scans.FirstOrDefault(scan => scan.Coils.Contains(ports + index));
            Vec3[] own = [.. PointsOf(coil)];
            var placed = from position in Enumerable.Range(0, scan?.Shifts.Length ?? 1) from point in own select (position, Point: scan?.Place(point, position) ?? point);
            foreach ((int position, Vec3 point) in Inside(solid, cell => configurations.Any(configuration => configuration.IsMagnetic(cell)), placed, entry => entry.Point))
            {
                throw new InputException(
                    place,
                    $"the coil {Wording.Quote(coil.Name)} runs through a magnetic material at {point} m{(scan is null ? "" : $", in position {position + 1} of its scan")}. "
                    + $"Move it, or leave room for it in the part. {(scan is null ? "A winding's center is the middle of its height." : "A core travels only if the scan carries it.")}");
            }
        }
    }

    /// <summary>Points in a coil. They stop short of its corners, since a coarse mesh's flat faces may reach a little into a winding that fits closely.</summary>
    public static IEnumerable<Vec3> PointsOf(Source coil) => coil.Winding.SelectMany(piece => piece.Cell.Corners, (piece, corner) => 0.5 * (piece.Cell.Centroid + corner))
        .Concat(coil.Wires.Select(wire => 0.5 * (wire.From + wire.To)));

    /// <summary>Those of some things that lie in some cells.</summary>
    public static IEnumerable<T> Inside<T>(Solid solid, Func<int, bool> counts, IEnumerable<T> things, Func<T, Vec3> pointOf)
    {
        int[] cells = [.. Enumerable.Range(0, solid.Cells.Length).Where(counts)];
        BoxTree? tree = cells.Length == 0 ? null : new BoxTree(Array.ConvertAll(cells, cell => Box.Around(solid.Corners(cell))), items => items.Length <= 8);
        List<int> near = [];
        return things.Where(thing =>
        {
            near.Clear();
            tree?.Find(pointOf(thing), near);
            return near.Any(item => solid.Holds(cells[item], pointOf(thing), margin: -1e-6));
        });
    }
}
