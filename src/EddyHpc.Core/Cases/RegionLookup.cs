using EddyHpc.Cases.Text;
using EddyHpc.Meshes;

namespace EddyHpc.Cases;

/// <summary>Finds the regions of a mesh that a key names.</summary>
internal static class RegionLookup
{
    /// <summary>The regions for a name, a number, or a list of them.</summary>
    /// <param name="mesh">The mesh.</param>
    /// <param name="table">The table with the key.</param>
    /// <param name="key">The key.</param>
    /// <param name="isVolume">The kind of region wanted, or null for both.</param>
    public static Region[] Regions(this Mesh mesh, Section table, string key, bool? isVolume)
    {
        List<TomlValue> names = table[key].List ?? [table[key]];
        return names.Count > 0 && names.All(name => name.Content is string or long)
            ? [.. names.SelectMany(name => Find(mesh, name, isVolume)).Distinct()]
            : throw table.Wrong(key, "a region's name or number, or a list of them");
    }

    public static string Label(this Region[] regions) => string.Join("+", regions.Select(region => region.Label));

    public static string LostGroupsAdvice(this Mesh mesh) =>
        $"{mesh.Source} names the groups {Wording.List(mesh.LostGroups)}, but puts no element in any, as Gmsh does in format 2.2 with Mesh.SaveAll = 1, "
        + "-save_all or \"Save all elements\". Save the mesh without that option, or with -format msh41.";

    private static Region[] Find(Mesh mesh, TomlValue name, bool? isVolume)
    {
        string wanted = $"{name.Content}", kind = isVolume is null ? "region" : isVolume.Value ? "volume" : "surface";
        bool Matches(Region region) => name.Content is long number ? region.Number == Math.Abs((double)number) : Wording.Composed(region.Label) == Wording.Composed(wanted);
        Region[] eligible = [.. mesh.Regions.Where(region => region.IsVolume == (isVolume ?? region.IsVolume))], found = [.. eligible.Where(Matches)];
        if (found.Length > 0)
        {
            return found;
        }
        if (mesh.LostGroups.Length > 0)
        {
            throw new InputException(name.Place, $"the mesh has no {kind} {Wording.Quote(wanted)}. {mesh.LostGroupsAdvice()}");
        }
        string Listed(bool volumes) => mesh.Regions.Where(region => region.IsVolume == volumes)
            .Select(region => region.Name is null ? region.Label : $"{region.Name} ({region.Number})").ToArray() is [_, ..] labels
            ? Wording.List(labels)
            : "none";
        string nearest = eligible.Length > 0 ? $" Did you mean {Wording.Quote(Wording.Nearest(wanted, eligible.Select(region => region.Label)))}?" : " Define one in the mesh.";
        string otherKind = mesh.Regions.Any(Matches) ? $", only a {(isVolume == true ? "surface" : "volume")} of that name" : "";
        throw new InputException(
            name.Place, $"the mesh has no {kind} {Wording.Quote(wanted)}{otherKind}.{nearest} Its volumes are: {Listed(true)}. Its surfaces are: {Listed(false)}.");
    }
}
