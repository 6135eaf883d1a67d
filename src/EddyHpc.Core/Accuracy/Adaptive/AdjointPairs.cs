using System.Numerics;
using EddyHpc.Algebra;
using EddyHpc.Operators.Curved;
using EddyHpc.Solvers.Subspace;

namespace EddyHpc.Accuracy.Adaptive;

/// <summary>The currents and the adjoints of some goals in one configuration, on the rank that has it. Each has a real and an imaginary column.</summary>
internal sealed class AdjointPairs
{
    // An adjoint only weighs the cells, so its residual may be this large.
    private const double Residual = 0.1;

    private readonly Davidson solver;
    private readonly CurvedCircuit circuit;
    private readonly Dictionary<int, Added> probes = [];

    public AdjointPairs(Davidson solver, AdjointGoal[] goals)
    {
        (this.solver, circuit) = (solver, solver.Circuit);
        Rates = Array.ConvertAll(goals, goal => goal.Kind == AdjointKind.Mode
            ? new Complex(0, solver.Space.Modes.Rates.ElementAtOrDefault(goal.Index))
            : goal.Rate);
        Driven[] currents = [.. goals.Select((goal, i) => goal.Kind == AdjointKind.Mode ? OfMode(goal.Index) : OfSources(Rates[i], goal.Drivers))];
        Added?[] added = [.. goals.Select((goal, i) =>
            goal.Kind == AdjointKind.Probe ? AddProbe(goal.Index) : goal.Kind == AdjointKind.Region ? AddRegion(goal.Index, currents[i].Coefficients) : null)];
        IEnumerable<(double, int)> responses =
            from own in added.Index()
            from column in Enumerable.Range(own.Item?.First ?? 0, own.Item?.Amplitudes.Length ?? 0)
            select (Rates[own.Index].Magnitude, column);
        solver.Converge([.. responses.Distinct()], Residual);
        Driven[] adjoints = [.. goals.Select((goal, i) => added[i] is var (first, amplitudes, sources, remanence)
            ? new Driven(solver.Response(Rates[i], [.. new Complex[first], .. amplitudes]), sources, remanence)
            : goal.Kind == AdjointKind.Mode ? currents[i] : OfSources(Rates[i], goal.Receivers))];
        bool isSelfAdjoint = goals.All(goal => goal.Kind == AdjointKind.Mode || (goal.Kind == AdjointKind.Sources && goal.Drivers.SequenceEqual(goal.Receivers)));
        Currents = StateOf(currents);
        Adjoints = isSelfAdjoint ? Currents : StateOf(adjoints);
    }

    /// <summary>Each goal's s.</summary>
    public Complex[] Rates { get; }
    public MagneticState Currents { get; }
    public MagneticState Adjoints { get; }

    private Incident NoSources => circuit.Inductance.Exterior.Sources.Combined(new Matrix(circuit.Forcing.Columns, 2));

    private Driven OfSources(Complex rate, Complex[] amplitudes) =>
        new(solver.Response(rate, amplitudes), circuit.Inductance.Exterior.Sources.Combined(Phasors.Of(amplitudes)));

    private Driven OfMode(int mode)
    {
        Matrix vectors = solver.Space.Modes.Vectors;
        return new Driven(Matrix.Of(vectors.Rows, 2, (row, part) => part == 0 && mode < vectors.Columns ? vectors[row, mode] : 0), NoSources);
    }

    private Added AddProbe(int probe)
    {
        if (!probes.TryGetValue(probe, out Added? known))
        {
            (ProbeSource source, var real) = (circuit.SourceFor(probe), new Matrix(1, 2, [1, 0]));
            probes[probe] = known = new Added(solver.Space.AddSources(source.Forcing), [1], source.Sources.Combined(real), source.Remanence * real);
        }
        return known;
    }

    private Added AddRegion(int region, Matrix current)
    {
        Matrix drops = circuit.LossIn(circuit.Problem.Regions[region].Cells.ToHashSet().Contains).Times(circuit.Basis * solver.Space.Combine(current));
        return new Added(solver.Space.AddSources(circuit.Basis.TransposeTimes(drops)), [1, -Complex.ImaginaryOne], NoSources, null);
    }

    private MagneticState StateOf(Driven[] all)
    {
        Matrix Joined(Func<Driven, Matrix> part) => Matrix.SideBySide([.. all.Select(part)]);
        Matrix coefficients = Joined(own => Matrix.Stacked(own.Coefficients, new Matrix(solver.Space.Count - own.Coefficients.Rows, 2)));
        var sources = new Incident(Joined(own => own.Sources.Potential), all[0].Sources.Ends is null ? null : Joined(own => own.Sources.Ends!));
        Matrix? remanence = all.Any(own => own.Remanence is not null) ? Joined(own => own.Remanence ?? new Matrix(circuit.Space.Count, 2)) : null;
        return circuit.Inductance.StateOf(circuit.Basis * solver.Space.Combine(coefficients), sources, wantsVacuumField: true, remanence);
    }

    /// <summary>Sources that the space has been given, from a first column on, with their amplitudes and what they put on the part.</summary>
    private sealed record Added(int First, Complex[] Amplitudes, Incident Sources, Matrix? Remanence);

    /// <summary>A current, as coefficients of the vectors that the space had then, and what drives it.</summary>
    private sealed record Driven(Matrix Coefficients, Incident Sources, Matrix? Remanence = null);
}
