using EddyHpc.Algebra;
using EddyHpc.Basis;
using EddyHpc.Cases;
using EddyHpc.Magnetics;
using EddyHpc.Meshes;
using EddyHpc.Models;
using EddyHpc.Operators;
using EddyHpc.Operators.Compressed;
using EddyHpc.Parallel;
using EddyHpc.Solvers.Krylov;

namespace EddyHpc.Solvers;

/// <summary>
/// Predicts each method's memory and time from sizes that are known before any long work.
/// The times only rank the methods; the memory is meant to hold within a quarter.
/// </summary>
internal sealed class Workload : IWorkload
{
    // The .NET runtime, MPI and BLAS, before any work.
    private const double Runtime = 115e6;

    // The Krylov method's compiled kernels.
    private const double Kernels = 15e6;

    // A stand-in's host builds it from loose entries, which add this share to its factor.
    private const double LooseEntries = 0.5;

    private readonly Problem problem;
    private readonly double unknowns, allLoops, faces, densities, cells, factorEntries, largestFront, watchedValues;
    private readonly CompressedSizes compressed;
    private readonly DenseWorkload dense;

    public Workload(Problem problem, CurrentSpace space, WholeLoops loops, BlockPartition partition)
    {
        this.problem = problem;
        (unknowns, allLoops) = (loops.Counts.Max(), loops.UnionCount);
        dense = new DenseWorkload(problem, (long)unknowns);
        (faces, densities, cells) = (space.FaceCount, space.DensityCount, space.Cells.Length);
        compressed = new CompressedSizes(space, partition, new Sensitivity(problem).Compression);
        (factorEntries, largestFront) = FactorSizes(space);
        watchedValues = SensorSample.Of(problem).SensorValues;
    }

    /// <summary>Whether the run goes on to solve a second mesh, to estimate the error of this one.</summary>
    public bool IncludesEstimate { get; set; }

    /// <summary>The frequencies for which the Krylov method takes stand-ins, if it does.</summary>
    public Band? Band { get; set; }

    /// <summary>Whether MUMPS keeps its factors in files.</summary>
    public bool FactorsOnDisk { get; private set; }

    /// <summary>Of R's sparse factor.</summary>
    public double EntriesInFactor => factorEntries;

    private double Configurations => problem.Configurations.Length;
    private double Columns => problem.Inputs.Length + (problem.SketchWidth > 0 ? problem.SketchWidth : problem.ScanColumns);
    private double BytesOfMesh => 1100 * cells + 20 * Configurations * unknowns;
    private double Steps => problem.Studies.Transient?.Steps ?? 0;

    /// <summary>The Krylov method's steps grow like √(ωτ₁). A jump reaches the fastest mode, whatever the time step.</summary>
    private double Sweeps
    {
        get
        {
            if (Band is not null)
            {
                return 8 * Band.Digits;
            }
            double leastResistivity = problem.Configurations[0].Resistivity.Where(value => value > 0).DefaultIfEmpty(1).Min();
            double tau = Physics.Mu0 * problem.Solid.Bounds.Size.Smallest * problem.Solid.Bounds.Size.Median / (50 * leastResistivity);
            double reach = Math.Min(Math.Sqrt(Math.Tau * problem.Studies.HighestHz(problem.Signals) * tau), 3 * Math.Cbrt(unknowns));
            return Math.Min(
                3 + DigitsOf(problem.Solver.Tolerance) * (2 + (problem.HasJumps ? 3 * Math.Cbrt(unknowns) : reach / 3)),
                Math.Min(unknowns, problem.Solver.MaxModes) / Math.Max(Columns, 1));
        }
    }

    private double KrylovVectors => Math.Max(Sweeps * Columns, Math.Min(unknowns, problem.Studies.ModeCount == 0 ? 0 : 10 * (problem.Studies.ModeCount + 2.0)));

    /// <summary>Whether ScaLAPACK's 32-bit sizes hold a rank's tiles and workspace.</summary>
    public bool FitsIndices(Method method, int ranks) => dense.FitsIndices(method, ranks);

    public bool Fits(Method method, int ranks, double budget) => FitsIndices(method, ranks) && BytesInRank(method, ranks) <= budget;

    /// <summary>If the Krylov method would not fit, gives up speed for room: first the stand-ins, and then the factor's place in memory.</summary>
    public void Economize(int ranks, double budget)
    {
        bool KrylovFits() => Fits(Method.Krylov, ranks, budget);
        FactorsOnDisk = false;
        Band = Band is null || KrylovFits() ? Band : null;
        FactorsOnDisk = FactorPlan.Divides((int)unknowns, ranks) && (FactorPlan.Asked == "disk" || (!KrylovFits() && BytesInMumps(isOnDisk: true) < BytesInMumps(isOnDisk: false)));
    }

    /// <summary>The peak of the rank that needs most.</summary>
    public double BytesInRank(Method method, int ranks)
    {
        var outputs = new OutputMemory(problem);
        double solving = BytesOfSolver(method, ranks) + BytesOfMagnetism(ranks) + Math.Max(outputs.Spectra, method == Method.Krylov ? outputs.Watched(ranks) : 0);
        // Only a tiny mesh is compared with a finer one, so the second solve matters only by its outputs.
        double otherFaces = densities <= 1000 ? 7 * faces : faces / 3;
        double modes = 8 * Configurations * problem.Probes * (method == Method.Modal ? unknowns : KrylovVectors);
        double estimating = Runtime + ProbeOperator.BytesKept(otherFaces / ranks, watchedValues) + modes + outputs.Compared;
        return outputs.Always + Math.Max(solving, IncludesEstimate ? estimating : 0);
    }

    /// <summary>On one core of about 50 GFLOP/s.</summary>
    public double Seconds(Method method)
    {
        double cube = unknowns * unknowns * unknowns, square = unknowns * unknowns, assembly = 3e-8 * densities * densities / 2;
        double modes = dense.Eigensolves(method) ? 3e-10 * cube + 5e-7 * square : 0;
        return method switch
        {
            Method.Direct => assembly + Configurations
                * (modes + problem.Studies.Hz.Length * (6e-11 * cube + 2e-8 * square) + (Steps > 0 ? 3e-11 * cube + Steps * (5e-5 + 4e-10 * square) : 0)),
            Method.Modal => assembly + Configurations * (modes + Steps * unknowns * (problem.Probes + 100) * 4e-11),
            _ => 0.2 + 3e-8 * compressed.NearEntries + Configurations * KrylovVectors
                * (2e-10 * (compressed.NearEntries + compressed.FarEntries) + 2e-9 * factorEntries + 3e-9 * unknowns * KrylovVectors + 2e-9 * KrylovVectors * KrylovVectors),
        };
    }

    /// <summary>
    /// The entries of R's sparse factor under nested dissection along the cell tree. A separator of s unknowns,
    /// in a part with b unknowns on its border, holds s (s/2 + b), and is factored in a front of (s + b)².
    /// </summary>
    private static (double Entries, double LargestFront) FactorSizes(CurrentSpace space)
    {
        double[] cut = new double[space.Tree.Nodes.Count], border = new double[cut.Length];
        foreach (Face face in space.Solid.Faces.Where(face => !face.IsBoundary))
        {
            int low = Math.Min(space.Places[face.Back], space.Places[face.Front]), high = Math.Max(space.Places[face.Back], space.Places[face.Front]);
            BoxTree.Node Toward(BoxTree.Node node, int cell) => node.Children[cell < node.Children[0].End ? 0 : 1];
            BoxTree.Node common = space.Tree.Root;
            while (!common.IsLeaf && Toward(common, low) == Toward(common, high))
            {
                common = Toward(common, low);
            }
            cut[common.Index]++;
            for (int side = 0; side < 2; side++)
            {
                for (BoxTree.Node node = common; !node.IsLeaf;)
                {
                    node = Toward(node, side == 0 ? low : high);
                    border[node.Index]++;
                }
            }
        }
        // The unknowns for each cut face, fitted to CHOLMOD's counts: 1.2 in tetrahedra and 0.87 in hexahedra.
        double scale = 1.31 - 0.11 * space.DensityCount / space.Cells.Length;
        return (
            space.Tree.Nodes.Sum(node => scale * cut[node.Index] * scale * (cut[node.Index] / 2 + border[node.Index]) * (node.IsLeaf ? 0.15 : 1)),
            Math.Pow(scale * cut.Zip(border, (own, around) => own + around).Max(), 2));
    }

    private double BytesOfSolver(Method method, int ranks)
    {
        if (method == Method.Krylov)
        {
            return Runtime + Kernels + Math.Max(BytesOfSweeps(ranks), BytesOfShapes(ranks));
        }
        double probes = ProbeOperator.BytesKept(faces / ranks, problem.SensorValues) + 8 * faces * Columns * 2;
        double common = Runtime + cells * MemoryBudget.BytesInCell + Configurations * (100 * unknowns + 24 * densities) + probes;
        return common + cells * 2000 + 8.0 * ProcessGrid.For(ranks).LargestTiles((long)allLoops) + dense.BytesInRank(method, ranks);
    }

    /// <summary>Fitted to the peaks of cores and steel parts on one rank. The sparse half stays on rank 0.</summary>
    private double BytesOfMagnetism(int ranks)
    {
        if (!problem.IsMagnetic)
        {
            return 0;
        }
        int magnetic = Enumerable.Range(0, (int)cells).Count(cell => problem.Configurations.Any(configuration => configuration.IsMagnetic(cell)));
        double conducting = Math.Min(cells, unknowns);
        double surface = problem.Solid.Faces.Count(face => MagneticSurface.Bounds(face, problem.Configurations[0].Susceptibility));
        double factors = surface <= Demagnetization.MostFactored ? 8 * surface * surface * Configurations : 0;
        return (32e3 * magnetic + 15e3 * conducting) * (0.5 + 0.5 / ranks) + factors;
    }

    /// <summary>The Krylov method on the host of R's factor, while it has L.</summary>
    private double BytesOfSweeps(int ranks)
    {
        double number = KrylovRun.Rounds(problem, (int)densities) ? 4 : 8;
        double block = Configurations * Math.Max(Columns, problem.Studies.ModeCount == 0 ? 0 : problem.Studies.ModeCount + 2);
        double probes = ProbeOperator.BytesKept(faces / ranks, watchedValues);
        // With those that it borrows, a rank holds somewhat more than its share of the rows of charges.
        double charges = 6 * number * (densities + compressed.SkeletonPoints) * Math.Pow(ranks, -0.75) * Math.Min(block, CompressedProduct.MostVectors);
        double Factor(double weight) =>
            weight * (FactorPlan.Divides((int)(weight * unknowns), ranks) ? BytesInMumps(FactorsOnDisk) / ranks + 700 * unknowns : 9 * factorEntries + 400 * unknowns);
        double standIns = Configurations * (Band?.Shifts.Length ?? 0);
        standIns = FactorPlan.Divides((int)(FactorPlan.StandInWeight * unknowns), ranks) ? standIns : Math.Ceiling(standIns / ranks) + LooseEntries * Math.Sign(standIns);
        double factor = (Band?.UsesResistance == false ? 0 : Factor(1)) + standIns * Factor(FactorPlan.StandInWeight);
        double vectors = 8 * (Configurations * unknowns * (KrylovVectors + 16) + 6 * faces * block) / ranks + 32 * unknowns * block;
        vectors += problem.SketchWidth > 0 ? 8 * (faces + 2 * unknowns) * problem.ScanColumns / ranks : 0;
        // The vectors take the place of the assembly's tables and garbage.
        double scratch = Math.Min(15e3 * cells, 60e6) / ranks;
        return BytesOfMesh + (1100 * cells + 600 * densities) / ranks + compressed.BytesInRank(ranks) + probes + charges + factor + Math.Max(vectors, scratch)
            + 40 * Configurations * KrylovVectors * KrylovVectors;
    }

    /// <summary>Then each rank has its cells and their shapes' fluxes, and a second mesh to judge the first by.</summary>
    private double BytesOfShapes(int ranks) =>
        1.6 * BytesOfMesh + (2500 * cells + 1000 * densities + 8 * KrylovVectors * Configurations * (faces + unknowns)) / ranks;

    /// <summary>Over all ranks. With the factor on disk, only the fronts that are being worked on count.</summary>
    private double BytesInMumps(bool isOnDisk) => isOnDisk ? 16 * largestFront : 12 * factorEntries;

    private static double DigitsOf(double tolerance) => Math.Clamp(-Math.Log10(tolerance), 2, 7.7);
}
