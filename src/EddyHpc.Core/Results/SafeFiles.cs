using System.Globalization;
using System.Text;
using EddyHpc.Results.Hdf5;

namespace EddyHpc.Results;

/// <summary>Writes files so that a failure leaves the earlier file of that name whole, and gives one clear message.</summary>
internal static class SafeFiles
{
    /// <summary>Runs work on a file or folder, and explains a failure of the file system.</summary>
    public static void Guard(string path, Action work)
    {
        try
        {
            work();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            throw new EddyHpcException($"cannot write {path}: {error.Message.TrimEnd('.')}. Check the path, its permissions and the disk's free space.");
        }
    }

    /// <summary>Makes the folder for a file, and proves that it takes one, before any long work.</summary>
    public static void RequireWritable(string path)
    {
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            new FileStream(Draft(path), FileMode.Create, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"cannot write {path}: {error.Message.TrimEnd('.')}. Choose a place that you can write to.");
        }
        if (Directory.Exists(path))
        {
            throw new InputException($"cannot write {path}: it is a folder. Name a file.");
        }
    }

    /// <summary>Has a draft written beside the file, and then renames it.</summary>
    public static void Replace(string path, Action<string> writeDraft) => Guard(path, () =>
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
        try
        {
            writeDraft(Draft(path));
            File.Move(Draft(path), path, overwrite: true);
        }
        finally
        {
            File.Delete(Draft(path));
        }
    });

    public static void WriteText(string path, Action<TextWriter> write) => Replace(path, draft =>
    {
        using var writer = new StreamWriter(draft, append: false, new UTF8Encoding(false), 1 << 16) { NewLine = "\n" };
        write(writer);
    });

    public static void WriteHdf5(string path, Action<Hdf5File> write) => Replace(path, draft =>
    {
        using var file = Hdf5File.Create(draft);
        write(file);
        file.Flush();
    });

    /// <summary>A name from a case as part of a file's name, with its letters in any script. Different names stay different.</summary>
    public static string FileName(string name) =>
        Reduced(name, c => char.IsLetterOrDigit(c) || char.GetUnicodeCategory(c) is UnicodeCategory.NonSpacingMark or UnicodeCategory.SpacingCombiningMark);

    /// <summary>The same in ASCII alone.</summary>
    public static string AsciiName(string name) => Reduced(name, char.IsAsciiLetterOrDigit);

    private static string Reduced(string name, Func<char, bool> keeps)
    {
        const int Longest = 60;
        string plain = string.Concat(name.Take(Longest).Select(c => keeps(c) || c == '_' ? c : '-'));
        return plain == name && name[0] != '-'
            ? name
            : $"{plain.Trim('-')}-{Convert.ToHexStringLower(System.Security.Cryptography.SHA256.HashData(Encoding.UTF8.GetBytes(name)))[..6]}".TrimStart('-');
    }

    private static string Draft(string path) => $"{path}.eddyhpc-draft";
}
