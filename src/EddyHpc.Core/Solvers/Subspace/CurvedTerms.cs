using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Elements;
using EddyHpc.Operators;
using EddyHpc.Operators.Curved;

namespace EddyHpc.Solvers.Subspace;

/// <summary>The parts of a solution on curved cells that every method finds alike: the direct terms, and the regions' losses.</summary>
internal sealed class CurvedTerms(CurvedCircuit circuit)
{
    private readonly Problem problem = circuit.Problem;

    /// <summary>R of each region. There is none if one region is the whole.</summary>
    public EnergyForm[] RegionLosses => field ??= HasOneRegion
        ? []
        : [.. problem.Regions.Select(region => circuit.LossIn(region.Cells.ToHashSet().Contains))];

    private bool HasOneRegion => problem.Regions is [var only]
        && !Enumerable.Range(0, problem.Solid.Cells.Length).Where(circuit.Configuration.Conducts).Except(only.Cells).Any();

    private Matrix CoreFlux => field ??= circuit.CoreFlux();

    /// <summary>Those losses between some fields, which are asked for only if there are any.</summary>
    public Matrix[] RegionForms(Func<Matrix> fieldsOfShapes)
    {
        if (RegionLosses is [])
        {
            return [];
        }
        Matrix fields = fieldsOfShapes();
        return Array.ConvertAll(RegionLosses, loss => fields.TransposeTimes(loss.Times(fields)).Symmetrized());
    }

    /// <summary>The arguments are those of <see cref="DirectTerms.WithLifts"/>.</summary>
    public DirectTerms Direct(Matrix liftResistance, Matrix liftInductance, Matrix linkage, Matrix liftReadings)
    {
        (int inputs, InAir air) = (problem.Inputs.Length, circuit.Operators.Part.InAir);
        Matrix ofMaterials = WithoutFieldPairs(circuit.StaticFlux.Slice(..inputs, ..inputs));
        Matrix readings = Matrix.Of(inputs, problem.Probes, (input, probe) => circuit.StaticReadings[input, probe]
            + (circuit.Operators.Probes.StandsAlone(probe, circuit.Configuration) ? -air.LeftOut[input, probe] : air.Readings[input, probe]));
        DirectTerms direct = new DirectTerms(new Matrix(inputs, inputs), air.Inductance + ofMaterials, readings)
            .WithLifts(liftResistance, liftInductance, linkage, liftReadings);
        return problem.IsMagnetic ? direct with { Change = ofMaterials - WithoutFieldPairs(CoreFlux), ScanChange = ScanChange(ofMaterials) } : direct;
    }

    /// <summary>As in air, the inductance between two uniform fields has no meaning.</summary>
    private Matrix WithoutFieldPairs(Matrix inductance)
    {
        Matrix symmetric = inductance.Symmetrized();
        symmetric.Slice(problem.Terminals.., problem.Terminals..).Clear();
        return symmetric;
    }

    /// <summary>How the materials' flux from each scan's drive through each member differs from that before the probe has moved.</summary>
    private double[] ScanChange(Matrix atRest)
    {
        List<double> changes = [];
        foreach (Scan scan in problem.Scans)
        {
            (int first, int count) = (problem.Inputs.Length + changes.Count, scan.Shifts.Length);
            double Change(int member, int driver, int position) =>
                circuit.StaticFlux[first + member * count + position, first + driver * count + position]
                - (member < scan.Coils.Length ? atRest[scan.Coils[member], scan.Coils[driver]] : 0);
            changes.AddRange(
                from member in Enumerable.Range(0, scan.Members)
                from position in Enumerable.Range(0, count)
                select scan.Drive.Select((current, driver) => current * Change(member, driver, position)).Sum());
        }
        return [.. changes];
    }
}
