using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Operators;

namespace EddyHpc.Analyses;

/// <summary>
/// Turns a solution's coefficients into fields in the cells of the problem's solid. The coefficients are what
/// <see cref="Models.Solution.Fluxes"/> gives, with a row for each row of the model's shapes. Nothing else reads them.
/// </summary>
internal interface IFieldSpace
{
    /// <summary>Rank 0 gets the fields. Collective.</summary>
    CellField Draw(Snapshot snapshot, Configuration configuration);

    /// <summary>On rank 0 alone: the map from columns of coefficients to the mean M, in three rows for each cell.</summary>
    Func<Matrix, Matrix> MeanMagnetization(Configuration configuration);
}

/// <summary>The fields of order 1, whose coefficients are the fluxes through the faces.</summary>
internal sealed class FaceFields(Problem problem, Lazy<CurrentSpace> space) : IFieldSpace
{
    public FaceFields(Problem problem, CurrentSpace space)
        : this(problem, new Lazy<CurrentSpace>(space))
    {
    }

    public CellField Draw(Snapshot snapshot, Configuration configuration) => CellField.Of(snapshot, problem, space.Value.Share, configuration);

    public Func<Matrix, Matrix> MeanMagnetization(Configuration configuration) => new FluxDensity(problem, space.Value, configuration).Magnetization;
}
