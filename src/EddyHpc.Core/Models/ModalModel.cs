using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Operators;
using EddyHpc.Parallel;

namespace EddyHpc.Models;

/// <summary>
/// One configuration as uncoupled modes, a′ + λ a = −m u′, each scaled to an inductance of 1, so that it loses λ a².
/// The modal and Krylov methods both give this, and every analysis, saved model and export needs nothing else.
/// </summary>
/// <param name="Rates">Each mode's λ = 1/τ, slowest first; 0 in an ideal conductor.</param>
/// <param name="System">Its inputs and outputs. The lifts are DC currents, so R_D is 0.</param>
/// <param name="Shapes">The currents that the inputs can cause.</param>
/// <param name="SlowModes">The slowest modes, driven or not.</param>
/// <param name="Truncation">How far a Krylov model holds; null if the model has every mode.</param>
internal sealed record ModalModel(double[] Rates, StateSpace System, CurrentShapes Shapes, SlowModes SlowModes, Truncation? Truncation)
{
    /// <summary>For each position of the scans that carry cells, its own model, without currents.</summary>
    public ModalModel[] Carried { get; init; } = [];

    public ModalCore Core => new(Rates, System, Shapes.Projection);

    public ModalModel WithoutCurrents() => this with
    {
        Shapes = Shapes with { Fluxes = new Matrix(0, Shapes.Fluxes.Columns), Faces = null },
        SlowModes = SlowModes.None with { TimeConstants = SlowModes.TimeConstants },
        Truncation = null,
    };
}

/// <summary>
/// The current as a sum of few shapes: the fluxes are Fluxes × [Projectionᵀ a; port currents].
/// With magnetic materials it has a column for every input, and the magnetisation in rows under the faces'.
/// </summary>
/// <param name="Projection">Modes × shapes.</param>
/// <param name="Fluxes">Faces × (shapes + ports). Unless it is divided, ranks other than 0 may lack its rows.</param>
/// <param name="RegionForms">For each region, its loss as a quadratic form in those coefficients; none if one region is the whole.</param>
internal sealed record CurrentShapes(Matrix Projection, Matrix Fluxes, Matrix[] RegionForms)
{
    /// <summary>If the fluxes are divided among the ranks, the faces of this one's rows.</summary>
    public OwnFaces? Faces { get; init; }

    /// <summary>The parts of each force, as quadratic forms in the shapes' coefficients and then all inputs.</summary>
    public Matrix[] ForceForms { get; init; } = [];

    public bool HasForms => RegionForms.Length + ForceForms.Length > 0;

    public int Ports => Fluxes.Columns - Projection.Columns;

    public Matrix CoefficientsOf(Matrix states, Matrix inputs) => Matrix.Stacked(Projection.TransposeTimes(states), inputs.Slice(..Ports, ..));

    /// <summary>On rank 0, the fluxes of a combination for each column of coefficients. Collective.</summary>
    public Matrix Combine(Matrix coefficients) => Faces?.OnRoot(Fluxes * coefficients, ..) ?? Fluxes * coefficients;

    /// <summary>The same through each rank's own faces. Collective.</summary>
    public Matrix CombineIn(CellShare share, Matrix coefficients) => Faces is null ? share.FromRoot(Combine(coefficients)) : Fluxes.Slice(..share.Faces.Length, ..) * coefficients;

    /// <summary>All the fluxes, on every rank. Collective.</summary>
    public Matrix WholeFluxes() => World.Broadcast(Faces?.OnRoot(Fluxes, ..) ?? Fluxes);

    /// <summary>From fluxes that every rank has whole. Collective.</summary>
    public static CurrentShapes Of(CellShare share, Problem problem, Configuration configuration, Matrix projection, Matrix fluxes) =>
        new(projection, fluxes, RegionLosses.Forms(share, problem, configuration, fluxes.SelectRows(share.Faces)));
}

/// <summary>What is known of a truncated model's error.</summary>
/// <param name="Error">The estimate for the outputs that it was built for.</param>
/// <param name="Compression">The relative error that the compressed L leaves in the eddy currents' field.</param>
/// <param name="Coarser">The same model from fewer vectors, against which any other request is checked.</param>
internal sealed record Truncation(double Error, double Compression, ModalCore Coarser);

/// <summary>The part of a modal model that its error is judged by.</summary>
/// <param name="Rates">Each mode's λ.</param>
/// <param name="System">Its inputs and outputs.</param>
/// <param name="Projection">Modes × shapes.</param>
internal sealed record ModalCore(double[] Rates, StateSpace System, Matrix Projection)
{
    /// <summary>As <see cref="Solution.Respond"/>. Modes have no resistive coupling.</summary>
    public Matrix Respond(double omega, Matrix _, Matrix linkage) => ModalSolution.Respond(omega, Rates, linkage);

    /// <summary>The fewest modes that answer the inputs as these do, with their m, and the matrix that takes them to these. A congruence keeps them passive.</summary>
    public (double[] Rates, Matrix Linkage, Matrix ToModes) Driven()
    {
        if (Projection.Columns >= Rates.Length)
        {
            return (Rates, System.Linkage, Matrix.Identity(Rates.Length));
        }
        (double[] rates, Matrix vectors) = Blas.Eigen(Projection.TransposeTimes(Projection.Copy().ScaleRows(n => Rates[n])));
        Matrix toModes = Projection.TimesTranspose(vectors);
        return (Array.ConvertAll(rates, rate => rate > 1e-13 * rates[0] ? rate : 0), toModes.TransposeTimes(System.Linkage), toModes);
    }

    /// <summary>The model with no modes at all, for when there is no coarser one to compare with.</summary>
    public ModalCore Emptied() => new(
        [],
        new StateSpace(System.Linkage.Slice(..0, ..), System.Linkage.Slice(..0, ..), System.ScanLinkage.Slice(..0, ..), System.Readings.Slice(..0, ..), System.Direct),
        new Matrix(0, 0));
}
