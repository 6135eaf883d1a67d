using EddyHpc.Accuracy;
using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Parallel;
using EddyHpc.Results;
using EddyHpc.Results.Hdf5;

namespace EddyHpc.Runs;

/// <summary>
/// Leaves each round's outputs and errors in the results file, so that a run that is stopped has an answer. Judging the round has
/// computed them all, but for the steps of a transient. What would cost much beside the rounds is left out. Collective.
/// </summary>
internal sealed class InterimResults(RunRecord record, RunLog log)
{
    // Writing may take this share of the time of the rounds that it stands between.
    private const double AffordableShare = 0.1;

    // What a step takes for each mode and output, and for each number that it writes.
    private const double SecondsInProduct = 3e-10, SecondsInNumber = 2e-8;

    // A mode's own step costs as much as this many outputs.
    private const int StepInProducts = 20;

    private double lastWritten = log.Seconds, lastOffered = log.Seconds, writeSeconds;

    public void Offer(Round round, ModelHeader header)
    {
        // The next round takes at least as long as this one.
        double now = log.Seconds, allowance = AffordableShare * (now - lastWritten + now - lastOffered);
        lastOffered = now;
        if (round.Errors is not { } errors || round.Number < record.KeptRound || World.Any(World.IsRoot && writeSeconds > allowance))
        {
            return;
        }
        using RunLog.Phase phase = log.Begin("write");
        Transient? stepped = round.Problem.Studies.Transient is { Times: null } transient ? transient : null;
        bool takesSteps = stepped is not null && World.Any(World.IsRoot && writeSeconds + SecondsOfSteps(round, stepped) <= allowance);
        double steppingSeconds = 0;
        record.KeepRound(round.Number, round.Problem, header, file =>
        {
            if (takesSteps)
            {
                double begun = log.Seconds;
                Step(round, stepped!, file);
                steppingSeconds = log.Seconds - begun;
            }
            World.OnRoot(() => Write(file!, round.Problem, errors));
        });
        lastWritten = lastOffered = log.Seconds;
        writeSeconds = lastWritten - now - steppingSeconds;
    }

    private static double SecondsOfSteps(Round round, Transient transient)
    {
        int outputs = round.Problem.Probes + 2 * round.Problem.Inputs.Length;
        double Products(ModalModel model)
        {
            double shapes = model.Shapes.HasForms ? model.Shapes.Projection.Columns : 0;
            int forms = model.Shapes.RegionForms.Length + model.Shapes.ForceForms.Length;
            return model.Rates.Length * (StepInProducts + outputs + shapes) + forms * shapes * shapes;
        }
        return (transient.Kept + 1.0) * round.Models.Sum(model => SecondsInProduct * Products(model) + SecondsInNumber * outputs);
    }

    /// <summary>Takes the steps that the case keeps.</summary>
    private static void Step(Round round, Transient transient, Hdf5File? file)
    {
        transient = transient with { Steps = Math.Max(transient.Kept, 1) };
        Problem problem = round.Problem with { Output = OutputSettings.None, Studies = round.Problem.Studies with { Transient = transient } };
        foreach ((Configuration configuration, ModalModel model) in problem.Configurations.Zip(round.Models))
        {
            using var solution = new ModalSolution(problem, model);
            TransientAnalysis.Run(new AnalysisContext(solution, configuration.Name, file, _ => { }, RunLog.Silent), transient, null, _ => { });
        }
    }

    private static void Write(Hdf5File file, Problem problem, MeshErrors errors)
    {
        foreach ((Dataset dataset, double[] values) in errors.Outputs().Where(output => !file.Holds(output.Dataset.Path)))
        {
            file.Write(dataset, values);
        }
        ErrorReport.WriteErrors(file, problem, errors);
    }
}
