using EddyHpc.Accuracy;
using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Solvers.Krylov;

namespace EddyHpc.Tests;

public class SensorSampleTests : Sandbox
{
    private const string Plate = """
        mesh.plate = { from = [0, 0, 0], to = [0.04, 0.02, 0.004], refinement = 0.8, slot = [{ name = "notch", from = [0.019, 0, 0], to = [0.021, 0.008, 0.004] }] }
        mesh.estimate = false
        conductor = [{ region = "plate", resistivity = 1e-7 }]
        flaw = [{ name = "notch", region = "notch" }]
        port = [{ name = "feed", from = "xmin", to = "xmax" }]
        field = [{ name = "applied", uniform = [0, 0, 1e-4] }]
        sensor = [{ name = "above", line = { from = [0, 0.004, 0.005], to = [0.04, 0.012, 0.005], count = 1500 } }]
        frequency.hz = [2000]
        output = { report = false, fields = false }
        """;

    [Test]
    public void ThePointsThatWereNotWatchedAreAsRight([Values(1, 20)] int permeability)
    {
        string material = $"conductor.permeability={permeability}";
        Problem problem = Bound(material);
        Assert.That(SensorSample.Of(problem).SensorValues, Is.LessThan(problem.SensorValues / 5));
        Shell.Run(Folder, [.. Shell.OnRanks(2), "run", Write("case.toml", Plate), "--set", material, "solver.method=krylov"]).Succeeded();
        Compare.AssertSame(Open("results"), Solve(Plate, material, "solver.method=modal"), 2e-4);
    }

    [Test]
    public void ModelsThatOnlySeemSettledAreNotTaken()
    {
        Problem problem = Bound();
        Trial rough = Trial.Roughly(SensorSample.Of(problem), tolerance: 0.05);
        ModalModel[] seeming = Array.ConvertAll(rough.Models, model => model with { Truncation = model.Truncation! with { Error = 0 } });
        Assert.That(SensorSample.Completed(seeming, problem, rough.Space, RunLog.Silent), Is.Null);
    }

    private Problem Bound(params string[] changes)
    {
        CaseReader reader = Case(Plate, changes).Open(RunLog.Silent);
        return reader.Bind(reader.ReadMesh());
    }
}
