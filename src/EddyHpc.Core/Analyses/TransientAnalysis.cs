using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Parallel;

namespace EddyHpc.Analyses;

/// <summary>What a transient needs in order to go on from a sample. The sums are those of its spectra, on rank 0.</summary>
internal sealed record TransientProgress(int Sample, Matrix State, Matrix Sums)
{
    /// <summary>As <see cref="SaturationWatch.Largest"/>, over the samples before this one.</summary>
    public Matrix LargestB { get; init; } = new(0, 0);
}

/// <summary>Streams a transient to the store block by block, and then its spectra and a flaw's signatures.</summary>
internal static class TransientAnalysis
{
    /// <param name="context">The configuration.</param>
    /// <param name="transient">The steps.</param>
    /// <param name="resumed">Where an earlier run stopped, if it did.</param>
    /// <param name="afterBlock">Called on all ranks after each block, with a collective way to get the progress.</param>
    public static void Run(AnalysisContext context, Transient transient, TransientProgress? resumed, Action<Func<TransientProgress>> afterBlock)
    {
        Problem problem = context.Problem;
        string group = $"/{context.Configuration}/transient";
        var fit = ToneFit.For(problem, transient, context.Solution.SettlingTime, context.Log);
        using Stepper stepper = context.Solution.StartTransient(transient);
        if (resumed is not null)
        {
            (stepper.Sample, stepper.State) = (resumed.Sample, resumed.State);
            fit?.Sums.Set(resumed.Sums);
            context.Saturation?.Recall(resumed.LargestB);
        }
        var writer = new BlockWriter(problem, group, transient);
        while (stepper.Sample <= transient.Steps)
        {
            int sample = stepper.Sample;
            Matrix? drawn = problem.Output.FieldSteps.Contains(sample) ? stepper.Fluxes() : null;
            int stop = problem.Output.FieldSteps.FirstOrDefault(step => step > sample, transient.Steps + 1);
            if (context.Saturation is { } watch)
            {
                watch.Look(stepper.Fluxes());
                stop = watch.NextLook(stepper, transient, stop);
            }
            StepBlock block = stepper.Advance(Math.Min(stepper.BlockSize, stop - sample));
            if (drawn is not null)
            {
                Matrix inputs = World.Broadcast(World.OnRoot(() => block.Inputs.Slice(..1, ..).Transposed()));
                context.Draw(new Snapshot("time", sample, transient.TimeOf(sample), drawn) { Inputs = inputs });
            }
            context.Save(store =>
            {
                RequireFinite(problem, block);
                writer.Write(store, block);
                fit?.Add(block);
            });
            afterBlock(() => new TransientProgress(stepper.Sample, stepper.State, fit?.Sums ?? new Matrix(0, 0))
            {
                LargestB = context.Saturation?.Largest ?? new Matrix(0, 0),
            });
            context.Log.Progress(stepper.Sample / (transient.Steps + 1.0));
        }
        context.Saturation?.Write(context, group, hasRows: false);
        if (fit is not null)
        {
            context.Save(store => WriteSpectra(context, store, group, fit));
        }
    }

    private static void RequireFinite(Problem problem, StepBlock block)
    {
        if (problem.Studies.Transient!.Theta < 0.5 && !double.IsFinite(block.Quadratics.Norm()))
        {
            throw new InputException(
                problem.Origin, $"the transient grew without bound by step {block.First + block.Quadratics.Rows:N0}. Set theta to 0.5 or more, or take a far shorter step.");
        }
    }

    private static void WriteSpectra(AnalysisContext context, IResultStore store, string group, ToneFit fit)
    {
        Matrix phasors = fit.Phasors();
        store.Write(new Dataset($"{group}/hz", [fit.Hz.Length], "Hz"), fit.Hz);
        foreach ((Output output, Sensor sensor) in new OutputLayout(context.Problem, group, fit.Hz.Length, isComplex: true).Sensors("spectrum").Zip(context.Problem.Sensors))
        {
            store.Write(output.Dataset, phasors.Slice(.., (2 * output.Columns.Start.Value)..(2 * output.Columns.End.Value)).Packed());
            // A slower background may have been too short for spectra, though this flaw was not.
            if (store.Holds($"/{Configuration.Background}/transient/hz"))
            {
                context.WriteSignature(store, output.Dataset, $"{group}/signature/{sensor.Name}");
            }
        }
    }

    private sealed class BlockWriter(Problem problem, string group, Transient transient)
    {
        private readonly OutputLayout layout = new(problem, group, transient.Kept + 1, isComplex: false);
        private readonly Scratch packed = new();

        public void Write(IResultStore store, StepBlock block)
        {
            int count = Math.Min(block.Quadratics.Rows, transient.Kept + 1 - block.First);
            if (count <= 0)
            {
                return;
            }
            void Rows(Output[] outputs, Matrix values)
            {
                foreach (Output output in outputs)
                {
                    Matrix part = values.Slice(..count, output.Columns);
                    store.Write(output.Dataset, (part.IsContiguous ? part : packed.Take(count, part.Columns).Set(part)).Entries, block.First);
                }
            }
            Rows([new Output(layout.Series("time", "s"), ..)], Matrix.Of(count, 1, (k, _) => transient.TimeOf(block.First + k)));
            Rows(layout.Drive(), block.Inputs);
            Rows(layout.Probes(), block.Probes);
            Rows(layout.Voltages(), block.Voltages);
            Rows(layout.Quadratics(withVirials: false), block.Quadratics);
        }
    }
}
