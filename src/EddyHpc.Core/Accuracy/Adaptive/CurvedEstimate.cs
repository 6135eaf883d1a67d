using System.Diagnostics.CodeAnalysis;
using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Elements;
using EddyHpc.Operators.Curved;
using EddyHpc.Parallel;
using EddyHpc.Solvers.Subspace;

namespace EddyHpc.Accuracy.Adaptive;

/// <summary>
/// The error of a solution on curved cells. Each output's difference from the order below gives its size, and the adjoints of the worst
/// outputs give the rate at which it falls, and where it arises. Collective.
/// </summary>
internal sealed class CurvedEstimate
{
    // The stated error is meant to cover the true one nine times in ten.
    private const double Safety = 1.5;

    private readonly Problem problem;
    private readonly List<(FindingGroup Group, Indicator[] Indicators)> weighed = [];

    /// <param name="part">The case.</param>
    /// <param name="solver">Its solutions, at an order and at the one below.</param>
    /// <param name="mesh">Their cells.</param>
    /// <param name="slowestRate">A guess at it.</param>
    /// <param name="floor">As <see cref="MeshEstimate.Floor"/>.</param>
    public CurvedEstimate(CurvedPart part, SubspaceSolver solver, RefinedMesh mesh, double slowestRate, double floor)
    {
        problem = part.Problem;
        var unweighed = new MeshEstimate(solver.Models[1], 1, 1, 0) { IsMeasured = true, IdleFlaws = IdleCracks.Of(problem, solver, mesh) };
        FindingGroup[] groups = FindingGroup.Of(new MeshErrors(problem, solver.Models[0], unweighed).Findings, problem, slowestRate);
        AdjointGoal[] goals = AdjointGoal.Shared(World.IsRoot ? [.. groups.SelectMany(group => group.Goals)] : null, problem);
        Queue<Matrix> products = new(Products(solver, goals, mesh.Count).SplitColumns(Array.ConvertAll(goals, _ => 2)));
        double[] exponents = World.IsRoot ? Indicator.KnownExponents(part, mesh) : [];
        foreach (FindingGroup group in groups)
        {
            weighed.Add((group, IndicatorsOf(mesh, exponents, group.Goals, Array.ConvertAll(group.Goals, _ => products.Dequeue()))));
        }
        Estimate = unweighed with { Factor = Largest(false), SignatureFactor = Largest(true), Floor = floor, FactorOf = FactorOf };
        Update(solver);
    }

    public MeshEstimate Estimate { get; private set; }
    public MeshErrors Errors { get; private set; }

    /// <summary>On rank 0, for each goal of a judged output: the relative error that each cell leaves along each axis.</summary>
    public IEnumerable<ErrorShares> Shares =>
        from own in weighed
        where own.Group.Worst.IsJudged || !weighed.Exists(other => other.Group.Worst.IsJudged)
        let error = Errors.Findings.Where(own.Group.Holds).Select(finding => finding.Relative).DefaultIfEmpty().Max()
        let largest = own.Indicators.Max(indicator => indicator.Total)
        from indicator in own.Indicators
        where largest > 0
        select new ErrorShares(Array.ConvertAll(indicator.Errors, share => share * error / largest), indicator.IsSingular);

    /// <summary>Takes the solver's latest models, with the rates that have been measured.</summary>
    [MemberNotNull(nameof(Errors))]
    public void Update(SubspaceSolver solver)
    {
        Estimate = Estimate with { Companions = solver.Models[1] };
        Errors = new MeshErrors(problem, solver.Models[0], Estimate);
    }

    /// <summary>One for each goal, or one for all the points of a contour.</summary>
    private static Indicator[] IndicatorsOf(RefinedMesh mesh, double[] exponents, AdjointGoal[] goals, Matrix[] products) => goals[0].Weight is null
        ? Array.ConvertAll(products, own => new Indicator(mesh, exponents, own, goals[0].Part))
        : [new Indicator(mesh, exponents, LaplaceInverse.Sum(products, Array.ConvertAll(goals, goal => goal.Weight!.Value)), ComplexPart.Whole)];

    /// <summary>The largest factor of the signatures, or of the rest, for outputs that no adjoint has weighed. Collective.</summary>
    private double Largest(bool ofSignatures)
    {
        IEnumerable<Finding> own = weighed.Select(entry => entry.Group.Worst).Where(finding => finding.IsSignature == ofSignatures);
        return World.Max(own.Select(FactorOf).DefaultIfEmpty(World.IsRoot ? Safety : 0).Max());
    }

    /// <summary>That of the most similar finding that has been weighed.</summary>
    private double FactorOf(Finding finding)
    {
        if (weighed.Count == 0)
        {
            return Safety;
        }
        (FindingGroup group, Indicator[] indicators) = weighed.MinBy(own => own.Group.DistanceTo(finding));

        // Errors of opposite signs, as those of a core's potential and of its charges, may leave no difference at all.
        // The indicator is in the output's own units, and then stands for it.
        double difference = group.Goals[0].Unit * group.Worst.Relative * group.Worst.Scale;
        bool isOwn = difference > 0 && group.Holds(finding) && finding.Hz == group.Worst.Hz;
        return Safety * Math.Max(indicators[0].Factor, isOwn ? indicators[0].Expected / difference : 0);
    }

    /// <summary>Each configuration's owner adds its share. A signature's is the flaw's less the background's.</summary>
    private Matrix Products(SubspaceSolver solver, AdjointGoal[] goals, int cells)
    {
        var products = new Matrix(LayerProducts.RowOf(cells, 0, 0), 2 * goals.Length);
        foreach (int configuration in Enumerable.Range(0, problem.Configurations.Length).Where(own => solver.OwnerOf(own) == World.Rank))
        {
            Davidson own = solver.TaskOf(configuration).Solver;
            foreach (int[] batch in Enumerable.Range(0, goals.Length).Where(goal => goals[goal].Needs(configuration)).Chunk(CurvedCircuit.ColumnsAtOnce / 2))
            {
                Matrix part = LayerProducts.Of(own.Circuit, new AdjointPairs(own, Array.ConvertAll(batch, goal => goals[goal])));
                foreach ((int i, int goal) in batch.Index())
                {
                    products.Slice(.., (2 * goal)..(2 * goal + 2)).Add(part.Slice(.., (2 * i)..(2 * i + 2)), goals[goal].Configuration == configuration ? 1 : -1);
                }
            }
        }
        return World.Sum(products);
    }
}
