
namespace EddyHpc.Results.Exports;

/// <summary>
/// One configuration's transient, with a row for each time and an error beside each value. One too large for a spreadsheet
/// has only its first rows and three points of each sensor, and says so in its name.
/// </summary>
internal sealed class TransientTable
{
    private const int MostValues = 500_000, MostColumns = 8000, FirstRows = 1000, PointsKept = 3, SensorsKept = 10;

    private readonly ResultsFile results;
    private readonly (string Path, int Index, string Label, string Unit)[] columns;
    private readonly int rows;

    public TransientTable(ResultsFile results, string configuration)
    {
        this.results = results;
        string group = $"/{configuration}/transient";
        (string[] inputs, string[] sensors) = (results.Lines("inputs"), results.File.Children($"{group}/B"));
        (int samples, int terminals) = (results.Shape($"{group}/time")[0], results.Shape($"{group}/voltage")[1]);
        int[][] shapes = Array.ConvertAll(sensors, sensor => results.Shape($"{group}/B/{sensor}"));
        double width = 2 + inputs.Length + terminals + shapes.Sum(shape => shape[1..].Aggregate(1.0, (product, size) => product * size));
        bool isWhole = width * samples <= MostValues && width <= MostColumns;
        (rows, Name) = (isWhole ? samples : Math.Min(samples, FirstRows), $"transient_{(isWhole ? "" : "excerpt_")}of_{SafeFiles.FileName(configuration)}");
        IEnumerable<(string, int, string, string)> Fields(string sensor, int[] shape) =>
            from point in Spread.Of(shape[1], isWhole ? shape[1] : PointsKept)
            from axis in Enumerable.Range(0, shape.Length > 2 ? 3 : 1)
            select ($"{group}/B/{sensor}", shape.Length > 2 ? 3 * point + axis : point, $"B{(shape.Length > 2 ? "xyz"[axis] : "")} at {sensor} {point + 1}", "T");
        columns =
        [
            ($"{group}/time", 0, "time", "s"),
            .. inputs.Select((name, i) => ($"{group}/drive", i, $"drive of {name}", i < terminals ? "A" : "T")),
            .. inputs.Take(terminals).Select((name, i) => ($"{group}/voltage", i, $"voltage of {name}", "V")),
            ($"{group}/loss", 0, "loss", "W"),
            .. results.File.Children($"{group}/current").Select(name => ($"{group}/current/{name}", 0, $"current through {name}", "A")),
            .. from name in results.File.Children($"{group}/force")
               from kind in ((string Name, string Unit)[])[("force", "N"), ("torque", "N m")]
               from axis in Enumerable.Range(0, 3)
               select ($"{group}/{kind.Name}/{name}", axis, $"{kind.Name} {name} {"xyz"[axis]}", kind.Unit),
            .. sensors.Zip(shapes, Fields).Take(isWhole ? sensors.Length : SensorsKept).SelectMany(fields => fields),
        ];
    }

    public string Name { get; }

    public IEnumerable<string> Header => columns.SelectMany(column => HasError(column.Path)
        ? new[] { $"{column.Label} ({column.Unit})", $"error of {column.Label} ({column.Unit})" }
        : [$"{column.Label} ({column.Unit})"]);

    public IEnumerable<object[]> Rows()
    {
        Dictionary<string, (double[] Values, double[] Errors)> series = columns.Select(column => column.Path).Distinct().ToDictionary(
            path => path, path => (results.Read(path, ..rows), HasError(path) ? results.Read(ErrorReport.Group + path) : []));
        for (int row = 0; row < rows; row++)
        {
            List<object> fields = [];
            foreach ((string path, int index, _, _) in columns)
            {
                (double[] values, double[] errors) = series[path];
                int width = values.Length / rows;
                double error = errors.Length == 0 ? double.NaN : errors[(errors.Length == width ? 0 : row * width) + index];
                fields.Add(Uncertain.Rounded(values[row * width + index], error));
                if (errors.Length > 0)
                {
                    fields.Add(Uncertain.Field(error));
                }
            }
            yield return [.. fields];
        }
    }

    private bool HasError(string path) => results.Contains(ErrorReport.Group + path);
}
