using EddyHpc.Algebra;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers.Krylov;

/// <summary>
/// Davidson's method over a band of frequencies. Each step takes the response that is furthest off, and solves for its residual
/// with a sparse stand-in for R + sL. The result is nearly the response's error, and joins the space. The steps hardly grow with ω.
/// </summary>
internal sealed class StandInGrowth : IGrowth
{
    // What a step is expected to leave of the error at its frequency.
    private const double Gain = 0.6;

    private readonly LoopOperators operators;
    private readonly Band band;
    private readonly ResidualSpace[] spaces;
    private readonly RunLog log;

    // Each target's, over its tolerance.
    private readonly double[] errors;

    public StandInGrowth(LoopOperators operators, DistributedRows[] forces, Band band, RunLog log)
    {
        (this.operators, this.band, this.log) = (operators, band, log);
        DistributedRows[] first = operators.Currents(forces, band.UsesResistance ? 0 : band.Shifts[0]);
        spaces = [.. first.Select((currents, c) => new ResidualSpace(operators.NewBasis(c), forces[c], currents))];
        errors = Array.ConvertAll(band.Targets, _ => double.PositiveInfinity);
    }

    public KrylovSpace[] Spaces => spaces;

    public bool MayStop => errors.Max() <= 1;

    public double Slack => Math.Max(1, Gain / (errors.Max() * operators.Shared.Problem.Solver.Tolerance));

    /// <summary>Each target that is held to the tolerance has about one turn in that time.</summary>
    public int Lag(int sweep) => Math.Max(2, band.Targets.Count(target => target.Tolerance == operators.Shared.Problem.Solver.Tolerance));

    public void Absorb(DistributedRows[] flux)
    {
        foreach ((ResidualSpace space, DistributedRows own) in spaces.Zip(flux))
        {
            space.Absorb(own);
        }
        // A response that is exact adds nothing, so the next is tried.
        foreach (int worst in Enumerable.Range(0, errors.Length).OrderByDescending(index => errors[index]))
        {
            errors[worst] = Gain * Correct(band.Targets[worst].Omega) / band.Targets[worst].Tolerance;
            if (spaces.Any(space => space.Basis.Waiting.Count > 0))
            {
                return;
            }
        }
    }

    /// <summary>Lets the corrections at a frequency wait in each space, and returns the largest relative to its response.</summary>
    private double Correct(double omega)
    {
        (DistributedRows Residuals, double[] Losses)[] found = Array.ConvertAll(spaces, space => space.Residuals(omega));
        double shift = band.ShiftFor(omega, spaces[0].Modes.TimeConstants.FirstOrDefault()), largest = 0;
        DistributedRows[] corrections;
        using (log.Begin("factor_solves"))
        {
            corrections = operators.Currents(Array.ConvertAll(found, own => own.Residuals), shift);
        }
        foreach ((int c, DistributedRows own) in corrections.Index())
        {
            DistributedRows drops = operators.Drop(c, own);
            Matrix gram = own.Dots(drops);
            foreach ((int i, double loss) in found[c].Losses.Index().Where(response => response.Item > 0))
            {
                largest = Math.Max(largest, (gram[i, i] + gram[own.Count / 2 + i, own.Count / 2 + i]) / loss);
            }
            spaces[c].Basis.Extend(drops, own);
        }
        // Where L decides, the stand-in has s in place of ω.
        return World.Max(Math.Sqrt(largest) * (shift > 0 ? shift / omega : 1));
    }
}
