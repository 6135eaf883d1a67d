namespace EddyHpc.Parallel;

/// <summary>Work on rank 0 that the other ranks do not wait for. After a failure the rest is skipped, until all ranks learn of it.</summary>
internal sealed class RootWork
{
    private EddyHpcException? failure;

    public void Run(Action work)
    {
        try
        {
            if (World.IsRoot && failure is null)
            {
                work();
            }
        }
        catch (EddyHpcException error)
        {
            failure = error;
        }
    }

    /// <summary>Throws the failure, if any, on all ranks. Collective.</summary>
    public void Confirm() => World.OnRoot(() =>
    {
        if (failure is not null)
        {
            throw failure;
        }
    });
}
