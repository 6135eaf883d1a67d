using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Integrals.Panels;
using EddyHpc.Parallel;

namespace EddyHpc.Sources;

/// <summary>The moments of the sources' vector potentials on panels. It keeps those of the panels that it was last given.</summary>
/// <param name="sources">The sources, each for an input of 1.</param>
/// <param name="n">How many of <see cref="Legendre"/>'s polynomials there are in each direction.</param>
/// <param name="fieldOrigin">Where a uniform field's A = B × (x − origin) / 2 vanishes.</param>
/// <param name="tolerance">The error, relative to the size of A on a panel that passes through no winding.</param>
internal sealed class SourceMoments(Source[] sources, int n, Vec3 fieldOrigin, double tolerance)
{
    private readonly PlacedPotential[][] potentials = PlacedPotential.Of(sources, fieldOrigin, tolerance);
    private Dictionary<Panel, double[]> known = [];

    private int EntriesOfPanel => 3 * potentials.Length * n * n;

    /// <summary>
    /// Collective. Row P n² + a + n b and column component × sources + s hold ∫ pₐ(u) p_b(v) A du dv, in tesla metres.
    /// </summary>
    public Matrix On(Panel[] panels)
    {
        Panel[] fresh = [.. panels.Distinct().Where(panel => !known.ContainsKey(panel))];
        Panel[] own = [.. World.Dealt(fresh)];
        double[] part = new double[checked(own.Length * EntriesOfPanel)];
        Threads.For(own.Length, () => new PanelQuadrature(n, tolerance), (i, quadrature) =>
            Integrate(own[i], quadrature, part.AsSpan(i * EntriesOfPanel, EntriesOfPanel)));
        Remember(fresh, World.Size == 1 ? part : World.Concatenate(part));

        var moments = Matrix.Unset(panels.Length * n * n, 3 * potentials.Length);
        Dictionary<Panel, double[]> kept = new(panels.Length);
        for (int i = 0; i < panels.Length; i++)
        {
            double[] entries = kept[panels[i]] = known[panels[i]];
            entries.CopyTo(moments.Entries[(i * EntriesOfPanel)..]);
        }
        known = kept;
        return moments;
    }

    /// <summary>Takes the panels' entries in the order of the ranks that they were dealt to.</summary>
    private void Remember(Panel[] fresh, double[] entries)
    {
        for (int rank = 0, first = 0; rank < World.Size; rank++)
        {
            for (int i = rank; i < fresh.Length; i += World.Size, first += EntriesOfPanel)
            {
                known[fresh[i]] = entries[first..(first + EntriesOfPanel)];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Integrate(Panel panel, PanelQuadrature quadrature, Span<double> entries)
    {
        var patch = PanelPatch.Of(panel);
        int count = potentials.Length;
        for (int source = 0; source < count; source++)
        {
            foreach ((Integrand field, Vec3 origin, Mat3 frame, double factor) in potentials[source])
            {
                quadrature.Integrate(patch.Mapped(origin, frame), field);
                for (int b = 0, entry = source; b < n; b++)
                {
                    for (int a = 0; a < n; a++, entry += 3 * count)
                    {
                        Vec3 moment = frame.Combine(factor * quadrature[a, b]);
                        entries[entry] += moment.X;
                        entries[entry + count] += moment.Y;
                        entries[entry + 2 * count] += moment.Z;
                    }
                }
            }
        }
    }
}
