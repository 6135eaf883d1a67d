using EddyHpc.Algebra;
using EddyHpc.Analyses;
using EddyHpc.Elements;
using EddyHpc.Operators.Curved;
using EddyHpc.Parallel;
using EddyHpc.Results.Hdf5;
using EddyHpc.Solvers.Subspace;

namespace EddyHpc.Results;

/// <summary>What a model of high order has in place of faces and fluxes: the cells cut from its outline, and its shapes' fields in them.</summary>
/// <param name="Mesh">The cells.</param>
/// <param name="Fields">On rank 0, each configuration's <see cref="CellCoefficients"/>, with a column for each shape and each port.</param>
internal sealed record ModelCells(RefinedMesh Mesh, Matrix[] Fields)
{
    public const string Group = "/identity/refinement", FieldsName = "shape_fields";

    /// <summary>Collective.</summary>
    public static ModelCells Of(CurvedFields solution)
    {
        Matrix Gathered(int configuration)
        {
            int owner = solution.Tasks.OwnerOf(configuration);
            Matrix table = World.Broadcast(owner == World.Rank ? TableOf(solution.Tasks.TaskOf(configuration)) : null, owner);
            return World.IsRoot ? table : new Matrix(0, 0);
        }
        return new ModelCells(solution.Operators.Mesh, [.. solution.Problem.Configurations.Select((_, index) => Gathered(index))]);
    }

    public static void WriteMesh(Hdf5File file, string group, RefinedMesh mesh)
    {
        static double Entry(Leaf leaf, int column) => column == 0 ? leaf.Root : column <= 3 ? leaf.Box.Low[column - 1] : leaf.Box.High[column - 4];
        file.Write($"{group}/corners", CornersOf(mesh.Roots), "1");
        file.Write($"{group}/leaves", Matrix.Of(mesh.Count, 7, (cell, column) => Entry(mesh.Cells[cell], column)), "1");
    }

    /// <summary>Collective. Rank 0 alone has the file.</summary>
    public static RefinedMesh ReadMesh(Hdf5File? file, string group, CurvedPart part)
    {
        Matrix leaves = World.Broadcast(World.OnRoot(() => ReadLeaves(file!, group, part.Roots)));
        Vec3 Corner(int cell, int first) => new(leaves[cell, first], leaves[cell, first + 1], leaves[cell, first + 2]);
        Leaf LeafOf(int cell) => new((int)leaves[cell, 0], new Box(Corner(cell, 1), Corner(cell, 4)));
        return part.Outline.With([.. Enumerable.Range(0, leaves.Rows).Select(LeafOf)]);
    }

    private static Matrix ReadLeaves(Hdf5File file, string group, RootMesh roots)
    {
        Matrix leaves = file.ReadMatrix($"{group}/leaves");
        bool fits = file.Read($"{group}/corners").SequenceEqual(CornersOf(roots).Packed()) && leaves.Columns == 7
            && Enumerable.Range(0, leaves.Rows).All(cell => leaves[cell, 0] >= 0 && leaves[cell, 0] < roots.Count);
        return fits ? leaves : throw new InputException(file.Path, "its cells do not fit its outline. Save the model again.");
    }

    private static Matrix CornersOf(RootMesh roots) => Matrix.Of(roots.Count, 8, (root, corner) => roots.Corners[root][corner]);

    private static Matrix TableOf((Davidson Solver, RitzModel Model) task)
    {
        CurvedCircuit circuit = task.Solver.Circuit;
        int columns = task.Model.Coefficients - circuit.Problem.Inputs.Length + circuit.Ports;
        return CellCoefficients.Of(circuit.Space, task.Model.FieldsOf(Matrix.Identity(columns)));
    }
}
