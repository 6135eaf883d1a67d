using EddyHpc.Algebra;

namespace EddyHpc.Operators;

/// <summary>Somewhere to keep the integrals of L, so that a resumed run need not compute them again.</summary>
internal interface IAssemblyStore
{
    /// <summary>Fills each rank's buffer, and may resize it: from the store if it has them under that name, and otherwise by the work. Collective.</summary>
    void Fill<T>(string name, NativeBuffer<T> buffer, Action work)
        where T : unmanaged;
}
