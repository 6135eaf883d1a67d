using System.Runtime.InteropServices;

namespace EddyHpc;

/// <summary>Compares paths as the file system does, and finds the one that a user meant.</summary>
internal static partial class FilePaths
{
    /// <summary>The full path with every link followed, as far as it exists.</summary>
    public static string Resolved(string path)
    {
        nint resolved = realpath(path, 0);
        if (resolved == 0)
        {
            string full = Path.GetFullPath(path);
            return Path.GetDirectoryName(full) is { } parent ? Path.Combine(Resolved(parent), Path.GetFileName(full)) : full;
        }
        string text = Marshal.PtrToStringUTF8(resolved)!;
        Marshal.FreeHGlobal(resolved);
        return text;
    }

    /// <summary>
    /// A file or folder whose path differs only in capitals, accents' encoding or its extension; null if there is none.
    /// </summary>
    public static string? Nearest(string path)
    {
        if (path == "" || Path.Exists(path))
        {
            return path;
        }
        if (Nearest(Path.GetDirectoryName(path) ?? "") is not { } folder || !Directory.Exists(folder == "" ? "." : folder))
        {
            return null;
        }
        static string Plain(string name) => Wording.Composed(name).Trim().ToUpperInvariant();
        string wanted = Plain(Path.GetFileName(path));
        string[] names = [.. Directory.EnumerateFileSystemEntries(folder == "" ? "." : folder, "*",
            new EnumerationOptions()).Select(entry => Path.GetFileName(entry)).Order()];
        string? found = Array.Find(names, name => Plain(name) == wanted)
            ?? Array.Find(names, name => Path.GetFileNameWithoutExtension(Plain(name)) is var stem
            && (stem == wanted || stem == Path.GetFileNameWithoutExtension(wanted)));
        return found is null ? null : Path.Combine(folder, found);
    }

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint realpath(string path, nint resolved);
}
