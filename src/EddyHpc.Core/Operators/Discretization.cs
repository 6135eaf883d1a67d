using EddyHpc.Algebra;
using EddyHpc.Cases;

namespace EddyHpc.Operators;

/// <summary>The sources' couplings, which all configurations share. Making one is collective.</summary>
internal sealed class Discretization
{
    private readonly Matrix sourceInductance, sourceReadings;

    public Discretization(Problem problem, CurrentSpace space, RunLog log)
    {
        (Problem, Space, Share) = (problem, space, space.Share);
        Linkage = SourceOperator.FaceLinkage(Share, problem, log);
        sourceInductance = SourceOperator.Inductance(problem);
        sourceReadings = SourceOperator.Readings(problem);
    }

    public Problem Problem { get; }
    public CurrentSpace Space { get; }
    public CellShare Share { get; }

    /// <summary>For this rank's faces: a column for each input, and then the scans' columns.</summary>
    public Matrix Linkage { get; }

    /// <summary>The terms that involve no loop, from those of the ports' lifts, as <see cref="DirectTerms.WithLifts"/> takes them.</summary>
    public DirectTerms DirectTerms(Matrix liftResistance, Matrix liftInductance, Matrix linkage, Matrix liftReadings) =>
        new DirectTerms(0 * sourceInductance, sourceInductance, sourceReadings).WithLifts(liftResistance, liftInductance, linkage, liftReadings);
}

/// <summary>What the inputs do by themselves and through the lifts.</summary>
/// <param name="Resistance">R₀, inputs × inputs.</param>
/// <param name="Inductance">L₀, inputs × inputs.</param>
/// <param name="Readings">D, inputs × probes.</param>
internal sealed record DirectTerms(Matrix Resistance, Matrix Inductance, Matrix Readings)
{
    /// <summary>The part of L₀ that magnetic conductors and flaws add, which belongs to dZ. Null without magnetic materials.</summary>
    public Matrix? Change { get; init; }

    /// <summary>What magnetic materials add to L₀ for each scanned coil in each position; empty without them.</summary>
    public double[] ScanChange { get; init; } = [];

    /// <summary>These terms of the sources alone, with those of the ports' lifts.</summary>
    /// <param name="liftResistance">R between the lifts.</param>
    /// <param name="liftInductance">L between them.</param>
    /// <param name="linkage">Lifts × inputs: the sources' flux through each.</param>
    /// <param name="liftReadings">Lifts × probes.</param>
    public DirectTerms WithLifts(Matrix liftResistance, Matrix liftInductance, Matrix linkage, Matrix liftReadings)
    {
        int ports = linkage.Rows;
        Matrix resistance = Resistance.Copy(), inductance = Inductance.Copy(), readings = Readings.Copy();
        resistance.Slice(..ports, ..ports).Set(liftResistance.Symmetrized());
        inductance.Slice(..ports, ..ports).Add(liftInductance.Symmetrized());
        inductance.Slice(..ports, ..).Add(linkage);
        inductance.Slice(.., ..ports).Add(linkage.Transposed());
        readings.Slice(..ports, ..).Add(liftReadings);
        return new DirectTerms(resistance, inductance, readings);
    }
}
