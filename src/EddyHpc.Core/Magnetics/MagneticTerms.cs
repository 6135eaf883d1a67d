using EddyHpc.Algebra;
using EddyHpc.Operators;

namespace EddyHpc.Magnetics;

/// <summary>How a magnetisation joins the terms and the shapes that a case without one has.</summary>
internal static class MagneticTerms
{
    /// <summary>Adds what the inputs' own magnetisation does. Collective.</summary>
    /// <param name="direct">The terms so far, whose readings are those without any magnetisation.</param>
    /// <param name="circuit">The configuration.</param>
    /// <param name="probes">Its sensors.</param>
    /// <param name="ofLifts">The magnetisation of the ports' lifts.</param>
    public static DirectTerms With(this DirectTerms direct, MagneticCircuit circuit, MagneticProbes probes, Matrix ofLifts) => direct with
    {
        Inductance = direct.Inductance + circuit.Inductance,
        Readings = probes.ReadInputs(direct.Readings, circuit.WithLifts(ofLifts)),
        Change = circuit.Inductance - circuit.CoreInductance,
        ScanChange = circuit.ScanChange,
    };

    /// <summary>The whole magnetisation of each input: of its source, and of its lift if it is a port.</summary>
    public static Matrix WithLifts(this MagneticCircuit circuit, Matrix ofLifts)
    {
        Matrix all = circuit.OfInputs.Copy();
        all.Slice(.., ..ofLifts.Columns).Add(ofLifts);
        return all;
    }

    /// <summary>Shapes with a column for every input, and with the magnetisation's rows under the faces'.</summary>
    /// <param name="circuit">The configuration.</param>
    /// <param name="fluxes">Faces × (shapes + ports).</param>
    /// <param name="ofShapes">The shapes' magnetisation.</param>
    /// <param name="ofLifts">The lifts'.</param>
    public static Matrix Extended(this MagneticCircuit circuit, Matrix fluxes, Matrix ofShapes, Matrix ofLifts)
    {
        var all = new Matrix(fluxes.Rows + ofShapes.Rows, ofShapes.Columns + circuit.OfInputs.Columns);
        all.Slice(..fluxes.Rows, ..fluxes.Columns).Set(fluxes);
        all.Slice(fluxes.Rows.., ..ofShapes.Columns).Set(ofShapes);
        all.Slice(fluxes.Rows.., ofShapes.Columns..).Set(circuit.WithLifts(ofLifts));
        return all;
    }
}
