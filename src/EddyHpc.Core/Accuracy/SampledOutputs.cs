using EddyHpc.Algebra;
using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Parallel;

namespace EddyHpc.Accuracy;

/// <summary>The datasets that some models would write, in memory, with only samples of a transient. Making them is collective; rank 0 has them.</summary>
internal sealed class SampledOutputs : MemoryStore
{
    private Dictionary<string, Dataset>? described;

    public SampledOutputs(Problem problem, ModalModel[] models)
    {
        problem = problem with { Output = OutputSettings.None };
        foreach ((Configuration configuration, ModalModel model) in problem.Configurations.Zip(models))
        {
            using var solution = new ModalSolution(problem, model);
            var context = new AnalysisContext(solution, configuration.Name, this, _ => { }, RunLog.Silent) { IsSample = true, Background = new ModalSolution(problem, models[0]) };
            if (problem.Studies.ModeCount > 0)
            {
                ModeAnalysis.Run(context);
            }
            if (problem.Studies.Hz.Length > 0)
            {
                FrequencyAnalysis.Run(context);
            }
            if (problem.Studies.Transient is { } transient && World.IsRoot)
            {
                AddTransient($"/{configuration.Name}/transient", solution, new TransientSamples(problem, transient, model.Core));
            }
        }
    }

    /// <summary>The times of the transient's rows.</summary>
    public double[] Times { get; private set; } = [];

    /// <summary>The largest size of the background's state at those times.</summary>
    public double PeakState { get; private set; }

    public Dataset Describe(string path) => (described ??= All.ToDictionary(dataset => dataset.Path))[path];

    /// <summary>The datasets that results have, with the samples of a transient in order and each only once.</summary>
    public IEnumerable<(Dataset Dataset, double[] Values)> AsResults()
    {
        int[] sorted = [.. Enumerable.Range(0, Times.Length).OrderBy(row => Times[row])];
        int[] rows = [.. sorted.Where((row, i) => i == 0 || Times[row] - Times[sorted[i - 1]] > 1e-12 * Times[row])];
        foreach (Dataset dataset in All.Where(dataset => dataset.Path.Split('/')[3] != "virial"))
        {
            (double[] values, int width) = (Read(dataset.Path), (int)dataset.RowLength);
            yield return dataset.Path.Split('/')[2] == "transient"
                ? (dataset with { Shape = [rows.Length, .. dataset.Shape[1..]] }, [.. rows.SelectMany(row => values[(row * width)..((row + 1) * width)])])
                : (dataset, values);
        }
    }

    private void AddTransient(string group, ModalSolution solution, TransientSamples samples)
    {
        Times = samples.Times;
        Matrix states = samples.States.Transposed();
        PeakState = Math.Max(PeakState, Math.Sqrt(states.ColumnDots(states).Max()));
        var layout = new OutputLayout(solution.Problem, group, Times.Length, isComplex: false);
        Write(layout.Series("time", "s"), Times);
        (Output[], Matrix)[] parts =
        [
            (layout.Probes(), samples.Readings),
            (layout.Voltages(), samples.Voltages.Slice(.., ..solution.Problem.Terminals)),
            (layout.Drive(), samples.Inputs),
            (layout.Quadratics(withVirials: true), solution.Quadratics(states, samples.Inputs.Transposed())),
        ];
        foreach ((Output[] outputs, Matrix values) in parts)
        {
            Array.ForEach(outputs, output => Write(output.Dataset, values.Slice(.., output.Columns).Packed()));
        }
    }
}
