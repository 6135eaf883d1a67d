using System.Diagnostics.CodeAnalysis;
using EddyHpc.Algebra;
using EddyHpc.Basis;
using EddyHpc.Cases;
using EddyHpc.Magnetics;
using EddyHpc.Operators;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers.Krylov;

/// <summary>
/// All that the Krylov method does with currents but multiply by L, with the ranks hidden. A configuration's currents are vectors
/// over the loops of all, and 0 in those that it lacks. Arrays have an item for each configuration. All methods are collective.
/// </summary>
internal sealed class LoopOperators : IDisposable
{
    // BLAS needs more stack than a thread gets by default.
    private const int StackBytes = 16 << 20;

    private const int VectorsInSolve = 32;

    private readonly Preparation prepared;
    private readonly WholeLoops whole;
    private readonly LoopResistance resistance;
    private readonly OrderedDictionary<double, ResistanceFactor[]> factors = [];
    private readonly ProbeOperator probes;
    private readonly Scratch fluxes = new();
    private DistributedRows sources;
    private bool isFactored;

    /// <summary>Sends R to the ranks that are to factor it.</summary>
    /// <param name="shared">The sources' couplings.</param>
    /// <param name="magnetism">The magnetic materials, if there are any.</param>
    /// <param name="prepared">The loops, and the band that gets stand-ins.</param>
    /// <param name="fieldTolerance">That of the probes' Gauss rules.</param>
    public LoopOperators(Discretization shared, Magnetism? magnetism, Preparation prepared, double fieldTolerance)
    {
        Problem problem = shared.Problem;
        (this.prepared, whole, Band, Loops) = (prepared, prepared.Loops, prepared.Workload.Band, new LoopShare(shared.Share, prepared.Loops));
        resistance = new LoopResistance(shared.Share, Loops, problem.Configurations);
        if (Band?.UsesResistance != false)
        {
            factors[0] = [.. FactorPlan.For(problem.Solid, whole, resistance.Varies).Select(plan => new ResistanceFactor(Loops, resistance, plan))];
        }
        var sparse = new Lazy<SparseInductance>(() => new SparseInductance(problem.Solid, whole.Pattern.Rings, problem.Configurations[0].Susceptibility));
        foreach ((int index, double shift) in (Band?.Shifts ?? []).Index())
        {
            factors[shift] = [.. problem.Configurations.Select((_, c) => new ResistanceFactor(
                Loops,
                resistance,
                FactorPlan.Alone(whole, c, turn: index * problem.Configurations.Length + c, FactorPlan.StandInWeight),
                entries => sparse.Value.With(entries, whole.Pattern.Bases[c], shift)))];
        }
        Factoring = new(() => OnThread(RunErrands));
        probes = new ProbeOperator(shared.Share, problem) { Tolerance = fieldTolerance };
        Use(shared, magnetism);
        if (Band is null && AllFactors.Length == 1)
        {
            // That factor's loops are numbered already, so the pattern makes room for it.
            whole.Forget();
        }
    }

    public Discretization Shared { get; private set; }
    public LoopShare Loops { get; }
    public Band? Band { get; }

    /// <summary>This rank's part in factoring R, and any other errand, which the first use starts on another thread.</summary>
    public Lazy<Task> Factoring { get; }

    /// <summary>Each configuration's magnetic materials; null if the case has none.</summary>
    public LoopMagnetism[]? Magnetic { get; private set; }

    private ResistanceFactor[] AllFactors => [.. factors.Values.SelectMany(own => own)];

    /// <summary>Takes the sources and the magnetic materials. They may be those of another case with the same conductors and probes.</summary>
    [MemberNotNull(nameof(Shared), nameof(sources))]
    public void Use(Discretization shared, Magnetism? magnetism)
    {
        Shared = shared;
        sources = Loops.FromFaces(shared.Linkage);
        Magnetic = magnetism is null ? null : [.. whole.Counts.Select((_, c) => new LoopMagnetism(shared, magnetism, whole, Loops, c))];
    }

    public int CountOf(int configuration) => whole.Counts[configuration];

    /// <summary>The flux through each loop of each input, and then of each scanned coil in each position.</summary>
    public DistributedRows Sources(int configuration) => Magnetic?[configuration].Sources.Add(sources) ?? sources;

    public KrylovBasis NewBasis(int configuration) => new(Loops.OwnCount, CountOf(configuration), own => Drop(configuration, own));

    /// <summary>Must come before the first solve.</summary>
    public void FinishFactoring()
    {
        if (!isFactored)
        {
            World.Together(Factoring.Value.GetAwaiter().GetResult);
            ProcessMemory.TrimIfLarge();
            Array.ForEach(AllFactors, factor => factor.Finish(prepared.Workload.FactorsOnDisk));
            ProcessMemory.TrimIfLarge();
            isFactored = true;
        }
    }

    /// <summary>A unit current along each port's path.</summary>
    public DistributedRows Paths(int configuration) => Loops.Vectors(whole.Paths[configuration].Length, (port, loop) => loop == whole.Paths[configuration][port] ? 1 : 0);

    /// <summary>R times currents, which lasts until the next such product.</summary>
    public DistributedRows Drop(int configuration, DistributedRows currents) => resistance.Times(configuration, currents);

    /// <summary>R⁻¹ times forces; or with one of the band's shifts s, the stand-in for (R + sL)⁻¹.</summary>
    public DistributedRows[] Currents(DistributedRows[] forces, double shift = 0)
    {
        DistributedRows[] currents = Array.ConvertAll(forces, own => own.Like());
        int batches = (forces.Sum(own => own.Count) + VectorsInSolve - 1) / VectorsInSolve;
        for (int batch = 0; batch < batches; batch++)
        {
            DistributedRows[] Parts(DistributedRows[] all, ResistanceFactor factor) =>
                Array.ConvertAll(factor.Configurations, c => all[c][World.Share(all[c].Count, batch, batches)]);
            // All are sent first, so that factors on different hosts work at once.
            Array.ForEach(factors[shift], factor => factor.Gather(Parts(forces, factor)));
            Array.ForEach(factors[shift], factor => factor.Solve());
            Array.ForEach(factors[shift], factor => factor.Scatter(Parts(currents, factor)));
        }
        return currents;
    }

    /// <summary>A row of the probes' readings for each current. Each configuration's currents may come in parts.</summary>
    public Matrix[] Read(DistributedRows[][] currents)
    {
        int[] counts = Array.ConvertAll(currents, parts => parts.Sum(part => part.Count));
        Matrix all = Shared.Problem.Probes == 0
            ? new Matrix(counts.Sum(), 0)
            : probes.Read(Loops.ToFaces([.. currents.SelectMany(parts => parts)], fluxes.Take(Shared.Share.Faces.Length, counts.Sum())));
        return all.SplitRows(counts);
    }

    /// <summary>The flux through each of this rank's faces, with a column for each of the currents of all parts.</summary>
    public Matrix Fluxes(DistributedRows[] parts) => Loops.ToFaces(parts, Matrix.Unset(Shared.Share.Faces.Length, parts.Sum(part => part.Count)));

    /// <summary>Frees the factors of R and the probes. Fluxes can still be found.</summary>
    public void Dispose()
    {
        Task.WaitAny(Factoring.IsValueCreated ? Factoring.Value : Task.CompletedTask);
        Array.ForEach(AllFactors, factor => factor.Dispose());
        probes.Dispose();
    }

    private void RunErrands()
    {
        Array.ForEach(AllFactors, factor => factor.Prepare());
        whole.Forget();
        prepared.Errand?.Invoke();
    }

    private static Task OnThread(Action work)
    {
        var task = new Task(work);
        new Thread(task.RunSynchronously, StackBytes) { IsBackground = true }.Start();
        return task;
    }
}
