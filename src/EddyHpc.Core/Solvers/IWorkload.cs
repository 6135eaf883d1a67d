using EddyHpc.Cases;

namespace EddyHpc.Solvers;

/// <summary>Predicts what each method needs on one mesh, at one order.</summary>
internal interface IWorkload
{
    /// <summary>The peak of the rank that needs most.</summary>
    double BytesInRank(Method method, int ranks);

    /// <summary>Whether that is within a budget, and ScaLAPACK's 32-bit sizes hold a rank's tiles.</summary>
    bool Fits(Method method, int ranks, double budget);
}
