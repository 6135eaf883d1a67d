using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Operators;
using EddyHpc.Results;
using EddyHpc.Results.Hdf5;

namespace EddyHpc.Report;

/// <summary>Turns a run's snapshots into ParaView files, and colours the report's 3D view with the first of them.</summary>
internal static class FieldFiles
{
    /// <param name="problem">The case.</param>
    /// <param name="space">Its cells.</param>
    /// <param name="snapshots">For a configuration's index, its snapshots.</param>
    /// <param name="results">The results file.</param>
    /// <param name="folder">Where the ParaView files go.</param>
    public static void Write(Problem problem, CurrentSpace space, Func<int, IEnumerable<Snapshot>> snapshots, Hdf5File results, string folder)
    {
        foreach ((int index, Configuration configuration) in problem.Configurations.Index())
        {
            VtkWriter? writer = problem.Output.WritesFields ? new VtkWriter(problem.Solid, configuration) : null;
            List<(string Series, double Step, string File)> written = [];
            using IEnumerator<Snapshot> background = snapshots(0).GetEnumerator();
            foreach ((int order, Snapshot snapshot) in snapshots(index).Take(writer is null ? 1 : int.MaxValue).Index())
            {
                var field = new CellField(space, configuration, snapshot);
                if (order == 0)
                {
                    Scene.WriteCurrent(results, problem, configuration.Name, field);
                }
                // Modes come last, and those of two configurations do not correspond.
                bool isMode = snapshot.Kind == "mode";
                CellField? whole = index > 0 && !isMode && writer is not null && background.MoveNext() ? new CellField(space, problem.Configurations[0], background.Current) : null;
                string series = $"{SafeFiles.FileName(configuration.Name)}_{snapshot.Kind}";
                written.Add((series, isMode ? snapshot.Index + 1 : snapshot.Value, $"{series}_{snapshot.Index + (isMode ? 1 : 0)}.vtu"));
                writer?.Write(Path.Combine(folder, written[^1].File), field, whole);
            }
            foreach (var series in written.Where(_ => writer is not null).GroupBy(entry => entry.Series))
            {
                VtkWriter.WriteSeries(Path.Combine(folder, $"{series.Key}.pvd"), series.Select(entry => (entry.Step, entry.File)));
            }
        }
    }
}
