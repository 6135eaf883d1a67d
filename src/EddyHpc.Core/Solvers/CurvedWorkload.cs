using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Elements;
using EddyHpc.Models;
using EddyHpc.Operators.Curved;
using EddyHpc.Solvers.Dense;

namespace EddyHpc.Solvers;

/// <summary>Counts the unknowns on curved cells without any integral, and predicts each method's memory from them.</summary>
internal sealed class CurvedWorkload : IWorkload
{
    private readonly Problem problem;
    private readonly DenseWorkload dense;
    private readonly double entriesInRow, sparse;

    /// <param name="part">The case.</param>
    /// <param name="mesh">The cells.</param>
    /// <param name="order">That of the elements.</param>
    /// <param name="sparse">The bytes that the runtime, the operators and their sparse factors take on a rank.</param>
    public CurvedWorkload(CurvedPart part, RefinedMesh mesh, int order, double sparse)
    {
        (problem, this.sparse) = (part.Problem, sparse);
        var space = new FieldSpace(new Incidence(mesh), order);
        Unknowns = Array.ConvertAll(part.Circuits, own => Subspaces.Insulated(space, own.Insulation, own.Cocycles).Columns - problem.Ports.Length);
        int curlFree = IndependentLoops.CurlFreeFields(part, space);
        Loops = Array.ConvertAll(Unknowns, unknowns => unknowns - curlFree);
        dense = new DenseWorkload(problem, Loops.Max());
        entriesInRow = 15 * Math.Pow(order, 3);
    }

    /// <summary>For each configuration. They include the fields without curl.</summary>
    public int[] Unknowns { get; }

    /// <summary>Those that carry independent currents, which are the rows of the dense methods' matrices.</summary>
    public int[] Loops { get; }

    public bool Fits(Method method, int ranks, double budget) => dense.FitsIndices(method, ranks) && BytesInRank(method, ranks) <= budget;

    public double BytesInRank(Method method, int ranks)
    {
        var outputs = new OutputMemory(problem);
        double common = sparse + outputs.Always + Math.Max(outputs.Spectra, outputs.Compared);
        double matrices = 8.0 * ProcessGrid.For(ranks).LargestTiles(Loops.Max()) + 12 * entriesInRow * Loops.Max();
        return method == Method.Krylov ? common : common + matrices + dense.BytesInRank(method, ranks);
    }
}
