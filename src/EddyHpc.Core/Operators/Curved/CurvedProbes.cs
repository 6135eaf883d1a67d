using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Elements;
using EddyHpc.Sources;

namespace EddyHpc.Operators.Curved;

/// <summary>
/// Sensors and sections on curved cells. Outside the part, B is the field of the equivalent sheet current.
/// Inside, the equivalent field adds to that. In a magnetic cell the sum would be a small difference, so there B = μ H stands alone.
/// </summary>
internal sealed class CurvedProbes
{
    private const int PointsAtOnce = 256;

    // A sensor nearer to a face than this share of its cell is moved that far in, where the sheet's field is defined.
    private const double Margin = 1e-5;

    private readonly Problem problem;
    private readonly Exterior exterior;
    private readonly RefinedMesh mesh;
    private readonly Vec3[] points;
    private readonly (int Cell, Vec3 Place)[] places;
    private readonly (int Point, Vec3 Direction)[] readings;
    private readonly Dictionary<int, Matrix> kernels = [];

    public CurvedProbes(Problem problem, RefinedMesh mesh, Exterior exterior)
    {
        (this.problem, this.mesh, this.exterior) = (problem, mesh, exterior);
        points = [.. problem.Sensors.SelectMany(sensor => sensor.Points)];
        IEnumerable<int> pointOfReading = problem.Sensors.SelectMany(sensor => sensor.Points, (sensor, _) => sensor.Values / sensor.Points.Length)
            .SelectMany((count, point) => Enumerable.Repeat(point, count));
        readings = [.. pointOfReading.Zip(problem.Sensors.SelectMany(sensor => sensor.Readings), (point, reading) => (point, reading.Direction))];
        var locator = new CellLocator(mesh);
        places = Array.ConvertAll(points, point => locator.Find(point, Margin));
        foreach ((int point, (int cell, Vec3 place)) in places.Index().Where(own => own.Item.Cell >= 0))
        {
            points[point] = mesh.Maps[cell].At(place);
        }
    }

    /// <summary>Whether a probe's reading is B = μ H in a magnetic cell, which includes the sources' own field.</summary>
    public bool StandsAlone(int probe, Configuration configuration) =>
        probe < readings.Length && places[readings[probe].Point].Cell is >= 0 and int cell && configuration.IsMagnetic(mesh.Cells[cell].Root);

    /// <summary>A row for each column of a state, and a column for each probe.</summary>
    public Matrix Read(MagneticState state, FieldSpace space, Configuration configuration)
    {
        var all = new Matrix(state.Sheets.Columns, problem.Probes);
        if (problem.Probes == 0)
        {
            return all;
        }
        AddSheetFields(state.Sheets, all);
        SparseMatrix local = LocalReadings(space);
        Matrix ofEquivalent = local * state.Equivalent, ofCurrent = local * state.Confined;
        Matrix? ofMagnetic = state.Magnetic is var (field, _) ? local * field : null;
        return Matrix.Of(all.Rows, all.Columns, (column, probe) =>
            probe >= readings.Length ? ofCurrent[probe, column]
            : StandsAlone(probe, configuration) ? Permeability(probe, configuration) * ofMagnetic![probe, column]
            : all[column, probe] + ofEquivalent[probe, column]);
    }

    /// <summary>The dipole whose flux is a sensor's reading; nothing for a section.</summary>
    public Incident DipoleOf(int probe)
    {
        var potential = new Matrix(exterior.Sources.Potential.Rows, 1);
        if (probe < readings.Length)
        {
            (int point, Vec3 direction) = readings[probe];
            Matrix fields = KernelsOf(point..(point + 1));
            for (int row = 0; row < potential.Rows; row++)
            {
                potential[row, 0] = new Vec3(fields[row / 3, 0], fields[row / 3, 1], fields[row / 3, 2]).Cross(direction)[row % 3] / (4 * Math.PI);
            }
        }
        return new Incident(potential, exterior.IsOpen ? new Matrix(potential.Rows / 3, 1) : null);
    }

    /// <summary>Probes × unknowns: μ0 times the field at a sensor in the part, and the current through a section.</summary>
    public SparseMatrix LocalReadings(FieldSpace space)
    {
        var rows = new SparseBuilder(space.Count);
        foreach ((int point, Vec3 direction) in readings)
        {
            if (places[point] is ( >= 0 and int cell, Vec3 place))
            {
                space.AddValue(rows, cell, place, Physics.Mu0 * direction);
            }
            rows.EndRow();
        }
        foreach (CrossSection section in problem.CrossSections)
        {
            AddCurrent(rows, space, section.Faces.ToDictionary(own => own.Face, own => own.Sign));
            rows.EndRow();
        }
        return rows.Build();
    }

    /// <summary>At a sensor within the part.</summary>
    public double Permeability(int probe, Configuration configuration) =>
        1 + configuration.Susceptibility[mesh.Cells[places[readings[probe].Point].Cell].Root];

    private void AddCurrent(SparseBuilder rows, FieldSpace space, Dictionary<int, int> signs)
    {
        for (int index = 0; index < 6 * mesh.Count; index++)
        {
            (int cell, int axis, int end) = (index / 6, index % 6 / 2, index % 2);
            int face = mesh.RootFaceAt(cell, axis, end);
            if (signs.TryGetValue(face, out int sign) && problem.Solid.Faces[face].Back == mesh.Cells[cell].Root)
            {
                (int row, int outward) = FieldSpace.FluxThrough(cell, axis, end);
                rows.AddRowOf(space.Curls, row, sign * outward);
            }
        }
    }

    private Matrix KernelsOf(Range some) => PanelFields.At(exterior.Surface.Panels, SurfacePanels.Degrees, points.AsSpan(some), exterior.Tolerance);

    /// <summary>B = μ0/4π ∫ K × r/r³.</summary>
    private void AddSheetFields(Matrix sheets, Matrix all)
    {
        const int KeptBatches = 4;
        int count = sheets.Columns, probe = 0;
        for (int first = 0; first < points.Length; first += PointsAtOnce)
        {
            int end = Math.Min(first + PointsAtOnce, points.Length);
            Matrix own = kernels.GetValueOrDefault(first) ?? KernelsOf(first..end);
            if (first < KeptBatches * PointsAtOnce)
            {
                kernels[first] = own;
            }
            Matrix products = own.TransposeTimes(sheets.Reshaped(sheets.Rows / 3, 3 * count));
            for (; probe < readings.Length && readings[probe].Point < end; probe++)
            {
                int row = 3 * (readings[probe].Point - first);
                for (int column = 0; column < count; column++)
                {
                    double Product(int ofSheet, int ofDistance) => products[row + ofDistance, ofSheet * count + column];
                    var cross = new Vec3(Product(1, 2) - Product(2, 1), Product(2, 0) - Product(0, 2), Product(0, 1) - Product(1, 0));
                    all[column, probe] = Physics.Mu0Over4Pi * cross.Dot(readings[probe].Direction);
                }
            }
        }
    }
}
