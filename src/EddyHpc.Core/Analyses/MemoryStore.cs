namespace EddyHpc.Analyses;

/// <summary>Datasets that stay in memory.</summary>
internal class MemoryStore : IResultStore
{
    private readonly OrderedDictionary<string, (Dataset Dataset, double[] Values)> datasets = [];

    public IEnumerable<Dataset> All => datasets.Values.Select(entry => entry.Dataset);

    public void Write(Dataset dataset, ReadOnlySpan<double> values, int firstRow = 0)
    {
        int width = (int)dataset.RowLength;
        if (!Holds(dataset.Path))
        {
            datasets[dataset.Path] = (dataset, new double[dataset.Shape[0] * width]);
        }
        values.CopyTo(Read(dataset.Path).AsSpan(firstRow * width));
    }

    public bool Holds(string path) => datasets.ContainsKey(path);

    public double[] Read(string path) => datasets[path].Values;
}
