using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Parallel;

namespace EddyHpc.Accuracy;

/// <summary>An output's error, relative to what its user reads it against.</summary>
/// <param name="Output">Words for it.</param>
/// <param name="Kind">The goals that would lessen it.</param>
/// <param name="Hz">The frequency that it belongs to, or stands for; NaN if it mixes all.</param>
/// <param name="Relative">The error.</param>
internal sealed record Finding(string Output, GoalKind Kind, double Hz, double Relative);

/// <summary>The error that the mesh leaves in each output of a case. Rank 0 has the datasets and findings, and all ranks the worst error.</summary>
internal sealed class MeshErrors
{
    /// <summary>Collective.</summary>
    public MeshErrors(Problem problem, ModalModel[] models, MeshEstimate estimate)
    {
        ModalModel[] companions = estimate.Companions;
        if (!estimate.KnowsProbes)
        {
            companions = MeshEstimate.WithoutProbes(problem, companions).Models;
            (problem, models) = MeshEstimate.WithoutProbes(problem, models);
        }
        Compare(problem, models, companions, estimate, dataset => dataset);

        // A transient's spectra are the frequency response at its tones.
        double[] tones = problem.Studies.Transient is { Times: null } && problem.Sensors.Length > 0 && problem.Network is null
            ? [.. problem.Inputs.Where(input => input.Amplitude != 0).Select(input => input.Waveform).FirstOrDefault(waveform => waveform.IsMultisine)?.Terms.Select(term => term.Hz) ?? []]
            : [];
        if (tones.Length > 0 && tones.SequenceEqual(problem.Studies.Hz))
        {
            Datasets.AddRange([.. Datasets.Where(entry => AsSpectrum(entry.Dataset) is not null).Select(entry => (AsSpectrum(entry.Dataset)!, entry.Errors))]);
        }
        else if (tones.Length > 0)
        {
            Compare(problem with { Studies = new Studies(0, tones, null) }, models, companions, estimate, AsSpectrum);
        }
        Worst = World.Max(Findings.Select(finding => finding.Relative).DefaultIfEmpty().Max());
    }

    /// <summary>Each with the path of the dataset whose absolute errors it holds. Evenly stepped transients have one row: the largest at any time.</summary>
    public List<(Dataset Dataset, double[] Errors)> Datasets { get; } = [];

    public List<Finding> Findings { get; } = [];

    public double Worst { get; }

    private static Dataset? AsSpectrum(Dataset dataset) => dataset.Path.Split('/') is [_, var configuration, "frequency", "B" or "signature", var name] parts
        ? dataset with { Path = $"/{configuration}/transient/{(parts[3] == "B" ? "spectrum" : "signature")}/{name}" }
        : null;

    private void Compare(Problem problem, ModalModel[] models, ModalModel[] companions, MeshEstimate estimate, Func<Dataset, Dataset?> place)
    {
        bool IsComputed(Dataset dataset) => dataset.Path.Split('/')[3] is not ("hz" or "virial") and var name && (name != "drive" || problem.Network is not null);
        (SampledOutputs own, SampledOutputs other) = (new(problem, models), new(problem, companions));
        foreach (Dataset dataset in own.All.Where(IsComputed))
        {
            if (place(dataset) is { } placed)
            {
                var comparison = new OutputComparison(problem, models[0], estimate, own, other, dataset);
                Datasets.Add((placed with { Shape = comparison.Shape }, comparison.Errors));
                Findings.AddRange(comparison.Findings);
            }
        }
    }
}
