using System.Runtime.InteropServices;
using System.Text;
using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Meshes;
using EddyHpc.Results;

namespace EddyHpc.Report;

/// <summary>Writes one configuration's conducting and magnetic cells with their fields as ParaView's .vtu, and series of them as .pvd.</summary>
internal sealed class VtkWriter
{
    // VTK 9.7 reverses the order of a wedge's points, so a wedge is inside out in one release or the other. A hexahedron is not.
    private static readonly int[] PrismAsHexahedron = [0, 1, 2, 2, 3, 4, 5, 5];

    private readonly Configuration configuration;
    private readonly int[] cells;
    private readonly DataArray points;
    private readonly DataArray[] topology;

    public VtkWriter(Solid solid, Configuration configuration)
    {
        this.configuration = configuration;
        cells = [.. Enumerable.Range(0, solid.Cells.Length).Where(configuration.Fills)];
        int[] number = new int[solid.Mesh.Nodes.Length], ends = new int[cells.Length];
        List<Vec3> nodes = [];
        List<int> corners = [];
        foreach ((int i, int index) in cells.Index())
        {
            Cell cell = solid.Cells[index];
            foreach (int node in cell.Kind == CellKind.Prism ? Array.ConvertAll(PrismAsHexahedron, corner => cell.Nodes[corner]) : cell.Nodes)
            {
                if (number[node] == 0)
                {
                    nodes.Add(solid.Mesh.Nodes[node]);
                    number[node] = nodes.Count;
                }
                corners.Add(number[node] - 1);
            }
            ends[i] = corners.Count;
        }
        points = DataArray.Of<Vec3>("Points", "Float64", 3, [.. nodes]);
        byte[] types = [.. cells.Select(cell => (byte)(solid.Cells[cell].Nodes.Length switch { 4 => 10, 5 => 14, _ => 12 }))];
        topology = [DataArray.Of<int>("connectivity", "Int32", 1, [.. corners]), DataArray.Of("offsets", "Int32", 1, ends), DataArray.Of("types", "UInt8", 1, types)];
    }

    /// <summary>Lists files of one folder, each with its time, frequency or mode number.</summary>
    public static void WriteSeries(string path, IEnumerable<(double Step, string File)> files) => SafeFiles.WriteText(path, text =>
    {
        text.WriteLine("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>");
        foreach ((double step, string file) in files.OrderBy(entry => entry.Step))
        {
            text.WriteLine($"<DataSet timestep=\"{step}\" file=\"{file}\"/>");
        }
        text.WriteLine("</Collection>\n</VTKFile>");
    });

    /// <param name="path">The file.</param>
    /// <param name="field">The configuration's field.</param>
    /// <param name="background">The background's, if the change from it is wanted too.</param>
    public void Write(string path, CellField field, CellField? background)
    {
        string[] suffixes = field.Parts == 2 ? ["_real", "_imag"] : [""];
        DataArray Vectors(string name, Func<int, Vec3> value) => DataArray.Of(name, "Float32", 3, Array.ConvertAll(cells, cell => ToSingle(value(cell))));
        string[] magnetic = field.Magnetization.IsEmpty ? [] : suffixes;
        Vec3 FluxDensity(int part, int cell) =>
            configuration.IsMagnetic(cell) ? configuration.FluxDensityFactor(cell) * field.MagnetizationAt(part, cell) : new(double.NaN, double.NaN, double.NaN);
        Vec3 ForceDensity(int cell) => new(field.ForceDensity[cell, 0], field.ForceDensity[cell, 1], field.ForceDensity[cell, 2]);
        DataArray[] data =
        [
            .. suffixes.Select((suffix, part) => Vectors($"J{suffix}", cell => field.Current(part, cell))),
            DataArray.Of("loss_density", "Float64", 1, Array.ConvertAll(cells, field.LossDensity)),
            .. background is null ? [] : suffixes.Select((suffix, part) => Vectors($"dJ{suffix}", cell => field.Current(part, cell) - background.Current(part, cell))),
            .. magnetic.Select((suffix, part) => Vectors($"M{suffix}", cell => field.MagnetizationAt(part, cell))),
            .. magnetic.Select((suffix, part) => Vectors($"B{suffix}", cell => FluxDensity(part, cell))),
            .. field.ForceDensity.IsEmpty ? Array.Empty<DataArray>() : [Vectors("force_density", ForceDensity)],
        ];

        DataArray[] all = [points, .. topology, .. data];
        // Each array follows its length.
        long OffsetOf(DataArray array) => all.TakeWhile(other => other != array).Sum(other => (long)sizeof(long) + other.Bytes.Length);
        string Tags(params DataArray[] arrays) => string.Concat(arrays.Select(array =>
            $"<DataArray type=\"{array.Type}\" Name=\"{array.Name}\" NumberOfComponents=\"{array.Components}\" "
            + $"format=\"appended\" offset=\"{OffsetOf(array)}\"/>\n"));
        string head = "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\">\n<UnstructuredGrid>\n"
            + $"<Piece NumberOfPoints=\"{points.Bytes.Length / 24}\" NumberOfCells=\"{cells.Length}\">\n<Points>\n{Tags(points)}</Points>\n<Cells>\n{Tags(topology)}</Cells>\n"
            + $"<CellData Scalars=\"loss_density\" Vectors=\"{data[0].Name}\">\n{Tags(data)}</CellData>\n</Piece>\n</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_";
        SafeFiles.Replace(path, draft =>
        {
            using var file = new BinaryWriter(File.Create(draft));
            file.Write(Encoding.ASCII.GetBytes(head));
            foreach (DataArray array in all)
            {
                file.Write((long)array.Bytes.Length);
                file.Write(array.Bytes);
            }
            file.Write("\n</AppendedData>\n</VTKFile>\n"u8);
        });
    }

    private static System.Numerics.Vector3 ToSingle(Vec3 v) => new((float)v.X, (float)v.Y, (float)v.Z);

    private sealed record DataArray(string Name, string Type, int Components, byte[] Bytes)
    {
        public static DataArray Of<T>(string name, string type, int components, T[] values)
            where T : unmanaged => new(name, type, components, MemoryMarshal.AsBytes(values.AsSpan()).ToArray());
    }
}
