using System.Numerics;
using EddyHpc.Results;
using Sample = (double Hz, System.Numerics.Complex Value, System.Numerics.Complex Error);

namespace EddyHpc.Report;

/// <summary>The report's sections against frequency: impedance and loss, a circuit's currents, and the mean forces.</summary>
internal sealed class FrequencyCharts(ResultsFile results)
{
    private const int FewestToPlot = 4, MostTerminals = 8;

    public static readonly (string Title, Axis Axis)[] ForceKinds =
        [("Force", new Axis("force", "N")), ("Torque", new Axis("torque", "N m"))];

    private readonly string group = $"/{results.Configurations[0]}/frequency";

    private double[] Hz => field ??= results.Read($"{group}/hz");

    private IEnumerable<int> Order => Enumerable.Range(0, Hz.Length).OrderBy(f => Hz[f]);

    private Axis Frequency => Axis.OfFrequencies(Hz);

    public IEnumerable<ReportSection> Sections() => results.Contains($"{group}/hz") ? [Impedance(), .. Currents(), .. Forces()] : [];

    private ReportSection Impedance()
    {
        (string[] names, int terminals) = (results.Lines("inputs"), results.Shape($"{group}/Z")[1]);
        Sample[][] z = [.. OwnValues("Z", terminals).Take(MostTerminals)];
        (int Terminal, Sample[] Samples)[] changes =
            [.. OwnValues("dZ", terminals).Index().Where(own => own.Item.Any(sample => sample.Value != 0)).Take(MostTerminals)];
        (double[] loss, double[] lossErrors) = (results.Read($"{group}/loss"), results.Errors($"{group}/loss"));
        string[][] table =
        [
            [
                "frequency (Hz)", .. z.Select((_, i) => $"Z of {names[i]} (Ω)"),
                .. changes.Select(own => $"dZ of {names[own.Terminal]} (Ω)"), "mean loss (W)",
            ],
            .. Order.Select(string[] (f, row) =>
            [
                $"{Hz[f]:g6}",
                .. z.Concat(changes.Select(own => own.Samples)).Select(samples => Uncertain.Text(samples[row].Value, samples[row].Error)),
                Uncertain.Text(loss[f], lossErrors[f]),
            ]),
        ];
        Chart losses = new("Mean loss", Frequency, new Axis("loss", "W"), [LossCurves()]);
        if (terminals == 0)
        {
            return Section("Loss", "", [losses], table);
        }

        Chart OfTerminals(string title, Axis axis, Func<double, Complex, double> part)
        {
            Curve Of(Sample[] samples, int i) => Curve.Of(names[i], samples.Select(sample => (sample.Hz, part(sample.Hz, sample.Value))), i)
                .WithErrors(samples.Select(sample => part(sample.Hz, sample.Error)));
            return new Chart(title, Frequency, axis, [[.. z.Select(Of)]]);
        }
        List<Chart> charts =
        [
            OfTerminals("Resistance", new Axis("Re Z", "Ω"), (_, value) => value.Real),
            OfTerminals("Inductance", new Axis("Im Z / ω", "H"), (hz, value) => value.Imaginary / (Math.Tau * hz)),
        ];
        if (changes.Length > 0)
        {
            Curve[] parts = [.. changes.SelectMany(own => Curve.OfParts(names[own.Terminal], own.Samples, own.Terminal))];
            charts.Add(new Chart("Change from the coil in air", Frequency, new Axis("dZ", "Ω"), [parts]));
        }
        const string Note = "Each port's or coil's own impedance, without flaws and with the others open.";
        return Section("Impedance and loss", Note, [.. charts, losses], table);
    }

    /// <summary>Each terminal's entry on the diagonal of Z or dZ, by rising frequency. The first release wrote no dZ.</summary>
    private IEnumerable<Sample[]> OwnValues(string name, int terminals)
    {
        if (!results.Contains($"{group}/{name}"))
        {
            return [];
        }
        (Complex[] values, Complex[] errors) = (results.ReadComplex($"{group}/{name}"), results.ComplexErrors($"{group}/{name}"));
        Sample At(int f, int terminal)
        {
            int index = (f * terminals + terminal) * terminals + terminal;
            return (Hz[f], values[index], errors[index]);
        }
        return Enumerable.Range(0, terminals).Select(terminal => Order.Select(f => At(f, terminal)).ToArray());
    }

    private Curve[] LossCurves() =>
    [
        .. from entry in results.Configurations.Index()
           let path = $"/{entry.Item}/frequency/loss"
           where results.Contains(path)
           let loss = results.Read(path)
           let errors = results.Errors(path)
           select Curve.Of(entry.Item, Order.Select(f => (Hz[f], loss[f])), entry.Index).WithErrors(Order.Select(f => errors[f])),
    ];

    private IEnumerable<ReportSection> Currents()
    {
        if (!results.HasCircuit())
        {
            return [];
        }
        (string[] names, Complex[] values, Complex[] errors) = (results.Lines("inputs"), results.ReadComplex($"{group}/drive"), results.ComplexErrors($"{group}/drive"));
        int[] terminals = [.. Enumerable.Range(0, results.Shape($"{group}/voltage")[1])];
        Chart Of(string title, Axis axis, Func<Complex, double> part) =>
            new(title, Frequency, axis, [[.. terminals.Select(i => Curve.Of(names[i], Order.Select(f => (Hz[f], part(values[f * names.Length + i]))), i))]]);
        string[][] table =
        [
            ["frequency (Hz)", .. terminals.Select(i => $"{names[i]} (A)")],
            .. Order.Select(string[] (f) => [$"{Hz[f]:g6}", .. terminals.Select(i => Uncertain.Text(values[f * names.Length + i], errors[f * names.Length + i]))]),
        ];
        Chart[] charts = [Of("Amplitude", new Axis("current", "A"), value => value.Magnitude), Of("Phase", new Axis("phase", "°"), value => double.RadiansToDegrees(value.Phase))];
        return [Section("Currents", "Peak phasors, as the circuit drives them.", charts, table)];
    }

    private IEnumerable<ReportSection> Forces()
    {
        var vectors = (
            from name in results.File.Children($"{group}/force")
            from kind in ForceKinds
            let path = $"{group}/{kind.Axis.Label}/{name}"
            select (Title: $"{kind.Title} {name}", kind.Axis, Values: results.Read(path), Errors: results.Errors(path))).ToArray();
        Chart[] charts = [.. vectors.Select(own => new Chart(own.Title, Frequency, own.Axis,
            [[.. "xyz".Select((axis, i) => Curve.Of($"{axis}", Order.Select(f => (Hz[f], own.Values[3 * f + i])), i).WithErrors(Order.Select(f => own.Errors[3 * f + i])))]]))];
        string[][] table =
        [
            ["", "frequency (Hz)", "x", "y", "z"],
            .. from own in vectors
               from f in Order
               select (string[])[$"{own.Title} ({own.Axis.Unit})", $"{Hz[f]:g6}", .. Enumerable.Range(3 * f, 3).Select(i => Uncertain.Text(own.Values[i], own.Errors[i]))],
        ];
        return vectors.Length == 0 ? [] : [Section("Forces", "Means over a period.", charts, table)];
    }

    private ReportSection Section(string title, string note, Chart[] charts, string[][] table) =>
        Hz.Length < FewestToPlot ? new(title, note, [], [], table) : new(title, note, [], charts);
}
