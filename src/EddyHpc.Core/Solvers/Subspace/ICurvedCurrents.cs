using EddyHpc.Algebra;
using EddyHpc.Operators.Curved;

namespace EddyHpc.Solvers.Subspace;

/// <summary>What the coefficients of a solution on curved cells stand for, in one configuration. The last of them are the inputs.</summary>
internal interface ICurvedCurrents
{
    CurvedCircuit Circuit { get; }

    /// <summary>The fields T for columns of coefficients.</summary>
    Matrix FieldsOf(Matrix coefficients);

    /// <summary>The magnetic state that goes with them.</summary>
    MagneticState StateOf(Matrix coefficients);
}
