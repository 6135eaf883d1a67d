using EddyHpc.Models;

namespace EddyHpc.Solvers;

/// <summary>The direct method, which makes no model, and sets up each configuration when it is analysed.</summary>
internal interface IDirectMethod : IDisposable
{
    /// <summary>It holds until the next call. Collective.</summary>
    Solution Direct(int configuration);
}
