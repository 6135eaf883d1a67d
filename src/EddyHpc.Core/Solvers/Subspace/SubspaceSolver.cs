using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Operators.Curved;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers.Subspace;

/// <summary>
/// Solves every configuration on curved cells at some orders. Each of those is the task of one rank. The residuals are made smaller
/// in stages, until no output changes by more than the tolerance from one stage to the next. Collective.
/// </summary>
internal sealed class SubspaceSolver
{
    // The first stage's residual, and the factor from stage to stage. An impedance's error is the square of a residual.
    private const double FirstResidual = 0.02, Tightening = 4, LeastResidual = 1e-9;

    // The change from the stage before is that stage's error. This one's is at least this many times smaller.
    private const double Gain = 3;

    private readonly Problem problem;
    private readonly (int Order, int Configuration)[] tasks;
    private readonly int[] owners;
    private readonly (Davidson Solver, RitzModel Model)?[] own;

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
        (ModalCore[] coarser, double error) = Converge();
        ModalModel[] models = Shared(task => own[task]!.Value.Model.Model(), ModelMessages.Broadcast);
        Models = [.. models.Select((model, task) => model with { Truncation = new Truncation(error, 0, coarser[task]) }).Chunk(problem.Configurations.Length)];
    }

    /// <summary>For each order, each configuration's.</summary>
    public ModalModel[][] Models { get; }

    /// <summary>Those of the background at the highest order.</summary>
    public int Unknowns { get; }

    /// <summary>The rank that has a configuration at the highest order.</summary>
    public int OwnerOf(int configuration) => owners[configuration];

    /// <summary>On that rank.</summary>
    public (Davidson Solver, RitzModel Model) TaskOf(int configuration) => own[configuration]!.Value;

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

    private (ModalCore[] Coarser, double Error) Converge()
    {
        var monitor = new ErrorMonitor(problem);
        ModalCore[] Stage(double residual) => Shared(
            task =>
            {
                own[task]!.Value.Solver.Converge(residual);
                return own[task]!.Value.Model.Core();
            },
            ModelMessages.Broadcast);
        ModalCore[] coarser = Stage(FirstResidual);
        for (double residual = FirstResidual / Tightening; ; residual /= Tightening)
        {
            ModalCore[] finer = Stage(residual);
            double change = World.Max(World.OnRoot(() => Change(monitor, finer, coarser)));
            // A region's loss and the pictures are of the first order in the residual, and the monitor has neither.
            double error = Math.Max(change / Gain, problem.Regions.Length > 1 ? residual / Gain : 0);
            if (error <= problem.Solver.Tolerance || residual < LeastResidual || World.Any(own.Any(task => task?.Solver.IsFull == true)))
            {
                return (coarser, error);
            }
            coarser = finer;
        }
    }

    private double Change(ErrorMonitor monitor, ModalCore[] finer, ModalCore[] coarser)
    {
        int count = problem.Configurations.Length;
        double ofOutputs = finer.Chunk(count).Zip(coarser.Chunk(count))
            .Max(order => ErrorMonitor.Error(Array.ConvertAll(order.First, monitor.Outputs), Array.ConvertAll(order.Second, monitor.Outputs)));
        IEnumerable<double> ofRates = finer.Zip(coarser)
            .SelectMany(pair => pair.First.Rates.Zip(pair.Second.Rates, (fine, coarse) => Math.Abs(coarse / fine - 1)).Take(problem.Studies.ModeCount));
        return ofRates.Append(ofOutputs).Max();
    }
}
