using EddyHpc.Algebra;
using EddyHpc.Basis;
using EddyHpc.Cases;
using EddyHpc.Meshes;

namespace EddyHpc.Tests;

/// <summary>Properties of random shapes: grids with cells left out, so with holes, cavities, pinches and several parts.</summary>
public class BasisTests : Sandbox
{
    private static readonly double[] Lines = [0, 1, 3, 4, 7, 8];

    [Test]
    public void TheLoopsAreDivergenceFreeIndependentAndComplete([Range(1, 25)] int seed)
    {
        var random = new Random(seed);
        Mesh mesh = RandomShape(random, seed, seed % 5 == 0 ? Lines : Lines[..4]);
        var solid = new Solid(mesh, [.. Enumerable.Range(0, mesh.Cells.Length)]);
        int[] faces = [.. Enumerable.Range(0, solid.Faces.Length)];
        var configuration = new Configuration(
            "", [.. solid.Cells.Select(_ => random.Next(20) == 0 ? double.PositiveInfinity : 1)], faces.Where(_ => random.Next(20) == 0).ToHashSet());
        Electrode[] electrodes = [.. faces.Where(face => solid.Faces[face].IsBoundary).GroupBy(_ => random.Next(2 + seed % 7))
            .Skip(1).Take(seed % 4).Select(patch => new Electrode("", [.. patch], default))];
        var graph = new ConductionGraph(solid, configuration, electrodes);
        SparseMatrix loops = new LoopBasis(new EdgeRings(solid), graph, []).Loops;

        // The currents without divergence are the null space of the incidence matrix, whose rank its Gram matrix gives.
        int[] arcs = [.. graph.Arcs];
        Matrix incidence = Matrix.Of(faces.Length, graph.NodeCount, (face, node) => graph.Head[face] < 0 ? 0 : node == graph.Head[face] ? 1 : node == graph.Tail(face) ? -1 : 0);
        static int Rank(Matrix gram) => Blas.Eigen(gram).Values.Count(value => value > 1e-9);
        Assert.That((loops * incidence).Norm(), Is.Zero);
        Assert.That(loops.Indices.Except(arcs), Is.Empty);
        Assert.That(Rank(loops * loops.TransposeTimes(Matrix.Identity(loops.Rows))), Is.EqualTo(loops.Rows));
        Assert.That(loops.Rows, Is.EqualTo(arcs.Length - Rank(incidence.TransposeTimes(incidence))));
    }

    [Test]
    public void InductanceIsDefiniteAndMoreResistanceNeverSlowsAMode([Range(1, 10)] int seed)
    {
        var random = new Random(seed);
        Mesh mesh = RandomShape(random, seed, Lines[..4]).Moved(p => p with { Z = p.Z * Math.Pow(0.3, seed % 4) });
        Write("part.msh", mesh with { Regions = [mesh.Regions[0], new Region(true, 9, "patch", [.. mesh.Regions[0].Members.Where(_ => random.Next(3) == 0)])] });
        ResultsFile results = Solve(SampleCases.Part + "flaw = [{ name = 'weak', region = 'patch', resistivity = 5e-7 }]", "modes.count=10000", "solver.method=modal");
        (double[] whole, double[] weak) = (results.Read("/background/modes/tau"), results.Read("/weak/modes/tau"));
        Assert.That(whole, Has.Length.EqualTo(results.Unknowns).And.All.Positive);
        Assert.That(weak.Zip(whole, (a, b) => a / b), Is.All.InRange(0.2 - 1e-9, 1 + 1e-9));
    }

    [TestCase("block", 1, 0, 0)]
    [TestCase("frame", 1, 1, 0)]
    [TestCase("shell", 1, 0, 1)]
    [TestCase("ladder", 1, 2, 0)]
    [TestCase("pair", 2, 0, 0)]
    [TestCase("nested", 2, 0, 1)]
    public void CheckCountsPartsHolesAndCavities(string shape, int parts, int holes, int cavities)
    {
        double[] lines = [.. TestMeshes.Even(5, 5).Select(value => value - 2.5)];
        Write("part.msh", TestMeshes.Grid(lines, lines, lines, p => shape switch
        {
            "frame" => (p.X, p.Y) != (0, 0),
            "shell" => p != default,
            "ladder" => (Math.Abs(p.X), p.Y) != (1, 0),
            "pair" => p.X != 0,
            "nested" => Vec3.Max(p, -p).Largest != 1,
            _ => true,
        }).Split(Cells.Tetrahedra));
        Assert.That(Check(Case(SampleCases.Part)), Does.Contain($"parts     {parts}\nholes     {holes}\ncavities  {cavities}\n"));
    }

    private static Mesh RandomShape(Random random, int seed, double[] heights) =>
        TestMeshes.Grid(Lines, Lines[..5], heights, _ => random.NextDouble() < 0.9 - 0.04 * (seed % 7)).Split((Cells)(seed % 5));
}
