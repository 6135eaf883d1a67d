using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Forces;
using EddyHpc.Magnetics;
using EddyHpc.Operators;

namespace EddyHpc.Models;

/// <summary>The changes that a modal model takes without a new eigensolve.</summary>
internal static class ModelUpdate
{
    /// <summary>Multiplying every resistivity by one factor leaves the modes' shapes, and multiplies their rates by it.</summary>
    public static ModalModel Scaled(ModalModel model, double factor)
    {
        double[] Rates(double[] rates) => Array.ConvertAll(rates, rate => factor * rate);
        StateSpace system = model.System with { Direct = model.System.Direct with { Resistance = factor * model.System.Direct.Resistance } };
        return new ModalModel(
            Rates(model.Rates),
            system,
            model.Shapes with { RegionForms = Array.ConvertAll(model.Shapes.RegionForms, form => factor * form) },
            model.SlowModes with { TimeConstants = Array.ConvertAll(model.SlowModes.TimeConstants, tau => tau / factor) },
            model.Truncation is { Coarser: var old } truncation
                ? truncation with { Coarser = old with { Rates = Rates(old.Rates), System = old.System with { Direct = system.Direct } } }
                : null)
        {
            Carried = Array.ConvertAll(model.Carried, own => Scaled(own, factor)),
        };
    }

    /// <summary>Reads the model's current shapes with other sensors, cross-sections, regions and forces. Collective.</summary>
    public static ModalModel[] WithOutputs(ModalModel[] models, Problem problem, CurrentSpace space)
    {
        CellShare share = space.Share;
        using var probes = new ProbeOperator(share, problem);
        Matrix sources = SourceOperator.Readings(problem);
        MagneticSurface? surface = problem.IsMagnetic ? new MagneticSurface(problem) : null;
        return [.. models.Zip(problem.Configurations, (model, configuration) =>
        {
            Matrix readings = probes.Read(model.Shapes.Fluxes.SelectRows(share.Faces)), direct = sources.Copy();
            direct.Slice(..model.Shapes.Ports, ..).Add(readings.Slice(^model.Shapes.Ports.., ..));
            if (surface is not null)
            {
                (var magnetic, int shapes) = (new MagneticProbes(problem, space, surface, configuration), model.Shapes.Projection.Columns);
                direct = magnetic.ReadInputs(direct, model.Shapes.Fluxes.Slice(space.FaceCount.., shapes..));
                readings = magnetic.Read(readings.Slice(..shapes, ..), model.Shapes.Fluxes.Slice(space.FaceCount.., ..shapes));
            }
            StateSpace Read(StateSpace system, Matrix projection) =>
                system with { Readings = projection * readings.Slice(..projection.Columns, ..), Direct = system.Direct with { Readings = direct } };
            ModalModel read = model with
            {
                System = Read(model.System, model.Shapes.Projection),
                Shapes = CurrentShapes.Of(share, problem, configuration, model.Shapes.Projection, model.Shapes.Fluxes),
                Truncation = model.Truncation is { Coarser: var old } truncation ? truncation with { Coarser = old with { System = Read(old.System, old.Projection) } } : null,
            };
            return WithForces(read, problem, configuration, space);
        })];
    }

    /// <summary>Collective.</summary>
    public static ModalModel WithForces(ModalModel model, Problem problem, Configuration configuration, CurrentSpace space) => problem.Forces.Length == 0 ? model : model with
    {
        Shapes = model.Shapes with { ForceForms = ForceForms.Of(new CurrentSet(problem, configuration, space, model.Shapes.WholeFluxes(), model.Shapes.Projection.Columns)) },
    };
}
