using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers.Krylov;

/// <summary>Compares the growing models with ones that lie some sweeps back. The ranks divide the outputs.</summary>
internal sealed class Convergence(Problem problem, Func<int, int> lag)
{
    private readonly ErrorMonitor monitor = new(problem, World.Rank, World.Size);
    private readonly List<(int Sweep, ModalCore[] Models, ErrorMonitor.Output[][] Outputs)> checks = [];
    private int nextCheck = 2;

    /// <summary>The models that the last ones were compared with.</summary>
    public ModalCore[] Coarser { get; private set; } = [];

    public bool IsDue(int sweep) => sweep >= nextCheck;

    /// <summary>The estimated error of the models. Collective.</summary>
    /// <param name="sweep">How many have been made.</param>
    /// <param name="models">Each configuration's.</param>
    /// <param name="isWhole">Whether they have every mode that the sources drive.</param>
    public double Check(int sweep, ModalCore[] models, bool isWhole)
    {
        nextCheck = sweep + Math.Max(2, 5 * lag(sweep) / 8);
        checks.Add((sweep, models, Array.ConvertAll(models, monitor.Outputs)));
        int earlier = checks.FindLastIndex(check => check.Sweep <= sweep - lag(sweep));
        checks.RemoveRange(0, Math.Max(earlier, 0));
        Coarser = isWhole ? models : earlier < 0 ? Array.ConvertAll(models, model => model.Emptied()) : checks[0].Models;
        return isWhole ? 0 : earlier < 0 ? 1 : World.Max(ErrorMonitor.Error(checks[^1].Outputs, checks[0].Outputs));
    }

    /// <summary>Of the last models. Collective.</summary>
    public double Magnification() => World.Max(ErrorMonitor.Magnification(checks[^1].Outputs));

    /// <summary>Likewise.</summary>
    public double FaintestSignature() => -World.Max(-ErrorMonitor.FaintestSignature(checks[^1].Outputs));
}
