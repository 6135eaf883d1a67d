namespace EddyHpc.Solvers.Subspace;

/// <summary>Where each configuration's shapes on curved cells are, whether they were solved for or read from a saved model.</summary>
internal interface ICurvedTasks
{
    /// <summary>The rank that has a configuration.</summary>
    int OwnerOf(int configuration);

    /// <summary>On that rank.</summary>
    (Davidson Solver, RitzModel Model) TaskOf(int configuration);
}
