using EddyHpc.Cases;
using EddyHpc.Magnetics;
using EddyHpc.Models;
using EddyHpc.Operators;
using EddyHpc.Solvers.Krylov;

namespace EddyHpc.Solvers;

/// <summary>Solves the scans that carry cells, in each position, and makes anew only the operators that moving changes. Collective.</summary>
internal static class CarriedProbes
{
    /// <summary>For each configuration, the model of each position.</summary>
    public static ModalModel[][] Models(Problem problem, Preparation prepared, Func<Magnetism?> magnetism, RunLog log)
    {
        int count = CarriedPositions.Of(problem).Count();
        using RunLog.Phase? phase = count > 0 ? log.Begin("scan", $"solving the probe in {Wording.Count(count, "position")}") : null;
        List<ModalModel[]> found = [];
        RunLog quiet = RunLog.Silent;
        foreach (Scan scan in count > 0 ? problem.CarriedScans : [])
        {
            IEnumerable<Problem> positions = scan.Shifts.Select((_, position) => CarriedPositions.At(problem, scan, position));
            bool keepsConductors = !problem.HasIdealConductors && !scan.Carried.Any(problem.EverConducts) && scan.Carried.All(cell => problem.Cores[cell] > 0);
            foreach (ModalModel[] models in keepsConductors ? WithCores(magnetism()!, prepared, scan, positions, quiet) : positions.Select(moved => Alone(moved, quiet)))
            {
                found.Add(Array.ConvertAll(models, model => model.WithoutCurrents()));
                log.Progress((double)found.Count / count);
            }
        }
        foreach (string warning in quiet.Warnings)
        {
            log.Warn(warning);
        }
        return [.. problem.Configurations.Select((_, c) => found.Select(models => models[c]).ToArray())];
    }

    private static ModalModel[] Alone(Problem moved, RunLog log)
    {
        using var solver = new Solver(moved, new Preparation(moved), IModelStore.None, log);
        return solver.Models(MethodChoice.ForModel(moved));
    }

    /// <summary>If all that is magnetic travels, its own operators serve every position too.</summary>
    private static IEnumerable<ModalModel[]> WithCores(Magnetism atRest, Preparation whole, Scan scan, IEnumerable<Problem> positions, RunLog log)
    {
        Problem standing = CarriedPositions.Standing(atRest.Problem, scan);
        Preparation prepared = whole.For(standing);
        bool travelsWhole = atRest.TravelsWith(scan);
        using var run = new KrylovRun(new Discretization(standing, prepared.Space, log), magnetism: null, prepared, IModelStore.None, log);
        foreach (ModalModel[] models in run.ModelsOfEach(positions, moved => travelsWhole ? atRest.MovedTo(moved) : new Magnetism(moved, prepared.Space, prepared.Loops, log)))
        {
            yield return models;
        }
    }
}
