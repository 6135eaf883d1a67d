using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Integrals.Sheets;

namespace EddyHpc.Forces;

/// <summary>Points with a row of weights for each density sₖ, which give the mean of sₖ times a function.</summary>
internal sealed record Quadrature(Vec3[] Points, Matrix Weights);

/// <summary>A cell or a wire that carries current, or a face that carries magnetic charge.</summary>
internal abstract class Carrier(Vec3[] corners, int densities)
{
    // An order is taken as for a pole at no less than this share of the longest side, or of the shortest.
    // A field of spread sources is far smoother than that, even where they touch.
    protected const double InLongest = 0.2, InShortest = 0.65;

    protected static readonly CellRules Rules = new(3e-4);

    public Box Bounds { get; } = Box.Around(corners);
    public int Densities { get; } = densities;

    /// <summary>A rule for a field whose sources keep a given distance from each box.</summary>
    public abstract Quadrature Rule(Func<Box, double> clearance);

    /// <summary>Writes component i of ∇φₖ in row 3k + i, where φₖ is the mean of sₖ/r.</summary>
    public abstract void Gradients(PointIntegrator integrator, PointCloud points, Matrix gradients);

    /// <summary>Writes φₖ in row k.</summary>
    public virtual void Potentials(PointIntegrator integrator, PointCloud points, Matrix potentials) => throw new NotSupportedException();

    private static double Floor(double longest, double shortest) => Math.Max(InLongest * longest, InShortest * shortest);

    internal sealed class OfCell(CellGeometry cell) : Carrier(cell.Corners, cell.Densities)
    {
        [ThreadStatic]
        private static PointIntegrator? placer;

        public override Quadrature Rule(Func<Box, double> clearance)
        {
            double floor = Floor(cell.Lengths.Largest, -(-cell.Lengths).Largest);
            PointCloud points = (placer ??= PointIntegrator.Create(Rules.Tolerance)).GaussPoints(cell, Math.Max(clearance(Bounds), floor), int.MaxValue)!;
            return new Quadrature([.. points.All], Matrix.Of(Densities, points.Count, (k, i) => points.Weights(k)[i]));
        }

        public override void Gradients(PointIntegrator integrator, PointCloud points, Matrix gradients) => integrator.Gradients(cell, points, gradients);

        public override void Potentials(PointIntegrator integrator, PointCloud points, Matrix potentials) => integrator.Potentials(cell, points, potentials);
    }

    internal sealed class OfSheet(Sheet sheet) : Carrier(sheet.Corners, 1)
    {
        public override Quadrature Rule(Func<Box, double> clearance)
        {
            (double alongU, double alongV) = sheet.Lengths;
            double distance = Math.Max(clearance(Bounds), InLongest * Math.Max(alongU, alongV));
            (GaussRule first, GaussRule second) = (GaussRule.Of(Rules.Order(alongU / distance)), GaussRule.Of(Rules.Order(alongV / distance)));
            (Vec3 Point, double Weight)[] points =
            [
                .. from u in first.Points.Zip(first.Weights)
                   from v in second.Points.Zip(second.Weights)
                   let area = 1 + sheet.Taper.U * (u.First - 0.5) + sheet.Taper.V * (v.First - 0.5)
                   select (sheet.At(u.First, v.First).Point, u.Second * v.Second * area),
            ];
            return new Quadrature([.. points.Select(point => point.Point)], Matrix.Of(1, points.Length, (_, i) => points[i].Weight));
        }

        public override void Gradients(PointIntegrator integrator, PointCloud points, Matrix gradients)
        {
            SheetKernels.Instance.Fields(sheet, points, gradients);
            gradients.ScaleRows(_ => -1);
        }
    }

    /// <summary>It only feels a field. Its own is a source's.</summary>
    internal sealed class OfWire(Wire wire) : Carrier([wire.From, wire.To], 1)
    {
        public override Quadrature Rule(Func<Box, double> clearance)
        {
            double least = Math.Max(wire.Radius, wire.Length / 2000);
            (Vec3 Point, double Weight)[] points = [.. Wire.Rule(wire.From, wire.To, point => Math.Max(clearance(new Box(point, point)), least))];
            return new Quadrature([.. points.Select(point => point.Point)], Matrix.Of(1, points.Length, (_, i) => points[i].Weight / wire.Length));
        }

        public override void Gradients(PointIntegrator integrator, PointCloud points, Matrix gradients) => throw new NotSupportedException();
    }
}
