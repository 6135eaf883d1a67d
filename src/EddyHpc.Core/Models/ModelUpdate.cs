using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Forces;
using EddyHpc.Integrals;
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

    /// <summary>Reads the models' current shapes, which every rank has whole, with other sensors, cross-sections, regions and forces. Collective.</summary>
    public static ModalModel[] WithOutputs(ModalModel[] models, Problem problem, CurrentSpace space) =>
    [
        .. WithProbes(models, problem, space, PointIntegrator.FieldTolerance).Zip(problem.Configurations, (model, configuration) =>
        {
            var shapes = CurrentShapes.Of(space.Share, problem, configuration, model.Shapes.Projection, model.Shapes.Fluxes);
            return WithForces(model with { Shapes = shapes }, problem, configuration, space);
        }),
    ];

    /// <summary>The same for the probes alone, to a tolerance of the Gauss rules. The shapes may be divided among the ranks. Collective.</summary>
    public static ModalModel[] WithProbes(ModalModel[] models, Problem problem, CurrentSpace space, double tolerance)
    {
        int[] faces = space.Share.Faces;
        Matrix OwnFluxes(CurrentShapes shapes) => shapes.Faces is null ? shapes.Fluxes.SelectRows(faces) : shapes.Fluxes.Slice(..faces.Length, ..);
        using var probes = new ProbeOperator(space.Share, problem) { Tolerance = tolerance, Keeps = false };
        Matrix[] all = probes.Read([.. models.Select(model => OwnFluxes(model.Shapes))]).SplitRows([.. models.Select(model => model.Shapes.Fluxes.Columns)]);
        Matrix sources = SourceOperator.Readings(problem);
        MagneticSurface? surface = problem.IsMagnetic ? new MagneticSurface(problem) : null;
        return [.. models.Select((model, c) =>
        {
            (Matrix readings, Matrix direct, int shapes) = (all[c], sources.Copy(), model.Shapes.Projection.Columns);
            direct.Slice(..model.Shapes.Ports, ..).Add(readings.Slice(shapes.., ..));
            if (surface is not null)
            {
                var magnetic = new MagneticProbes(problem, space, surface, problem.Configurations[c]);
                Matrix magnetization = model.Shapes.Fluxes.Slice((model.Shapes.Faces is null ? space.FaceCount : faces.Length).., ..);
                direct = magnetic.ReadInputs(direct, magnetization.Slice(.., shapes..));
                readings = magnetic.Read(readings.Slice(..shapes, ..), magnetization.Slice(.., ..shapes));
            }
            return WithReadings(model, readings, direct);
        })];
    }

    /// <summary>Collective.</summary>
    public static ModalModel WithForces(ModalModel model, Problem problem, Configuration configuration, CurrentSpace space) => problem.Forces.Length == 0 ? model : model with
    {
        Shapes = model.Shapes with { ForceForms = ForceForms.Of(new CurrentSet(problem, configuration, space, model.Shapes.WholeFluxes(), model.Shapes.Projection.Columns)) },
    };

    public static ModalModel WithReadings(ModalModel model, Matrix ofShapes, Matrix direct)
    {
        StateSpace Read(StateSpace system, Matrix projection) =>
            system with { Readings = projection * ofShapes.Slice(..projection.Columns, ..), Direct = system.Direct with { Readings = direct } };
        return model with
        {
            System = Read(model.System, model.Shapes.Projection),
            Truncation = model.Truncation is { Coarser: var old } truncation
                ? truncation with { Coarser = old with { System = Read(old.System, old.Projection) } }
                : null,
        };
    }
}
