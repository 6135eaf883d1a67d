using System.Reflection;
using System.Text;
using EddyHpc.Cases.Text;
using EddyHpc.Parallel;
using EddyHpc.Results;

namespace EddyHpc;

/// <summary>The cases that are built into the library.</summary>
public static class Examples
{
    internal const string CaseFile = "case.toml";

    private const string Prefix = "examples/";

    /// <summary>Each example's name, and a line about it.</summary>
    public static IReadOnlyDictionary<string, string> All => new SortedDictionary<string, string>(
        Names.ToDictionary(name => name, name => Encoding.UTF8.GetString(Files(name)[CaseFile]).Split('\n')[0].TrimStart('#', ' ')), StringComparer.Ordinal);

    private static Assembly Library => typeof(Examples).Assembly;

    private static IEnumerable<string> Names =>
        Library.GetManifestResourceNames().Where(resource => resource.StartsWith(Prefix, StringComparison.Ordinal)).Select(resource => resource.Split('/')[1]).Distinct().Order();

    /// <summary>Writes an example's case.toml, its other files and the schema into a folder. Collective.</summary>
    /// <exception cref="InputException">There is none of that name, or the folder holds a different file of the same name.</exception>
    public static void Write(string name, string directory) => Job.OnWorker(() => World.OnRoot(() =>
    {
        Dictionary<string, byte[]> files = Files(name).ToDictionary(file => Path.Combine(directory, file.Key), file => file.Value);
        (string casePath, string schemaPath) = (Path.Combine(directory, CaseFile), Path.Combine(directory, CaseSchema.FileName));
        byte[] bare = files[casePath];
        files[casePath] = [.. Encoding.UTF8.GetBytes(CaseSchema.Pointer + "\n"), .. bare];
        files[schemaPath] = Encoding.UTF8.GetBytes(CaseSchema.Json());
        foreach ((string path, byte[] content) in files)
        {
            SafeFiles.RequireWritable(path);
            // Another release's schema is replaced, and so is its copy of the same case.
            bool IsOurs(byte[] found) => found.SequenceEqual(content) || found.SequenceEqual(bare) || (path == schemaPath && found.AsSpan().IndexOf("A case for EddyHpc"u8) >= 0);
            if (File.Exists(path) && !IsOurs(File.ReadAllBytes(path)))
            {
                throw new InputException(path, "this file exists and differs from the example's. Choose another folder, or remove it.");
            }
        }
        foreach ((string path, byte[] content) in files)
        {
            SafeFiles.Replace(path, draft => File.WriteAllBytes(draft, content));
        }
    }));

    internal static Dictionary<string, byte[]> Files(string name) => Names.Contains(name)
        ? Library.GetManifestResourceNames().Where(resource => resource.StartsWith($"{Prefix}{name}/", StringComparison.Ordinal))
            .ToDictionary(resource => resource.Split('/')[2], Resources.Read)
        : throw new InputException($"there is no example {Wording.Quote(name)}. {Wording.Suggest(name, Names)}");
}
