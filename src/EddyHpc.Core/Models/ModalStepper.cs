using System.Numerics;
using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Parallel;

namespace EddyHpc.Models;

/// <summary>The paper's TD2. Each rank steps its own modes, and turns a block of steps into outputs by a matrix product.</summary>
internal sealed class ModalStepper : DrivenStepper
{
    // A group's block of states stays in the cache between its two products.
    private const int ModesInGroup = 256;

    private readonly ModalSolution solution;
    private readonly Group[] groups;
    private readonly bool isSplit;
    private readonly int shapeColumns;
    private readonly Matrix[] states;
    private readonly Outputs[] parts;
    private readonly Outputs total;

    public ModalStepper(ModalSolution solution, Transient transient)
        : base(solution, transient, solution.System.Linkage, solution.System.Linkage.Copy().ScaleRows(n => solution.Model.Rates[n]))
    {
        this.solution = solution;
        ModalModel model = solution.Model;
        shapeColumns = model.Shapes.HasForms ? model.Shapes.Projection.Columns : 0;
        // A reduction costs more than a few modes do, so a small model stays on rank 0.
        int ranks = Math.Clamp(model.Rates.Length / (ModesInGroup / 4), 1, World.Size);
        isSplit = ranks > 1;
        (int first, int count) = World.Rank < ranks ? World.Share(model.Rates.Length, World.Rank, ranks).GetOffsetAndLength(model.Rates.Length) : (0, 0);
        int groupCount = Math.Max((count + ModesInGroup - 1) / ModesInGroup, World.IsRoot ? 1 : 0);
        groups = [.. Enumerable.Range(0, groupCount).Select(g =>
        {
            Range share = World.Share(count, g, groupCount), modes = (first + share.Start.Value)..(first + share.End.Value);
            double[] rates = model.Rates[modes];
            // One group takes the inputs as further states, which spares a second pass over the probes.
            Matrix readings = Matrix.Stacked(model.System.Readings.Slice(modes, ..), model.System.Direct.Readings.Slice(World.IsRoot && g == 0 ? .. : ..0, ..));
            Matrix others = Matrix.SideBySide(StateVoltages.Slice(modes, ..), model.Shapes.Projection.Slice(modes, ..shapeColumns));
            var integrator = new ModeIntegrator(rates, model.System.Linkage.Slice(modes, ..), Drive, Step, transient.Theta);
            return new Group(modes, rates, integrator, readings, others, new double[rates.Length]);
        })];

        int probes = solution.Problem.Probes, others = solution.Problem.Terminals + shapeColumns + 1;
        BlockSize = BlockSizeFor(probes + others);
        Outputs NewOutputs() => new(new Matrix(BlockSize, probes), new Matrix(BlockSize, others));
        parts = [.. Enumerable.Range(0, Math.Clamp(groups.Length, 1, Threads.Count)).Select(_ => NewOutputs())];
        states = [.. parts.Select(_ => new Matrix(BlockSize + 1, ModesInGroup + 8 + solution.Problem.Inputs.Length))];
        total = isSplit && World.IsRoot ? NewOutputs() : parts[0];
        State = ModalSolution.InitialState(model.Rates, model.System.Linkage, Drive);
    }

    public override int BlockSize { get; }

    public override Matrix State
    {
        get => Matrix.Column(World.Concatenate([.. groups.SelectMany(group => group.State)]));
        set => Array.ForEach(groups, group => value.Packed().AsSpan(group.Modes).CopyTo(group.State));
    }

    public override void Dispose()
    {
    }

    protected override (Matrix Probes, Matrix Voltages, Matrix Quadratics) AdvanceState(Matrix signals, Matrix inputs)
    {
        int count = signals.Rows - 1;
        Threads.For(parts.Length, thread =>
        {
            foreach ((int index, Group group) in groups[World.Share(groups.Length, thread, parts.Length)].Index())
            {
                AdvanceGroup(group, signals, inputs, states[thread].Slice(..(count + 1), ..group.Readings.Rows), parts[thread], earlierShare: Math.Sign(index));
            }
        });
        foreach (Outputs part in parts.AsSpan(1))
        {
            parts[0].Probes.Add(part.Probes);
            parts[0].Others.Add(part.Others);
        }
        if (isSplit)
        {
            World.SumToRoot(parts[0].Probes.Packed(), total.Probes.Packed());
            World.SumToRoot(parts[0].Others.Packed(), total.Others.Packed());
        }
        Matrix others = total.Others.Slice(..count, ..), shapes = others.Slice(.., ^(shapeColumns + 1)..^1);
        Matrix quadratics = solution.Quadratics(others.Slice(.., ^1..).Packed(), shapes.Transposed(), inputs.Slice(..count, ..).Transposed());
        return (total.Probes.Slice(..count, ..), others.Slice(.., ..^(shapeColumns + 1)), quadratics);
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

    private void AdvanceGroup(Group group, Matrix signals, Matrix inputs, Matrix block, Outputs part, double earlierShare)
    {
        int count = signals.Rows - 1;
        Matrix modes = block.Slice(.., ..group.Rates.Length), others = part.Others.Slice(..count, ..);
        group.State.CopyTo(modes[0]);
        group.Integrator.Advance(Sample, signals, modes);
        modes[count].CopyTo(group.State);
        if (block.Columns > modes.Columns)
        {
            block.Slice(.., modes.Columns..).Set(inputs);
        }
        Blas.Multiply(block.Slice(..count, ..), false, group.Readings, false, part.Probes.Slice(..count, ..), beta: earlierShare);
        Blas.Multiply(modes.Slice(..count, ..), false, group.Others, false, others.Slice(.., ..^1), beta: earlierShare);
        for (int k = 0; k < count; k++)
        {
            others[k][^1] = earlierShare * others[k][^1] + Loss(modes[k], group.Rates);
        }
    }

    private sealed record Group(Range Modes, double[] Rates, ModeIntegrator Integrator, Matrix Readings, Matrix Others, double[] State);

    /// <summary>A row for each step. The probes stand apart, so that they can be written as they lie; the others are voltages, shapes and Σ λ a².</summary>
    private sealed record Outputs(Matrix Probes, Matrix Others);
}
