using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Parallel;
using EddyHpc.Results;
using EddyHpc.Results.Hdf5;

namespace EddyHpc.Runs;

/// <summary>Keeps a run's results file and its checkpoint in step, so that it can be killed at any moment. All methods are collective.</summary>
internal sealed class RunRecord : IDisposable
{
    private const double SecondsBetweenCheckpoints = 1;

    private readonly string fingerprint;
    private readonly RunLog log;
    private readonly OutputFolder? folder;
    private RunState? state;
    private bool mayGoOn;
    private int analysesPassed;
    private double lastSaved;

    public RunRecord(string fingerprint, RunOptions options, RunLog log)
    {
        (this.fingerprint, this.log) = (fingerprint, log);
        ResultsPath = Path.Combine(options.OutputDirectory, ResultsWriter.FileName);
        folder = World.OnRoot(() =>
        {
            RequireModelPlace(options);
            return new OutputFolder(options.OutputDirectory);
        });
        Checkpoint = new Checkpoint(folder?.Unfinished, log);
        try
        {
            state = options.Resume ? Checkpoint.LoadState() : null;
            if (state is not null && state.Fingerprint != fingerprint)
            {
                throw new InputException(
                    options.OutputDirectory, "the interrupted run here had another case, mesh, table or model. "
                        + "Give the same case, --set values and --model, or start afresh without --resume.");
            }
            mayGoOn = state is not null;
            IsAlreadyComplete = options.Resume && state is null
                && World.Any(folder?.CompleteFingerprint == fingerprint && (options.SaveModel is null || File.Exists(options.SaveModel)));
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

    /// <summary>On rank 0, once started.</summary>
    public Hdf5File? Results { get; private set; }

    /// <summary>On rank 0: the folder for the files that go beside the results.</summary>
    public string Staged => folder!.Staged;

    public Method? ResumedMethod => state?.Method;

    public TransientProgress? ResumedTransient => state?.Transient;

    /// <summary>
    /// Opens the results file: the interrupted run's if it is readable and has the same mesh, or else a new one.
    /// A run that refines its mesh starts again once it has the final one.
    /// </summary>
    public void Start(Problem problem, ModelHeader header)
    {
        bool goesOn = World.Any(World.OnRoot(() =>
        {
            double rows = (problem.Studies.Transient?.Kept ?? 0) + 2.0 * problem.Studies.Hz.Length;
            folder!.RequireSpace(8 * problem.Configurations.Length * rows * (problem.Probes + 2 * problem.Inputs.Length + 3));
            if (state is null)
            {
                folder.Clear();
            }
            Hdf5File? earlier = mayGoOn && state!.Method == header.Method ? Reopen(folder.GrowingResults, problem) : null;
            lock (Hdf5File.Gate)
            {
                if (earlier is null)
                {
                    Results?.Dispose();
                    SafeFiles.WriteHdf5(folder.GrowingResults, file => ResultsWriter.WriteHeader(file, problem, header, World.Size));
                }
                Results = earlier ?? Hdf5File.Open(folder.GrowingResults, isWritable: true);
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
        if (World.Any(World.IsRoot && log.Seconds - lastSaved > SecondsBetweenCheckpoints))
        {
            Save(state! with { Transient = progress() });
        }
    }

    /// <summary>On rank 0 alone: marks the results complete, and puts every file in its place.</summary>
    public void Commit() => folder!.Commit(Results!);

    public void Dispose()
    {
        lock (Hdf5File.Gate)
        {
            Job.OnInterrupt = null;
            Results?.Dispose();
        }
        folder?.Dispose();
    }

    private static void RequireModelPlace(RunOptions options)
    {
        if (options.SaveModel is { } path)
        {
            SafeFiles.RequireWritable(path);
            if (Path.GetFullPath(path) == Path.GetFullPath(Path.Combine(options.OutputDirectory, ResultsWriter.FileName)))
            {
                throw new InputException("--save-model", $"{path} is where the results go. Give the model another name.");
            }
        }
    }

    private Hdf5File? Reopen(string path, Problem problem)
    {
        try
        {
            using (var earlier = ResultsFile.Open(path))
            {
                if (earlier.File.Attribute<string>("/", "fingerprint") != fingerprint || earlier.Attribute("/", "cells") != problem.Solid.Cells.Length)
                {
                    return null;
                }
            }
            return Hdf5File.Open(path, isWritable: true);
        }
        catch (InputException)
        {
            log.Notice($"{path} is missing or damaged, so the analyses start again.");
            return null;
        }
    }

    /// <summary>The results reach the file before the checkpoint that vouches for them.</summary>
    private void Save(RunState next)
    {
        using RunLog.Phase phase = log.Begin("write");
        World.OnRoot(() =>
        {
            Results!.SetAttribute("/", "analyses_done", next.Analyses);
            Results.SetAttribute("/", "samples_done", next.Transient?.Sample ?? 0);
            Results.Flush();
        });
        Checkpoint.Save(state = next);
        lastSaved = log.Seconds;
    }

    private string Interrupted()
    {
        Results!.Dispose();
        return $" {Results.Path} holds what was finished. Add --resume to the same command to go on.";
    }
}
