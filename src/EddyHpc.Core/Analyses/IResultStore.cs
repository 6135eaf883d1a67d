namespace EddyHpc.Analyses;

/// <summary>A dataset's place, shape and units. A complex one interleaves real and imaginary parts.</summary>
internal sealed record Dataset(string Path, int[] Shape, string Units, bool IsComplex = false)
{
    /// <summary>The doubles in one step of the first axis.</summary>
    public long RowLength => Shape[1..].Aggregate(IsComplex ? 2L : 1L, (length, size) => length * size);

    public static string Link(string name) => Cases.CellSet.LinkOf(name);
}

/// <summary>Where analyses put their results. It exists on rank 0 alone.</summary>
internal interface IResultStore
{
    /// <summary>Writes whole rows of a dataset from the given one on. The first write makes the dataset.</summary>
    void Write(Dataset dataset, ReadOnlySpan<double> values, int firstRow = 0);

    bool Holds(string path);

    double[] Read(string path);
}
