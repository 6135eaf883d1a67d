using System.Numerics;
using EddyHpc.Sources;

namespace EddyHpc.Circuits;

/// <summary>Reads what follows the nodes of a V or I line.</summary>
/// <param name="step">The transient's, which is the default for an edge.</param>
/// <param name="duration">Its length; 0 if there is none.</param>
internal sealed class SpiceSource(double step, double duration)
{
    public Branch Read(SpiceLine line, Branch branch)
    {
        double level = line.IsAtNumber ? line.Number("the value") : 0;
        (Waveform? waveform, Complex? phasor) = (null, null);
        while (!line.IsAtEnd)
        {
            if (line.Takes("dc"))
            {
                level = line.Number("the DC value");
            }
            else if (line.Takes("ac"))
            {
                double size = line.IsAtNumber ? line.Number("the AC amplitude") : 1;
                phasor = Source.Turned(size, line.IsAtNumber ? line.Number("the AC phase") : 0);
            }
            else
            {
                waveform = waveform is null ? Function(line) : throw line.Error("a source has one function of time. Remove the other.");
            }
        }
        Source signal = waveform is null ? new Source(branch.Name, level, Waveform.Constant) : new Source(branch.Name, 1, waveform);
        return branch with { Signal = signal, Phasor = phasor };
    }

    private static Waveform Sine(SpiceLine line, double[] values)
    {
        if (values is not [double offset, double amplitude, > 0 and double hz, ..] || values.Length > 6 || values.ElementAtOrDefault(3) < 0)
        {
            throw line.Error("write SIN(offset amplitude frequency [delay damping phase]), with a frequency above 0 and a delay that is not negative.");
        }
        (double delay, double damping, double degrees) = (values.ElementAtOrDefault(3), values.ElementAtOrDefault(4), values.ElementAtOrDefault(5));
        return damping >= 0 ? Waveform.Sine(offset, Source.Turned(amplitude, degrees - 90), new Complex(-damping, Math.Tau * hz), delay)
            : throw line.Error("a negative damping makes the sine grow without bound. Give 0 or more.");
    }

    private static Waveform Polyline(SpiceLine line, double[] values)
    {
        (double Time, double Value)[] points = [.. values.Chunk(2).Select(pair => (pair[0], pair[^1]))];
        bool isOrdered = points.Zip(points.Skip(1)).All(pair => pair.Second.Time - pair.First.Time is 0 or >= 1e-30);
        return values.Length > 0 && values.Length % 2 == 0 && isOrdered && points[0].Time >= 0
            ? Waveform.Table(points)
            : throw line.Error("write PWL(time value time value ...), with times that start at 0 or later and do not fall.");
    }

    private Waveform Function(SpiceLine line)
    {
        string name = line.Word("a function");
        double[] values = line.Numbers($"a value of {name}");
        return name.ToUpperInvariant() switch
        {
            "SIN" or "SINE" => Sine(line, values),
            "PULSE" => Pulses(line, values),
            "PWL" => Polyline(line, values),
            _ => throw line.Error($"{Wording.Quote(name)} is no source that is taken. {Wording.Suggest(name.ToUpperInvariant(), ["DC", "AC", "SIN", "PULSE", "PWL"])}"),
        };
    }

    private Waveform Pulses(SpiceLine line, double[] values)
    {
        if (values.Length is < 2 or > 8 || values.Skip(2).Any(time => time is < 0 or (> 0 and < 1e-20)))
        {
            throw line.Error("write PULSE(first second [delay rise fall width period count]), with no negative time.");
        }
        double Given(int index, double fallback) => index < values.Length ? values[index] : fallback;
        (double delay, double rise, double fall, double width, double period) = (Given(2, 0), Given(3, step), Given(4, step), Given(5, 2 * duration), Given(6, 0));
        double begun = period == 0 ? 1 : Math.Floor(Math.Max(duration - delay, 0) / period) + 1;
        double count = Given(7, 0) >= 1 ? Math.Min(begun, values[7]) : begun;
        if (count > Waveform.MostPulses || (count > 1 && period < (rise + width + fall) * (1 - 1e-14)))
        {
            throw line.Error($"the period must be at least rise + width + fall, and allow at most {Waveform.MostPulses:N0} pulses in the transient.");
        }
        return Waveform.Pulses(delay, rise, width, fall, period, (int)count, values[0], values[1]);
    }
}
