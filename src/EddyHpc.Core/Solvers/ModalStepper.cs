using System.Numerics;
using System.Runtime.CompilerServices;
using EddyHpc.Cases;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers;

/// <summary>The paper's TD2. Each rank steps its own modes, and turns a block of steps into outputs with DGEMM.</summary>
internal sealed class ModalStepper : Stepper
{
    // A group's block of states stays in the cache between its two products.
    private const int ModesInGroup = 256, LargestBlock = 512, NumbersInBlock = 1 << 22;

    private readonly ModalSolution solution;
    private readonly Group[] groups;
    private readonly bool isSplit;
    private readonly int shapeColumns;
    private readonly Matrix[] parts, states;
    private readonly Matrix total;

    public ModalStepper(ModalSolution solution, Transient transient)
        : base(solution, transient, solution.System.Linkage, solution.System.Linkage.Copy().ScaleRows(n => solution.Model.Rates[n]))
    {
        this.solution = solution;
        ModalModel model = solution.Model;
        shapeColumns = model.Shapes.RegionForms.Length > 0 ? model.Shapes.Projection.Columns : 0;
        // A reduction costs more than a few modes do, so a small model stays on one rank: if possible not rank 0, which writes meanwhile.
        int ranks = Math.Clamp(model.Rates.Length / (ModesInGroup / 4), 1, World.Size);
        isSplit = ranks > 1;
        Lead = isSplit ? 0 : Math.Min(1, World.Size - 1);
        int place = World.Rank - Lead;
        (int first, int count) = place >= 0 && place < ranks ? World.Share(model.Rates.Length, place, ranks).GetOffsetAndLength(model.Rates.Length) : (0, 0);
        int groupCount = Math.Max((count + ModesInGroup - 1) / ModesInGroup, place == 0 ? 1 : 0);
        groups = [.. Enumerable.Range(0, groupCount).Select(g => World.Share(count, g, groupCount)).Select(share =>
        {
            Range modes = (first + share.Start.Value)..(first + share.End.Value);
            double[] rates = model.Rates[modes];
            Matrix outputs = Matrix.SideBySide(model.System.Readings.Slice(modes, ..), StateVoltages.Slice(modes, ..), model.Shapes.Projection.Slice(modes, ..shapeColumns));
            return new Group(modes, rates, new ModeIntegrator(rates, model.System.Linkage.Slice(modes, ..), Drive, Step, transient.Theta), outputs, new double[rates.Length]);
        })];

        int columns = solution.Problem.Probes + solution.Problem.Terminals + shapeColumns + 1;
        BlockSize = Math.Clamp(NumbersInBlock / columns, 1, LargestBlock);
        parts = [.. Enumerable.Range(0, Math.Clamp(groups.Length, 1, Threads.Count)).Select(_ => new Matrix(BlockSize, columns))];
        states = [.. parts.Select(_ => new Matrix(BlockSize + 1, ModesInGroup + 8))];
        total = isSplit && World.IsRoot ? new Matrix(BlockSize, columns) : parts[0];
        State = ModalSolution.InitialState(model.Rates, model.System.Linkage, Drive);
    }

    public override int BlockSize { get; }

    public override Matrix State
    {
        get => Matrix.Column(World.Concatenate([.. groups.SelectMany(group => group.State)]));
        set => Array.ForEach(groups, group => value.Packed().AsSpan(group.Modes).CopyTo(group.State));
    }

    protected override int Lead { get; }

    public override void Dispose()
    {
    }

    protected override (Matrix Linear, Matrix Losses) AdvanceState(Matrix signals, Matrix inputs)
    {
        int count = signals.Rows - 1;
        Threads.For(parts.Length, thread =>
        {
            foreach ((int index, Group group) in groups[World.Share(groups.Length, thread, parts.Length)].Index())
            {
                AdvanceGroup(group, signals, states[thread].Slice(..(count + 1), ..group.Rates.Length), parts[thread].Slice(..count, ..), earlierShare: Math.Sign(index));
            }
        });
        foreach (Matrix part in parts.AsSpan(1))
        {
            parts[0].Add(part);
        }
        if (isSplit)
        {
            World.SumToRoot(parts[0].Packed(), total.Packed());
        }
        Matrix sum = total.Slice(..count, ..);
        Matrix losses = solution.Losses(sum.Slice(.., ^1..).Packed(), sum.Slice(.., ^(shapeColumns + 1)..^1).Transposed(), inputs.Slice(..count, ..).Transposed());
        return (sum.Slice(.., ..^(shapeColumns + 1)), losses);
    }

    /// <summary>Σ λ a².</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Loss(ReadOnlySpan<double> state, double[] rates)
    {
        Vector<double> sums = default;
        int n = 0;
        for (; n <= state.Length - Vector<double>.Count; n += Vector<double>.Count)
        {
            var a = new Vector<double>(state[n..]);
            sums = Vector.MultiplyAddEstimate(a * a, new Vector<double>(rates, n), sums);
        }
        double loss = Vector.Sum(sums);
        for (; n < state.Length; n++)
        {
            loss += rates[n] * state[n] * state[n];
        }
        return loss;
    }

    private void AdvanceGroup(Group group, Matrix signals, Matrix block, Matrix part, double earlierShare)
    {
        group.State.CopyTo(block[0]);
        group.Integrator.Advance(Sample, signals, block);
        block[part.Rows].CopyTo(group.State);
        Blas.Multiply(block.Slice(..^1, ..), false, group.Outputs, false, part.Slice(.., ..^1), beta: earlierShare);
        for (int k = 0; k < part.Rows; k++)
        {
            part[k][^1] = earlierShare * part[k][^1] + Loss(block[k], group.Rates);
        }
    }

    private sealed record Group(Range Modes, double[] Rates, ModeIntegrator Integrator, Matrix Outputs, double[] State);
}
