using EddyHpc.Cases.Text;
using EddyHpc.Sources;

namespace EddyHpc.Cases;

/// <summary>Reads the tables [waveform.NAME].</summary>
internal static class WaveformReader
{
    private const int MostTones = 2000, MostPulses = 2_000_000;

    private static readonly Dictionary<string, string[]> KeysOfType = new()
    {
        ["multisine"] = ["hz", "amplitudes", "phases"],
        ["exponential"] = ["tau"],
        ["step_off"] = [],
        ["step_on"] = [],
        ["pulse"] = ["delay", "rise", "width", "fall", "period", "count"],
        ["table"] = ["file", "columns"],
    };

    public static Dictionary<string, Waveform> ReadAll(CaseContext context, Transient? transient)
    {
        Section? all = context.Root.Table("waveform", null);
        return all?.Keys.ToDictionary(name => name, name => Read(context, all.Table(name, ["type", .. KeysOfType.Values.SelectMany(keys => keys)])!, transient)) ?? [];
    }

    private static Waveform Read(CaseContext context, Section table, Transient? transient)
    {
        string type = table.Choice("type", null, [.. KeysOfType.Keys]);
        table.AllowForKind("type", ["type", .. KeysOfType[type]]);
        return type switch
        {
            "multisine" => Multisine(table),
            "exponential" => Waveform.Exponential(table.Number("tau", Limits.Positive)),
            "step_off" => Waveform.Step(1, 0),
            "step_on" => Waveform.Step(0, 1),
            "pulse" => Pulses(table, transient?.Duration ?? 0),
            _ => Table(context.ReadTable(table, "time", "value")),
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
        bool isNamed = table.Has("phases") && table["phases"].Content is string && table.Choice("phases", null, "schroeder") is not null;
        double[] phases = isNamed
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
        return count <= MostPulses
            ? Waveform.Pulses(delay, rise, width, fall, period, (int)count)
            : throw table.Wrong("period", $"long enough for at most {MostPulses:N0} pulses in the transient");
    }

    private static Waveform Table(NumberTable table)
    {
        double[][] rows = table.Rows;
        for (int i = 1; i < rows.Length; i++)
        {
            double gap = rows[i][0] - rows[i - 1][0];
            if (gap is < 0 or (> 0 and < 1e-30))
            {
                throw new InputException(
                    table.PlaceOf(i), $"the time {rows[i][0]} does not follow {rows[i - 1][0]} in the row before. Sort the rows by time, which is the first column.");
            }
        }
        return Waveform.Table([.. rows.Select(row => (row[0], row[1]))]);
    }
}
