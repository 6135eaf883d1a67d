using EddyHpc.Algebra;

namespace EddyHpc.Operators;

/// <summary>What the dense methods' configurations share: L, the probes, and the sources' linkage with every face. Collective.</summary>
internal sealed class DenseOperators(Discretization shared, DenseInductance inductance) : IDisposable
{
    private readonly Matrix linkage = shared.Share.Whole(shared.Linkage);

    public DenseInductance Inductance { get; } = inductance;
    public ProbeOperator Probes { get; } = new(shared.Share, shared.Problem);

    /// <summary>Faces × inputs.</summary>
    public Matrix InputLinkage => linkage.Slice(.., ..shared.Problem.Inputs.Length);

    /// <summary>Faces × scan columns.</summary>
    public Matrix ScanLinkage => linkage.Slice(.., shared.Problem.Inputs.Length..);

    public void Dispose()
    {
        Inductance.Dispose();
        Probes.Dispose();
    }
}
