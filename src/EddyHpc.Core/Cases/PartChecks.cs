using EddyHpc.Meshes;
using EddyHpc.Parallel;

namespace EddyHpc.Cases;

/// <summary>Refuses a mesh whose parts do not fit together.</summary>
internal static class PartChecks
{
    /// <summary>Collective. Two flaws may share space, since no configuration has both.</summary>
    public static void RequireFit(Solid solid, Configuration[] configurations) => World.OnRoot(() =>
    {
        bool Coexist(Contact pair) =>
            configurations.Any(configuration => configuration.Conducts(pair.Cell) && configuration.Conducts(pair.Other));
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
}
