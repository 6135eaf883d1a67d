using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Elements;
using EddyHpc.Integrals;
using EddyHpc.Integrals.Panels;

namespace EddyHpc.Forces;

/// <summary>
/// Integrates J × B over curved cells and q B over their faces, for fields H of the cells' own space.
/// Each part of the force is the work of a displacement u: along an axis, round an axis, or away from the centre.
/// </summary>
/// <param name="space">The fields.</param>
/// <param name="about">The centre.</param>
/// <param name="forms">Those of <see cref="ForceSum.Forms"/>. A field with fewer columns than they have is that of the last.</param>
internal sealed class CellForces(FieldSpace space, Vec3 about, Matrix[] forms)
{
    private const int Points = CellSampler.Count, Parts = ForceBody.Parts;

    private static GaussRule Rule => LineBasis.Rule;

    /// <summary>Adds μ0 ∫ curl T × H.</summary>
    public void AddCurrents(IEnumerable<int> cells, Matrix currents, Matrix fields)
    {
        (Matrix paddedCurrents, Matrix paddedFields) = (CellValues.Padded(currents), CellValues.Padded(fields));
        var densities = new Matrix(3 * Points, paddedCurrents.Columns);
        var atPoints = new Matrix(3 * Points, paddedFields.Columns);
        var works = new Matrix(3 * Points, Parts * fields.Columns);
        var sums = new Matrix(currents.Columns, works.Columns);
        var sampler = new CellSampler(space, [Rule.Points, Rule.Points, Rule.Points]);
        double[] weights = [.. Enumerable.Range(0, Points).Select(point => Metric.GaussPoint(point).Weight)];
        foreach (int cell in cells)
        {
            sampler.MoveTo(cell);
            sampler.Sample(paddedCurrents, isCurrent: true, densities);
            sampler.Sample(paddedFields, isCurrent: false, atPoints);
            densities.ScaleRows(row => weights[row / 3] * sampler.Volumes[row / 3]);
            SetWorks(sampler.Points, atPoints, works, isCurrent: true);
            Blas.Multiply(densities.Slice(.., ..currents.Columns), true, works, false, sums, beta: 1);
        }
        AddToForms(sums);
    }

    /// <summary>Adds μ0 ∮ q H, where each panel's charges are the coefficients of its polynomials.</summary>
    public void AddCharges(IEnumerable<(CellSide Side, Matrix Charges)> panels, Matrix fields)
    {
        Matrix padded = CellValues.Padded(fields), atPoints = new(3 * Points, padded.Columns);
        var works = new Matrix(SurfacePanels.Moments, Parts * fields.Columns);
        var sums = new Matrix(forms[0].Rows, works.Columns);
        foreach (IGrouping<(int, int), (CellSide Side, Matrix Charges)> alike in panels.GroupBy(panel => (panel.Side.Axis, panel.Side.End)))
        {
            // All four layers of the grid are put on the face, and the first is read.
            (int normal, int end) = alike.Key;
            var sampler = new CellSampler(space, [.. Enumerable.Range(0, 3).Select(axis => axis == normal ? [end, end, end, end] : Rule.Points)]);
            int[] rows =
            [
                .. from v in Enumerable.Range(0, LineBasis.Size)
                   from u in Enumerable.Range(0, LineBasis.Size)
                   from component in Enumerable.Range(0, 3)
                   select 3 * (u * Cube.Step((normal + 1) % 3) + v * Cube.Step((normal + 2) % 3)) + component,
            ];
            foreach ((CellSide side, Matrix charges) in alike)
            {
                sampler.MoveTo(side.Cell);
                sampler.Sample(padded, isCurrent: false, atPoints);
                Panel panel = space.Mesh.Maps[side.Cell].Face(normal, end);
                (Vec3[] places, Matrix weights) = PanelCarrier.Product(panel, Rule, Rule, (int)Math.Sqrt(charges.Rows));
                SetWorks(places, atPoints.SelectRows(rows), works, isCurrent: false);
                Blas.Multiply(charges, true, weights * works, false, sums, beta: 1);
            }
        }
        AddToForms(sums);
    }

    /// <summary>What a current or a charge at each point multiplies: H × u in three rows, or H·u in one. Columns run by part.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetWorks(Vec3[] places, Matrix fields, Matrix works, bool isCurrent)
    {
        int width = works.Columns / Parts, rows = isCurrent ? 3 : 1;
        for (int point = 0; point < places.Length; point++)
        {
            Vec3 arm = places[point] - about;
            Span<double> x = fields[3 * point], y = fields[3 * point + 1], z = fields[3 * point + 2];
            for (int part = 0; part < Parts; part++)
            {
                Vec3 move = part < 3 ? Vec3.Axis(part) : part < 6 ? Vec3.Axis(part - 3).Cross(arm) : arm;
                for (int row = 0; row < rows; row++)
                {
                    Vec3 factors = isCurrent ? move.Cross(Vec3.Axis(row)) : move;
                    Span<double> target = works[rows * point + row].Slice(part * width, width);
                    for (int column = 0; column < target.Length; column++)
                    {
                        target[column] = factors.X * x[column] + factors.Y * y[column] + factors.Z * z[column];
                    }
                }
            }
        }
    }

    private void AddToForms(Matrix sums)
    {
        int width = sums.Columns / Parts;
        for (int part = 0; part < Parts; part++)
        {
            forms[part].Slice(.., ^width..).Add(sums.Slice(.., (part * width)..((part + 1) * width)), Physics.Mu0);
        }
    }
}
