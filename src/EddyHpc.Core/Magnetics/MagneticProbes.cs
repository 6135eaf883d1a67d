using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Integrals;
using EddyHpc.Integrals.Sheets;
using EddyHpc.Operators;
using EddyHpc.Parallel;

namespace EddyHpc.Magnetics;

/// <summary>
/// The sensors' readings with a magnetisation M. In the air, B gains the field of M's charges. Inside a permeable material that sum
/// would be a small difference, so there B = μ0 (1 + 1/χ) M stands alone. Collective.
/// </summary>
internal sealed class MagneticProbes
{
    // Below this susceptibility the sum is the better of the two.
    private const double Permeable = 1;

    private readonly Problem problem;
    private readonly MagneticSurface surface;
    private readonly (Vec3 Point, Vec3 Direction)[] readings;
    private readonly SparseMatrix inside;
    private readonly bool[] standsAlone;

    public MagneticProbes(Problem problem, CurrentSpace space, MagneticSurface surface, Configuration configuration)
    {
        (this.problem, this.surface, readings) = (problem, surface, [.. problem.Sensors.SelectMany(sensor => sensor.Readings)]);
        standsAlone = new bool[problem.Probes];
        var rows = new SparseBuilder(surface.SideCount);
        foreach ((int index, (Vec3 point, Vec3 direction)) in readings.Index())
        {
            List<int> near = [];
            space.Tree.Find(point, near);
            // A point on a face or an edge takes the mean of the cells that meet there.
            int[] cells = [.. near.Where(cell => configuration.IsMagnetic(cell) && problem.Solid.BoundsOf(cell).Contains(point) && problem.Solid.Holds(cell, point))];
            standsAlone[index] = cells.Any(cell => configuration.Susceptibility[cell] > Permeable);
            foreach (int cell in cells)
            {
                double factor = Physics.Mu0 * (standsAlone[index] ? 1 + 1 / configuration.Susceptibility[cell] : 1) / cells.Length;
                foreach ((int side, Vec3 field) in CellCurrents.At(space.Cells[space.Places[cell]], point).Index())
                {
                    rows.Add(surface.FirstSide[cell] + side, factor * field.Dot(direction));
                }
            }
            rows.EndRow();
        }
        inside = rows.Build();
    }

    /// <summary>A row of readings for each current, from its own and from its magnetisation, which is a column that rank 0 has.</summary>
    public Matrix Read(Matrix own, Matrix magnetization)
    {
        if (readings.Length == 0 || own.Rows == 0)
        {
            return own;
        }
        Matrix all = own.Copy();
        all.Slice(.., ..readings.Length).Add(OfCharges(World.Broadcast(World.IsRoot ? surface.Charges * magnetization : null)));
        all = Matrix.Of(all.Rows, all.Columns, (row, probe) => standsAlone[probe] ? 0 : all[row, probe]);
        all.Slice(.., ..readings.Length).Add(World.Broadcast(World.IsRoot ? (inside * magnetization).Transposed() : null));
        return all;
    }

    /// <summary>The same for the inputs. A sensor that leaves out the sources' own field does so inside a material too.</summary>
    public Matrix ReadInputs(Matrix inAir, Matrix magnetization)
    {
        Matrix all = Read(inAir, magnetization);
        if (!standsAlone.Contains(true))
        {
            return all;
        }
        Matrix leftOut = SourceOperator.Readings(problem with { Sensors = Array.ConvertAll(problem.Sensors, sensor => sensor with { IncludesSources = !sensor.IncludesSources }) });
        return Matrix.Of(all.Rows, all.Columns, (input, probe) => all[input, probe] - (standsAlone[probe] ? leftOut[input, probe] : 0));
    }

    private Matrix OfCharges(Matrix charges)
    {
        const int FacesAtOnce = 64;
        var points = new PointCloud([.. readings.Select(reading => reading.Point)]);
        Matrix sums = new(charges.Columns, readings.Length), fields = new(3, points.Stride), unit = new(FacesAtOnce, readings.Length);
        for (int first = FacesAtOnce * World.Rank; first < charges.Rows; first += FacesAtOnce * World.Size)
        {
            int count = Math.Min(FacesAtOnce, charges.Rows - first);
            for (int face = 0; face < count; face++)
            {
                SheetKernels.Instance.Fields(surface.Sheets[first + face], points, fields);
                for (int i = 0; i < readings.Length; i++)
                {
                    unit[face, i] = Physics.Mu0Over4Pi * readings[i].Direction.Dot(new Vec3(fields[0, i], fields[1, i], fields[2, i]));
                }
            }
            Blas.Multiply(charges.Slice(first..(first + count), ..), true, unit.Slice(..count, ..), false, sums, beta: 1);
        }
        return World.Sum(sums);
    }
}
