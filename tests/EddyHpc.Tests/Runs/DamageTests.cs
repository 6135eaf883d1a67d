using EddyHpc.Results.Hdf5;

namespace EddyHpc.Tests;

/// <summary>Damaged models are refused, and damaged results are made again.</summary>
public class DamageTests : Sandbox
{
    private static readonly string Released = Path.Combine(Repository, "tests", "released");

    private static EddyCase Plate => With(EddyCase.Load(Path.Combine(Released, "plate.toml")), "solver.method=modal",
        "mesh.estimate=false", "transient.keep=300");

    [Test]
    public void OneFlippedBitInAnyDatasetOfAModelIsRefused()
    {
        Solve(With(Plate, "flaw=", "mesh.estimate=true"), new RunOptions { SaveModel = PathOf("whole.h5") });
        string[] datasets;
        using (var whole = Hdf5File.Open(PathOf("whole.h5")))
        {
            datasets = [.. whole.Walk().Where(path => whole.IsDataset(path) && whole.Read(path).Length > 0)];
        }
        Assert.That(datasets, Has.Length.GreaterThan(20));
        foreach (string path in datasets)
        {
            Change(PathOf("whole.h5"), path, value => BitConverter.Int64BitsToDouble(BitConverter.DoubleToInt64Bits(value) ^ 1));
            Assert.That(RefusedModel(), Does.Contain("does not match its checksum"), path);
        }
    }

    [TestCase("/weak/rate", double.NaN)]
    [TestCase("/background/rate", -1e4)]
    [TestCase("/background/readings", double.PositiveInfinity)]
    [TestCase("/closed/inductance", -1.0)]
    public void AReleasedModelHasItsValuesChecked(string path, double value)
    {
        Change(Path.Combine(Released, "plate-modal-model.h5"), path, _ => value);
        Assert.That(RefusedModel(), Does.Contain($"the model is damaged: {path}"));
    }

    [Test]
    public void AResumedRunRecoversFromResultsThatAre([Values("whole", "missing", "empty", "text", "cut", "zeroed",
        "changed")] string state)
    {
        string path = Interrupt();
        byte[] bytes = File.ReadAllBytes(path);
        switch (state)
        {
            case "missing":
                File.Delete(path);
                break;
            case "changed":
                Change(path, "/background/transient/loss", value => 2 * value + 1);
                File.Move(PathOf("changed.h5"), path, overwrite: true);
                break;
            default:
                File.WriteAllBytes(path, state switch
                {
                    "whole" => bytes,
                    "empty" => [],
                    "text" => "no HDF5"u8.ToArray(),
                    "cut" => bytes[..(bytes.Length / 2)],
                    _ => [.. bytes[..(bytes.Length / 2)], .. new byte[bytes.Length - bytes.Length / 2]],
                });
                break;
        }
        ResultsFile resumed = Resume();
        Assert.That(Printed,
            Does.Contain(state == "whole" ? "going on from the interrupted run" : "the analyses start again")
            .And.Not.Contain("finding all"));
        Compare.AssertSame(resumed, Solve(Plate), 1e-12);
    }

    [Test]
    public void DamagedCheckpointsAreMadeAgain()
    {
        Interrupt();
        foreach (string path in Directory.GetFiles(PathOf("out/unfinished"), "checkpoint-models*"))
        {
            File.WriteAllBytes(path, File.ReadAllBytes(path)[..3000]);
        }
        Compare.AssertSame(Resume(), Solve(Plate), 1e-12);
    }

    [Test]
    public void ResumingNamesAProgramThatHoldsTheResults([Values] bool forWriting)
    {
        string path = Interrupt();
        // This takes the same lock as h5py does.
        using (new FileStream(path, FileMode.Open, FileAccess.Read, forWriting ? FileShare.None : FileShare.Read))
        {
            Assert.That(Assert.Throws<InputException>(() => Resume()).Message, Does.Contain("another program has this file open"));
        }
        Assert.That(Resume().IsComplete);
        Assert.That(Printed, Does.Contain("going on from the interrupted run"));
    }

    /// <summary>Stops a run when it starts on its last configuration, and returns its results file.</summary>
    private string Interrupt()
    {
        using var log = new StoppingLog("closed: 2 frequencies");
        Assert.Throws<OperationCanceledException>(() => Simulation.Run(Plate,
            new RunOptions { OutputDirectory = PathOf("out"), Log = log }));
        return PathOf("out/results.h5");
    }

    private ResultsFile Resume() => Solve(Plate, new RunOptions { OutputDirectory = PathOf("out"), Resume = true });

    /// <summary>Copies a file to changed.h5, with another first number in one dataset.</summary>
    private void Change(string original, string path, Func<double, double> change)
    {
        File.WriteAllBytes(PathOf("changed.h5"), File.ReadAllBytes(original));
        using var file = Hdf5File.Open(PathOf("changed.h5"), isWritable: true);
        double[] values = file.Read(path);
        values[0] = change(values[0]);
        file.Write(file.Describe(path), values);
    }

    private string RefusedModel() =>
        Assert.Throws<InputException>(() => Solve(Plate, new RunOptions { Model = PathOf("changed.h5") })).Message;

    private sealed class StoppingLog(string cue) : StringWriter
    {
        public override void WriteLine(string value)
        {
            if (value.Contains(cue, StringComparison.Ordinal))
            {
                throw new OperationCanceledException();
            }
        }
    }
}
