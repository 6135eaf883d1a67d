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
    private const double RoughShare = 0.05;

    private readonly Problem problem;
    private readonly (int Order, int Configuration)[] tasks;
    private readonly int[] owners;
    private readonly (Davidson Solver, RitzModel Model)?[] own;
    private double residual = FirstResidual;
    private ModalCore[]? latest;

    /// <param name="operators">The mesh's.</param>
    /// <param name="orders">Highest first.</param>
    /// <param name="shifts">The frequencies to hold.</param>
    public SubspaceSolver(CurvedOperators operators, int[] orders, Shifts shifts)
    {
        problem = operators.Part.Problem;
        _ = operators.Part.InAir;
        tasks = [.. from order in orders from configuration in Enumerable.Range(0, problem.Configurations.Length) select (order, configuration)];
        owners = Deal(Array.ConvertAll(tasks, task => Math.Pow(task.Order, 4)));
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

            // A region's loss and a force are of the first order in the residual, and the monitor has neither.
            double error = Math.Max(changes[0], problem.Regions.Length > 1 || problem.Forces.Length > 0 ? residual : 0) / Gain;
            double allowed = Math.Max(problem.Solver.Tolerance, changes[1] > roughAbove ? RoughShare * Math.Min(changes[1], 0.2) : 0);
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
            own[task]!.Value.Solver.Converge(residual);
            return own[task]!.Value.Model.Core();
        },
        ModelMessages.Broadcast);

    /// <summary>The largest change of any output from the stage before, and the same from the lowest order to the highest.</summary>
    private double[] Changes(ModalCore[] finer, ModalCore[] coarser)
    {
        (var monitor, int count) = (new ErrorMonitor(problem) { WatchesDc = true }, problem.Configurations.Length);
        (ErrorMonitor.Output[][] fine, ErrorMonitor.Output[][] coarse) = (Array.ConvertAll(finer, monitor.Outputs), Array.ConvertAll(coarser, monitor.Outputs));
        double ofOutputs = fine.Chunk(count).Zip(coarse.Chunk(count)).Max(order => ErrorMonitor.Error(order.First, order.Second));
        IEnumerable<double> ofRates = finer.Zip(coarser)
            .SelectMany(pair => pair.First.Rates.Zip(pair.Second.Rates, (now, before) => Math.Abs(before / now - 1)).Take(problem.Studies.ModeCount));
        return [ofRates.Append(ofOutputs).Max(), ErrorMonitor.Error(fine[..count], fine[^count..])];
    }
}
