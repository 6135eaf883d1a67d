using EddyHpc.Algebra;
using EddyHpc.Models;
using EddyHpc.Operators;

namespace EddyHpc.Solvers;

/// <summary>Somewhere to keep one mesh's integrals and finished models, so that a resumed run need not solve again. Collective.</summary>
internal interface IModelStore : IAssemblyStore
{
    /// <summary>Keeps nothing, for work that is quick to repeat.</summary>
    static IModelStore None { get; } = new Forgetful();

    /// <summary>Keeps models that were solved together, from the given configuration on.</summary>
    void Save(int first, ModalModel[] models);

    ModalModel[]? LoadModels(int first, int count);

    /// <summary>Frees the disk of the integrals, once nothing more will need them.</summary>
    void DropIntegrals();

    private sealed class Forgetful : IModelStore
    {
        public void Fill<T>(string name, NativeBuffer<T> buffer, Action work)
            where T : unmanaged => work();

        public void Save(int first, ModalModel[] models)
        {
        }

        public ModalModel[]? LoadModels(int first, int count) => null;

        public void DropIntegrals()
        {
        }
    }
}
