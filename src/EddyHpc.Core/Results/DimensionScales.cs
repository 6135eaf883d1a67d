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
        foreach (string path in file.Children("/").Where(group => group != "view").SelectMany(group => file.Datasets($"/{group}")))
        {
            (string Label, string? Scale)[] axes = AxesOf(file, path, swept);
            string?[] scales = new string?[axes.Length];
            for (int axis = 0; axis < axes.Length; axis++)
            {
                if (axes[axis].Scale is { } scale && scale != path && users.GetValueOrDefault(scale) is not { Count: >= MostUsers })
                {
                    users.TryAdd(scale, []);
                    users[scale].Add((path, axis));
                    scales[axis] = scale;
                }
            }
            if (axes.Length > 0)
            {
                file.SetAxes(path, Array.ConvertAll(axes, axis => axis.Label), scales);
            }
        }
        foreach ((string scale, List<(string, int)> own) in users)
        {
            file.MakeScale(scale, scale.Split('/')[^1], own);
        }
    }

    /// <summary>Each axis's label, and the dataset of its values if there is one. None for a dataset without axes of note.</summary>
    private static (string Label, string? Scale)[] AxesOf(Hdf5File file, string path, string[] swept)
    {
        bool isError = path.StartsWith($"{ErrorReport.Group}/", StringComparison.Ordinal);
        string[] parts = path.Split('/')[(isError ? 2 : 1)..];
        int[] shape = file.Describe(path).Shape;
        if (shape.Length <= swept.Length || Labels(parts, shape.Length - swept.Length) is not [var first, .. var others])
        {
            return [];
        }
        string rows = $"/{string.Join('/', parts.Take(2))}/{first}";
        bool hasRows = first is "hz" or "time" && file.Holds(rows);
        // One row of errors may serve all times.
        bool isShort = hasRows && file.Describe(rows).Shape[^1] != shape[swept.Length];
        return
        [
            .. swept.Select(name => (name, (string?)$"/parameters/{name}")),
            (isShort ? "any_time" : first, hasRows && !isShort && swept.Length == 0 ? rows : null),
            .. others.Select(label => (label, (string?)null)),
        ];
    }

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
