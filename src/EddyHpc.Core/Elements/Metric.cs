using EddyHpc.Parallel;

namespace EddyHpc.Elements;

/// <summary>
/// What turns the components of fields and currents into energies: a symmetric 3 × 3 matrix at each Gauss point of each cell,
/// with the point's weight. With tangents as the rows of D, that is det D (D Dᵀ)⁻¹ for fields, and D Dᵀ / det D for currents.
/// </summary>
internal sealed class Metric
{
    /// <summary>The entries of a point: 00, 11, 22, 12, 20 and 01.</summary>
    public const int Entries = 6;

    private readonly Dictionary<CellMap, (double[] Field, double[] Current, bool IsSound)> known = [];

    /// <param name="mesh">The cells.</param>
    /// <param name="earlier">That of a mesh from which this one was cut.</param>
    public Metric(RefinedMesh mesh, Metric? earlier = null)
    {
        var cells = new (double[] Field, double[] Current, bool IsSound)[mesh.Count];
        Threads.For(mesh.Count, cell => cells[cell] = earlier?.known.TryGetValue(mesh.Maps[cell], out var own) == true ? own : Of(mesh.Maps[cell]));
        for (int cell = 0; cell < mesh.Count; cell++)
        {
            known[mesh.Maps[cell]] = cells[cell];
        }
        OfFields = Array.ConvertAll(cells, cell => cell.Field);
        OfCurrents = Array.ConvertAll(cells, cell => cell.Current);
        Tangled = [.. Enumerable.Range(0, mesh.Count).Where(cell => !cells[cell].IsSound)];
    }

    public double[][] OfFields { get; }
    public double[][] OfCurrents { get; }

    /// <summary>The cells that are inside out at some Gauss point.</summary>
    public int[] Tangled { get; }

    public static (Vec3 Place, double Weight) GaussPoint(int point)
    {
        (double[] places, double[] weights) = LineBasis.Rule;
        (int i, int j, int k) = (Cube.Degree(point, 0), Cube.Degree(point, 1), Cube.Degree(point, 2));
        return (new Vec3(places[i], places[j], places[k]), weights[i] * weights[j] * weights[k]);
    }

    private static (double[] Field, double[] Current, bool IsSound) Of(CellMap map)
    {
        double[] field = new double[Entries * Cube.Functions], current = new double[field.Length];
        bool isSound = true;
        for (int point = 0; point < Cube.Functions; point++)
        {
            (Vec3 place, double weight) = GaussPoint(point);
            Mat3 tangents = map.Tangents(place);
            isSound &= tangents.Determinant > 0;
            double volume = Math.Abs(tangents.Determinant);
            SetProducts(field.AsSpan(Entries * point), tangents.Dual, weight * volume);
            SetProducts(current.AsSpan(Entries * point), tangents, weight / volume);
        }
        return (field, current, isSound);
    }

    private static void SetProducts(Span<double> entries, Mat3 rows, double factor)
    {
        for (int axis = 0; axis < 3; axis++)
        {
            entries[axis] = factor * rows[axis].LengthSquared;
            entries[3 + axis] = factor * rows[(axis + 1) % 3].Dot(rows[(axis + 2) % 3]);
        }
    }
}
