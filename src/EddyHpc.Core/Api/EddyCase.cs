using EddyHpc.Cases;
using EddyHpc.Cases.Text;

namespace EddyHpc;

/// <summary>
/// A case, as docs/case-file.md describes it, with any overrides. It is immutable, and is read and checked when it is used.
/// </summary>
public sealed class EddyCase
{
    private readonly string name, directory;
    private readonly string? text;
    private readonly Func<string, byte[]?>? builtIn;
    private readonly (string Key, string Value)[] overrides;

    private EddyCase(string name, string directory, string? text, Func<string, byte[]?>? builtIn, (string, string)[] overrides) =>
        (this.name, this.directory, this.text, this.builtIn, this.overrides) = (name, directory, text, builtIn, overrides);

    /// <summary>The JSON Schema of a case file.</summary>
    public static string Schema => CaseSchema.Json();

    /// <summary>The case in a TOML file. Only rank 0 needs to see it, and the files that it names.</summary>
    public static EddyCase Load(string path) => new(Path.GetFileName(path), Path.GetDirectoryName(path) ?? "", null, null, []);

    /// <summary>The case in a TOML text.</summary>
    /// <param name="toml">The text.</param>
    /// <param name="directory">The folder that its paths are relative to.</param>
    public static EddyCase Parse(string toml, string directory = "") => new(Examples.CaseFile, directory, toml, null, []);

    /// <summary>One of the built-in examples.</summary>
    /// <exception cref="InputException">There is none of that name.</exception>
    public static EddyCase Example(string name) => new(Examples.CaseFile, name, null, Examples.Files(name).GetValueOrDefault, []);

    /// <summary>A copy with one key changed, as the command line's --set does.</summary>
    /// <param name="key">A dotted path, such as solver.method or port.feed.current.</param>
    /// <param name="value">A TOML value, a bare word for a string, or nothing to remove the key.</param>
    public EddyCase With(string key, string value) => new(name, directory, text, builtIn, [.. overrides, (key, value)]);

    internal EddyCase WithParameters(IEnumerable<string> names, double[] values) =>
        names.Zip(values).Aggregate(this, (changed, parameter) => changed.With($"parameters.{parameter.First}", $"{parameter.Second:e16}"));

    /// <summary>Reads everything but the mesh. Collective.</summary>
    internal CaseReader Open(RunLog log, bool usesModel = false)
    {
        var files = new InputFiles(directory, builtIn);
        bool isGuess = false;
        string toml = text?.ReplaceLineEndings("\n") ?? TextDecoder.Decode(files.Read(name, InputFiles.LargestCase), out isGuess);
        if (isGuess && Array.FindIndex(toml.Split('\n'), line => line.Split('#')[0].Any(c => !char.IsAscii(c))) is >= 0 and int doubtful)
        {
            throw new InputException($"{files.PathOf(name)}:{doubtful + 1}", "the file is not UTF-8, so the letters on this line are ambiguous. Save it as UTF-8.");
        }
        TomlValue document = TomlDocument.Parse(toml, files.PathOf(name));
        Array.ForEach(overrides, change => TomlDocument.Override(document, change.Key, change.Value));
        return new CaseReader(document, files, log, usesModel);
    }
}
