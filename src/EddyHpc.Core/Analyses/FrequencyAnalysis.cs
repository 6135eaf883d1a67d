using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Models;

namespace EddyHpc.Analyses;

/// <summary>Phasors at each frequency, and a flaw's signatures.</summary>
internal static class FrequencyAnalysis
{
    public static void Run(AnalysisContext context)
    {
        (Problem problem, Solution solution, double[] hz) = (context.Problem, context.Solution, context.Problem.Studies.Hz);
        string group = $"/{context.Configuration}/frequency";
        var layout = new OutputLayout(problem, group, hz.Length, isComplex: true);
        Output[] Square(string name) => [new Output(layout.Series(name, "ohm", problem.Terminals, problem.Terminals), ..)];
        (Output[] probes, var scans) = (layout.Probes(), new ScanAnalysis(context, group));
        for (int f = 0; f < hz.Length; f++)
        {
            var response = new FrequencyResponse(problem, solution.System, Math.Tau * hz[f], solution.Respond);
            // The mean of a squared sine is a half; at DC nothing oscillates.
            Matrix means = Matrix.Of(1, 2, (_, _) => hz[f] == 0 ? 1 : 0.5) * solution.Quadratics(response.State, response.Inputs);
            context.Save(store =>
            {
                WriteRow(store, f, probes, response.Probes);
                WriteRow(store, f, Square("Z"), response.Impedance);
                WriteRow(store, f, Square("dZ"), response.ImpedanceChange);
                WriteRow(store, f, layout.Voltages(), response.Voltages);
                WriteRow(store, f, layout.Drive(), response.Inputs.Transposed());
                WriteRow(store, f, layout.Quadratics(context.IsSample), means);
            });
            scans.Write(f, response);
            if (problem.Output.FieldFrequencies.Contains(f))
            {
                context.Draw(new Snapshot("frequency", f, hz[f], solution.Fluxes(response.State, response.Inputs)) { Inputs = response.Inputs });
            }
            context.Saturation?.Look(solution.Fluxes(response.State, response.Inputs));
            context.Log.Progress((f + 1.0) / hz.Length);
        }
        context.Saturation?.Write(context, group, hasRows: true);
        context.Save(store =>
        {
            store.Write(new Dataset($"{group}/hz", [hz.Length], "Hz"), hz);
            foreach ((Output output, Sensor sensor) in layout.Sensors("B").Zip(problem.Sensors))
            {
                context.WriteSignature(store, output.Dataset, $"{group}/signature/{sensor.Name}");
            }
            scans.Finish(store);
        });
    }

    private static void WriteRow(IResultStore store, int row, Output[] outputs, Matrix parts)
    {
        foreach (Output output in outputs)
        {
            store.Write(output.Dataset, parts.Slice(.., output.Columns).Transposed().Packed(), row);
        }
    }
}
