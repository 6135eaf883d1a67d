using System.Numerics;
using System.Text.RegularExpressions;
using EddyHpc.Results;

namespace EddyHpc.Tests;

/// <summary>Each kind of file, read by the tool that its users would use.</summary>
public class ExportTests : Sandbox
{
    private const string Scripts = "tests/EddyHpc.Tests/Scripts/";
    private const string Hostile = "=1<img src=x onerror=console.error(1)>\"&";

    [Test]
    public void H5pyFindsTheDocumentedLayout()
    {
        string[] expected =
        [
            "sensors/row float64 (5, 3)", "background/modes/tau float64 (4,)", "background/frequency/hz float64 (3,)", "background/frequency/B/row complex128 (3, 5, 3)",
            "background/frequency/Z complex128 (3, 2, 2)", "background/frequency/scan/probe complex128 (3, 2)", "background/frequency/loss float64 (3,)",
            "weak/transient/time float64 (701,)", "weak/transient/B/row float64 (701, 5, 3)", "weak/transient/voltage float64 (701, 2)", "weak/transient/loss float64 (701,)",
            "weak/frequency/signature/row complex128 (3, 5, 3)", "weak/transient/signature/row complex128 (3, 5, 3)",
        ];
        string path = Solve(SampleCases.Everything, "coil.scan={ to = [0.04, 0.02, 0.012], count = 2 }").File.Path;
        Assert.That(
            Shell.Python(Folder, Scripts + "read_results.py", [path, .. expected.Select(line => line.Split(' ')[0])]).TrimEnd().Split('\n'),
            Is.EqualTo((string[])["format_version:int64 complete:bool case:str method:str ranks:int64 cells:int64 unknowns:int64", "assemble factor step total", .. expected]));
    }

    [Test]
    public void ScikitRfReadsTheTouchstoneFile([Values(1, 2, 5)] int terminals)
    {
        ResultsFile results = WithTerminals(terminals, "modal");
        double[] read = Shell.Numbers(Shell.Python(FolderOf(results), Scripts + "read_touchstone.py", $"circuits/weak.s{terminals}p").Split("values")[1].Split('\n')[0]);
        Assert.That(read.Chunk(2).Zip(results.ReadComplex("/weak/frequency/Z"), (pair, z) => Compare.Error(new Complex(pair[0], pair[1]), z)), Is.Not.Empty.And.All.LessThan(1e-6));
    }

    [Test]
    public void NgspiceSweepsTheSubcircuitToOurImpedance([Values(1, 2)] int terminals, [Values("modal", "krylov")] string method)
    {
        ResultsFile results = WithTerminals(terminals, method);
        string circuit = Path.Combine(FolderOf(results), "circuits", "weak.cir");
        IEnumerable<int> pins = Enumerable.Range(1, terminals);
        Assert.That(File.ReadLines(circuit).Where(line => line[0] is 'R' or 'L').Select(line => Shell.Numbers(line.Split(' ')[3])[0]), Is.All.Positive);
        foreach (int driven in pins)
        {
            Write("sweep.cir", $"""
                sweep
                .include {circuit}
                X1 {string.Join(' ', pins.Select(pin => $"a{pin} 0"))} weak
                I1 0 a{driven} AC 1
                .control
                ac dec 1 10 100k
                wrdata z.txt {string.Join(' ', pins.Select(pin => $"v(a{pin})"))}
                quit
                .endc
                .end
                """);
            Shell.Run(Folder, ["ngspice", "-b", "sweep.cir"]).Succeeded();
            Complex[] swept = [.. Shell.Numbers(File.ReadAllText(PathOf("z.txt"))).Chunk(3).Select(row => new Complex(row[1], row[2]))];
            Complex[] own = [.. results.ReadComplex("/weak/frequency/Z").Where((_, i) => i % terminals == driven - 1)];
            Assert.That(swept, Has.Length.EqualTo(own.Length));
            Assert.That(swept.Zip(own, (a, b) => Math.Max(Compare.Error(a, b), Compare.Error(a.Real, b.Real))), Is.All.LessThan(1e-3));
        }
    }

    [Test]
    public void AFlawsCircuitBearsItsNameAndRunsInNgspice([Values("трещина", "gnd", "GND", "0", "params", "temper")] string flaw)
    {
        ResultsFile results = Solve(SampleCases.Everything, $"flaw=[{{ name = '{flaw}', region = 'notch' }}]", "coil=", "transient=", "mesh.estimate=false");
        string circuit = Path.Combine(FolderOf(results), "circuits", $"{flaw}.cir");
        Assert.That(new[] { circuit, Path.ChangeExtension(circuit, "s1p") }.Select(path => File.ReadLines(path).First()), Is.All.Contains($"\"{flaw}\""));
        string name = File.ReadLines(circuit).Single(line => line.StartsWith(".subckt", StringComparison.Ordinal)).Split(' ')[1];
        Write("one.cir", $"one\n.include {circuit}\nX1 a 0 {name}\nI1 0 a AC 1\n.control\nac lin 1 1k 1k\nwrdata z.txt v(a)\nquit\n.endc\n.end\n");
        Shell.Run(Folder, ["ngspice", "-b", "one.cir"]).Succeeded();
        double[] swept = Shell.Numbers(File.ReadAllText(PathOf("z.txt")));
        Assert.That(Compare.Error(new Complex(swept[1], swept[2]), results.ReadComplex($"/{flaw}/frequency/Z")[1]), Is.LessThan(1e-3));
    }

    [TestCase(Cells.Tetrahedra, 1)]
    [TestCase(Cells.Mixed, 2)]
    [TestCase(Cells.Prisms, 1)]
    public void VtkFindsPositiveVolumesAndTheLoss(Cells kind, int kinds)
    {
        Write("part.msh", TestMeshes.Grid([0, 3, 7, 10], [0, 2, 5], [0, 10, 20]).Split(kind).Scrambled(4));
        ResultsFile results = Solve(
            SampleCases.Part + "port = [{ name = 'p', from = 'bottom', to = 'top', current = 3, waveform = 'w' }]\nwaveform.w = { type = 'exponential', "
                + "tau = 1e-5 }\nfrequency.hz = [1e4]\ntransient = { step = 1e-6, steps = 9 }",
            "output={ times = [4e-6] }");
        foreach ((string file, string current, double loss, double amperes) in new[]
        {
            ("frequency_0", "J_real", results.Read("/background/frequency/loss")[0], 3), ("time_4", "J", results.Read("/background/transient/loss")[4], 3 * Math.Exp(-0.4)),
        })
        {
            double[] read = Shell.Numbers(Shell.Python(FolderOf(results), Scripts + "read_vtk.py", $"fields/background_{file}.vtu", "loss_density", current));
            Assert.That(read[0], Is.EqualTo(kinds));
            Assert.That(read[1], Is.Positive);
            Assert.That(read[2], Is.EqualTo(loss).Within(1e-4).Percent);
            Assert.That(new Vec3(read[3], read[4], read[5]).Length, Is.EqualTo(amperes * 0.02).Within(2).Percent, "∫ J dV is about the current times the length");
        }
        Assert.That(File.ReadAllText(Path.Combine(FolderOf(results), "fields", "background_time.pvd")), Does.Contain("background_time_4.vtu"));
    }

    [Test]
    public void TheReportLoadsWithoutErrorsAndChangesItsTone()
    {
        ResultsFile results = Solve(SampleCases.Everything, "output={}", $"flaw.weak.name={Hostile}");
        string page = File.ReadAllText(Path.Combine(FolderOf(results), "report.html"));
        Write("driven.html", page.Replace("</body>", """
            <script>
            const tone = document.querySelector("select[name=tone]"), first = () => tone.closest("section").querySelector(".chart").data[0].y[0], before = first();
            tone.selectedIndex = 0;
            tone.dispatchEvent(new Event("change"));
            console.log(`changed ${before !== first()}, images ${document.images.length}, sections ${[...document.querySelectorAll("h2")].map((h) => h.textContent).join("; ")}`);
            </script></body>
            """, StringComparison.Ordinal));
        string[] messages = Browse("driven.html");
        Assert.That(messages, Has.Length.EqualTo(1), string.Join('\n', messages));
        Assert.That(
            messages[0],
            Does.Contain("changed true, images 0, sections The part; Signatures at row; Field at row; Impedance and loss; Transient; Time constants; Time and memory"));
        Assert.That(Regex.IsMatch(page, "<(script|link|img)[^>]*(src|href)=\"http"), Is.False);

        File.Delete(Path.Combine(FolderOf(results), "report.html"));
        Assert.That(new FileInfo(Simulation.WriteReport(FolderOf(results))).Length, Is.EqualTo(page.Length).Within(1).Percent);
        Assert.That(
            File.ReadAllText(Path.Combine(FolderOf(results), "tables", "signatures.csv")), Does.StartWith("flaw,sensor,frequency (Hz),x (m)")
                .And.Contain("\n\"'=1<img src=x onerror=console.error(1)>\"\"&\",row,"));
        Assert.That(results.Lines("files"), Is.All.Match("^[A-Za-z0-9_./-]+$"));
    }

    [Test]
    public void CheckWritesTheViewAlone()
    {
        Simulation.Check(Case(SampleCases.Everything), new CheckOptions { View = PathOf("view.html") });
        File.AppendAllText(PathOf("view.html"), "<script>console.log([...document.querySelectorAll('h2, canvas')].map((item) => item.tagName).join())</script>");
        Assert.That(Browse("view.html"), Has.Length.EqualTo(1).And.Some.Contains("\"H2,CANVAS\""));
    }

    [Test]
    public void ThinningKeepsThePeaks()
    {
        ResultsFile results = Solve(SampleCases.Everything, "transient.steps=20000", "flaw=");
        double[] whole = [.. results.Read("/background/transient/voltage").Where((_, i) => i % 2 == 1)];
        double[] thinned = [.. Series.Thinned(results, "/background/transient/voltage", [1], 50)[0].Select(sample => sample.Value)];
        Assert.That((thinned.Length, thinned.Min(), thinned.Max()), Is.EqualTo((100, whole.Min(), whole.Max())));
    }

    [Test]
    public void AThinnedSeriesKeepsEachStretchsLeastAndGreatest([Values(1, 7, 400)] int stretches)
    {
        ResultsFile results = Solve(SampleCases.Everything, "flaw=", "frequency=", "modes=", "sensor.line.count=200");
        const string Field = "/background/transient/B/row";
        (int Step, double Value)[] column = [.. results.Read(Field).Chunk(600).Select((row, step) => (step, row[302]))];
        var expected = column.Chunk((column.Length + stretches - 1) / stretches)
            .SelectMany(stretch => new[] { stretch.MinBy(sample => sample.Value), stretch.MaxBy(sample => sample.Value) }.Distinct().Order());
        Assert.That(Series.Thinned(results, Field, [302], stretches)[0], Is.EqualTo(expected));
    }

    [Test]
    public void ANewRunRemovesTheLastOnesFilesAndNoOthers()
    {
        var options = new RunOptions { OutputDirectory = PathOf("out") };
        Simulation.Run(Case(SampleCases.Everything, "output={}"), options);
        Write("out/tables/mine.csv", "kept");
        Simulation.Run(Case(SampleCases.Everything, "frequency=", "transient="), options);
        Assert.That(Directory.GetFiles(PathOf("out/tables")).Select(Path.GetFileName), Is.EquivalentTo((string[])["mine.csv", "time_constants.csv"]));
        Assert.That(File.Exists(PathOf("out/report.html")), Is.False);
    }

    private ResultsFile WithTerminals(int terminals, string method) => Solve(
        SampleCases.Everything,
        $"solver.method={method}",
        "frequency.hz=[10, 100, 1e3, 1e4, 1e5]",
        "transient=",
        $"coil=[{string.Join(", ", Enumerable.Range(1, terminals - 1).Select(i => $"{{ name = 'c{i}', center = [0.0{i}, 0.03, 0.01], inner_radius = 0.002, outer_radius = 0.004, height = 0.003, turns = 30 }}"))}]");

    /// <summary>The console's messages from a page in headless Chromium.</summary>
    private string[] Browse(string page) =>
    [
        .. Shell.Run(Folder,
        [
            "chromium", "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync",
            $"--user-data-dir={PathOf("profile")}", "--enable-logging=stderr", .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
            $"--screenshot={PathOf("page.png")}", $"file://{PathOf(page)}",
        ]).Succeeded().Split('\n').Where(line => line.Contains(":CONSOLE", StringComparison.Ordinal)),
    ];
}
