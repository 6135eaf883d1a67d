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
                World.OnRoot(() => FileLocks.RequireFree(folder!.IncompleteResults, forWriting: true));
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

    /// <summary>Whether the run refines its mesh, and so has an answer from each round before its analyses start.</summary>
    public bool HasRounds
    {
        get;
        init
        {
            field = value;
            folder?.HasRounds = value;
        }
    }

    /// <summary>The round whose results the interrupted run left; 0 if there is none.</summary>
    public int KeptRound { get; private set; }

    /// <summary>On rank 0, once started.</summary>
    public Hdf5File? Results { get; private set; }

    /// <summary>On rank 0: the folder for the files that go beside the results.</summary>
    public string Staged => folder!.Staged;

    public Method? ResumedMethod => state?.Method;

    public TransientProgress? ResumedTransient => state?.Transient;

    /// <summary>Keeps the models before the first state of a transient is kept.</summary>
    public Action? BeforeFirstProgress { private get; set; }

    /// <summary>Refuses now what a later run would refuse of its folder, so that no long work before it is lost.</summary>
    public static void RequirePlaces(Problem problem, IEnumerable<string> inputs, RunOptions options, RunLog log) =>
        new RunRecord(problem, inputs, options with { Resume = false }, log).Dispose();

    /// <summary>Starts a run that refines its mesh. An interrupted run's last round stays, and otherwise the results are empty.</summary>
    public void StartRounds(Problem outline, ModelHeader header)
    {
        World.OnRoot(() =>
        {
            folder!.RequireSpace(PlannedFiles.ResultsBytes(outline));
            if (state is null)
            {
                folder.Clear();
            }
        });
        KeptRound = state is null ? 0 : (int)World.Max(World.OnRoot(ReadKeptRound));
        if (KeptRound == 0)
        {
            KeepRound(0, outline, header, _ => { });
        }
        World.OnRoot(() => Job.OnInterrupt = Interrupted);
        if (state is null)
        {
            Checkpoint.Save(state = new RunState(fingerprint, header.Method, 0, null));
        }
    }

    /// <summary>Replaces the incomplete results with a round's, all at once.</summary>
    /// <param name="number">The round.</param>
    /// <param name="problem">The case on its mesh.</param>
    /// <param name="header">How it was solved.</param>
    /// <param name="write">Writes its outputs. It is called on all ranks, and rank 0 is given the file.</param>
    public void KeepRound(int number, Problem problem, ModelHeader header, Action<Hdf5File?> write)
    {
        using (Hdf5File? draft = World.OnRoot(() => Hdf5File.Create(folder!.RoundDraft)))
        {
            write(draft);
            World.OnRoot(() =>
            {
                ResultsWriter.WriteHeader(draft!, problem, header, World.Size);
                draft!.SetAttribute("/", "round", number);
                draft.SetAttribute("/", "analyses_done", 0);
                draft.SetAttribute("/", "samples_done", 0);
                WriteMessages(draft);
                draft.Flush();
            });
        }
        World.OnRoot(() => SafeFiles.Guard(folder!.IncompleteResults, () => File.Move(folder.RoundDraft, folder.IncompleteResults, overwrite: true)));
    }

    /// <summary>Opens the file for the analyses: the interrupted run's if it is readable and has the same mesh, or else a new one.</summary>
    /// <param name="problem">The case on its final mesh.</param>
    /// <param name="header">How it was solved.</param>
    /// <param name="hasSameModels">Whether models of high order are those that the interrupted run had, as a transient's state needs.</param>
    public void Start(Problem problem, ModelHeader header, bool hasSameModels = false)
    {
        bool goesOn = World.Any(World.OnRoot(() =>
        {
            folder!.RequireSpace(PlannedFiles.ResultsBytes(problem));
            if (state is null)
            {
                folder.Clear();
            }
            // A run that was stopped in its rounds has no such file yet.
            bool wasInRounds = HasRounds && state is { Analyses: 0, Transient: null };
            bool lostModels = header is { Order: > 1, Method: not Method.Direct } && !hasSameModels && state?.Transient is not null;
            Hdf5File? earlier = mayGoOn && !wasInRounds && !lostModels && state!.Method == header.Method ? Reopen(folder.GrowingResults, problem) : null;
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
            BeforeFirstProgress?.Invoke();
            BeforeFirstProgress = null;
            Save(state! with { Transient = progress() });
        }
    }

    /// <summary>On rank 0 alone: marks the results complete, and puts every file in its place.</summary>
    public void Commit() => folder!.Commit(Results!, log);

    /// <summary>Keeps the warnings and notes so far, for a run that goes on from the work that gave them.</summary>
    public void KeepMessages() => Save(state!);

    /// <summary>On rank 0 alone: puts them into the results.</summary>
    public void WriteMessages() => WriteMessages(Results!);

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

    private void WriteMessages(Hdf5File file)
    {
        file.SetAttribute("/", "warnings", string.Join('\n', log.Warnings));
        file.SetAttribute("/", "notes", string.Join('\n', log.Notes));
    }

    private double ReadKeptRound()
    {
        try
        {
            using var earlier = ResultsFile.Open(folder!.IncompleteResults);
            return earlier.File.Attribute("/", "fingerprint") as string == fingerprint ? earlier.Attribute("/", "round") ?? 0 : 0;
        }
        catch (InputException)
        {
            // The next round replaces what cannot be read.
            return 0;
        }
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
            if (earlier.File.Attribute<string>("/", "fingerprint") != fingerprint || earlier.Attribute("/", "cells") != (problem.SolvedCells ?? problem.Solid.Cells.Length))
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
        Results?.Dispose();
        return $" {folder!.IncompleteResults} holds what was finished.{(OffersResume ? " Add --resume to the same command to go on." : "")}";
    }
}
