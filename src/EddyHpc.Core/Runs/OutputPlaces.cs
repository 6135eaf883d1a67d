using EddyHpc.Cases;
using EddyHpc.Results;

namespace EddyHpc.Runs;

/// <summary>
/// Makes sure, before any work, that a run's files replace no input, no file that no run wrote, and not each other. On
/// rank 0.
/// </summary>
internal static class OutputPlaces
{
    private const string Elsewhere = "Choose another folder with --out, or move that file.";

    public static void Require(Problem problem, RunOptions options, OutputFolder folder)
    {
        IReadOnlySet<string> read = folder.Inputs;
        string? model = options.SaveModel is null ? null : FilePaths.Resolved(options.SaveModel);
        string[] beside = [.. PlannedFiles.Beside(problem)];
        foreach (string path in beside.Append(ResultsWriter.FileName).Select(name => Path.Combine(options.OutputDirectory, name)))
        {
            string place = FilePaths.Resolved(path);
            if (read.Contains(place))
            {
                throw new InputException(path, $"the run reads this file, and would write its own there. {Elsewhere}");
            }
            if (model is not null && (place == model || place.StartsWith($"{model}/", StringComparison.Ordinal)))
            {
                throw new InputException("--save-model",
                    $"{options.SaveModel} is where the results go. Give the model another name.");
            }
        }
        if (beside.FirstOrDefault(name => !folder.MayReplace(name)) is { } taken)
        {
            throw new InputException(
                Path.Combine(options.OutputDirectory,
                    taken), $"the run would write this file, but something that no run wrote is in its way. {Elsewhere}");
        }

        string scratch = $"{FilePaths.Resolved(folder.Unfinished)}/";
        if (read.Append(model).FirstOrDefault(path => $"{path}/".StartsWith(scratch, StringComparison.Ordinal)) is { } doomed)
        {
            throw new InputException(doomed,
                $"a run keeps its unfinished work in {folder.Unfinished}, and clears it. Use another place for this file.");
        }
        if (options.SaveModel is { } saved)
        {
            if (read.Contains(model!))
            {
                throw new InputException(saved, "the run reads this file, so it cannot also be written. Choose another name.");
            }
            OwnFiles.RequirePlace(saved, FileKind.Model);
        }
    }
}
