using System.Text;
using System.Text.RegularExpressions;
using EddyHpc.Results.Hdf5;

namespace EddyHpc.Results;

internal enum FileKind
{
    Results,
    Model,
    Page,
    Mesh,

    /// <summary>A table, a circuit or a ParaView file.</summary>
    Export,
}

/// <summary>Knows the files that this program has written by their content, so that it replaces no others.</summary>
internal static partial class OwnFiles
{
    private const int HeadBytes = 1 << 16;

    /// <summary>Refuses a name that a user has given, if it cannot be written or holds something else.</summary>
    public static void RequirePlace(string path, FileKind kind)
    {
        SafeFiles.RequireWritable(path);
        RequireReplaceable(path, kind, "Choose another name, or remove that file.");
    }

    public static void RequireReplaceable(string path, FileKind kind, string remedy)
    {
        if (!IsReplaceable(path, kind))
        {
            string what = kind switch
            {
                FileKind.Model => "is no saved model",
                FileKind.Results => "holds no run's results",
                _ => "EddyHpc did not write it",
            };
            throw new InputException(path, $"this file exists and {what}, so it will not be replaced. {remedy}");
        }
    }

    /// <summary>Whether there is no file, or an empty one, or one of ours of that kind.</summary>
    public static bool IsReplaceable(string path, FileKind kind)
    {
        if (!File.Exists(path))
        {
            return true;
        }
        return Head(path) is { } head && (head == "" || kind switch
        {
            FileKind.Page => head.Contains(" EddyHpc</title>", StringComparison.Ordinal),
            FileKind.Mesh => MeshHead().IsMatch(head),
            FileKind.Export => ExportHead().IsMatch(head),
            _ => IsHdf5(path) && HoldsOrIsDamaged(path, kind),
        });
    }

    public static bool IsHdf5(string path) => Head(path)?.StartsWith("\u0089HDF", StringComparison.Ordinal) == true;

    /// <summary>The first bytes, one to a character; null if they cannot be read.</summary>
    private static string? Head(string path)
    {
        try
        {
            // A device or a pipe has no length either, and must not be opened or replaced.
            if (new FileInfo(path).Length == 0)
            {
                return FilePaths.Resolved(path).Split('/') is ["", "dev", not "shm", ..] ? null : "";
            }
            FileLocks.RequireFree(path, forWriting: false);
            using FileStream file = File.OpenRead(path);
            byte[] bytes = new byte[HeadBytes];
            return Encoding.Latin1.GetString(bytes, 0, file.ReadAtLeast(bytes, HeadBytes, throwOnEndOfStream: false));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    /// <summary>The remedy for a damaged file is to make it again, so that must be allowed.</summary>
    private static bool HoldsOrIsDamaged(string path, FileKind kind)
    {
        try
        {
            using var file = Hdf5File.Open(path);
            string[] attributes = file.AttributeNames("/");
            return kind == FileKind.Model
                ? attributes.Contains("format") && attributes.Contains("inputs")
                : attributes.Contains("fingerprint") && attributes.Contains("complete");
        }
        catch (InputException)
        {
            return true;
        }
    }

    [GeneratedRegex(@"\A\$MeshFormat\n4\.1 0 8\n[\s\S]*\n\$Entities\n0 0 [\s\S]*\n\$Nodes\n1 (\d+) 1 \1\n3 1 0 \1\n")]
    private static partial Regex MeshHead();

    [GeneratedRegex("""
        \A([*!]\ EddyHpc,
          |time\ \(s\),[^\n]*,loss\ \(W\)
          |(configuration|flaw),[^\n]*\([\w\ ]+\)\n
          |<\?xml[^\n]*\n<VTKFile\ type="UnstructuredGrid"[\s\S]{0,1000}Scalars="loss_density"
          |<\?xml[^\n]*\n<VTKFile\ type="Collection"\ version="1.0">\n<Collection>\n<DataSet\ timestep="[^"]*"\ file="[^"]*_(frequency|time|mode)_\d+\.vtu")
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex ExportHead();
}
