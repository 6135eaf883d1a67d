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
    private const int Points = Cube.Functions, Parts = ForceBody.Parts;

    private readonly CellValues values = new();

    /// <summary>Adds μ0 ∫ curl T × H.</summary>
    public void AddCurrents(IEnumerable<int> cells, Matrix currents, Matrix fields)
    {
        (Matrix paddedCurrents, Matrix paddedFields) = (CellValues.Padded(currents), CellValues.Padded(fields));
        var densities = new Matrix(3 * Points, paddedCurrents.Columns);
        var atPoints = new Matrix(3 * Points, paddedFields.Columns);
        var works = new Matrix(3 * Points, Parts * fields.Columns);
        var sums = new Matrix(currents.Columns, works.Columns);
        (var ofCurrents, var ofFields, var places) = (new Mat3[Points], new Mat3[Points], new Vec3[Points]);
        foreach (int cell in cells)
        {
            CellMap map = space.Mesh.Maps[cell];
            for (int point = 0; point < Points; point++)
            {
                (Vec3 place, double weight) = Metric.GaussPoint(point);
                Mat3 tangents = map.Tangents(place);
                (ofCurrents[point], ofFields[point], places[point]) = (weight * tangents, tangents.Dual, map.At(place));
            }
            Evaluate(space.Curls, cell, paddedCurrents, () => values.Evaluate(isCurrent: true), ofCurrents, densities);
            Evaluate(space.Fields.Rows, cell, paddedFields, () => values.Evaluate(isCurrent: false), ofFields, atPoints);
            SetWorks(places, atPoints, works, isCurrent: true);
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
        GaussRule rule = LineBasis.Rule;
        foreach (((int cell, int normal, int end, _), Matrix charges) in panels)
        {
            // All four layers of the cell's points are put on the face, and the first is read.
            CellMap map = space.Mesh.Maps[cell];
            double[] Along(int axis) => axis == normal ? [end, end, end, end] : rule.Points;
            void OnFace()
            {
                for (int pass = 0; pass < 9; pass++)
                {
                    (int component, int axis) = Math.DivRem(pass, 3);
                    values.Contract(component, axis, LineBasis.AtPoints(Along(axis), component == axis).Packed());
                }
            }
            Mat3[] axes = [.. Enumerable.Range(0, Points).Select(point => map.Tangents(Cube.With(Metric.GaussPoint(point).Place, normal, end)).Dual)];
            Evaluate(space.Fields.Rows, cell, padded, OnFace, axes, atPoints);
            int[] rows =
            [
                .. from v in Enumerable.Range(0, LineBasis.Size)
                   from u in Enumerable.Range(0, LineBasis.Size)
                   from component in Enumerable.Range(0, 3)
                   select 3 * (u * Cube.Step((normal + 1) % 3) + v * Cube.Step((normal + 2) % 3)) + component,
            ];
            Panel panel = map.Face(normal, end);
            (Vec3[] places, Matrix weights) = PanelCarrier.Product(panel, rule, rule, (int)Math.Sqrt(charges.Rows));
            SetWorks(places, atPoints.SelectRows(rows), works, isCurrent: false);
            Blas.Multiply(charges, true, weights * works, false, sums, beta: 1);
        }
        AddToForms(sums);
    }

    /// <summary>Writes x, y and z at each point in three rows, from the vectors that a point's components multiply.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Evaluate(SparseMatrix rows, int cell, Matrix columns, Action toPoints, Mat3[] axes, Matrix target)
    {
        Matrix own = values.Values;
        for (int first = 0; first < columns.Columns; first += CellValues.Width)
        {
            values.Gather(rows, cell, columns, first);
            toPoints();
            for (int point = 0; point < Points; point++)
            {
                Span<double> a = own[point], b = own[Points + point], c = own[2 * Points + point];
                Span<double> x = target[3 * point][first..], y = target[3 * point + 1][first..], z = target[3 * point + 2][first..];
                for (int lane = 0; lane < CellValues.Width; lane++)
                {
                    (x[lane], y[lane], z[lane]) = axes[point].Combine(new Vec3(a[lane], b[lane], c[lane]));
                }
            }
        }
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
