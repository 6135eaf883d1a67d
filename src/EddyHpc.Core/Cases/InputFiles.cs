using System.Security.Cryptography;
using EddyHpc.Parallel;

namespace EddyHpc.Cases;

/// <summary>The files beside a case. Rank 0 reads each one and hands it to the others, so reading is collective.</summary>
internal sealed class InputFiles(string directory, Func<string, byte[]?>? builtIn = null)
{
    public const long LargestCase = 16L << 20, LargestTable = 256L << 20, LargestMesh = 2000L << 20;

    private readonly List<string> read = [];
    private byte[] digest = [];

    /// <summary>A hash of a text and of every file read so far.</summary>
    public string Fingerprint(string text) => Convert.ToHexString(SHA256.HashData([.. digest, .. System.Text.Encoding.UTF8.GetBytes(text)]));

    /// <summary>The paths of the files read so far.</summary>
    public IReadOnlyList<string> Paths => read;

    /// <summary>Refuses an output that would replace one of the files read. Collective.</summary>
    public void RequireNotRead(string? output) => World.OnRoot(() =>
    {
        if (!string.IsNullOrEmpty(output) && read.Select(FilePaths.Resolved).Contains(FilePaths.Resolved(output)))
        {
            throw new InputException(output, "the case reads this file, so it cannot also be written. Choose another name.");
        }
    });

    /// <summary>A file's path as messages give it. A case from Windows may divide its folders with backslashes.</summary>
    public string PathOf(string name) =>
        name.Contains('\\') && !File.Exists(Path.Combine(directory, name)) ? Path.Combine(directory, name.Replace('\\', '/')) : Path.Combine(directory, name);

    /// <param name="name">The path relative to the case.</param>
    /// <param name="limit">The most bytes to accept.</param>
    /// <param name="askedAt">The place in the case that names the file, if any.</param>
    public byte[] Read(string name, long limit, string? askedAt = null)
    {
        byte[] bytes = builtIn?.Invoke(name) ?? World.Broadcast(World.OnRoot(() => ReadHere(PathOf(name), limit, askedAt is null ? "" : $"{askedAt}: ")));
        read.Add(PathOf(name));
        digest = [.. digest, .. SHA256.HashData(bytes)];
        return bytes;
    }

    private static byte[] ReadHere(string path, long limit, string prefix)
    {
        InputException Refusal(string reason) => new($"{prefix}cannot read {Wording.Printable(path)}: {reason}");
        try
        {
            using FileStream file = File.OpenRead(path);
            using var content = new MemoryStream(file.CanSeek && file.Length <= limit ? (int)file.Length : 0);
            byte[] buffer = new byte[1 << 16];
            for (int count; (count = file.Read(buffer)) > 0;)
            {
                if (content.Length + count > limit || (file.CanSeek && file.Length > limit))
                {
                    throw Refusal($"it is larger than the limit of {Wording.Bytes(limit)} for such a file. Check that it is the right one.");
                }
                content.Write(buffer, 0, count);
            }
            return content.Length == content.Capacity ? content.GetBuffer() : content.ToArray();
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            string hint = path.Any(char.IsControl) ? " In double quotes a backslash starts an escape; write forward slashes."
                : FilePaths.Nearest(path) is { } near ? $" Did you mean {Wording.Printable(near)}?"
                : "";
            throw Refusal($"there is no such file.{hint} Check the path{(prefix == "" ? "" : ", which is relative to the case file")}.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw Refusal(Directory.Exists(path) ? "it is a folder. Name the file in it." : $"{error.Message} Check the path and its permissions.");
        }
    }
}
