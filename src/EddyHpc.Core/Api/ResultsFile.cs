using System.Numerics;
using System.Runtime.InteropServices;
using EddyHpc.Results;
using EddyHpc.Results.Hdf5;

namespace EddyHpc;

/// <summary>Reads a results.h5. It needs no MPI, and one process opens it. docs/results.md lists the paths.</summary>
public sealed class ResultsFile : IDisposable
{
    internal ResultsFile(Hdf5File file) => File = file;

    /// <summary>False if the run was interrupted, so that datasets may be missing or end in zeros.</summary>
    public bool IsComplete => File.Attribute<bool>("/", "complete");

    /// <summary>The method that solved the case: direct, modal or krylov.</summary>
    public string Method => File.Attribute<string>("/", "method");

    /// <summary>The number of loop currents in the background.</summary>
    public int Unknowns => (int)File.Attribute<double>("/", "unknowns");

    /// <summary>"background", and then each flaw's name.</summary>
    public IReadOnlyList<string> Configurations => Lines("configurations");

    /// <summary>The warnings that the run gave.</summary>
    public IReadOnlyList<string> Warnings => Lines("warnings");

    internal Hdf5File File { get; }

    /// <summary>Opens a results file, or the one in a run's folder.</summary>
    /// <exception cref="InputException">It is missing, is no results file, or comes from a newer release.</exception>
    public static ResultsFile Open(string path)
    {
        var file = Hdf5File.Open(Directory.Exists(path) ? Path.Combine(path, ResultsWriter.FileName) : path);
        try
        {
            ResultsWriter.RequireVersion(file, ResultsWriter.FormatVersion);
            _ = file.Attribute<bool>("/", "complete");
            return new ResultsFile(file);
        }
        catch (InputException)
        {
            file.Dispose();
            throw;
        }
    }

    /// <summary>Whether the file has a dataset or group.</summary>
    public bool Contains(string path) => File.Holds(path);

    /// <summary>The size of a dataset along each axis.</summary>
    public int[] Shape(string path) => File.Describe(path).Shape;

    /// <summary>A real dataset, flattened with its last axis fastest.</summary>
    /// <param name="path">Such as /background/transient/loss.</param>
    /// <param name="rows">The part of the first axis to read; all of it by default.</param>
    public double[] Read(string path, Range? rows = null) => Read(path, rows, isComplex: false);

    /// <summary>A dataset of phasors, flattened with its last axis fastest.</summary>
    /// <param name="path">Such as /background/frequency/Z.</param>
    /// <param name="rows">The part of the first axis to read; all of it by default.</param>
    public Complex[] ReadComplex(string path, Range? rows = null) => MemoryMarshal.Cast<double, Complex>(Read(path, rows, isComplex: true)).ToArray();

    /// <summary>A numeric attribute, such as total in /timing; null if there is none.</summary>
    public double? Attribute(string path, string name) => File.Attribute(path, name) as double?;

    /// <summary>Closes the file.</summary>
    public void Dispose() => File.Dispose();

    /// <summary>An attribute of the root that holds one item on each line.</summary>
    internal string[] Lines(string attribute) => (File.Attribute("/", attribute) as string ?? "").Split('\n', StringSplitOptions.RemoveEmptyEntries);

    private double[] Read(string path, Range? rows, bool isComplex)
    {
        Analyses.Dataset dataset = File.Describe(path);
        (int first, int count) = (rows ?? ..).GetOffsetAndLength(dataset.Shape[0]);
        return dataset.IsComplex == isComplex
            ? File.Read(path, first, count)
            : throw new InputException(File.Path, $"{path} is {(isComplex ? "real. Use Read" : "complex. Use ReadComplex")}.");
    }
}
