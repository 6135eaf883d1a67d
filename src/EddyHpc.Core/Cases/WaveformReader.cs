using EddyHpc.Cases.Csv;
using EddyHpc.Cases.Text;
using EddyHpc.Sources;

namespace EddyHpc.Cases;

/// <summary>Reads the tables [waveform.NAME].</summary>
internal static class WaveformReader
{
    private const int MostTones = 2000;

    private static readonly Dictionary<string, string[]> KeysOfType = new()
    {
        ["multisine"] = ["hz", "amplitudes", "phases"],
        ["exponential"] = ["tau"],
        ["step_off"] = [],
        ["step_on"] = [],
        ["pulse"] = ["delay", "rise", "width", "fall", "period", "count"],
        ["table"] = ["file", "columns", "units", "shift", "scale"],
    };

    public static Dictionary<string, Waveform> ReadAll(CaseContext context, Transient? transient)
    {
        Section? all = context.Root.Table("waveform");
        return all?.Keys.ToDictionary(name => name, name => Read(context, all.Table(name)!, transient)) ?? [];
    }

    private static Waveform Read(CaseContext context, Section table, Transient? transient)
    {
        string type = table.Choice("type");
        table.AllowForKind("type", ["type", .. KeysOfType[type]]);
        return type switch
        {
            "multisine" => Multisine(table),
            "exponential" => Waveform.Exponential(table.Number("tau", Limits.Positive)),
            "step_off" => Waveform.Step(1, 0),
            "step_on" => Waveform.Step(0, 1),
            "pulse" => Pulses(table, transient?.Duration ?? 0),
            _ => Table(context, table),
        };
    }

    private static Waveform Multisine(Section table)
    {
        double[] hz = table.Numbers("hz", Limits.Between(1e-12, 1e15));
        if (hz.Length > MostTones || hz.Distinct().Count() < hz.Length)
        {
            throw table.Wrong("hz", $"at most {MostTones:N0} different frequencies");
        }
        double[] amplitudes = table.Numbers("amplitudes", new Limits(value => Limits.Positive.Holds(Math.Abs(value)), "numbers other than 0"), hz.Length, [.. hz.Select(_ => 1.0)]);
        double[] phases = table.Has("phases") && table["phases"].Content is string && table.Choice("phases") == "schroeder"
            ? Waveform.SchroederPhases(hz.Length)
            : [.. table.Numbers("phases", Limits.Any, hz.Length, new double[hz.Length]).Select(double.DegreesToRadians)];
        return Waveform.Multisine(hz, amplitudes, phases);
    }

    private static Waveform Pulses(Section table, double duration)
    {
        double delay = table.Number("delay", Limits.PositiveOrZero, 0), rise = table.Number("rise", Limits.PositiveOrZero);
        double width = table.Number("width", Limits.PositiveOrZero), fall = table.Number("fall", Limits.PositiveOrZero, rise), length = rise + width + fall;
        if (length == 0)
        {
            throw table.Wrong("width", "positive when rise and fall are 0");
        }
        if (!table.Has("period") && !table.Has("count"))
        {
            return Waveform.Pulses(delay, rise, width, fall, 0, 1);
        }
        double period = table.Number("period", new Limits(value => value >= length * (1 - 1e-14) && value <= 1e20, $"at least rise + width + fall, which is {length:g6}"));
        double count = Math.Min(Math.Floor(Math.Max(duration - delay, 0) / period) + 2, table.Has("count") ? table.Integer("count", 1, int.MaxValue) : double.MaxValue);
        return count <= Waveform.MostPulses
            ? Waveform.Pulses(delay, rise, width, fall, period, (int)count)
            : throw table.Wrong("period", $"long enough for at most {Waveform.MostPulses:N0} pulses in the transient");
    }

    private static Waveform Table(CaseContext context, Section table)
    {
        double shift = table.Has("shift") ? table.Number("shift", Limits.Any) : 0;
        double scale = table.Has("scale") ? table.Number("scale", Limits.Any) : 1;
        NumberTable file = context.ReadTable(table, "time", "value");
        double[] times = file.Columns[0], values = file.Columns[1];
        var points = new (double Time, double Value)[file.Count];
        for (int i = 0; i < points.Length; i++)
        {
            if (i > 0 && times[i] - times[i - 1] is < 0 or (> 0 and < 1e-30))
            {
                throw new InputException(
                    file.PlaceOf(i), $"the time {times[i]} does not follow {times[i - 1]} in the row before. "
                    + "Sort the rows by time. If the file holds several runs or segments, keep one.");
            }
            // A row that the shift was meant to bring to 0 must not miss it by rounding.
            double time = times[i] + shift;
            points[i] = (Math.Abs(time) <= 1e-13 * Math.Abs(shift) ? 0 : time, scale * values[i]);
        }
        var waveform = Waveform.Table(points);

        int early = points.Count(point => point.Time < 0);
        bool losesSomething = points.Take(early).Any(point => Math.Abs(point.Value - waveform.ValueBefore) > 1e-12 * Math.Abs(point.Value));
        if (losesSomething)
        {
            context.Log.Warn(
                $"{file.PlaceOf(0)}: the table changes in its {Wording.Count(early, "row")} before t = 0, which a transient leaves out: it starts from "
                + $"the steady state of the value {waveform.ValueBefore:g6}. To start at the first row, set shift = {-times[0]:g15} in the waveform.");
        }
        return waveform;
    }
}
