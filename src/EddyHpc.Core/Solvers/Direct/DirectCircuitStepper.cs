using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Circuits;
using EddyHpc.Models;

namespace EddyHpc.Solvers.Direct;

/// <summary>The θ-method on the loops x and a circuit's state y together. The loops are eliminated, which leaves a small system for δy.</summary>
internal sealed class DirectCircuitStepper : Stepper
{
    private readonly DirectSolution solution;
    private readonly SparseMatrix resistance;
    private readonly DistributedMatrix factor;
    private readonly NetworkDynamics circuit;
    private readonly Drive drive;
    private readonly InstantTerms instant;
    private readonly Matrix toInputs, loopChange, circuitChange;
    private readonly double step, theta;

    /// <param name="solution">The system.</param>
    /// <param name="transient">The steps.</param>
    /// <param name="resistance">R.</param>
    /// <param name="factor">Cholesky's factor of L + θ Δt R, which this then owns.</param>
    /// <param name="jumps">L⁻¹ M.</param>
    public DirectCircuitStepper(DirectSolution solution, Transient transient, SparseMatrix resistance, DistributedMatrix factor, Matrix jumps)
    {
        (this.solution, this.resistance, this.factor, step, theta) = (solution, resistance, factor, transient.Step, transient.Theta!.Value);
        (Problem problem, StateSpace system) = (solution.Problem, solution.System);
        (drive, instant) = (new Drive(problem.Signals), InstantTerms.Of(solution, jumps, resistance * jumps));
        circuit = new NetworkDynamics(problem.Network!, (instant.Resistance.Transposed(), instant.Inductance));
        toInputs = circuit.Inputs.Slice(.., ..(circuit.States + circuit.Signals));

        // What a change of [y; s] in a step does to x, and through the voltages that x induces to y′.
        loopChange = -1 * Scalapack.CholeskySolve(factor, system.Linkage + theta * step * system.ResistiveCoupling) * toInputs;
        Matrix feedback = circuit.Rates * Matrix.Stacked(Matrix.Identity(toInputs.Columns), instant.StateVoltages.TransposeTimes(loopChange));
        Matrix implicitPart = Matrix.Identity(circuit.States).Add(feedback.Slice(.., ..circuit.States), -theta * step);
        circuitChange = LuFactor.Solve(implicitPart, step * Matrix.SideBySide(circuit.Rates, theta * feedback.Slice(.., circuit.States..)))!;

        (Matrix start, Matrix before) = circuit.Start(drive.Before, () => FrequencyResponse.AtRest(problem, system, solution.Respond));
        Matrix after = toInputs * Matrix.Stacked(start, drive.Before + drive.Jump);
        State = Matrix.Stacked(solution.AfterJump(jumps, before, after - before), start);
    }

    public override Matrix State { get; set; }

    public override int BlockSize => 64;

    private int Loops => solution.System.Count;

    public override Matrix Fluxes() =>
        solution.Fluxes(State.Slice(..Loops, ..), toInputs * Matrix.Stacked(State.Slice(Loops.., ..), (drive.Signals(Sample, 1, step) * drive.ToValues).Transposed()));

    public override StepBlock Advance(int count)
    {
        Matrix signals = drive.Signals(Sample, count + 1, step), values = (signals * drive.ToValues).Transposed(), states = new(State.Rows, count);
        for (int k = 0; k < count; k++)
        {
            Matrix now = values.Slice(.., k..(k + 1));
            states.Slice(.., k..(k + 1)).Set(State);
            State += Change(now, values.Slice(.., (k + 1)..(k + 2)) - now);
        }
        StateSpace system = solution.System;
        Matrix loops = states.Slice(..Loops, ..), known = Matrix.Stacked(states.Slice(Loops.., ..), values.Slice(.., ..count));
        Matrix inputs = toInputs * known, induced = instant.StateVoltages.TransposeTimes(loops);
        Matrix slopes = toInputs * Matrix.Stacked(circuit.Rates * Matrix.Stacked(known, induced), (signals.Slice(..count, ..) * drive.ToSlopes).Transposed());
        Matrix voltages = inputs.TransposeTimes(instant.Resistance) + slopes.TransposeTimes(instant.Inductance) + induced.Transposed();
        Matrix probes = loops.TransposeTimes(system.Readings) + inputs.TransposeTimes(system.Direct.Readings);
        Sample += count;
        return new StepBlock(Sample - count, probes, voltages.Slice(.., ..solution.Problem.Terminals), solution.Quadratics(loops.Copy(), inputs), inputs.Transposed());
    }

    public override void Dispose() => factor.Dispose();

    private Matrix Change(Matrix signals, Matrix signalChange)
    {
        Matrix loops = State.Slice(..Loops, ..), known = Matrix.Stacked(State.Slice(Loops.., ..), signals);
        Matrix free = -step * Scalapack.CholeskySolve(factor, (resistance * loops).Add(solution.System.ResistiveCoupling * (toInputs * known)));
        Matrix ofCircuit = circuitChange * Matrix.Stacked(known, instant.StateVoltages.TransposeTimes(loops + theta * free), signalChange);
        return Matrix.Stacked(free.Add(loopChange * Matrix.Stacked(ofCircuit, signalChange)), ofCircuit);
    }
}
