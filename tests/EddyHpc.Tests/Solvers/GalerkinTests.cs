using System.Numerics;
using EddyHpc.Meshes;

namespace EddyHpc.Tests;

/// <summary>Values that hold exactly for these very meshes. They come from a separate solver for tensor grids, and are good to 2e-5.</summary>
public class GalerkinTests : Sandbox
{
    private static readonly double[] Quarters = [0, 25, 50, 75, 100];

    private static readonly Dictionary<string, (Func<Mesh> Mesh, int Unknowns, double[] Slowest, double Fastest)> Parts = new()
    {
        ["cube"] = (() => TestMeshes.Grid(Quarters, Quarters, Quarters), 81, [4.22741e-3, 4.22741e-3, 4.22741e-3, 2.18293e-3], 2.5281e-4),
        ["foil"] = (() => TestMeshes.Grid([0, 20, 40, 60, 80], [0, 15, 30, 45], [0, 0.1, 0.3, 0.6, 1]), 57, [6.03777e-5, 4.70902e-5, 3.42005e-5, 3.11986e-5], 5.7426e-8),
        ["needle"] = (() => TestMeshes.Grid([0, 100, 200, 300], [0, 0.2, 0.5, 3, 20], [0, 0.25, 0.5, 1]), 40, [1.54386e-5, 1.52522e-5, 1.65827e-6, 1.65673e-6], 5.2639e-8),
        ["frame"] = (
            () => TestMeshes.Grid([0, 10, 20, 40, 50, 60], [0, 10, 20, 30, 40, 50], [0, 2, 4], p => p is not { X: > 20 and < 40, Y: > 20 and < 30 }),
            49, [2.24837e-4, 9.66593e-5, 9.54279e-5, 9.23035e-5], 9.0756e-6),
    };

    [Test]
    public void TimeConstants([Values("cube", "foil", "needle", "frame")] string name, [Values(0, 1, 2)] int scramble, [Values("modal", "krylov")] string method)
    {
        (Func<Mesh> mesh, int unknowns, double[] slowest, double fastest) = Parts[name];
        Write("part.msh", scramble == 0 ? mesh() : mesh().Scrambled(scramble));
        ResultsFile results = Solve(SampleCases.Part, $"modes.count={(method == "modal" ? unknowns : 4)}", $"solver.method={method}");
        double[] tau = results.Read("/background/modes/tau");
        TestContext.Out.WriteLine(
            $"slowest off by {tau.Zip(slowest, (a, b) => Math.Abs(a / b - 1)).Max():g2}{(method == "modal" ? $", fastest by {tau[^1] / fastest - 1:g2}" : "")}");
        Assert.That(results.Unknowns, Is.EqualTo(unknowns));
        Assert.That(tau[..4], Is.EqualTo(slowest).Within(0.015).Percent);
        Assert.That(tau[^1], Is.EqualTo(method == "modal" ? fastest : slowest[3]).Within(1).Percent);
    }

    [Test]
    public void ImpedanceOfABar([Values(0, 1)] int scramble, [Values("direct", "modal", "krylov")] string method)
    {
        Mesh bar = TestMeshes.Grid([0, 1, 3, 7, 9, 10], [0, 1, 4, 5], Quarters);
        Write("part.msh", scramble == 0 ? bar : bar.Scrambled(scramble));
        Complex[] z = Solve(
            SampleCases.Part + "port = [{ name = 'feed', from = 'bottom', to = 'top' }]", "conductor.resistivity=1.7e-8",
            "frequency.hz=[1, 1e3, 1e4, 1e5]", $"solver.method={method}")
            .ReadComplex("/background/frequency/Z");
        double[] resistance = [3.40000e-5, 4.12083e-5, 9.7935e-5, 1.19824e-4], reactance = [3.93061e-7, 3.89283e-4, 3.73420e-3, 3.70338e-2];
        TestContext.Out.WriteLine($"off by {z.Select((value, f) => Math.Max(Math.Abs(value.Real / resistance[f] - 1), Math.Abs(value.Imaginary / reactance[f] - 1))).Max():g2}");
        Assert.That(z.Select(value => value.Real), Is.EqualTo(resistance).Within(0.1).Percent);
        Assert.That(z.Select(value => value.Imaginary), Is.EqualTo(reactance).Within(0.1).Percent);
    }
}
