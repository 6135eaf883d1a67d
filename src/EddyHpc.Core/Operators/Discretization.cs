using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Parallel;

namespace EddyHpc.Operators;

/// <summary>The operators that all configurations share, L apart. Making one is collective.</summary>
internal sealed class Discretization
{
    public Discretization(Problem problem, CurrentSpace space, RunLog log)
    {
        (Problem, Space) = (problem, space);
        Matrix linkage = SourceOperator.FaceLinkage(space, problem, log);
        (InputLinkage, ScanLinkage) = (linkage.Slice(.., ..problem.Inputs.Length), linkage.Slice(.., problem.Inputs.Length..));
        SourceInductance = SourceOperator.Inductance(problem);
        SourceReadings = SourceOperator.Readings(problem);
        Probes = new ProbeOperator(space, problem);
    }

    public Problem Problem { get; }
    public CurrentSpace Space { get; }
    public ProbeOperator Probes { get; }

    /// <summary>Faces × inputs.</summary>
    public Matrix InputLinkage { get; }

    /// <summary>Faces × scan columns.</summary>
    public Matrix ScanLinkage { get; }

    /// <summary>Inputs × inputs.</summary>
    public Matrix SourceInductance { get; }

    /// <summary>Inputs × probes.</summary>
    public Matrix SourceReadings { get; }
}
