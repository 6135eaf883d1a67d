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

    private void AddTransient(string group, ModalSolution solution, TransientSamples samples)
    {
        Times = samples.Times;
        Matrix states = samples.States.Transposed();
        PeakState = Math.Max(PeakState, Math.Sqrt(states.ColumnDots(states).Max()));
        var layout = new OutputLayout(solution.Problem, group, Times.Length, isComplex: false);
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
