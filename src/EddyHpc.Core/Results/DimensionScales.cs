using EddyHpc.Results.Hdf5;

namespace EddyHpc.Results;

/// <summary>Names the axes of the results, and joins them to their frequencies, times and parameters, so that any reader of HDF5 sees them.</summary>
internal static class DimensionScales
{
    // An attribute holds at most 64 kB, which limits the list of a scale's users.
    private const int MostUsers = 4000;

    /// <param name="file">Results, or a sweep.</param>
    /// <param name="swept">The parameters of a sweep's leading axes.</param>
    public static void Attach(Hdf5File file, string[] swept)
    {
        Dictionary<string, List<(string, int)>> users = [];
        string? Joined(string? scale, string path, int axis)
        {
            List<(string, int)>? own = scale is null || scale == path ? null : users.GetValueOrDefault(scale) ?? (users[scale] = []);
            own?.AddRange(own.Count < MostUsers ? [(path, axis)] : []);
            return own?[^1] == (path, axis) ? scale : null;
        }
        foreach (string path in file.Children("/").Where(group => group != "view").SelectMany(group => file.Datasets($"/{group}")))
        {
            string own = path.StartsWith($"{ErrorReport.Group}/", StringComparison.Ordinal) ? path[ErrorReport.Group.Length..] : path;
            if (file.Describe(path).Shape is var whole && whole.Length > swept.Length && Labels(own.Split('/')[1..], whole.Length - swept.Length) is [var first, .. var others])
            {
                string rows = $"{string.Join('/', own.Split('/').Take(3))}/{first}";
                bool hasRows = first is "hz" or "time" && file.Holds(rows), isShort = hasRows && file.Describe(rows).Shape[^1] != whole[swept.Length];
                string?[] scales = [.. swept.Select(name => $"/parameters/{name}"), hasRows && !isShort && swept.Length == 0 ? rows : null, .. others.Select(_ => (string?)null)];
                file.SetAxes(path, [.. swept, isShort ? "any_time" : first, .. others], [.. scales.Select((scale, axis) => Joined(scale, path, axis))]);
            }
        }
        foreach ((string scale, List<(string, int)> own) in users)
        {
            file.MakeScale(scale, scale.Split('/')[^1], own);
        }
    }

    /// <summary>None for a dataset without axes of note.</summary>
    private static string[] Labels(string[] path, int count)
    {
        string[] Positions(int axes) => axes == 2 ? ["row", "position"] : ["position"];
        string[] Trailing(string quantity) => quantity switch
        {
            "Z" or "dZ" => ["voltage_at", "current_in"],
            "voltage" => ["terminal"],
            "drive" => ["input"],
            "force" or "torque" => ["component"],
            "scan" or "scan_signature" => Positions(count - 1),
            _ => ["point", "component"],
        };
        return path switch
        {
            ["sensors", _] => ["point", "coordinate"],
            ["scans", _] => [.. Positions(count - 1), "coordinate"],
            [_, "modes", "tau"] => ["mode"],
            [_, "transient", "largest_B", _] => ["any_time"],
            [_, "frequency" or "transient", var quantity, ..] =>
                [path[1] == "frequency" || quantity is "hz" or "spectrum" or "signature" ? "hz" : "time", .. Trailing(quantity).Take(count - 1)],
            _ => [],
        };
    }
}
