using EddyHpc.Algebra;

namespace EddyHpc.Solvers.Krylov;

/// <summary>A way to grow the spaces of all configurations in step. Collective.</summary>
internal interface IGrowth
{
    KrylovSpace[] Spaces { get; }

    /// <summary>False while it knows that some response is still beyond the tolerance.</summary>
    bool MayStop { get; }

    /// <summary>How many times less exact the next product may be than the first, since its currents are so small a part of any response.</summary>
    double Slack { get; }

    /// <summary>How many sweeps back a model must lie for the change since then to show the error.</summary>
    int Lag(int sweep);

    /// <summary>Takes L times each space's last block, and finds the next.</summary>
    void Absorb(DistributedRows[] flux);
}

/// <summary>Lanczos needs about √(ωτ₁) steps, and then holds for all lower frequencies.</summary>
internal sealed class LanczosGrowth : IGrowth
{
    private readonly LoopOperators operators;
    private readonly BlockLanczos[] spaces;
    private readonly RunLog log;

    public LanczosGrowth(LoopOperators operators, DistributedRows[] forces, BlockChoice? choice, RunLog log)
    {
        (this.operators, this.log) = (operators, log);
        spaces = [.. operators.Currents(forces).Select((currents, c) => new BlockLanczos(operators.NewBasis(c), forces[c], currents, choice))];
    }

    public KrylovSpace[] Spaces => spaces;

    public bool MayStop => true;

    public double Slack => 1;

    public int Lag(int sweep) => Math.Max(2, sweep / 5);

    public void Absorb(DistributedRows[] flux)
    {
        DistributedRows[] currents;
        using (log.Begin("factor_solves"))
        {
            currents = operators.Currents(flux);
        }
        for (int c = 0; c < spaces.Length; c++)
        {
            spaces[c].Absorb(flux[c], currents[c]);
        }
    }
}
