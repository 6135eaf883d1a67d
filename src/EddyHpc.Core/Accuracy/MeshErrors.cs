using EddyHpc.Accuracy.Outputs;
using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Parallel;

namespace EddyHpc.Accuracy;

/// <summary>
/// The error that the mesh leaves in each output of a case. Rank 0 has the datasets and findings, and all ranks the worst error.
/// </summary>
internal sealed class MeshErrors
{
    private readonly List<(Dataset Dataset, double[] Values)> spectra = [];
    private readonly SampledOutputs samples;

    /// <summary>Collective.</summary>
    public MeshErrors(Problem problem, ModalModel[] models, MeshEstimate estimate)
    {
        if (!estimate.KnowsProbes)
        {
            estimate = estimate with { Companions = MeshEstimate.WithoutProbes(problem, estimate.Companions).Models };
            (problem, models) = MeshEstimate.WithoutProbes(problem, models);
        }

        // A transient's spectra are the frequency response at its tones.
        double[] tones = problem.Tones;
        bool areListed = tones.Length > 0 && tones.SequenceEqual(problem.Studies.Hz);
        var comparison = new Comparison(problem, models, estimate) { GivesSpectra = areListed };
        samples = comparison.Own;
        Add(comparison);
        if (tones.Length > 0 && !areListed)
        {
            Problem atTones = problem with { Studies = new Studies(0, tones, null) };
            Add(new Comparison(atTones, models, estimate) { GivesSpectra = true, GivesOnlySpectra = true });
        }

        // A saved model may know the error of none of the chosen outputs. The others are then the best guide.
        WorstFinding = (Findings.Exists(finding => finding.IsJudged) ? Judged : Findings).MaxBy(finding => finding.Relative);
        Worst = World.Max(WorstFinding?.Relative ?? 0);
    }

    /// <summary>
    /// Each with the path of the dataset whose absolute errors it holds. Evenly stepped transients have one row: the largest at any time.
    /// </summary>
    public List<(Dataset Dataset, double[] Errors)> Datasets { get; } = [];

    public List<Finding> Findings { get; } = [];

    /// <summary>The findings that must meet the accuracy.</summary>
    public IEnumerable<Finding> Judged => Findings.Where(finding => finding.IsJudged);

    public Finding? WorstFinding { get; }

    /// <summary>The largest relative error of a judged output.</summary>
    public double Worst { get; }

    /// <summary>The outputs that were judged, as the results have them. An evenly stepped transient has only some of its samples.</summary>
    public IEnumerable<(Dataset Dataset, double[] Values)> Outputs() => samples.AsResults().Concat(spectra);

    private void Add(Comparison comparison)
    {
        foreach (ComparedOutput output in comparison.Outputs())
        {
            (int[] shape, double[] errors, Finding[] findings) = output.Assess();
            Datasets.AddRange(output.Paths.Select(path => (output.Dataset with { Path = path, Shape = shape }, errors)));
            Findings.AddRange(findings);
            foreach (string path in output.Paths.Where(path => path != output.Dataset.Path))
            {
                double[] hz = comparison.Problem.Studies.Hz;
                spectra.Add((new Dataset($"/{output.Site.Name}/transient/hz", [hz.Length], "Hz"), hz));
                spectra.Add((output.Dataset with { Path = path }, output.Values));
            }
        }
    }
}
