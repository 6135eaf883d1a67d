using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Results;
using EddyHpc.Results.Hdf5;

namespace EddyHpc.Report;

/// <summary>Turns a run's currents into ParaView files, and colours the report's 3D view with the first of them.</summary>
internal static class FieldFiles
{
    /// <param name="problem">The case.</param>
    /// <param name="fields">For a configuration's index, its currents.</param>
    /// <param name="results">The results file.</param>
    /// <param name="folder">Where the ParaView files go.</param>
    public static void Write(Problem problem, Func<int, IEnumerable<CellField>> fields, Hdf5File results, string folder)
    {
        foreach ((int index, Configuration configuration) in problem.Configurations.Index())
        {
            VtkWriter? writer = problem.Output.WritesFields ? new VtkWriter(problem.Solid, configuration) : null;
            List<(string Series, double Step, string File)> written = [];
            using IEnumerator<CellField> background = fields(0).GetEnumerator();
            foreach ((int order, CellField field) in fields(index).Take(writer is null ? 1 : int.MaxValue).Index())
            {
                if (order == 0)
                {
                    Scene.WriteField(results, problem, configuration, field);
                }
                // Modes come last, and those of two configurations do not correspond.
                bool isMode = field.Kind == "mode";
                CellField? whole = index > 0 && !isMode && writer is not null && background.MoveNext() ? background.Current : null;
                string series = $"{SafeFiles.FileName(configuration.Name)}_{field.Kind}";
                written.Add((series, isMode ? field.Index + 1 : field.Value, $"{series}_{field.Index + (isMode ? 1 : 0)}.vtu"));
                writer?.Write(Path.Combine(folder, written[^1].File), field, whole);
            }
            foreach (var series in written.Where(_ => writer is not null).GroupBy(entry => entry.Series))
            {
                VtkWriter.WriteSeries(Path.Combine(folder, $"{series.Key}.pvd"), series.Select(entry => (entry.Step, entry.File)));
            }
        }
    }
}
