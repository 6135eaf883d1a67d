using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Parallel;
using EddyHpc.Results;
using EddyHpc.Results.Hdf5;

namespace EddyHpc.Runs;

/// <summary>Keeps a run's results file and its checkpoint in step, so that it can be killed at any moment. All methods are collective.</summary>
internal sealed class RunRecord : IDisposable
{
    private const double SecondsBetweenCheckpoints = 1, CheckpointShare = 0.1;

    private readonly string fingerprint;
    private readonly RunLog log;
    private readonly OutputFolder? folder;
    private RunState? state;
    private bool mayGoOn;
    private int analysesPassed;
    private double nextSave;

    /// <param name="problem">The case, on any of its meshes.</param>
    /// <param name="inputs">The files that it reads.</param>
    /// <param name="options">Where to write.</param>
    /// <param name="log">Its notes and warnings are kept with the results.</param>
    public RunRecord(Problem problem, IEnumerable<string> inputs, RunOptions options, RunLog log)
    {
        (fingerprint, this.log) = (problem.Fingerprint, log);
        ResultsPath = Path.Combine(options.OutputDirectory, ResultsWriter.FileName);
        folder = World.OnRoot(() => new OutputFolder(options.OutputDirectory, [.. inputs.Append(options.Model).OfType<string>()]));
        Checkpoint = new Checkpoint(folder?.Unfinished, log);
        try
        {
            World.OnRoot(() =>
            {
                OutputPlaces.Require(problem, options, folder!);
                folder!.RequireResultsPlace(options.Resume, log);
            });
            state = options.Resume ? Checkpoint.LoadState() : null;
            if (state is not null && state.Fingerprint != fingerprint)
            {
                throw new InputException(
                    options.OutputDirectory, "the interrupted run here had another case, mesh, table or model. "
                        + "Give the same case, --set values and --model, or start afresh without --resume.");
            }
            mayGoOn = state is not null;
            if (state is not null)
            {
                World.OnRoot(() => FileLocks.RequireFree(folder!.GrowingResults, forWriting: true));
                Array.ForEach(state.Warnings.Split('\n', StringSplitOptions.RemoveEmptyEntries), log.Warn);
                Array.ForEach(state.Notes.Split('\n', StringSplitOptions.RemoveEmptyEntries), log.Notice);
            }
            IsAlreadyComplete = options.Resume && state is null && World.Any(World.OnRoot(() =>
                folder!.CompleteFingerprint == fingerprint && (options.SaveModel is null || File.Exists(options.SaveModel)) && folder.HoldsSoundResults()));
        }
        catch (EddyHpcException)
        {
            Dispose();
            throw;
        }
    }

    public string ResultsPath { get; }
    public Checkpoint Checkpoint { get; }
    public bool IsAlreadyComplete { get; }

    /// <summary>Whether the command that started it has the flag --resume.</summary>
    public bool OffersResume { get; init; } = true;

    /// <summary>On rank 0, once started.</summary>
    public Hdf5File? Results { get; private set; }

    /// <summary>On rank 0: the folder for the files that go beside the results.</summary>
    public string Staged => folder!.Staged;

    public Method? ResumedMethod => state?.Method;

    public TransientProgress? ResumedTransient => state?.Transient;

    /// <summary>Refuses now what a later run would refuse of its folder, so that no long work before it is lost.</summary>
    public static void RequirePlaces(Problem problem, IEnumerable<string> inputs, RunOptions options, RunLog log) =>
        new RunRecord(problem, inputs, options with { Resume = false }, log).Dispose();

    /// <summary>
    /// Opens the results file: the interrupted run's if it is readable and has the same mesh, or else a new one.
    /// A run that refines its mesh starts again once it has the final one.
    /// </summary>
    public void Start(Problem problem, ModelHeader header)
    {
        bool goesOn = World.Any(World.OnRoot(() =>
        {
            folder!.RequireSpace(PlannedFiles.ResultsBytes(problem));
            if (state is null)
            {
                folder.Clear();
            }
            Hdf5File? earlier = mayGoOn && state!.Method == header.Method ? Reopen(folder.GrowingResults, problem) : null;
            lock (Hdf5File.Gate)
            {
                Results?.Dispose();
                Results = earlier ?? Create(folder.GrowingResults, problem, header);
                Job.OnInterrupt = Interrupted;
            }
            Results.SetAttribute("/", "ranks", World.Size);
            return earlier is not null;
        }));
        mayGoOn = false;
        if (goesOn)
        {
            string steps = state!.Transient is { } progress ? $" and {Wording.Count(progress.Sample, "step")} of the next" : "";
            log.Notice($"going on from the interrupted run, which finished {state.Analyses} of its analyses{steps}.");
        }
        Save(goesOn ? state! : new RunState(fingerprint, header.Method, 0, null));
    }

    /// <summary>Runs the next analysis, unless the interrupted run finished it.</summary>
    public void Once(Action analysis)
    {
        if (analysesPassed++ >= state!.Analyses)
        {
            analysis();
            Save(state with { Analyses = analysesPassed, Transient = null });
        }
    }

    public void AfterBlock(Func<TransientProgress> progress)
    {
        if (World.Any(World.IsRoot && log.Seconds > nextSave))
        {
            Save(state! with { Transient = progress() });
        }
    }

    /// <summary>On rank 0 alone: marks the results complete, and puts every file in its place.</summary>
    public void Commit() => folder!.Commit(Results!, log);

    /// <summary>Keeps the warnings and notes so far, for a run that goes on from the work that gave them.</summary>
    public void KeepMessages() => Save(state!);

    /// <summary>On rank 0 alone: puts them into the results.</summary>
    public void WriteMessages()
    {
        Results!.SetAttribute("/", "warnings", string.Join('\n', log.Warnings));
        Results.SetAttribute("/", "notes", string.Join('\n', log.Notes));
    }

    public void Dispose()
    {
        lock (Hdf5File.Gate)
        {
            Job.OnInterrupt = null;
            Results?.Dispose();
        }
        folder?.Dispose();
    }

    private static Hdf5File Create(string path, Problem problem, ModelHeader header)
    {
        var ledger = new WriteLedger();
        SafeFiles.WriteHdf5(path, draft =>
        {
            draft.Ledger = ledger;
            ResultsWriter.WriteHeader(draft, problem, header, World.Size);
        });
        var file = Hdf5File.Open(path, isWritable: true);
        file.Ledger = ledger;
        return file;
    }

    /// <summary>Null unless the file holds all that the checkpoint vouches for.</summary>
    private Hdf5File? Reopen(string path, Problem problem)
    {
        FileLocks.RequireFree(path, forWriting: true);
        var ledger = WriteLedger.Parse(state!.Ledger);
        bool isSound;
        try
        {
            using var earlier = ResultsFile.Open(path);
            if (earlier.File.Attribute<string>("/", "fingerprint") != fingerprint || earlier.Attribute("/", "cells") != problem.Solid.Cells.Length)
            {
                return null;
            }
            isSound = ledger.Matches(earlier.File);
        }
        catch (InputException)
        {
            isSound = false;
        }
        if (!isSound)
        {
            log.Notice($"{path} is missing or damaged, so the analyses start again.");
            return null;
        }
        var file = Hdf5File.Open(path, isWritable: true);
        file.Ledger = ledger;
        return file;
    }

    /// <summary>The results reach the file before the checkpoint that vouches for them.</summary>
    private void Save(RunState next)
    {
        using RunLog.Phase phase = log.Begin("write");
        World.OnRoot(() =>
        {
            WriteMessages();
            Results!.SetAttribute("/", "analyses_done", next.Analyses);
            Results.SetAttribute("/", "samples_done", next.Transient?.Sample ?? 0);
            Results.Flush();
        });
        state = next with { Ledger = $"{Results?.Ledger}", Warnings = string.Join('\n', log.Warnings), Notes = string.Join('\n', log.Notes) };
        Checkpoint.Save(state);
        // The sums of many tones take long to write.
        nextSave = log.Seconds + Math.Max(SecondsBetweenCheckpoints, (log.Seconds - phase.Start) / CheckpointShare);
    }

    private string Interrupted()
    {
        Results!.Dispose();
        return $" {Results.Path} holds what was finished.{(OffersResume ? " Add --resume to the same command to go on." : "")}";
    }
}
