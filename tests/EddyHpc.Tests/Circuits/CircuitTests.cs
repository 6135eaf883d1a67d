using System.Numerics;

namespace EddyHpc.Tests;

public class CircuitTests : Sandbox
{
    private const string TwoCoils = """
        mesh = { estimate = false, plate = { from = [-0.03, -0.02, -0.003], to = [0.03, 0.02, 0], refinement = 0.3, layers = 2, skin_depth = 1 } }
        conductor = [{ region = "plate", conductivity = 3e7 }]
        coil = [
          { name = "one", center = [-0.008, 0, 0.004], inner_radius = 0.005, outer_radius = 0.012, height = 0.004, turns = 60, resistance = 0.2, nodes = ["a", "0"] },
          { name = "two", center = [0.004, 0, 0.009], inner_radius = 0.005, outer_radius = 0.012, height = 0.004, turns = 80, resistance = 0.3, nodes = ["b", "c"] },
        ]
        sensor = [{ name = "below", points = [[0, 0, -0.005]] }]
        force = [{ name = "plate", region = "plate" }]
        frequency.hz = [100, 1000, 10000]
        transient = { step = 2e-6, steps = 500 }
        output = { report = false, fields = false }
        solver.tolerance = 1e-5

        """;

    private const string Ladder = """
        V1 s 0 AC 2 30 PULSE(0.5 3 11u 7u 13u 90u 310u)
        R1 s a 1.5
        C1 a b 20u
        R2 b 0 4
        L1 c 0 30u
        I1 0 b SIN(0.1 0.4 3k 55u 800 40)
        """;

    [Test]
    public void RandomCircuitsMatchNgspice([Range(1, 8)] int seed)
    {
        string netlist = RandomNetlist(new Random(seed), hasTwoCoils: seed % 2 == 0, hasInitialValues: seed % 4 > 1);
        string[] oneCoil = seed % 2 == 0 ? [] : ["coil.two.nodes=", "coil.two.current=0"];
        ResultsFile results = WithNetlist(netlist, [$"solver.method={(seed % 3 == 0 ? "modal" : "krylov")}", .. oneCoil]);
        Write("all.cir", $"""
            all
            .include {FolderOf(results)}/circuits/background.cir
            X1 a1 0 {(seed % 2 == 0 ? "b c" : "open 0")} background
            Vone a a1 0
            Ropen open 0 1e7
            {netlist}
            .options reltol=1e-7 method=gear
            .control
            ac dec 1 100 10k
            wrdata ac.txt i(Vone)
            tran 2u 1m 0 40n {(seed % 4 > 1 ? "uic" : "")}
            linearize i(Vone) v(a)
            wrdata tran.txt i(Vone)
            quit
            .endc
            .end
            """);
        Shell.Run(Folder, ["ngspice", "-b", "all.cir"]).Succeeded();
        IEnumerable<Complex> phasors = Shell.Numbers(File.ReadAllText(PathOf("ac.txt"))).Chunk(3).Select(row => new Complex(row[1], row[2]));
        Assert.That(First(results.ReadComplex("/background/frequency/drive")).Zip(phasors, Compare.Error), Has.Exactly(3).LessThan(1e-3), netlist);
        IEnumerable<double> samples = Shell.Numbers(File.ReadAllText(PathOf("tran.txt"))).Chunk(2).Select(row => row[1]);
        Assert.That(Compare.Error(First(results.Read("/background/transient/drive")).Skip(1), samples.Skip(1)), Is.LessThan(1e-3), netlist);
    }

    /// <summary>With a plate that hardly conducts, i = V t exp(−αt) / L.</summary>
    [Test]
    public void CriticalDampingIsExactAtAnyStep()
    {
        string[] alone = ["conductor.conductivity=1", "coil.two.nodes=", "coil.two.current=0", "transient={ step = 1e-4, steps = 10 }"];
        double inductance = WithNetlist("R1 a 0 1", alone).ReadComplex("/background/frequency/Z")[0].Imaginary / (Math.Tau * 100), rate = 0.2 / (2 * inductance);
        ResultsFile results = WithNetlist(FormattableString.Invariant($"C1 a 0 {1 / (rate * rate * inductance):R} IC=7"), alone);
        IEnumerable<double> expected = results.Read("/background/transient/time").Select(time => 7 * time * Math.Exp(-rate * time) / inductance);
        Assert.That(Compare.Error(First(results.Read("/background/transient/drive")), expected), Is.LessThan(1e-7));
    }

    [Test]
    public void ACapacitorsEnergyIsAllLost()
    {
        ResultsFile results = WithNetlist("C1 a 0 100u IC=50", "coil.two.nodes=", "coil.two.voltage=0", "transient.steps=8000");
        double inWires = results.Read("/background/transient/drive").Chunk(2).Sum(row => 0.2 * row[0] * row[0] + 0.3 * row[1] * row[1]);
        Assert.That(2e-6 * (inWires + results.Read("/background/transient/loss").Sum()), Is.EqualTo(100e-6 * 50 * 50 / 2).Within(1e-3).Percent);
    }

    [Test]
    public void TheMethodsAgree()
    {
        ResultsFile modal = WithNetlist(Ladder, "solver.method=modal", "transient.theta=0.5", "frequency.hz=[0, 1000]");
        Compare.AssertSame(WithNetlist(Ladder, "solver.method=direct", "frequency.hz=[0, 1000]"), modal, 1e-6);
        Compare.AssertSame(WithNetlist(Ladder, "solver.method=krylov", "transient.theta=0.5", "frequency.hz=[0, 1000]"), modal, 1e-4);
    }

    [Test]
    public void TheStepChangesNoSample()
    {
        double[] fine = WithNetlist(Ladder, "solver.method=modal").Read("/background/transient/voltage");
        double[] listed = WithNetlist(Ladder, "solver.method=modal", "transient={ times = [2e-4, 9e-4] }").Read("/background/transient/voltage");
        Assert.That(Compare.Error(listed, [fine[200], fine[201], fine[900], fine[901]]), Is.LessThan(1e-9));
    }

    [Test]
    public void AVoltageDrivesTheCurrentThatZGives()
    {
        ResultsFile results = Solve(TwoCoils, "coil.one.voltage=10", "coil.one.phase=-120", "coil.two.current=2", "coil.two.phase=90", "transient=", "frequency.hz=[0, 1000]");
        (Complex[] z, Complex[] drive) = (results.ReadComplex("/background/frequency/Z", 1..), results.ReadComplex("/background/frequency/drive"));
        Assert.That(Compare.Error(drive[..2], [-5 / 0.2, new Complex()]), Is.LessThan(1e-12));
        Assert.That(Compare.Error(z[0] * drive[2] + z[1] * new Complex(0, 2), Complex.FromPolarCoordinates(10, -Math.Tau / 3)), Is.LessThan(1e-12));
        Assert.That(z[0].Real - results.ReadComplex("/background/frequency/dZ", 1..)[0].Real, Is.EqualTo(0.2).Within(1e-12));
    }

    [Test]
    public void ASavedModelTakesANewCircuitWithinItsRange()
    {
        Solve(Case(TwoCoils, "coil.one.current=1", "coil.two.current=0", "coil.one.resistance=", "frequency.hz=[3e5]", "solver.method=krylov"), new RunOptions { SaveModel = PathOf("m.h5") });
        ResultsFile reused = Solve(Case(TwoCoils, $"circuit.netlist='''{Ladder}'''", "solver.tolerance=1e-3"), new RunOptions { Model = PathOf("m.h5") });
        Assert.That(Printed, Does.Not.Contain("assembling"));
        Compare.AssertSame(reused, WithNetlist(Ladder, "solver.method=modal"), 1e-3);

        Solve(Case(TwoCoils, "coil.one.current=1", "coil.two.current=0", "transient=", "frequency.hz=[10]", "solver.method=krylov"), new RunOptions { SaveModel = PathOf("slow.h5") });
        EddyCase fast = Case(TwoCoils, "circuit.netlist='''C1 a 0 10n IC=1\nR1 b 0 1\nR2 c 0 1'''", "frequency=", "transient.step=1e-8");
        Assert.That(() => Solve(fast, new RunOptions { Model = PathOf("slow.h5") }), Throws.TypeOf<InputException>().With.Message.Contains("beyond that range"));
    }

    /// <summary>A ring of rectangular section has 2πρ / (h ln(b/a)).</summary>
    [Test]
    public void ARingIsDrivenThroughACut([Values("direct", "krylov")] string method)
    {
        const string Ring = """
            mesh.tube = { outer_diameter = 0.04, wall = 0.005, length = 0.01, refinement = 1, layers = 2, slot = [{ name = "cut", z = 0.005, width = 0.01, arc = 0, depth = 0.005 }] }
            mesh.estimate = false
            conductor = [{ region = "tube", resistivity = 1e-7 }]
            port = [{ name = "ring", cut = "cut", normal = [0, 1, 0], voltage = 1e-3 }]
            sensor = [{ name = "centre", points = [[0, 0, 0.005]], component = "z" }]
            frequency.hz = [0]
            """;
        EddyCase ring = Case(Ring, $"solver.method={method}");
        ResultsFile results = Solve(ring);
        Assert.That(results.ReadComplex("/background/frequency/drive")[0].Real, Is.EqualTo(1e-3 * 0.01 * Math.Log(20.0 / 15) / (Math.Tau * 1e-7)).Within(2).Percent);
        Assert.That(results.ReadComplex("/background/frequency/B/centre")[0].Real, Is.Positive);
        Assert.That(Refusal(With(ring, "mesh.tube.slot.depth=0.002")), Does.Contain("the cut ends inside the conductor"));
    }

    [TestCase("R1 a x 1\nR2 b c 1\nR3 c 0 1", "line 1 of the netlist: the node \"x\" is floating")]
    [TestCase("R1 a 0 1\nR2 b c 1", "no path leads from it to the ground")]
    [TestCase("V1 a 0 1\nR2 b c 1\nR3 c 0 1\nV2 a 0 2", "line 4 of the netlist: V1, V2 make a loop of voltage sources")]
    [TestCase("* a comment\nD1 a 0 model", "line 2 of the netlist: \"D1 a 0 model\": a diode")]
    [TestCase("R1 a 0 1k5", "must be a number")]
    [TestCase("C1 a 0 100æF", "must be a number")]
    [TestCase("C1 a 0 1u IX=5", "\"IX\" is not understood")]
    [TestCase("V1 a 0 PULS(0 1)", "Did you mean \"PULSE\"")]
    [TestCase("R1 a 0 1\nr1 a 0 1", "already used")]
    [TestCase("R1 a 0 1\nI1 0 b 1\nI2 c 0 1", "no way back")]
    [TestCase("L1 a 0 1m\nR2 b 0 1\nR3 c 0 1\nK1 L1 one 0.5", "no inductor \"one\"")]
    [TestCase("* only a comment", "the netlist holds no element, so nothing is connected to the node \"a\"")]
    public void AFaultyNetlistIsRefusedWithItsLine(string netlist, string message) =>
        Assert.That(Refusal(Case(TwoCoils, $"circuit.netlist='''{netlist}'''")), Does.Contain(message));

    [Test]
    public void CoilsInParallelNeedNoElement() =>
        Assert.That(Check(Case(TwoCoils, "circuit.netlist=''", "coil.two.nodes=['a', '0']")), Does.Contain("unknowns"));

    [Test]
    public void AFilesSlipsAreNotPassedOver()
    {
        const string Rest = "\nR1 a 0 1\nR2 b 0 1\nR3 c 0 1\nV1 b 0 AC 1,5\n";
        Write("bank.cir", "Cbank a 0 4u7" + Rest);
        Assert.That(Refusal(Case(TwoCoils, "circuit.file=bank.cir")), Does.Contain("bank.cir:1").And.Contain("must be a number"));
        Write("bank.cir", "Coil driver of 2 kW" + Rest);
        Assert.That(Solve(TwoCoils, "circuit.file=bank.cir", "transient=", "force=").Warnings, Has.One.Contains("\"1,5\" is read as two numbers"));
    }

    [Test]
    public void AConstantVoltageOnNoResistanceIsRefused() => Assert.That(
        () => Solve(TwoCoils, "coil.one.voltage=1", "coil.one.resistance=0", "coil.two.current=0"),
        Throws.TypeOf<InputException>().With.Message.Contains("no steady state at DC"));

    private static IEnumerable<T> First<T>(T[] pairs) => pairs.Where((_, i) => i % 2 == 0);

    /// <summary>Every node has a resistor to the ground, which ngspice needs. Other elements join random nodes.</summary>
    private static string RandomNetlist(Random random, bool hasTwoCoils, bool hasInitialValues)
    {
        string[] nodes = hasTwoCoils ? ["a", "b", "c", "d"] : ["a", "d", "e"];
        string Pair() => string.Join(' ', nodes.Append("0").OrderBy(_ => random.Next()).Take(2));
        string Value() => FormattableString.Invariant($"{Math.Pow(10, random.NextDouble()):F3}");
        string[] functions = ["SIN(0.5 2 2k 0.1m 500 30)", "PULSE(1 -2 33u 41u 27u 0.15m 0.4m)", "PWL(0 0 0.13m 2 0.2m -1 0.71m 0.5)"];
        return $"""
            {string.Join('\n', nodes.Select(node => $"R{node} {node} 0 {Value()}e1"))}
            V1 s 0 AC 1 {random.Next(360)} {functions[random.Next(3)]}
            Rs s {nodes[random.Next(nodes.Length)]} {Value()}
            Rt s a {Value()}
            I1 {Pair()} AC 0.2 {functions[random.Next(3)]}
            C1 a 0 {Value()}uF {(hasInitialValues ? "IC=3" : "")}
            C2 d {nodes[^2].Replace("d", "0", StringComparison.Ordinal)} {Value()}u ; a comment
            L1 {nodes[1]} m 0.{random.Next(1, 9)}m {(hasInitialValues ? "IC=0.5" : "")}
            Rm m {nodes[^1]} {Value()}
            L2 n 0
            + 0.2m
            Rn n a {Value()}
            K1 L1 L2 0.{random.Next(1, 9)}
            """;
    }

    private ResultsFile WithNetlist(string netlist, params string[] overrides) => Solve(TwoCoils, [$"circuit.netlist='''{netlist}'''", .. overrides]);
}
