using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Operators;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers.Krylov;

/// <summary>
/// The readings of many points take much room on a large mesh, and neighbouring ones settle alike. So the Krylov method
/// watches some of each sensor's points. All are read once at the end, and the error is judged again with them.
/// </summary>
internal static class SensorSample
{
    private const int FewestPoints = 32;
    private const double LeastBytes = 1e7;

    /// <summary>The case with the points to watch; the case itself if that would save little.</summary>
    public static Problem Of(Problem problem)
    {
        Problem sample = problem with { Sensors = Array.ConvertAll(problem.Sensors, Thinned) };
        bool pays = 2 * sample.SensorValues < problem.SensorValues && 8.0 * problem.Solid.Faces.Length * problem.SensorValues > LeastBytes;
        return pays ? sample : problem;
    }

    /// <summary>The sample's models with all of the case's points; null if only these show that they miss the tolerance. Collective.</summary>
    public static ModalModel[]? Completed(ModalModel[] sampled, Problem problem, CurrentSpace space, RunLog log)
    {
        using RunLog.Phase phase = log.Begin("couple");
        ModalModel[] models = ModelUpdate.WithProbes(sampled, problem, space, KrylovRun.FieldTolerance(problem, space.DensityCount));
        double watched = sampled[0].Truncation!.Error, error = World.Max(new ErrorMonitor(problem, World.Rank, World.Size).Error(models));
        return error > problem.Solver.Tolerance && watched <= problem.Solver.Tolerance
            ? null
            : Array.ConvertAll(models, model => model with { Truncation = model.Truncation! with { Error = Math.Max(error, watched) } });
    }

    private static Sensor Thinned(Sensor sensor)
    {
        int most = Math.Max(FewestPoints, Math.Min(sensor.Points.Length / 10, 4 * (int)Math.Sqrt(sensor.Points.Length)));
        return sensor with { Points = Array.ConvertAll(Spread.Drawn(sensor.Points.Length, most, seed: 0), point => sensor.Points[point]) };
    }
}
