using EddyHpc.Accuracy;
using EddyHpc.Cases;
using EddyHpc.Meshes;
using EddyHpc.Results.Hdf5;

namespace EddyHpc.Results;

/// <summary>Puts the mesh's error into the results, and warns if it is large. It runs on rank 0.</summary>
internal static class ErrorReport
{
    public const string Group = "/error";

    private const double Alarming = 0.05;

    // An error of this many times its value says only that the value may be zero. As a percentage it would mean nothing.
    private const double Drowning = 10;

    /// <summary>The summary's last word on the results.</summary>
    public static string Sentence(ResultsFile results)
    {
        const string Meaning = "Each ± is the estimated error, which the mesh leaves.";
        object output = results.File.Attribute("/", "mesh_error_of") ?? "no output";
        return results.Attribute("/", "mesh_error") switch
        {
            >= Drowning => $"{Meaning} On this mesh {output} cannot be told from zero.",
            { } error when results.File.Attribute("/", "judged") is not null =>
                $"{Meaning} The largest among the outputs that mesh.judge names is {Percent.Of(error)}, in {output}.",
            { } error => $"{Meaning} The largest is {Percent.Of(error)}, in {output}.",
            _ when results.Contains("/view/part") => "The error that the mesh leaves in these values is not known.",
            _ => "There is no part, and so no mesh to leave an error.",
        };
    }

    /// <summary>The same as a label and a few words, for the head of a page.</summary>
    public static string[] Fact(ResultsFile results) =>
    [
        "estimated error of the results",
        results.Attribute("/", "mesh_error") switch
        {
            >= Drowning => "some cannot be told from zero on this mesh",
            { } error => $"up to {Percent.Of(error)}, from the mesh",
            _ => "not estimated",
        },
    ];

    public static void Write(Hdf5File file, Problem problem, MeshPlan plan, MeshEstimate? estimate, MeshErrors? errors, bool isFromModel, RunLog log)
    {
        if (isFromModel && estimate is not { KnowsProbes: true })
        {
            log.Notice(estimate is null
                ? "the model was saved without an estimate of its mesh's error, so that is not known. Save it again to have one."
                : "the model knows its mesh's error only at the sensors, sections, regions and forces that it was saved with, so these have none.");
        }
        if (errors is null)
        {
            return;
        }
        WriteErrors(file, problem, errors);
        if (estimate!.Shares is { } shares)
        {
            Scene.WriteError(file, problem, cell => shares.AsSpan(Roughness.Slots * cell, Roughness.Slots).ToArray().Sum());
        }
        if (errors.WorstFinding is not { } worst)
        {
            return;
        }
        if (worst.Relative > (isFromModel ? Math.Min(Alarming, plan.Accuracy ?? Alarming) : Alarming))
        {
            string remedy = isFromModel ? "Solve this case without --model, and with mesh.accuracy = 0.01, to refine it."
                : plan.Accuracy is null ? "Set mesh.accuracy = 0.01 to have it refined."
                : "A smaller mesh.accuracy refines it, if memory allows.";
            log.Warn($"{Complaint(worst, errors.Judged)}{Place(problem, estimate, worst)} {remedy}");
        }
    }

    /// <summary>The errors of the datasets that the file holds, and the largest.</summary>
    public static void WriteErrors(Hdf5File file, Problem problem, MeshErrors errors)
    {
        foreach ((Analyses.Dataset dataset, double[] values) in errors.Datasets.Where(entry => file.Holds(entry.Dataset.Path)))
        {
            file.Write(dataset with { Path = Group + dataset.Path }, values);
        }
        file.SetAttribute("/", "mesh_error", errors.Worst);
        if (problem.Judged.Names.Length > 0 && errors.WorstFinding?.IsJudged == true)
        {
            file.SetAttribute("/", "judged", string.Join('\n', problem.Judged.Names));
        }
        if (errors.WorstFinding is { } worst)
        {
            file.SetAttribute("/", "mesh_error_of", worst.Output);
        }
    }

    private static string Complaint(Finding worst, IEnumerable<Finding> all)
    {
        static string Error(Finding finding) => $"an estimated error of {Percent.Of(finding.Relative)} in {finding.Output}";
        if (worst.Relative < Drowning)
        {
            return $"the mesh leaves {Error(worst)}.";
        }
        Finding? next = all.Where(finding => finding.Relative < Drowning).MaxBy(finding => finding.Relative);
        return $"{worst.Output} cannot be told from zero, being far smaller than its error. "
            + (next is { Relative: > Alarming }
                ? $"The mesh also leaves {Error(next)}."
                : "Unless symmetry makes it zero, the mesh is at fault.");
    }

    private static string Place(Problem problem, MeshEstimate estimate, Finding worst)
    {
        if (estimate.Floor > worst.Relative / 2)
        {
            return " It is too coarse on the curved surfaces, whose flat faces change the part's volume.";
        }
        if (estimate.Shares is not { } shares)
        {
            return "";
        }
        (int cell, int slot) = Math.DivRem(Array.IndexOf(shares, shares.Max()), Roughness.Slots);
        Solid solid = problem.Solid;
        double size = Sizes.OfSlots(solid.Mesh, solid.Cells[cell])[slot], depth = problem.Configurations[0].SkinDepth(cell, worst.Hz);
        return $" It is too coarse most of all near {Vec3.Mean(solid.Corners(cell))} m, where a cell is {size:g2} m across"
            + (!worst.MixesFrequencies && depth > 0 && depth < 3 * size ? $" and the skin depth is {depth:g2} m." : ".");
    }
}
