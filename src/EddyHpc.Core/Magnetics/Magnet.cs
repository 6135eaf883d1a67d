using EddyHpc.Algebra;
using EddyHpc.Basis;
using EddyHpc.Operators;
using EddyHpc.Parallel;

namespace EddyHpc.Magnetics;

/// <summary>
/// A field H in the magnetic materials, as H = T − ∇φ. T holds its curl and its circulation round holes exactly, so that closed
/// paths of flux obey Ampère's law whatever the permeability. It has a column for each field, and rank 0 has it.
/// </summary>
/// <param name="Edges">T along each edge.</param>
/// <param name="Flows">H along the surface, as <see cref="CurrentField"/> gives it.</param>
internal sealed record AppliedField(Matrix Edges, Matrix Flows);

/// <summary>The magnetic materials with one susceptibility χ for each cell: M = χ (H + the field of M's own charges). Collective.</summary>
internal sealed class Magnet : IDisposable
{
    private readonly ChargePotential potential;
    private readonly SurfacePotential? surface;
    private readonly MagneticBodies? bodies;
    private readonly Demagnetization demagnetization;

    public Magnet(MagneticSurface faces, ChargePotential potential, CurrentSpace space, WholeLoops loops, double[] susceptibility, double tolerance, bool isReused)
    {
        (this.potential, Susceptibility) = (potential, susceptibility);
        surface = World.OnRoot(() => new SurfacePotential(faces, loops.Pattern.Rings, susceptibility));
        bodies = World.OnRoot(() => new MagneticBodies(faces, space, loops.Pattern.Rings, susceptibility, surface!));
        demagnetization = new Demagnetization(bodies, potential, faces.Faces.Length, tolerance, isReused);
    }

    public double[] Susceptibility { get; }

    /// <summary>M, on rank 0. The others get the columns without rows.</summary>
    public Matrix Magnetization(AppliedField? field, double slack = 1)
    {
        Matrix? circulations = field is null ? null : bodies!.Circulations * field.Edges;
        Matrix? applied = field is null ? null : surface!.Of(field.Flows - surface.EdgeFlows * field.Edges);
        Matrix charges = World.Broadcast(field is null ? null : bodies!.ChargesOf(bodies.Magnetization(circulations!, 0 * applied!)));
        Matrix sides = potential.Times(charges), none = new(0, 0);
        if (applied is null)
        {
            demagnetization.Solve(none, none, none, slack);
            return new Matrix(0, charges.Columns);
        }
        Matrix potentials = demagnetization.Solve(bodies!.Centered(sides.Add(applied)).Transposed(), charges.Transposed(), applied.Transposed(), slack);
        return bodies.Magnetization(circulations!, potentials.Transposed());
    }

    /// <summary>On rank 0: the weights of T and of the flows in μ0 ∫ M·H, which is the flux of M that links the source of any field H.</summary>
    public AppliedField Weights(Matrix magnetization)
    {
        Matrix flows = Physics.Mu0 * surface!.Transposed(bodies!.ChargesOf(magnetization));
        return new AppliedField(surface.EdgeFlows.TransposeTimes(flows).Add(bodies.Circulations.TransposeTimes(magnetization), Physics.Mu0), -1 * flows);
    }

    /// <summary>On rank 0: how much of each hole's field T lacks, so that the rest is as near a gradient as it can be. Holes × fields.</summary>
    public Matrix Periods(AppliedField field, Matrix holes)
    {
        if (holes.Columns == 0)
        {
            return new Matrix(0, field.Flows.Columns);
        }
        Matrix ofHoles = surface!.Misfit(surface.EdgeFlows * holes), gram = ofHoles.TransposeTimes(ofHoles);
        for (int i = 0; i < gram.Rows; i++)
        {
            // Bodies that touch in a point close a hole that no flux can circle.
            gram[i, i] += 1e-13;
        }
        return Blas.SolveDefinite(gram, ofHoles.TransposeTimes(surface.Misfit(field.Flows - surface.EdgeFlows * field.Edges)));
    }

    public void Dispose()
    {
        surface?.Dispose();
        bodies?.Dispose();
    }
}
