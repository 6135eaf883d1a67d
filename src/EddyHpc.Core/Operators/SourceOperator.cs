using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Integrals;
using EddyHpc.Meshes;
using EddyHpc.Parallel;
using EddyHpc.Sources;

namespace EddyHpc.Operators;

/// <summary>How the sources link the conductor, each other and the sensors. Its methods are collective.</summary>
internal static class SourceOperator
{
    /// <summary>
    /// The flux that links a unit current through each of this rank's faces, by way of its cells: a column for each input,
    /// then for each scanned coil in each position.
    /// </summary>
    public static Matrix FaceLinkage(CellShare share, Problem problem, RunLog log)
    {
        RoundCoilPotential?[] tables = [.. problem.Inputs.Select((_, input) => TableFor(problem, input))];
        (RoundCoilPotential? Table, Vec3[] Shifts)[] runs =
        [
            .. tables.Select(table => (table, new Vec3[1])),
            .. from scan in problem.Scans
               from member in Enumerable.Range(0, scan.Members)
               select (member < scan.Coils.Length ? tables[scan.Coils[member]] : null, scan.Shifts),
        ];
        Source[] sources = problem.PlacedSources;
        var linkage = new Matrix(share.Faces.Length, sources.Length);
        Vec3 origin = FieldOrigin(problem);
        Matrix Potentials(BoxTree.Node leaf, SourceIntegrals integrals, Scratch scratch)
        {
            CellPack[] packs = CellPack.Of(share.Space.CellsOf(leaf));
            Matrix potentials = scratch.Take(3 * share.Space.DensityCountOf(leaf), sources.Length);
            int first = 0;
            foreach ((RoundCoilPotential? table, Vec3[] shifts) in runs)
            {
                Range columns = first..(first + shifts.Length);
                if (table is not null)
                {
                    integrals.SetVectorPotentials(sources.AsSpan(columns), shifts, share.Space.CellsOf(leaf), table, potentials.Slice(.., columns));
                }
                for (int column = first; table is null && column < columns.End.Value; column++)
                {
                    potentials.Slice(.., column..(column + 1)).Set(Matrix.Column(integrals.VectorPotential(sources[column], packs, origin).Packed()));
                }
                first = columns.End.Value;
            }
            return potentials;
        }
        var adding = new Lock();
        int done = 0;
        BoxTree.Node[] leaves = Array.FindAll(share.Leaves, leaf => share.Space.NumbersOf(leaf).ToArray().Any(problem.EverConducts));
        Threads.For(leaves.Length, () => (Integrals: new SourceIntegrals(), Scratch: new Scratch()), (i, tools) =>
        {
            Matrix potentials = Potentials(leaves[i], tools.Integrals, tools.Scratch);
            lock (adding)
            {
                for (int row = 0, first = share.RowOf(leaves[i].Start); row < potentials.Rows; row++)
                {
                    share.Moments.ScatterRow(first + row, potentials[row], linkage);
                }
                log.Progress(++done / (double)leaves.Length);
            }
        });
        return linkage;
    }

    /// <summary>The sources' inductance matrix in air. Between two uniform fields it has no meaning, and is 0.</summary>
    public static Matrix Inductance(Problem problem)
    {
        Source[] inputs = problem.Inputs;
        var inductance = new Matrix(inputs.Length, inputs.Length);
        Vec3 origin = FieldOrigin(problem);
        IEnumerable<(int, int)> pairs = from i in Enumerable.Range(0, problem.Terminals) from j in Enumerable.Range(i, inputs.Length - i) select (i, j);
        // Windings of one size and one number of turns have one self-inductance.
        object Kind((int I, int J) pair) =>
            pair.I == pair.J && inputs[pair.I].Shape is { } coil ? (coil.Standard, coil.Turns) : pair;
        IGrouping<object, (int, int)>[] own = [.. World.Dealt(pairs.GroupBy(Kind))];
        Threads.For(own.Length, () => new SourceIntegrals(), (kind, integrals) =>
        {
            (int circuit, int source) = own[kind].First();
            double linkage = integrals.Linkage(inputs[circuit], inputs[source], origin);
            foreach ((int i, int j) in own[kind])
            {
                inductance[i, j] = inductance[j, i] = linkage;
            }
        });
        return World.Sum(inductance);
    }

    /// <summary>The sources' own field, with a row for each input and a column for each probe.</summary>
    public static Matrix Readings(Problem problem)
    {
        var integrals = new SourceIntegrals();
        var readings = new Matrix(problem.Inputs.Length, problem.Probes);
        Sensor[] sensors = problem.Sensors;
        Vec3[] points = [.. sensors.Where(sensor => sensor.IncludesSources).SelectMany(sensor => sensor.Points)];
        for (int input = World.Rank; input < problem.Inputs.Length && points.Length > 0; input += World.Size)
        {
            Vec3[] field = integrals.Field(problem.Inputs[input], points);
            int firstProbe = 0, firstPoint = 0;
            foreach (Sensor sensor in sensors)
            {
                int each = sensor.Values / sensor.Points.Length;
                foreach ((int i, (_, Vec3 direction)) in sensor.Readings.Take(sensor.IncludesSources ? sensor.Values : 0).Index())
                {
                    readings[input, firstProbe + i] = field[firstPoint + i / each].Dot(direction);
                }
                firstProbe += sensor.Values;
                firstPoint += sensor.IncludesSources ? sensor.Points.Length : 0;
            }
        }
        return World.Sum(readings);
    }

    /// <summary>A table repays its making for a round coil that is scanned, unless the case wants more digits than it has.</summary>
    private static RoundCoilPotential? TableFor(Problem problem, int input)
    {
        const int FewestPositions = 4;
        const double TightestTolerance = 1e-4;
        Scan? scan = problem.Scans.FirstOrDefault(scan => scan.Coils.Contains(input) && scan.Turns is null && scan.Shifts.Length >= FewestPositions);
        if (scan is null || problem.Inputs[input].Round is not { } coil || problem.Solver.Tolerance < TightestTolerance)
        {
            return null;
        }
        Box part = problem.Solid.Bounds;
        return new RoundCoilPotential(coil, (part.Center - coil.Center).Length + part.Size.Length / 2 + scan.Shifts.Max(shift => shift.Length));
    }

    /// <summary>
    /// Where a uniform field's vector potential vanishes. Only currents that end on electrodes feel that choice,
    /// so it is the middle of the parts that have any, and no other part can move it.
    /// </summary>
    public static Vec3 FieldOrigin(Problem problem)
    {
        Solid solid = problem.Solid;
        if (problem.Electrodes.Length == 0 || problem.Inputs.Length == problem.Terminals)
        {
            return solid.Bounds.Center;
        }
        DisjointSets parts = solid.Parts();
        HashSet<int> fed = [.. problem.Electrodes.SelectMany(electrode => electrode.Faces).Select(face => parts.Find(solid.Faces[face].Back))];
        return Enumerable.Range(0, solid.Cells.Length).Where(cell => fed.Contains(parts.Find(cell)))
            .Select(solid.BoundsOf).Aggregate((all, box) => all.Union(box)).Center;
    }
}
