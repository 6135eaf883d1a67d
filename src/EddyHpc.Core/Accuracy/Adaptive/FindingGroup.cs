using System.Numerics;
using EddyHpc.Cases;

namespace EddyHpc.Accuracy.Adaptive;

/// <summary>Findings that one set of adjoints serves, as it does a coil's resistance and its loss at neighbouring frequencies.</summary>
internal sealed class FindingGroup(Finding worst, AdjointGoal[] goals)
{
    // At most so many groups get adjoints, of the findings with at least a share of the worst error.
    private const int MostGroups = 6, MostFindings = 200;
    private const double LeastShare = 0.1;

    private const double FrequencyRatio = 2.5;

    private readonly HashSet<FindingKey> members = [worst.Key];

    public Finding Worst => worst;

    public AdjointGoal[] Goals => goals;

    /// <summary>The groups of the worst findings that are judged, with one of signatures and one of the rest if there are both.</summary>
    public static FindingGroup[] Of(List<Finding> findings, Problem problem, double slowestRate)
    {
        Finding[] ordered = [.. findings.OrderByDescending(finding => (finding.IsJudged, finding.Relative))];
        FindingGroup New(Finding finding) => new(finding, [.. AdjointGoal.Of(finding, problem, slowestRate)]);
        List<FindingGroup> groups = [.. ordered.DistinctBy(finding => finding.IsSignature).Select(New)];
        foreach (Finding finding in ordered.Take(MostFindings).Where(own => own.IsJudged && own.Relative > LeastShare * ordered[0].Relative))
        {
            FindingGroup own = New(finding);
            if (groups.Find(own.IsServedBy) is { } known)
            {
                known.members.Add(finding.Key);
            }
            else if (groups.Count < MostGroups)
            {
                groups.Add(own);
            }
        }
        return [.. groups];
    }

    public bool Holds(Finding finding) => members.Contains(finding.Key);

    /// <summary>How unlike its own a finding is, as a key to sort by.</summary>
    public (bool, bool, bool, double, bool, bool) DistanceTo(Finding finding) => (
        !Holds(finding),
        worst.IsSignature != finding.IsSignature,
        worst.Configuration != finding.Configuration,
        StepsTo(finding),
        worst.Key.Dataset != finding.Key.Dataset,
        worst.Part != finding.Part);

    private static bool HaveOneSupport(Complex[] one, Complex[] other) => one.Zip(other).All(pair => pair.First == 0 == (pair.Second == 0));

    private double StepsTo(Finding finding) => Math.Floor(Math.Abs(Math.Log((worst.Hz + 1e-30) / (finding.Hz + 1e-30), FrequencyRatio)));

    private bool IsServedBy(FindingGroup other)
    {
        (AdjointGoal own, AdjointGoal theirs) = (goals[0], other.Goals[0]);
        bool isSameOutput = (worst.Key.Dataset, worst.Key.Signal, worst.Part) == (other.Worst.Key.Dataset, other.Worst.Key.Signal, other.Worst.Part);
        bool isSameGoal = (own.Configuration, own.IsSignature, own.Part, own.Kind, own.Index, own.Weight is null)
            == (theirs.Configuration, theirs.IsSignature, theirs.Part, theirs.Kind, theirs.Index, theirs.Weight is null)
            && HaveOneSupport(own.Drivers, theirs.Drivers) && HaveOneSupport(own.Receivers, theirs.Receivers);
        return (isSameGoal || (isSameOutput && own.Kind != AdjointKind.Mode)) && other.StepsTo(worst) == 0;
    }
}
