using EddyHpc.Algebra;

namespace EddyHpc.Elements;

/// <summary>Bases of some of a space's fields, as sparse matrices with a row for each of its unknowns.</summary>
internal static class Subspaces
{
    /// <summary>
    /// The fields whose curl crosses no insulation: the unknowns away from it, the gradients of the potentials on it, and
    /// last the given cocycles.
    /// </summary>
    public static SparseMatrix Insulated(FieldSpace space, Insulation insulation, double[][] cocycles)
    {
        int count = 0;
        int[] ofFields = new int[space.Count];
        for (int unknown = 0; unknown < ofFields.Length; unknown++)
        {
            ofFields[unknown] = insulation.Holds[space.Fields.RootEntityOf(unknown)] ? -1 : count++;
        }
        int[] ofPotentials = PotentialsOn(space, insulation, ref count);
        SparseMatrix gradients = space.Gradient.SelectColumns(ofPotentials, count);
        var basis = new SparseBuilder(count + cocycles.Length, space.Count + gradients.Values.Length);
        for (int unknown = 0; unknown < space.Count; unknown++)
        {
            if (ofFields[unknown] >= 0)
            {
                basis.Add(ofFields[unknown], 1);
            }
            basis.AddRowOf(gradients, unknown, 1);
            for (int i = 0; i < cocycles.Length; i++)
            {
                basis.Add(count + i, Coefficient(space, insulation, cocycles[i], unknown));
            }
            basis.EndRow();
        }
        return basis.Build();
    }

    /// <summary>Numbers the potentials on the insulation from a count on, but for the grounded ones. The others get −1.</summary>
    public static int[] PotentialsOn(FieldSpace space, Insulation insulation, ref int count)
    {
        int[] places = new int[space.Potentials.Count];
        for (int unknown = 0; unknown < places.Length; unknown++)
        {
            int entity = space.Potentials.RootEntityOf(unknown);
            places[unknown] = insulation.Holds[entity] && !insulation.Grounded.Contains(entity) ? count++ : -1;
        }
        return places;
    }

    /// <summary>Within a root, a cocycle is the field of lowest order that has its circulations.</summary>
    private static double Coefficient(FieldSpace space, Insulation insulation, double[] cocycle, int unknown)
    {
        (int cell, int axis, int function) = space.Fields.Describe(space.Fields.OwnRows[unknown]);
        (int u, int v) = ((axis + 1) % 3, (axis + 2) % 3);
        if (Cube.Degree(function, axis) > 0 || Cube.Degree(function, u) > 1 || Cube.Degree(function, v) > 1)
        {
            return 0;
        }
        Leaf leaf = space.Mesh.Cells[cell];
        Box edge = Cube.PartOf(leaf.Box, Cube.PartOf(function, 1 << axis));
        int[] corners = space.Mesh.Roots.Corners[leaf.Root];
        double sum = 0;
        for (int i = 0; i < 4; i++)
        {
            double weight = (i % 2 == 1 ? edge.Low[u] : 1 - edge.Low[u]) * (i / 2 == 1 ? edge.Low[v] : 1 - edge.Low[v]);
            int corner = (i % 2 << u) + (i / 2 << v);
            sum += weight * insulation.Along(cocycle, corners[corner], corners[corner + (1 << axis)]);
        }
        return sum * edge.Size[axis];
    }
}
