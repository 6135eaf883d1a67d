using EddyHpc.Algebra;
using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Sources;

namespace EddyHpc.Accuracy;

/// <summary>One dataset on two meshes: the error of each of its numbers, and how that compares with what a user reads it against.</summary>
internal sealed class OutputComparison
{
    // One part of a phasor may agree by chance, so it is given at least this share of the whole's error. So is a sample of its neighbours'.
    private const double Sharing = 0.5;

    // A value below this multiple of the meshes' difference, or this share of its natural size, may be zero by symmetry.
    private const double Significance = 1.5, Noise = Silence.Noise;

    // A mesh that lacks a part's symmetry leaves up to this share in a force or a torque that is zero.
    private const double FaintForce = 5e-3;

    // A signature that is zero is judged against this share of its field.
    private const double FaintSignature = 1e-3;

    // A mutual dZ below the first share of the coils' own may be zero by symmetry. A mutual Z is judged down to the second share of its dZ.
    private const double FaintCoupling = 1e-4, FaintRemainder = 1e-2;

    // Coarse meshes converge more slowly than their roughness says. Between these relative differences, errors grow by up to this share.
    private const double Settled = 0.03, Unsettled = 0.09, Distrust = 0.5;

    // The integrals are no better than this.
    private const double LeastError = 1e-5;

    private readonly Problem problem;
    private readonly ModalModel background;
    private readonly SampledOutputs outputs;
    private readonly Dataset dataset;
    private readonly string configuration, analysis, quantity, name;
    private readonly double[] values, differences;
    private readonly int parts, width;
    private readonly bool isIdle;

    public OutputComparison(Problem problem, ModalModel background, MeshEstimate estimate, SampledOutputs own, SampledOutputs other, Dataset dataset)
    {
        (this.problem, this.background, outputs, this.dataset, Shape) = (problem, background, own, dataset, dataset.Shape);
        string[] path = dataset.Path.Split('/');
        (configuration, analysis, quantity, name) = (path[1], path[2], path[3], path.ElementAtOrDefault(4) ?? "");
        isIdle = Kind == GoalKind.Signature && estimate.IdleFlaws.Contains(configuration);
        (values, double[] theirs) = (own.Read(dataset.Path), other.Read(dataset.Path));
        (parts, width) = (dataset.IsComplex ? 2 : 1, values.Length / Math.Max(dataset.Shape[0], 1));
        // A coarse mesh may lack a mode altogether. Ideal modes are infinite on both.
        differences = [.. values.Select((value, i) => i >= theirs.Length ? value : value == theirs[i] ? 0 : Math.Abs(value - theirs[i]))];

        double factor = Kind == GoalKind.Signature ? estimate.SignatureFactor : estimate.Factor;
        double solver = Math.Max(LeastError, background.Truncation?.Error ?? 0);
        double[] eddy = EddyPart();
        bool isResistive = analysis == "frequency" && quantity is "Z" or "dZ" or "loss" or "region_loss";
        double Blindness(int index) => isResistive && index % parts == 0 ? Math.Sqrt(problem.Studies.Hz[index / width] / estimate.BlindHz) - 1 : 0;
        double[] caution = Caution(eddy.Any(value => value != 0) ? eddy : values);
        double ErrorOf(int index) => Math.Max(
            factor * caution[index / width] * Math.Max(differences[index], Sharing * SharedDifference(index)),
            Math.Max(Math.Max(estimate.Floor, solver), Blindness(index)) * Math.Abs(eddy[index]));
        Errors = [.. values.Select((value, index) => double.IsFinite(value) ? ErrorOf(index) : 0)];
        Findings = [.. analysis switch
        {
            "modes" => Enumerable.Range(0, values.Length).Where(i => double.IsFinite(values[i]))
                .Select(i => new Finding($"the time constant of mode {i + 1}{InFlaw}", GoalKind.Mode, 0, Errors[i] / values[i])),
            "frequency" => problem.Studies.Hz.SelectMany(AtFrequency),
            _ => InTime(),
        }];
        if (analysis == "transient" && problem.Studies.Transient!.Times is null)
        {
            int[] judged = [.. Enumerable.Range(0, Shape[0]).Where(IsJudged)];
            (Shape, Errors) = ([1, .. Shape[1..]], [.. Enumerable.Range(0, width).Select(i => judged.Select(row => Errors[row * width + i]).DefaultIfEmpty().Max())]);
        }
    }

    public int[] Shape { get; }
    public double[] Errors { get; }
    public Finding[] Findings { get; }

    private GoalKind Kind => quantity is "signature" or "scan_signature" ? GoalKind.Signature : quantity == "B" ? GoalKind.Sensor : GoalKind.Drive;

    private string InFlaw => configuration == Configuration.Background ? "" : $" with the flaw {Wording.Quote(configuration)}";

    private string Words => quantity switch
    {
        "B" => $"B at the sensor {Wording.Quote(name)}{InFlaw}",
        "signature" => $"the signature of {Wording.Quote(configuration)} at the sensor {Wording.Quote(name)}",
        "scan_signature" => $"the signature of {Wording.Quote(configuration)} in the scan of {Wording.Quote(name)}",
        "scan" => $"the scan of {Wording.Quote(name)}{InFlaw}",
        "current" => $"the current through {Wording.Quote(name)}{InFlaw}",
        "force" or "torque" => $"the {quantity} {Wording.Quote(name)}{InFlaw}",
        "region_loss" => $"the loss in {Wording.Quote(Uri.UnescapeDataString(name))}{InFlaw}",
        _ => $"the {quantity}{InFlaw}",
    };

    private static double Ratio(double error, double scale) => error == 0 ? 0 : Math.Min(error / scale, 1e3);

    private GoalKind KindAt(int row) =>
        quantity == "region_loss" && values[row] < Goal.MinorShare * outputs.Read($"/{configuration}/{analysis}/loss")[row] ? GoalKind.Region : Kind;

    private double Size(double[] numbers, int index) => parts == 1 ? Math.Abs(numbers[index]) : double.Hypot(numbers[index & ~1], numbers[index | 1]);

    private double Peak(double[] numbers, IEnumerable<int> indices) => indices.Select(index => Size(numbers, index)).DefaultIfEmpty().Max();

    private IEnumerable<int> Row(int row) => Enumerable.Range(row * width, width);

    /// <summary>A factor for each row's errors, from how far apart the meshes are there. Even steps are one signal.
    /// Fields and signatures get none, since a wall or a flaw sets the meshes far apart there even when both are fine.</summary>
    private double[] Caution(double[] decided)
    {
        double Of(int[] indices) =>
            Kind != GoalKind.Drive ? 1 : 1 + Distrust * Math.Clamp((Ratio(Peak(differences, indices), Peak(decided, indices)) - Settled) / (Unsettled - Settled), 0, 1);
        int[] rows = [.. Enumerable.Range(0, Shape[0])];
        if (analysis == "transient" && problem.Studies.Transient!.Times is null)
        {
            return [.. Enumerable.Repeat(Of([.. rows.Where(IsJudged).SelectMany(Row)]), rows.Length)];
        }
        return Array.ConvertAll(rows, row => Of([.. Row(row)]));
    }

    /// <summary>The part of each value that the mesh decides. A coil's reactance in air, and a source's own field, are exact.</summary>
    private double[] EddyPart()
    {
        if (quantity == "Z")
        {
            double[] change = outputs.Read($"/{configuration}/frequency/dZ");
            bool IsOfCoils(int index) => index % width / 2 is var entry && Math.Min(entry / problem.Terminals, entry % problem.Terminals) >= problem.Ports.Length;
            return [.. values.Select((value, i) => IsOfCoils(i) ? change[i] : value)];
        }
        if (analysis == "frequency" && quantity == "B")
        {
            return [.. values.Zip(Enumerable.Range(0, Shape[0]).SelectMany(DirectReadings), (value, direct) => Math.Min(Math.Abs(value), Math.Abs(value - direct)))];
        }
        return quantity is "scan" or "voltage" or "current" or "B" or "drive" ? new double[values.Length] : values;
    }

    /// <summary>The inputs' phasors at a frequency, or their peaks in time.</summary>
    private Matrix Inputs(int row)
    {
        (double[] drive, int count) = (outputs.Read($"/{configuration}/{analysis}/drive"), problem.Inputs.Length);
        return analysis == "frequency"
            ? new Matrix(count, 2, drive, 2 * count * row, 2)
            : Matrix.Of(count, 1, (input, _) => drive.Where((_, i) => i % count == input).MaxBy(Math.Abs));
    }

    /// <summary>What this sensor would read of those inputs without eddy currents, as the dataset has it.</summary>
    private double[] DirectReadings(int row) =>
        background.System.Direct.Readings.Slice(.., problem.ProbesOf(Array.FindIndex(problem.Sensors, sensor => sensor.Name == name))).TransposeTimes(Inputs(row)).Packed();

    /// <summary>The difference of a whole phasor, or that at the listed times on either side. The parts of an impedance may differ by decades.</summary>
    private double SharedDifference(int index)
    {
        if (analysis == "transient")
        {
            bool isListed = problem.Studies.Transient!.Times is not null;
            IEnumerable<int> beside = isListed ? new[] { index - width, index + width }.Where(other => other >= 0 && other < values.Length && IsJudged(other / width)) : [];
            return beside.Select(other => differences[other] * Math.Min(1, Ratio(Math.Abs(values[index]), Math.Abs(values[other])))).DefaultIfEmpty().Max();
        }
        return Size(differences, index) * (quantity is "Z" or "voltage" or "scan" ? Math.Min(1, Ratio(Math.Abs(values[index]), Size(values, index))) : 1);
    }

    private IEnumerable<Finding> AtFrequency(double hz, int row)
    {
        Finding Found(string words, double error, double scale) => new($"{words} at {hz:g6} Hz", KindAt(row), hz, Ratio(error, scale));
        int Entry(int i, int j) => row * width + 2 * (i * problem.Terminals + j);
        IEnumerable<int> terminals = Enumerable.Range(0, problem.Terminals);
        string Of(int terminal) => $"of {Wording.Quote(problem.Inputs[terminal].Name)}{InFlaw}";
        IEnumerable<Finding> OwnImpedances() =>
            from i in terminals
            from part in Enumerable.Range(0, 2)
            let index = Entry(i, i) + part
            select Found($"the {(part == 0 ? "resistance" : "reactance")} {Of(i)}", Errors[index], Math.Max(Math.Abs(values[index]), 1e-11 * Size(values, index)));
        // Behind a wall, a mutual impedance is the small remainder of its value in air and dZ.
        IEnumerable<Finding> Remainders(double[] change) =>
            from i in terminals
            from j in terminals.Take(i)
            let cancelled = Size(change, Entry(i, j))
            where cancelled > Math.Max(Size(values, Entry(i, j)), Significance * Size(differences, Entry(i, j)))
            where cancelled > FaintCoupling * Math.Sqrt(Size(change, Entry(i, i)) * Size(change, Entry(j, j)))
            select Found(
                $"Z between {Wording.Quote(problem.Inputs[j].Name)} and {Wording.Quote(problem.Inputs[i].Name)}{InFlaw}",
                Size(Errors, Entry(i, j)),
                Math.Max(Size(values, Entry(i, j)), FaintRemainder * cancelled));
        return quantity switch
        {
            "voltage" => [],
            "drive" => terminals.Select(i => row * width + 2 * i).Select((index, i) => Found($"the current {Of(i)}", Size(Errors, index), Scale([index], Natural(row, 0)))),
            "Z" => [.. OwnImpedances(), .. Remainders(outputs.Read($"/{configuration}/frequency/dZ"))],
            "dZ" =>
                from i in terminals
                from j in terminals.Take(i + 1)
                let natural = Math.Sqrt(Size(values, Entry(i, i)) * Size(values, Entry(j, j)))
                select Found($"dZ {Of(i)}", Size(Errors, Entry(i, j)), i == j ? natural : Scale([Entry(i, j)], natural)),
            _ => [Found(Words, Peak(Errors, Row(row)), Scale([.. Row(row)], Natural(row, Silence.StateNorm(background, Inputs(row), hz))))],
        };
    }

    /// <summary>The size that a reading would have but for symmetry; 0 if it cannot be silent, as behind a shield.</summary>
    private double Natural(int row, double stateNorm)
    {
        (double field, double size) = (Silence.Field(problem, Inputs(row), stateNorm), problem.Solid.Bounds.Size.Length);
        double PeakOf(string path) => outputs.Read(path) is var whole && whole.Length / Shape[0] is var count
            ? whole.Skip(analysis == "transient" ? 0 : row * count).Take(analysis == "transient" ? whole.Length : count).Max(Math.Abs)
            : 0;
        return quantity switch
        {
            "B" => Silence.IsPossible(problem, DirectReadings(row), field) ? field : 0,
            "current" => Silence.Current(problem, Inputs(row), stateNorm),
            "region_loss" => Goal.FaintShare * PeakOf($"/{configuration}/{analysis}/loss"),
            "signature" => (isIdle ? 1 : FaintSignature) * Math.Max(field, PeakOf($"/{Configuration.Background}/frequency/B/{name}")),
            "scan" or "scan_signature" => (isIdle || quantity == "scan" ? 1 : FaintSignature) * (dataset.Units == "T" ? field : PeakOf($"/{Configuration.Background}/frequency/dZ")),
            "voltage" or "drive" => PeakOf(dataset.Path) * FaintSignature,
            "force" => PeakOf($"/{configuration}/{analysis}/virial/{name}") / size,
            "torque" => PeakOf($"/{configuration}/{analysis}/virial/{name}") + size * PeakOf($"/{configuration}/{analysis}/force/{name}"),
            _ => 0,
        };
    }

    /// <summary>The peak of some values, unless they cannot be told from zero.</summary>
    private double Scale(int[] indices, double natural)
    {
        double peak = Peak(values, indices);
        double noise = quantity is "force" or "torque" ? FaintForce : Noise;
        return isIdle || quantity == "region_loss" || peak <= Significance * Peak(differences, indices) || peak < noise * natural ? Math.Max(peak, natural) : peak;
    }

    /// <summary>No mesh holds the sheet of current at a jump, nor the voltage that it takes to bend the current.</summary>
    private bool IsJudged(int row)
    {
        double time = outputs.Times[row];
        bool IsSudden(Waveform waveform) => waveform.KnotsUpTo(time) is > 0 and int passed && waveform.Knots[passed - 1] is var knot
            && time - knot.Time <= 1e-9 * time && (knot.Jump != 0 || (quantity == "voltage" && Math.Abs(knot.Bend) > 0.2 * Math.Max(Math.Abs(knot.Slope), Math.Abs(knot.Slope - knot.Bend))));
        return !(time == 0 && quantity == "voltage") && !problem.Signals.Any(signal => signal.Amplitude != 0 && IsSudden(signal.Waveform));
    }

    private IEnumerable<Finding> InTime()
    {
        int[] rows = [.. Enumerable.Range(0, Shape[0]).Where(IsJudged)];
        bool isListed = problem.Studies.Transient!.Times is not null;
        // Each terminal's voltage and current is a signal of its own.
        int[][] signals = quantity is "voltage" or "drive" ? [.. Enumerable.Range(0, width).Select(column => new[] { column })] : [[.. Enumerable.Range(0, width)]];
        foreach (int[] columns in signals.Where(_ => rows.Length > 0))
        {
            int[] At(int row) => Array.ConvertAll(columns, column => Math.Clamp(row, 0, Shape[0] - 1) * width + column);
            int[] all = [.. rows.SelectMany(At)];
            double peak = Scale(all, Natural(0, outputs.PeakState));
            // A sample where the signal passes through zero is judged against those beside it.
            bool Crosses(int row) => At(row - 1).Zip(At(row + 1)).Any(pair => values[pair.First] * values[pair.Second] < 0);
            double Own(int row) => Crosses(row) ? Peak(values, [.. At(row - 1), .. At(row + 1)]) : Peak(values, At(row));
            double Relative(int row) => Ratio(Peak(Errors, At(row)), isListed && peak == Peak(values, all) ? Math.Max(Own(row), Transient.ListedRange * peak) : peak);
            string words = quantity is "voltage" or "drive" ? $"the {(quantity == "drive" ? "current" : quantity)} of {Wording.Quote(problem.Inputs[columns[0]].Name)}{InFlaw}" : Words;
            foreach (int row in isListed ? rows : [rows.MaxBy(Relative)])
            {
                double lapse = Math.Max(Transient.Lapse(problem.Signals, outputs.Times[row]), problem.Studies.Transient.ShortestLapse(problem.Signals));
                yield return new Finding($"{words} at {outputs.Times[row]:g4} s", KindAt(row), isListed ? WatchedFrequencies.AfterLapse(lapse) : double.NaN, Relative(row));
            }
        }
    }
}
