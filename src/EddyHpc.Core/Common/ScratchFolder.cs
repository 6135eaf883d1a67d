using System.Collections.Concurrent;

namespace EddyHpc;

/// <summary>A folder in TMPDIR, which is removed when disposed or when a signal ends the job.</summary>
internal sealed class ScratchFolder : IDisposable
{
    private static readonly ConcurrentDictionary<ScratchFolder, bool> Open = new();

    /// <param name="purpose">A word for its name.</param>
    public ScratchFolder(string purpose)
    {
        try
        {
            Path = Directory.CreateTempSubdirectory($"eddyhpc-{purpose}-").FullName;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new EddyHpcException($"cannot make a folder in {System.IO.Path.GetTempPath()}: {error.Message} Set TMPDIR to a place that can be written.");
        }
        Open[this] = true;
    }

    public string Path { get; }

    public static void RemoveAll()
    {
        foreach (ScratchFolder folder in Open.Keys)
        {
            folder.Dispose();
        }
    }

    public void Dispose()
    {
        try
        {
            if (Open.TryRemove(this, out _))
            {
                Directory.Delete(Path, recursive: true);
            }
        }
        catch (IOException)
        {
            // Another thread or program may still be writing there. That is no reason to fail a run.
        }
    }
}
