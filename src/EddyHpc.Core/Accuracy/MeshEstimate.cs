using EddyHpc.Cases;
using EddyHpc.Models;

namespace EddyHpc.Accuracy;

/// <summary>
/// What a run knows of its mesh's error: the same case on a second mesh. For any drive, the error of an output is a
/// multiple of the difference between the two. It is small, and is saved with the model.
/// </summary>
/// <param name="Companions">Each configuration's model on the second mesh, without its currents.</param>
/// <param name="Factor">That multiple.</param>
/// <param name="SignatureFactor">The same for signatures, whose errors arise at the flaws' edges and fall more slowly.</param>
/// <param name="Floor">A relative error that both meshes share, such as that of facets which neither follows.</param>
internal sealed record MeshEstimate(ModalModel[] Companions, double Factor, double SignatureFactor, double Floor)
{
    // The stated error is meant to cover the true one nine times in ten.
    private const double Safety = 1.25;

    // The ratio of two meshes' errors is trusted within these bounds. Halving all edges gives 4 for smooth currents, and 2 at a crack.
    private const double LeastRatio = 1.8, MostRatio = 4, AtEdges = 2;

    // A closed core's error falls more slowly than its roughness: by 2.2 where that falls by 2.6.
    private const double OrderInCores = 0.85;

    private const double AlikeShare = 0.6;
    private const int WatchedPositions = 5;

    /// <summary>
    /// The frequency above which the cells that carry the current are too deep to see its skin. Both meshes may then agree,
    /// while the true resistance goes on rising as the root of the frequency.
    /// </summary>
    public double BlindHz { get; init; } = double.MaxValue;

    /// <summary>
    /// Whether the factors come from a measured rate of convergence. None of the corrections that are fitted to meshes of order 1
    /// then applies, <see cref="BlindHz"/> among them.
    /// </summary>
    public bool IsMeasured { get; init; }

    /// <summary>
    /// The factor for each finding, in place of the two above. It is called on rank 0 alone, with the finding as those two would make it.
    /// </summary>
    public Func<Finding, double>? FactorOf { get; init; }

    /// <summary>Whether the second mesh was read with the case's own sensors, sections, regions and forces.</summary>
    public bool KnowsProbes { get; init; } = true;

    /// <summary>The cracks that lie along the case's currents, whose signatures are zero.</summary>
    public string[] IdleFlaws { get; init; } = [];

    /// <summary>On rank 0, unless it comes from a saved model: the error's share in each slot of each cell.</summary>
    public double[]? Shares { get; init; }

    /// <summary>
    /// Richardson's estimate: if one mesh has r times the error of the other, the smaller error is their difference over r − 1.
    /// The roughness of the two solutions gives r. Collective.
    /// </summary>
    public static MeshEstimate Of(Trial own, Trial companion, bool companionIsFiner, double floor)
    {
        double[] hz = WatchedFrequencies.Of(own.Problem, most: 3);
        var ownGoals = new Goals(own);
        Goal[] goals = [.. ownGoals.OfCase(hz, WatchedPositions)], others = [.. new Goals(companion).OfCase(hz, WatchedPositions)];
        double Factor(GoalKind kind)
        {
            double Mean(Goal[] all) => all.Where(goal => goal.Kind == kind).Select(goal => goal.Total).DefaultIfEmpty(double.NaN).Average();
            double ratio = companionIsFiner ? Mean(goals) / Mean(others) : Mean(others) / Mean(goals);
            ratio = kind == GoalKind.Magnetization ? Math.Pow(ratio, OrderInCores) : ratio;
            ratio = double.IsFinite(ratio) ? Math.Clamp(ratio, LeastRatio, MostRatio) : (LeastRatio + MostRatio) / 2;
            ratio = goals.Any(goal => goal.Kind == kind && goal.IsAtEdges) ? Math.Min(ratio, AtEdges) : ratio;
            return Safety * (companionIsFiner ? ratio : 1) / (ratio - 1);
        }
        // A second mesh that is hardly another one shows little, so the roughness itself must stand in.
        bool isAlike = !companionIsFiner && companion.Space.Cells.Length > AlikeShare * own.Space.Cells.Length;
        double rough = isAlike ? goals.Where(goal => goal.Kind != GoalKind.Signature).Select(goal => goal.Total).DefaultIfEmpty().Min() / 2 : 0;
        // Modes count only where there is nothing else, since a run keeps few of their currents.
        double factor = goals.Select(goal => goal.Kind).Intersect([hz.Length == 0 ? GoalKind.Mode : GoalKind.Drive, GoalKind.Magnetization])
            .DefaultIfEmpty(GoalKind.Drive).Max(Factor);
        return new MeshEstimate([.. companion.Models.Select(model => model.WithoutCurrents())], factor, Factor(GoalKind.Signature), Math.Max(floor, rough))
        {
            BlindHz = ownGoals.BlindHz(hz.DefaultIfEmpty().Max()),
            IdleFlaws = ownGoals.IdleFlaws,
            Shares = goals is [_, ..] ? ownGoals.Gathered(goals.Select(goal => goal.Shares).Aggregate((sum, next) => [.. sum.Zip(next, Math.Max)])) : null,
        };
    }

    /// <summary>The case and a model with nothing that <see cref="KnowsProbes"/> rules out.</summary>
    public static (Problem Problem, ModalModel[] Models) WithoutProbes(Problem problem, ModalModel[] models) => (
        problem with { Sensors = [], CrossSections = [], Regions = [], Forces = [] },
        Array.ConvertAll(models, model => model with
        {
            System = model.System with
            {
                Readings = model.System.Readings.Slice(.., ..0),
                Direct = model.System.Direct with { Readings = model.System.Direct.Readings.Slice(.., ..0) },
            },
            Shapes = model.Shapes with { RegionForms = [], ForceForms = [] },
        }));
}
