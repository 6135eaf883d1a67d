using System.Diagnostics.CodeAnalysis;
using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Elements;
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

    // The findings that get adjoints: at most so many, of which no two alike have frequencies nearer than a ratio.
    private const int MostFindings = 6;
    private const double FrequencyRatio = 2.5;

    private readonly Problem problem;
    private readonly List<(Finding Finding, Indicator[] Indicators)> weighed = [];

    /// <param name="problem">The case on its outline.</param>
    /// <param name="solver">Its solutions, at an order and at the one below.</param>
    /// <param name="mesh">Their cells.</param>
    /// <param name="slowestRate">A guess at it.</param>
    /// <param name="floor">As <see cref="MeshEstimate.Floor"/>.</param>
    public CurvedEstimate(Problem problem, SubspaceSolver solver, RefinedMesh mesh, double slowestRate, double floor)
    {
        this.problem = problem;
        var unweighed = new MeshEstimate(solver.Models[1], 1, 1, 0) { IsMeasured = true };
        Finding[] chosen = Choose(new MeshErrors(problem, solver.Models[0], unweighed).Findings);
        AdjointGoal[][] goals = Array.ConvertAll(chosen, finding => AdjointGoal.Of(finding, problem).ToArray());
        AdjointGoal[] all = AdjointGoal.Shared(World.IsRoot ? [.. goals.SelectMany(own => own)] : null, problem);
        Matrix products = Products(solver, all, mesh.Count, slowestRate);
        int column = 0;
        foreach ((Finding finding, AdjointGoal[] own) in chosen.Zip(goals))
        {
            Matrix[] parts = Array.ConvertAll(own, _ => products.Slice(.., column..(column += 2)));
            weighed.Add((finding, own[0].Weight is null
                ? [.. parts.Select(part => new Indicator(mesh, part, own[0].Part))]
                : [new Indicator(mesh, LaplaceInverse.Sum(parts, Array.ConvertAll(own, goal => goal.Weight!.Value)), ComplexPart.Whole)]));
        }
        double Largest(bool isSignature) => World.Max(weighed.Where(own => own.Finding.IsSignature == isSignature).Select(own => FactorOf(own.Finding)).DefaultIfEmpty(World.IsRoot ? Safety : 0).Max());
        Estimate = unweighed with { Factor = Largest(false), SignatureFactor = Largest(true), Floor = floor, FactorOf = FactorOf };
        Update(solver);
        if (Environment.GetEnvironmentVariable("DBG") is not null)
        {
            foreach ((Finding f, Indicator[] own) in weighed)
            {
                Console.WriteLine($"      {f.Output} {f.Part}: diff {f.Relative:g3} value {f.Value:g8} d {f.Difference:g3} signed {own[0].Signed:g3} top {own[0].Top:g3} factor {own[0].Factor:g3} {own[0].Debug}");
            }
        }
    }

    public MeshEstimate Estimate { get; private set; }
    public MeshErrors Errors { get; private set; }

    /// <summary>On rank 0, for each goal of a judged output: the relative error that each cell leaves along each axis.</summary>
    public IEnumerable<ErrorShares> Shares =>
        from own in weighed
        where own.Finding.IsJudged || !weighed.Exists(other => other.Finding.IsJudged)
        let error = Errors.Findings.Where(finding => AreAlike(finding, own.Finding) && finding.IsJudged == own.Finding.IsJudged).Select(finding => finding.Relative).DefaultIfEmpty().Max()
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

    private static double Distance(double hz, double other) => Math.Abs(Math.Log((hz + 1e-30) / (other + 1e-30)));

    private static bool AreAlike(Finding one, Finding other) =>
        one.Key.Dataset == other.Key.Dataset && one.Key.Signal == other.Key.Signal && one.Part == other.Part
        && Distance(one.Hz, other.Hz) < Math.Log(FrequencyRatio);

    /// <summary>The worst that are judged, with one of the signatures and one of the rest if there are both.</summary>
    private static Finding[] Choose(List<Finding> findings)
    {
        const double Negligible = 0.1;
        Finding[] ordered = [.. findings.OrderByDescending(finding => (finding.IsJudged, finding.Relative))];
        List<Finding> chosen = [.. ordered.DistinctBy(finding => finding.IsSignature)];
        foreach (Finding finding in ordered.Where(finding => finding.IsJudged && finding.Relative > Negligible * ordered[0].Relative))
        {
            if (chosen.Count < MostFindings && !chosen.Exists(other => AreAlike(finding, other)))
            {
                chosen.Add(finding);
            }
        }
        return [.. chosen];
    }

    /// <summary>That of the most similar finding that has been weighed.</summary>
    private double FactorOf(Finding finding) => weighed.Count == 0 ? Safety : Safety * weighed.MinBy(own => (
        own.Finding.IsSignature != finding.IsSignature,
        own.Finding.Configuration != finding.Configuration,
        Math.Floor(Distance(own.Finding.Hz, finding.Hz) / Math.Log(FrequencyRatio)),
        own.Finding.Key.Dataset != finding.Key.Dataset,
        own.Finding.Part != finding.Part)).Indicators[0].Factor;

    /// <summary>Each configuration's owner adds its share. A signature's is the flaw's less the background's.</summary>
    private Matrix Products(SubspaceSolver solver, AdjointGoal[] goals, int cells, double slowestRate)
    {
        var products = new Matrix(LayerProducts.RowOf(cells, 0, 0), 2 * goals.Length);
        foreach (int configuration in Enumerable.Range(0, problem.Configurations.Length).Where(own => solver.OwnerOf(own) == World.Rank))
        {
            Davidson own = solver.TaskOf(configuration).Solver;
            foreach (int[] batch in Enumerable.Range(0, goals.Length).Where(goal => goals[goal].Needs(configuration)).Chunk(CurvedCircuit.ColumnsAtOnce / 2))
            {
                Matrix part = LayerProducts.Of(own.Circuit, new AdjointPairs(own, Array.ConvertAll(batch, goal => goals[goal]), slowestRate));
                foreach ((int i, int goal) in batch.Index())
                {
                    products.Slice(.., (2 * goal)..(2 * goal + 2)).Add(part.Slice(.., (2 * i)..(2 * i + 2)), goals[goal].Configuration == configuration ? 1 : -1);
                }
            }
        }
        return World.Sum(products);
    }
}
