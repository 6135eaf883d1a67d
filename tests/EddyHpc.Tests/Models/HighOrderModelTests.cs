namespace EddyHpc.Tests;

/// <summary>Saved models of refined cases.</summary>
public class HighOrderModelTests : Sandbox
{
    private const string Bar = """
        mesh = { accuracy = 0.3, plate = { from = [0, 0, 0], to = [0.03, 0.02, 0.004], slot = [{ name = "notch", from = [0.014, 0, 0.002], to = [0.018, 0.02, 0.004] }] } }
        conductor = [{ region = ["plate", "notch"], resistivity = 1e-7 }]
        flaw = [{ name = "empty", region = "notch" }]
        port = [{ name = "feed", from = "xmin", to = "xmax", current = 20 }]
        field = [{ name = "applied", uniform = [0, 1e-4, 2e-4] }]
        sensor = [{ name = "row", line = { from = [0.005, 0.011, 0.008], to = [0.025, 0.011, 0.008], count = 3 } }]
        frequency = { hz = [2000] }
        solver = { tolerance = 1e-3 }
        output = { report = false, fields = false }

        """;

    private string ModelPath => PathOf("model.h5");

    [Test]
    public void AModelRepeatsItsRunAndDrawsTheSame([Values(1, 30)] int permeability)
    {
        string[] changes = [$"conductor.permeability={permeability}", "frequency.hz=[100]", "output.fields=true", "modes.count=2"];
        ResultsFile first = Save(changes), again = Reuse(changes);
        Compare.AssertSame(again, first, 1e-9);
        Assert.That(again.Attribute("/", "order"), Is.EqualTo(3));
        Assert.That(again.Attribute("/", "mesh_error"), Is.EqualTo(first.Attribute("/", "mesh_error")).Within(5).Percent);
        Assert.That(again.Lines("files"), Is.EqualTo(first.Lines("files")));
        using var file = Results.Hdf5.Hdf5File.Open(ModelPath);
        Assert.That(file.Attribute("/", "format_version"), Is.EqualTo(2));
    }

    [Test]
    public void NewSensorsReadWhatTheSolverDoesInsideAndOutside([Values(1, 30)] int permeability)
    {
        const string Inside = "[0.004, 0.007, 0.003]", Outside = "[0.024, 0.012, 0.009]", Field = "/empty/frequency/B/row";
        string[] common = [$"conductor.permeability={permeability}", "frequency.hz=[100]"];
        double[] first = Save([.. common, $"sensor.line={{ from = {Inside}, to = {Outside}, count = 2 }}"]).File.Read(Field);
        double[] swapped = Reuse([.. common, $"sensor.line={{ from = {Outside}, to = {Inside}, count = 2 }}"]).File.Read(Field);
        Assert.That(Compare.Error(swapped[6..], first[..6]), Is.LessThan(1e-5));
        Assert.That(Compare.Error(swapped[..6], first[6..]), Is.LessThan(1e-5));
    }

    [Test]
    public void DoubledResistivitiesAtTwiceTheFrequencyDoubleTheImpedance()
    {
        const string Impedance = "/empty/frequency/Z";
        double[] first = Save().File.Read(Impedance);
        double[] scaled = Reuse("conductor.resistivity=2e-7", "frequency.hz=[4000]").File.Read(Impedance);
        Assert.That(Compare.Error(scaled, first.Select(value => 2 * value)), Is.LessThan(1e-9));
    }

    [Test]
    public void AModelHoldsBelowItsFrequencyAndIsRefusedFarAbove()
    {
        Save();
        Assert.That(Reuse("frequency.hz=[1, 30, 170, 900, 1500]").IsComplete);
        Assert.That(() => Reuse("frequency.hz=[3e6]"), Throws.TypeOf<InputException>().With.Message.Contains("holds up to"));
        Assert.That(() => Reuse("field.uniform=[1e-4, 0, 0]"), Throws.TypeOf<InputException>().With.Message.Contains("source geometry"));
    }

    private ResultsFile Save(params string[] changes) => Solve(Case(Bar, changes), new RunOptions { SaveModel = ModelPath });

    private ResultsFile Reuse(params string[] changes) => Solve(Case(Bar, changes), new RunOptions { Model = ModelPath });
}
