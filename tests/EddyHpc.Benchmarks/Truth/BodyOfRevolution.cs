using System.Numerics;
using EddyHpc.Integrals;

namespace EddyHpc.Benchmarks.Truth;

/// <summary>A ring or a disc about z, of rectangular section.</summary>
internal sealed record Annulus(double Inner, double Outer, double Bottom, double Top, Metal Metal)
{
    public bool Holds(double r, double z) => r > Inner && r < Outer && z > Bottom && z < Top;
}

/// <summary>
/// Finite elements for the azimuthal A of finite coaxial parts, which share nothing with the solver but Gauss's rule:
/// K = ∫ [curl A · curl v / μ + jωσ A v] r dr dz, on a grid in (r, z) that is graded to every face.
/// At order 4 an impedance, or a flaw's change of it, is good to about 1e-4.
/// </summary>
/// <param name="parts">Where they overlap, the later one counts. The last may be a flaw.</param>
/// <param name="hz">The frequency.</param>
/// <param name="order">That of the polynomials.</param>
internal sealed class BodyOfRevolution(Annulus[] parts, double hz, int order = 4)
{
    private const int SourceUnknown = -1;

    // A is zero at this many times the parts' size, which changes a dipole's own field by the inverse cube of it.
    private const double Far = 300;
    private const double Growth = 3;

    private Complex JOmega => new(0, Math.Tau * hz);

    /// <summary>What all parts add to the impedance of a coil on the axis, whose middle is at z.</summary>
    public Complex Change(Coil coil, double z) => Impedance(coil, z, parts.Length) - Impedance(coil, z, 0);

    /// <summary>What the last part adds to it.</summary>
    public Complex Signature(Coil coil, double z) =>
        Impedance(coil, z, parts.Length) - Impedance(coil, z, parts.Length - 1);

    /// <summary>The impedance across a cut in the first part, where J = σ (V / 2πr − jωA).</summary>
    public Complex RingImpedance()
    {
        Annulus ring = parts[0];
        double sigma = ring.Metal.Conductivity;
        double conductance = sigma * (ring.Top - ring.Bottom) * Math.Log(ring.Outer / ring.Inner) / Math.Tau;
        return 1 / (conductance - Reaction(ring, r => sigma / (Math.Tau * r), parts.Length));
    }

    private Complex Impedance(Coil coil, double z, int present)
    {
        var winding = new Annulus(coil.Inner, coil.Outer, z - coil.Height / 2, z + coil.Height / 2, Metal.Air);
        return Reaction(winding, _ => coil.Turns / (coil.Height * (coil.Outer - coil.Inner)), present);
    }

    /// <summary>jω ∫ J · A = 2π jω bᵀ K⁻¹ b, with the first parts present. The grid is that of all parts.</summary>
    private Complex Reaction(Annulus source, Func<double, double> density, int present)
    {
        (double[] radii, double[] heights) = Grid(source);
        Interval[] rings = [.. radii.Zip(radii[1..], (from, to) => new Interval(from, to, order, density, true))];
        Interval[] layers = [.. heights.Zip(heights[1..], (from, to) => new Interval(from, to, order, _ => 1, false))];
        (int width, int last) = (rings.Length * order + 1, layers.Length * order);
        var front = new Front(width + (order + 2) * (order + 2));
        for (int j = 0; j < layers.Length; j++)
        {
            for (int i = 0; i < rings.Length; i++)
            {
                Node[] nodes =
                [
                    .. from b in Enumerable.Range(0, order + 1)
                       from a in Enumerable.Range(0, order + 1)
                       let column = i * order + a
                       let row = j * order + b
                       where column > 0 && column < width - 1 && row > 0 && row < last
                       select new Node(a, b, row * width + column),
                ];
                (double r, double z) = (rings[i].Middle, layers[j].Middle);
                Metal metal = parts.Take(present).LastOrDefault(part => part.Holds(r, z))?.Metal ?? Metal.Air;
                AddCell(front, nodes, rings[i], layers[j], metal, source.Holds(r, z));
                // The cell's interior goes first, since it couples with no other cell.
                IEnumerable<Node> complete = nodes.Where(node => node.Radial < order && node.Axial < order);
                foreach (Node node in complete.OrderBy(node => node.Radial == 0 || node.Axial == 0))
                {
                    front.Eliminate(node.Unknown);
                }
            }
        }
        // b borders K, so the Schur complement that is left is −bᵀ K⁻¹ b.
        return -Math.Tau * JOmega * front[SourceUnknown, SourceUnknown];
    }

    private void AddCell(Front front, Node[] nodes, Interval ring, Interval layer, Metal metal, bool isDriven)
    {
        foreach ((int index, (int a, int b, int unknown)) in nodes.Index())
        {
            foreach ((int c, int d, int other) in nodes.AsSpan(0, index + 1))
            {
                double curls = ring.Stiffness[a, c] * layer.Mass[b, d] + ring.Mass[a, c] * layer.Stiffness[b, d];
                double mass = ring.Mass[a, c] * layer.Mass[b, d];
                front[unknown, other] += curls / (Physics.Mu0 * metal.Permeability) + JOmega * metal.Conductivity * mass;
            }
            front[unknown, SourceUnknown] += isDriven ? ring.Load[a] * layer.Load[b] : 0;
        }
    }

    private (double[] Radii, double[] Heights) Grid(Annulus source)
    {
        Annulus[] all = [source, .. parts];
        double size = Math.Max(all.Max(part => part.Outer), all.Max(part => part.Top) - all.Min(part => part.Bottom));
        double FirstCell(Annulus part)
        {
            double least = Math.Min(part.Outer - part.Inner, part.Top - part.Bottom);
            // The field is singular at the corners of steel, and of its flaws.
            bool isSingular = parts.Contains(part) && parts.Any(other => other.Metal.Permeability > 1);
            return Math.Min(least / (isSingular ? 200 : 3), part.Metal.SkinDepth(hz) / (isSingular ? 20 : 2));
        }
        (double, double)[] Faces(Func<Annulus, double[]> ends) =>
            [.. all.SelectMany(part => ends(part).Select(end => (end, FirstCell(part))))];
        double[] radii = Graded(Faces(part => [part.Inner, part.Outer]), 0, Far * size);
        return (radii, Graded(Faces(part => [part.Bottom, part.Top]), -Far * size, Far * size));
    }

    /// <summary>Cuts until each cell is no longer than a face's first cell, plus a multiple of its distance.</summary>
    private static double[] Graded((double At, double FirstCell)[] faces, double start, double end)
    {
        double Allowed(double x) => faces.Min(face => face.FirstCell + (Growth - 1) * Math.Abs(x - face.At));
        IEnumerable<double> Starts(double from, double to)
        {
            (double left, double right) = (Allowed(from), Allowed(to));
            if (to - from <= Math.Min(left, right))
            {
                return [from];
            }
            double step = Math.Min(Math.Min(left, right), (to - from) / 2);
            double cut = left < right ? from + step : to - step;
            return [.. Starts(from, cut), .. Starts(cut, to)];
        }
        double[] places = [start, .. faces.Select(face => face.At).Order(), end];
        // Faces that differ only by rounding are one.
        double[] breaks = [.. places.Where((x, i) => i == 0 || x - places[i - 1] > 1e-13 * end)];
        return [.. breaks.Zip(breaks[1..], Starts).SelectMany(starts => starts), end];
    }

    private readonly record struct Node(int Radial, int Axial, int Unknown);

    /// <summary>The integrals of Bernstein's polynomials along r, with the weight r and the curl (r v)′ / r; or along z.</summary>
    private sealed class Interval
    {
        public Interval(double from, double to, int order, Func<double, double> density, bool isRadial)
        {
            Middle = (from + to) / 2;
            Mass = new double[order + 1, order + 1];
            Stiffness = new double[order + 1, order + 1];
            Load = new double[order + 1];
            GaussRule rule = GaussRule.Of(order + 8);
            foreach ((double t, double share) in rule.Points.Zip(rule.Weights))
            {
                double x = double.Lerp(from, to, t);
                double weight = share * (to - from) * (isRadial ? x : 1);
                double Slope(int i) => order * (Bernstein(order - 1, i - 1, t) - Bernstein(order - 1, i, t)) / (to - from);
                double[] values = [.. Enumerable.Range(0, order + 1).Select(i => Bernstein(order, i, t))];
                double[] curls = [.. values.Select((value, i) => Slope(i) + (isRadial ? value / x : 0))];
                for (int i = 0; i <= order; i++)
                {
                    Load[i] += weight * density(x) * values[i];
                    for (int j = 0; j <= order; j++)
                    {
                        Mass[i, j] += weight * values[i] * values[j];
                        Stiffness[i, j] += weight * curls[i] * curls[j];
                    }
                }
            }
        }

        public double Middle { get; }

        public double[,] Mass { get; }

        public double[,] Stiffness { get; }

        public double[] Load { get; }

        private static double Bernstein(int order, int i, double t) => i < 0 || i > order ? 0
            : order == 0 ? 1
            : (1 - t) * Bernstein(order - 1, i, t) + t * Bernstein(order - 1, i - 1, t);
    }
}
