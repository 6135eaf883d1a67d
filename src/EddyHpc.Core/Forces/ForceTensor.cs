using EddyHpc.Algebra;
using EddyHpc.Cases;

namespace EddyHpc.Forces;

/// <summary>
/// The integrals over some carriers of each component of their strength, times 1 or a coordinate from a point, times each component of a field.
/// The force J × B or q B, its torque and its virial are sums of these.
/// </summary>
internal sealed class ForceTensor(Carriers targets, Range fieldColumns, Vec3 about)
{
    private const int Arms = 4;

    private readonly int fieldWidth = fieldColumns.End.Value - fieldColumns.Start.Value;

    private Matrix Sums => field ??= new Matrix(targets.Components * targets.Width, Arms * 3 * fieldWidth);

    /// <summary>Takes in some carriers, with the field at the points of their rules, one after the other.</summary>
    public void Add(int[] items, Quadrature[] rules, Matrix fields)
    {
        Matrix strengths = targets.Strengths(items), tested = Matrix.Unset(Arms * strengths.Rows, fields.Columns);
        Matrix[] ofRules = fields.SplitRows([.. rules.Select(rule => rule.Points.Length)]), ofItems = tested.SplitRows([.. rules.Select(rule => Arms * rule.Weights.Rows)]);
        foreach ((int index, (Vec3[] points, Matrix weights)) in rules.Index())
        {
            var tests = Matrix.Unset(Arms * weights.Rows, points.Length);
            for (int k = 0; k < weights.Rows; k++)
            {
                for (int i = 0; i < points.Length; i++)
                {
                    Vec3 arm = weights[k, i] * (points[i] - about);
                    (tests[Arms * k, i], tests[Arms * k + 1, i], tests[Arms * k + 2, i], tests[Arms * k + 3, i]) = (weights[k, i], arm.X, arm.Y, arm.Z);
                }
            }
            Blas.Multiply(tests, false, ofRules[index], false, ofItems[index]);
        }
        Blas.Multiply(strengths, true, tested.Reshaped(strengths.Rows, Arms * fields.Columns), false, Sums, beta: 1);
    }

    /// <summary>Adds to the forms of <see cref="ForceBody.Parts"/>.</summary>
    public void AddTo(Matrix[] forms)
    {
        const int Torque = 3, Virial = 6, NoArm = -1;
        void Term(int form, int strength, int arm, int component, double sign)
        {
            int first = (3 * (arm < 0 ? 0 : 1 + arm % 3) + component % 3) * fieldWidth, row = strength % 3 * targets.Width;
            forms[form].Slice(targets.Columns, fieldColumns).Add(Sums.Slice(row..(row + targets.Width), first..(first + fieldWidth)), sign);
        }
        for (int x = 0; x < 3; x++)
        {
            (int y, int z) = (x + 1, x + 2);
            if (targets.Components == 1)
            {
                Term(x, 0, NoArm, x, 1);
                Term(Torque + x, 0, y, z, 1);
                Term(Torque + x, 0, z, y, -1);
                Term(Virial, 0, x, x, 1);
                continue;
            }
            Term(x, y, NoArm, z, 1);
            Term(x, z, NoArm, y, -1);
            Term(Virial, y, x, z, 1);
            Term(Virial, z, x, y, -1);
            // r × (J × B) = J (r·B) − B (r·J).
            foreach (int other in (int[])[y, z])
            {
                Term(Torque + x, x, other, other, 1);
                Term(Torque + x, other, other, x, -1);
            }
        }
    }
}
