using EddyHpc.Cases;
using EddyHpc.Integrals;
using EddyHpc.Parallel;
using EddyHpc.Sources;

namespace EddyHpc.Operators;

/// <summary>How the sources link the conductor, each other and the sensors. Its methods are collective.</summary>
internal static class SourceOperator
{
    /// <summary>The flux that links a unit current through each face: a column for each input, then for each scanned coil in each position.</summary>
    public static Matrix FaceLinkage(CurrentSpace space, Problem problem, RunLog log)
    {
        IEnumerable<Source> moved =
            from scan in problem.Scans from coil in scan.Coils from shift in scan.Shifts select problem.Inputs[coil].Moved(shift);
        // Leaves are dealt out in turn, since those beside a source cost the most.
        Meshes.BoxTree.Node[] leaves = [.. space.Leaves.Where((_, i) => i % World.Size == World.Rank)];
        CellPack[][] packs = [.. leaves.Select(leaf => CellPack.Of(space.CellsOf(leaf)))];
        var linkage = new Matrix(space.FaceCount, problem.Inputs.Length + problem.ScanColumns);
        var potential = new Matrix(space.DensityCount, 3);
        foreach ((int column, Source source) in problem.Inputs.Concat(moved).Index())
        {
            Threads.For(leaves.Length, () => new SourceIntegrals(), (i, integrals) =>
                potential.Slice(space.DensitiesOf(leaves[i]), ..).Set(integrals.VectorPotential(source, packs[i], space.Solid.Bounds.Center)));
            linkage.Slice(.., column..(column + 1)).Set(space.Moments.TransposeTimes(potential.Reshaped(space.Moments.Rows, 1)));
            log.Progress((column + 1.0) / linkage.Columns);
        }
        return World.Sum(linkage);
    }

    /// <summary>The sources' inductance matrix in air. Between two uniform fields it has no meaning, and is 0.</summary>
    public static Matrix Inductance(Problem problem)
    {
        Source[] inputs = problem.Inputs;
        var integrals = new SourceIntegrals();
        var inductance = new Matrix(inputs.Length, inputs.Length);
        for (int i = 0, pair = 0; i < problem.Terminals; i++)
        {
            for (int j = i; j < inputs.Length; j++)
            {
                inductance[i, j] = inductance[j, i] = pair++ % World.Size == World.Rank ? integrals.Linkage(inputs[i], inputs[j], problem.Solid.Bounds.Center) : 0;
            }
        }
        return World.Sum(inductance);
    }

    /// <summary>The sources' own field, with a row for each input and a column for each probe.</summary>
    public static Matrix Readings(Problem problem)
    {
        var integrals = new SourceIntegrals();
        var readings = new Matrix(problem.Inputs.Length, problem.Probes);
        foreach ((int index, Sensor sensor) in problem.Sensors.Index().Where(entry => entry.Item.IncludesSources))
        {
            Vec3[] directions = [.. sensor.Readings.Select(reading => reading.Direction)];
            int each = directions.Length / sensor.Points.Length;
            for (int input = World.Rank; input < problem.Inputs.Length; input += World.Size)
            {
                Vec3[] field = integrals.Field(problem.Inputs[input], sensor.Points);
                readings.Slice(input..(input + 1), problem.ProbesOf(index)).Set(Matrix.Of(1, directions.Length, (_, i) => field[i / each].Dot(directions[i])));
            }
        }
        return World.Sum(readings);
    }
}
