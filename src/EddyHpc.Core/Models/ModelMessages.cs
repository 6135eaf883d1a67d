using EddyHpc.Algebra;
using EddyHpc.Operators;
using EddyHpc.Parallel;

namespace EddyHpc.Models;

/// <summary>Sends a model that one rank has whole to all the others.</summary>
internal static class ModelMessages
{
    public static ModalCore Broadcast(ModalCore? core, int owner)
    {
        Matrix Sent(Func<StateSpace, Matrix?> part) => World.Broadcast(core is null ? null : part(core.System) ?? new Matrix(0, 0), owner);
        var direct = new DirectTerms(Sent(own => own.Direct.Resistance), Sent(own => own.Direct.Inductance), Sent(own => own.Direct.Readings))
        {
            Change = Sent(own => own.Direct.Change) is { IsEmpty: false } change ? change : null,
            ScanChange = World.Broadcast(core?.System.Direct.ScanChange, owner),
        };
        Matrix linkage = Sent(own => own.Linkage);
        var system = new StateSpace(linkage, 0 * linkage, Sent(own => own.ScanLinkage), Sent(own => own.Readings), direct);
        return new ModalCore(World.Broadcast(core?.Rates, owner), system, World.Broadcast(core?.Projection, owner));
    }

    /// <summary>Without its truncation.</summary>
    public static ModalModel Broadcast(ModalModel? model, int owner)
    {
        ModalCore core = Broadcast(model?.Core, owner);
        var shapes = new CurrentShapes(core.Projection, World.Broadcast(model?.Shapes.Fluxes, owner), Broadcast(model?.Shapes.RegionForms, owner))
        {
            ForceForms = Broadcast(model?.Shapes.ForceForms, owner),
        };
        SlowModes? own = model?.SlowModes;
        var slow = new SlowModes(World.Broadcast(own?.TimeConstants, owner), World.Broadcast(own?.Drawn, owner), World.Broadcast(own?.Fluxes, owner));
        return new ModalModel(core.Rates, core.System, shapes, slow, null);
    }

    private static Matrix[] Broadcast(Matrix[]? matrices, int owner)
    {
        int count = World.Broadcast([matrices?.Length ?? 0], owner)[0];
        return [.. Enumerable.Range(0, count).Select(i => World.Broadcast(matrices?[i], owner))];
    }
}
