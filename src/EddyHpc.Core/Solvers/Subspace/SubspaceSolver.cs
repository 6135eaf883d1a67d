using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Operators.Curved;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers.Subspace;

/// <summary>
/// Solves every configuration on curved cells at some orders. Each of those is the task of one rank. The residuals are made smaller
/// in stages, until no output changes by more than the tolerance from one stage to the next. Collective.
/// </summary>
internal sealed class SubspaceSolver : ICurvedTasks
{
    // The first stage's residual, and the factor from stage to stage. An impedance's error is the square of a residual.
    private const double FirstResidual = 0.15, Tightening = Davidson.Tightening, LeastResidual = 1e-9;

    // The change from the stage before is that stage's error. This one's is at least this many times smaller.
    private const double Gain = 3;

    // A solution that is to be refined anyway may have this share of the difference between its orders as its own error.
    private const double RoughShare = 0.05, CompanionShare = 0.02, LargestGap = 0.2;

    private readonly Problem problem;
    private readonly (int Order, int Configuration)[] tasks;
    private readonly int[] owners;
    private readonly (Davidson Solver, RitzModel Model)?[] own;
    private double residual = FirstResidual;
    private ModalCore[]? latest;
    private bool isLowestSettled;

    /// <param name="operators">The mesh's.</param>
    /// <param name="orders">Highest first.</param>
    /// <param name="shifts">The frequencies to hold.</param>
    public SubspaceSolver(CurvedOperators operators, int[] orders, Shifts shifts)
    {
        problem = operators.Part.Problem;
        _ = operators.Part.InAir;
        tasks = [.. from order in orders from configuration in Enumerable.Range(0, problem.Configurations.Length) select (order, configuration)];
        owners = Deal(Array.ConvertAll(tasks, task => (double)task.Order * task.Order));
        own = new (Davidson, RitzModel)?[tasks.Length];
        OnOwners(task =>
        {
            var solver = new Davidson(new CurvedCircuit(operators, tasks[task].Configuration, tasks[task].Order), shifts);
            own[task] = (solver, new RitzModel(solver.Circuit, solver.Space));
        });
        Unknowns = World.Broadcast([own[0]?.Solver.Circuit.Loops ?? 0], owners[0])[0];
    }

    /// <summary>For each order, each configuration's. Empty until <see cref="Converge"/>.</summary>
    public ModalModel[][] Models { get; private set; } = [];

    public bool MeetsTolerance => Models[0][0].Truncation!.Error <= problem.Solver.Tolerance;

    /// <summary>Those of the background at the highest order.</summary>
    public int Unknowns { get; }

    /// <summary>The rank that has a configuration at the highest order.</summary>
    public int OwnerOf(int configuration) => owners[configuration];

    /// <summary>On that rank.</summary>
    public (Davidson Solver, RitzModel Model) TaskOf(int configuration) => own[configuration]!.Value;

    /// <summary>Makes the models, or better ones.</summary>
    /// <param name="roughAbove">Where the orders differ by more than this, the tolerance gives way to a share of their difference.</param>
    public void Converge(double roughAbove = double.PositiveInfinity)
    {
        for (ModalCore[] coarser = latest ?? Stage(); ; coarser = latest)
        {
            residual /= Tightening;
            latest = Stage();
            double[] changes = World.Broadcast(World.OnRoot(() => Changes(latest, coarser)));

            // The lowest order only shows the size of the error. Once its own is a small share of that, it takes no more steps.
            isLowestSettled |= !problem.Solver.ServesOtherCases && changes[2] / Gain < CompanionShare * Math.Min(changes[1], LargestGap);
            double change = Math.Max(changes[0], isLowestSettled ? 0 : changes[2]);

            // A region's loss and a force are of the first order in the residual, and the monitor has neither.
            double error = Math.Max(change, problem.Regions.Length > 1 || problem.Forces.Length > 0 ? residual : 0) / Gain;
            double allowed = Math.Max(problem.Solver.Tolerance, changes[1] > roughAbove ? RoughShare * Math.Min(changes[1], LargestGap) : 0);
            if (error <= allowed || residual < LeastResidual || World.Any(own.Any(task => task?.Solver.IsFull == true)))
            {
                ModalModel[] models = Shared(task => own[task]!.Value.Model.Model(), ModelMessages.Broadcast);
                Models = [.. models.Zip(coarser, (model, core) => model with { Truncation = new Truncation(error, 0, core) }).Chunk(problem.Configurations.Length)];
                return;
            }
        }
    }

    /// <summary>Gives each task, the dearest first, to the rank that has least so far.</summary>
    private static int[] Deal(double[] costs)
    {
        double[] loads = new double[World.Size];
        return Array.ConvertAll(costs, cost =>
        {
            int rank = Array.IndexOf(loads, loads.Min());
            loads[rank] += cost;
            return rank;
        });
    }

    private void OnOwners(Action<int> work) => World.Together(() =>
    {
        foreach (int task in Enumerable.Range(0, tasks.Length).Where(task => owners[task] == World.Rank))
        {
            work(task);
        }
    });

    private T[] Shared<T>(Func<int, T> make, Func<T?, int, T> broadcast)
    {
        var made = new T?[tasks.Length];
        OnOwners(task => made[task] = make(task));
        return [.. made.Select((item, task) => broadcast(item, owners[task]))];
    }

    private ModalCore[] Stage() => Shared(
        task =>
        {
            if (!isLowestSettled || tasks[task].Order == tasks[0].Order)
            {
                own[task]!.Value.Solver.Converge(residual);
            }
            return own[task]!.Value.Model.Core();
        },
        ModelMessages.Broadcast);

    /// <summary>
    /// The largest change of any output: from the stage before at the highest order; from the lowest order to the highest;
    /// and from the stage before at the lowest.
    /// </summary>
    private double[] Changes(ModalCore[] finer, ModalCore[] coarser)
    {
        (var monitor, int count) = (new ErrorMonitor(problem) { WatchesDc = true }, problem.Configurations.Length);
        ErrorMonitor.Output[][] fine = Array.ConvertAll(finer, monitor.Outputs), coarse = Array.ConvertAll(coarser, monitor.Outputs);
        IEnumerable<double> OfRates(ModalCore now, ModalCore before) =>
            now.Rates.Zip(before.Rates, (own, earlier) => Math.Abs(earlier / own - 1)).Take(problem.Studies.ModeCount);
        double Change(Range some) => finer[some].Zip(coarser[some], OfRates).SelectMany(own => own).Append(ErrorMonitor.Error(fine[some], coarse[some])).Max();
        return [Change(..count), ErrorMonitor.Error(fine[..count], fine[^count..]), Change(^count..)];
    }
}
