using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Parallel;

namespace EddyHpc.Models;

/// <summary>Steps a modal model with its circuit. The two are small, so rank 0 does it all.</summary>
internal sealed class ClosedLoopStepper : Stepper
{
    private readonly ModalSolution solution;
    private readonly Transient transient;
    private readonly ClosedLoop loop;
    private readonly Exponential? flow;
    private readonly Matrix change, readings, shapes, probes;
    private Matrix state;

    public ClosedLoopStepper(ModalSolution solution, Transient transient)
    {
        (this.solution, this.transient, ModalModel model) = (solution, transient, solution.Model);
        loop = new ClosedLoop(solution.Problem, model.Core);
        flow = transient.Theta is null ? loop.FlowUpTo(transient.Times is null ? transient.Step : transient.Duration) : null;
        change = flow?.LongestChange.Slice(..loop.Count, ..) ?? loop.ThetaChange(transient.Step, transient.Theta!.Value);
        readings = loop.Modes.TransposeTimes(model.System.Readings).Add(loop.Inputs.TransposeTimes(model.System.Direct.Readings));
        shapes = model.Shapes.Projection.Slice(.., model.Shapes.HasForms ? .. : ..0).TransposeTimes(loop.Modes);
        state = flow is null ? loop.Start : loop.Advanced(flow, loop.Start, 0, transient.TimeOf(0));
        BlockSize = BlockSizeFor(solution.Problem.Probes + 1);
        probes = new Matrix(BlockSize, readings.Columns);
    }

    public override Matrix State
    {
        get => World.Broadcast(state);
        set => state = value;
    }

    public override int BlockSize { get; }

    public override Matrix Fluxes()
    {
        Matrix now = Matrix.Stacked(State, Signals(1).Transposed());
        return solution.Fluxes(loop.Modes * now, loop.Inputs * now);
    }

    public override StepBlock Advance(int count)
    {
        Matrix rows = World.IsRoot ? Stepped(count) : new Matrix(0, change.Columns);
        Matrix inputs = loop.Inputs.TimesTranspose(rows), roots = loop.RootsOfLoss.TimesTranspose(rows), read = probes.Slice(..rows.Rows, ..);
        Blas.Multiply(rows, false, readings, false, read);
        Matrix voltages = rows.TimesTranspose(loop.Voltages.Slice(..solution.Problem.Terminals, ..));
        Sample += count;
        return new StepBlock(Sample - count, read, voltages, solution.Quadratics(roots.ColumnDots(roots), shapes.TimesTranspose(rows), inputs), inputs.Transposed());
    }

    public override void Dispose()
    {
    }

    private Matrix Signals(int count) => transient.Times is null
        ? loop.Drive.Signals(Sample, count, transient.Step)
        : loop.Drive.Signals([.. Enumerable.Range(Sample, count).Select(transient.TimeOf)]);

    /// <summary>A row of [z; σ] before each step.</summary>
    private Matrix Stepped(int count)
    {
        Matrix signals = Signals(count + 1), ofState = change.Slice(.., ..loop.Count), driving = signals.Slice(..count, ..);
        driving = transient.Theta is { } theta ? ((1 - theta) * driving).Add(signals.Slice(1.., ..), theta) : driving;
        Matrix states = Matrix.Stacked(state.Transposed(), driving.TimesTranspose(change.Slice(.., loop.Count..)));
        for (int k = 0; k < count; k++)
        {
            (double from, double to) = (transient.TimeOf(Sample + k), transient.TimeOf(Sample + k + 1));
            (Matrix now, Matrix next) = (states.Slice(k..(k + 1), ..), states.Slice((k + 1)..(k + 2), ..));
            if (flow is not null && (transient.Times is not null || !loop.IsSmooth(from, to)))
            {
                next.SetTransposed(loop.Advanced(flow, now.Transposed(), from, to));
                continue;
            }
            Blas.Multiply(now, false, ofState, true, next, beta: 1);
            for (int i = 0; i < loop.Count; i++)
            {
                next[0, i] = next[0, i] + now[0, i] + ModeIntegrator.Flush - ModeIntegrator.Flush;
            }
        }
        state = states.Slice(count.., ..).Transposed();
        return Matrix.SideBySide(states, signals).Slice(..count, ..);
    }
}
