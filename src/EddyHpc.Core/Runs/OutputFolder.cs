using EddyHpc.Results;
using EddyHpc.Results.Hdf5;

namespace EddyHpc.Runs;

/// <summary>
/// A run's folder, on rank 0. Work in progress goes in its subfolder "unfinished", and replaces an earlier run's files only
/// when it is whole. If no earlier run's complete results are there, results.h5 grows in its final place.
/// </summary>
internal sealed class OutputFolder : IDisposable
{
    private const string FileList = "files";

    private readonly string directory;
    private readonly FileStream guard;
    private readonly string[] earlierFiles = [];
    private readonly DateTime earlierTime;

    public OutputFolder(string directory, string[] inputs)
    {
        this.directory = directory;
        Inputs = inputs.Select(FilePaths.Resolved).ToHashSet();
        FinalResults = Path.Combine(directory, ResultsWriter.FileName);
        SafeFiles.RequireWritable(FinalResults);
        SafeFiles.Guard(Unfinished, () => Directory.CreateDirectory(Unfinished));
        try
        {
            guard = new FileStream(Path.Combine(Unfinished, "lock"), FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException)
        {
            throw new EddyHpcException(
                $"another run is writing to {directory}. Wait for it, or choose another folder with --out. "
                + "If you started one job, its launcher has made separate copies: run doctor the same way.");
        }
        bool keepsEarlier = File.Exists(FinalResults);
        try
        {
            using var earlier = ResultsFile.Open(FinalResults);
            (keepsEarlier, earlierFiles) = (earlier.IsComplete, earlier.Lines(FileList));
            earlierTime = File.GetLastWriteTimeUtc(FinalResults);
            CompleteFingerprint = keepsEarlier ? earlier.File.Attribute("/", "fingerprint") as string : null;
        }
        catch (InputException)
        {
            // Whatever cannot be read stays until there is something whole to put in its place.
        }
        IncompleteResults = keepsEarlier ? Path.Combine(Unfinished, ResultsWriter.FileName) : FinalResults;
    }

    public string FinalResults { get; }

    /// <summary>Where a user finds the results of a run that was stopped.</summary>
    public string IncompleteResults { get; }

    /// <summary>Whether those are the results of a round of refinement, which stay until the final ones are whole.</summary>
    public bool HasRounds { get; set; }

    /// <summary>The file that the analyses write to.</summary>
    public string GrowingResults => HasRounds ? Path.Combine(Unfinished, Checkpoint.Prefix + ResultsWriter.FileName) : IncompleteResults;

    /// <summary>Where a round's results are written, before they replace the last round's.</summary>
    public string RoundDraft => Path.Combine(Unfinished, $"{Checkpoint.Prefix}round.h5");

    /// <summary>The fingerprint of the case whose complete results the folder holds, if any.</summary>
    public string? CompleteFingerprint { get; }

    public string Unfinished => Path.Combine(directory, "unfinished");

    /// <summary>Holds the files that go beside results.h5 until the run is whole.</summary>
    public string Staged => Path.Combine(Unfinished, "staged");

    /// <summary>The names in the subfolder that are a run's own, so that nothing else there is ever deleted.</summary>
    private IEnumerable<string> OwnEntries =>
        new[] { "staged", ResultsWriter.FileName, $"{Checkpoint.Prefix}*" }.SelectMany(pattern => Directory.GetFileSystemEntries(Unfinished, pattern));

    /// <summary>The resolved paths of the files that the run reads. None is replaced or removed.</summary>
    public IReadOnlySet<string> Inputs { get; }

    /// <summary>Whether the complete results can still be read throughout.</summary>
    public bool HoldsSoundResults()
    {
        using var file = Hdf5File.Open(FinalResults);
        return new WriteLedger().Matches(file);
    }

    /// <summary>Refuses a results.h5 that no run wrote. One that may be the wreck of an interrupted run is set aside.</summary>
    public void RequireResultsPlace(bool resumes, RunLog log)
    {
        if (!OwnFiles.IsReplaceable(FinalResults, FileKind.Results) && (OwnEntries.Any() || (resumes && !OwnFiles.IsHdf5(FinalResults))))
        {
            string aside = FreeName($"{FinalResults}.damaged");
            SafeFiles.Guard(aside, () => File.Move(FinalResults, aside));
            log.Notice($"{FinalResults} cannot be read as results, so it is kept as {aside}.");
        }
        OwnFiles.RequireReplaceable(FinalResults, FileKind.Results, "Choose another folder with --out, or move that file.");
    }

    /// <summary>Whether a place in the folder is free, or holds what a run wrote and this one does not read.</summary>
    public bool MayReplace(string name)
    {
        string path = Path.Combine(directory, name);
        if (!Path.Exists(path))
        {
            return !File.Exists(Path.GetDirectoryName(path));
        }
        bool isAsListed = earlierFiles.Contains(name) && File.GetLastWriteTimeUtc(path) <= earlierTime && name.EndsWith(".csv", StringComparison.Ordinal);
        return File.Exists(path) && !Inputs.Contains(FilePaths.Resolved(path))
            && (isAsListed || OwnFiles.IsReplaceable(path, name.EndsWith(".html", StringComparison.Ordinal) ? FileKind.Page : FileKind.Export));
    }

    /// <summary>Removes what an interrupted run left.</summary>
    public void Clear() => SafeFiles.Guard(Unfinished, () =>
    {
        foreach (string entry in OwnEntries)
        {
            if (Directory.Exists(entry))
            {
                Directory.Delete(entry, recursive: true);
            }
            else
            {
                File.Delete(entry);
            }
        }
    });

    public void RequireSpace(double bytes)
    {
        double free = new DriveInfo(Path.GetFullPath(directory)).AvailableFreeSpace + (File.Exists(GrowingResults) ? new FileInfo(GrowingResults).Length : 0);
        if (bytes > free)
        {
            throw new EddyHpcException(
                $"the results need {Wording.Bytes(Math.Max(bytes, 1e3))}, and the disk of {directory} has {Wording.Bytes(free)} free. "
                + "Free some space, choose another folder with --out, or set transient.keep.");
        }
    }

    /// <summary>Puts the staged files and the results in their places, and removes those of an earlier run that they do not replace.</summary>
    public void Commit(Hdf5File results, RunLog log) => SafeFiles.Guard(directory, () =>
    {
        string[] files = Directory.Exists(Staged)
            ? [.. Directory.GetFiles(Staged, "*", SearchOption.AllDirectories).Select(file => Path.GetRelativePath(Staged, file)).Order(StringComparer.Ordinal)]
            : [];
        string[] places = Array.ConvertAll(files, file => PlaceFor(file, log));
        string[] stale = [.. earlierFiles.Except(places).Where(file => !Path.IsPathRooted(file) && !file.Split('/').Contains("..") && MayReplace(file))];
        results.SetAttribute("/", FileList, string.Join('\n', places));
        results.Flush();
        lock (Hdf5File.Gate)
        {
            foreach ((string file, string place) in files.Zip(places))
            {
                Directory.CreateDirectory(Path.GetDirectoryName(Path.Combine(directory, place))!);
                File.Move(Path.Combine(Staged, file), Path.Combine(directory, place), overwrite: true);
            }
            results.SetAttribute("/", "complete", true);
            results.Flush();
            results.Dispose();
            File.Move(GrowingResults, FinalResults, overwrite: true);
            Job.OnInterrupt = null;
        }
        foreach (string file in stale.Select(name => Path.Combine(directory, name)).Where(File.Exists))
        {
            File.Delete(file);
        }
        Clear();
    });

    public void Dispose()
    {
        guard.Dispose();
        if (Directory.Exists(Unfinished) && Directory.GetFileSystemEntries(Unfinished) is [var only] && only == Path.Combine(Unfinished, "lock"))
        {
            Directory.Delete(Unfinished, recursive: true);
        }
    }

    private static string FreeName(string path) => Enumerable.Range(1, int.MaxValue - 1)
        .Select(n => n == 1 ? path : $"{Path.ChangeExtension(path, null)}-{n}{Path.GetExtension(path)}").First(name => !Path.Exists(name));

    /// <summary>A file that has appeared during the run stays, and the run's own goes beside it.</summary>
    private string PlaceFor(string name, RunLog log)
    {
        if (MayReplace(name))
        {
            return name;
        }
        string free = FreeName(Path.Combine(directory, name));
        log.Warn($"{Path.Combine(directory, name)} is no run's file, so it stays, and this run's is {free}.");
        return Path.GetRelativePath(directory, free);
    }
}
