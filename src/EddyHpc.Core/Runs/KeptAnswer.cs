using EddyHpc.Accuracy;
using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Parallel;
using EddyHpc.Results;
using EddyHpc.Results.Hdf5;
using EddyHpc.Solvers.Subspace;

namespace EddyHpc.Runs;

/// <summary>
/// An answer of high order among the checkpoints, as a saved model. Solving again would give other modes, to which a transient's
/// state means nothing. Collective.
/// </summary>
internal sealed class KeptAnswer(CaseReader reader, RunRecord record, RunLog log)
{
    // An answer that took less than this is solved again, unless a transient's state is kept.
    private const double BearableSeconds = 10;

    private readonly string path = record.Checkpoint.PathOf("answer.h5"), sharesPath = record.Checkpoint.PathOf("shares.h5");

    /// <summary>Keeps an answer now, or else when it is first needed.</summary>
    public void Offer(Answer answer)
    {
        if (answer.Fields is not CurvedFields || answer.Models is null || answer.IsFromModel)
        {
            return;
        }
        if (World.Any(World.IsRoot && log.Seconds > BearableSeconds))
        {
            Keep(answer);
        }
        else
        {
            record.BeforeFirstProgress = () => Keep(answer);
        }
    }

    /// <summary>The interrupted run's answer, with its record started; null if there is none.</summary>
    public Answer? Load(bool savesModel)
    {
        if (record.ResumedMethod is null || !World.Any(World.IsRoot && File.Exists(path)))
        {
            return null;
        }
        World.OnRoot(() => FileLocks.RequireFree(path, forWriting: false));
        Answer answer;
        try
        {
            answer = Read(keepsShapes: savesModel);
        }
        catch (InputException)
        {
            log.Notice($"{path} is damaged, so that work is done again.");
            return null;
        }
        // The interrupted run may not have been asked for a model.
        if (savesModel && !answer.Models!.All(ReusableModels.KnowsRange))
        {
            return null;
        }
        record.Start(answer.Problem, answer.Header, hasSameModels: true);
        return answer;
    }

    private Answer Read(bool keepsShapes)
    {
        using RunLog.Phase phase = log.Begin("prepare");
        using var saved = new ModelReuse(path, log) { ChecksRange = false };
        Problem outline = reader.Bind(saved.MeshFor(reader), isChecked: true);
        Answer answer = saved.For(outline, log, keepsShapes);
        double[]? shares = World.OnRoot(() =>
        {
            using var file = Hdf5File.Open(sharesPath);
            return file.Holds("/shares") ? file.Read("/shares") : null;
        });
        return answer.Estimate is not { } estimate ? answer : answer with
        {
            Estimate = estimate with { Shares = shares },
            Errors = new MeshErrors(outline, answer.Models!, estimate),
        };
    }

    private void Keep(Answer answer)
    {
        using RunLog.Phase phase = log.Begin("write");
        World.OnRoot(() => SafeFiles.WriteHdf5(sharesPath, file =>
        {
            if (answer.Estimate?.Shares is { } shares)
            {
                file.Write("/shares", shares, "1");
            }
        }));
        ModelFile.Save(path, answer.ForSaving(reader.ShapeFingerprint()));
    }
}
