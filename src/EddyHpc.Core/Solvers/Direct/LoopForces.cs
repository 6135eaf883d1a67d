using EddyHpc.Algebra;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers.Direct;

/// <summary>The forces of the direct method. Its states soon span few shapes, so the forms are integrated anew only when one brings a new shape.</summary>
/// <param name="dense">The loops.</param>
/// <param name="formsOf">From some columns of loops to the forms in their coefficients and then the inputs.</param>
internal sealed class LoopForces(DenseCircuit dense, Func<Matrix, Matrix[]> formsOf)
{
    private const double NegligibleShape = 1e-9;

    private readonly OrthonormalRows basis = new(dense.Count);
    private Matrix[] forms = [];
    private int known = -1;

    /// <summary>A row for each column of states and inputs, which all ranks have. Collective if the case has forces.</summary>
    public Matrix Of(Matrix states, Matrix inputs)
    {
        if (dense.Problem.Forces.Length == 0)
        {
            return new Matrix(states.Columns, 0);
        }
        // Rank 0 alone decides, since rounding could give the ranks different counts.
        basis.Add(states.Transposed().Slice(World.IsRoot ? .. : ..0, ..), NegligibleShape);
        Matrix shapes = World.Broadcast(basis.Columns());
        if (shapes.Columns != known)
        {
            (forms, known) = (formsOf(shapes), shapes.Columns);
        }
        Matrix coefficients = Matrix.Stacked(shapes.TransposeTimes(states), inputs);
        return Matrix.SideBySide([.. forms.Select(form => form.QuadraticValues(coefficients))]);
    }
}
