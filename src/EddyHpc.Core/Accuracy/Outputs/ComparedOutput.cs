using System.Numerics;
using EddyHpc.Analyses;
using EddyHpc.Cases;
using EddyHpc.Sources;

namespace EddyHpc.Accuracy.Outputs;

/// <summary>
/// One dataset from the models and from their companions: the error of each of its numbers, and how that compares with what a user
/// reads it against. Each kind of output says what that is, and what its entries are of the currents.
/// An index counts doubles, with real and imaginary parts in turn.
/// </summary>
internal abstract class ComparedOutput(Site site, string name)
{
    // A value can be told from zero if it is this many times its error, and its difference from the companion's.
    private const double Significance = 3;

    // A flaw has broken the symmetry that silences an output if that is this many times the background's.
    private const double BrokenSymmetry = 10;

    // A value is zero if neither it nor its error is more than this many times what is negligible, and it does not stand out.
    private const double LeewayOfZero = 2;

    private const double LargestRelative = 1e3;

    public Site Site => site;

    /// <summary>Its path after the configuration and the analysis.</summary>
    public string Name => name;

    public Dataset Dataset => field ??= site.Comparison.Own.Describe(site.PathOf(name));

    /// <summary>The datasets of the results that have these errors.</summary>
    public IEnumerable<string> Paths => Places.Select(place => place.Site.PathOf(place.Name));

    public double[] Values => field ??= site.Read(name);

    /// <summary>The values less the companion's. A coarse mesh may lack a mode altogether. Ideal modes are infinite on both.</summary>
    public double[] Differences => field ??= site.Comparison.Other.Read(Dataset.Path) is var theirs
        ? [.. Values.Select((value, i) => i >= theirs.Length ? value : value == theirs[i] ? 0 : value - theirs[i])]
        : [];

    /// <summary>For a flaw's own output, the background's values and differences; otherwise null.</summary>
    public (double[] Values, double[] Differences)? InBackground
    {
        get
        {
            string path = site.Background.PathOf(name);
            if (site.Configuration == 0 || site.Analysis == Analysis.Modes || !site.Comparison.Own.Holds(path))
            {
                return null;
            }
            double[] values = site.Comparison.Own.Read(path);
            return (values, [.. values.Zip(site.Comparison.Other.Read(path), (own, theirs) => own - theirs)]);
        }
    }

    /// <summary>The part of each value that the mesh decides. A coil's reactance in air, and a source's own field, are exact.</summary>
    public double[] Eddy => field ??= EddyPart();

    public int Rows => Dataset.Shape[0];
    public int Parts => Dataset.IsComplex ? 2 : 1;
    public int Width => field > 0 ? field : field = Values.Length / Math.Max(Rows, 1);

    public virtual GoalKind Kind => GoalKind.Drive;

    /// <summary>Whether a value's real and imaginary parts may differ by decades, as an impedance's do.</summary>
    public virtual bool HasUnlikeParts => false;

    /// <summary>Whether the real parts grow with the resistance of a skin.</summary>
    public virtual bool IsResistive => false;

    /// <summary>Whether an error in the part's volume, or in the solver, passes into it in proportion.</summary>
    public virtual bool IsProportional => true;

    /// <summary>The axes of a row's entries along which the values vary smoothly, each with its length and its stride in entries.</summary>
    public virtual (int Length, int Stride)[] SmoothAxes => [];

    protected Problem Problem => site.Problem;

    protected double[] Errors { get; private set; } = [];

    /// <summary>Its name as a transient's spectrum, if it has one.</summary>
    protected virtual string? SpectrumName => null;

    /// <summary>The columns of a row that are judged together.</summary>
    protected virtual int[][] Signals => [[.. Enumerable.Range(0, Width)]];

    /// <summary>The share of its natural size below which it may be zero.</summary>
    protected virtual double Negligible => Silence.Negligible;

    /// <summary>The share below which it is, even if the companion agrees with it.</summary>
    protected virtual double Noise => Silence.Noise;

    private IEnumerable<(Site Site, string Name)> Places
    {
        get
        {
            if (!site.Comparison.GivesOnlySpectra)
            {
                yield return (site, name);
            }
            if (site.Comparison.GivesSpectra && site.Analysis == Analysis.Frequency && SpectrumName is { } spectrum)
            {
                yield return (site with { Analysis = Analysis.Transient }, spectrum);
            }
        }
    }

    private bool[] JudgedRows => field ??= [.. Enumerable.Range(0, Rows).Select(row => !site.IsInTime || !IsSudden(site.Times[row]))];

    public static double Ratio(double error, double scale) => error == 0 ? 0 : Math.Min(Math.Abs(error / scale), LargestRelative);

    /// <summary>The errors, which have one row for even steps, and the findings.</summary>
    public (int[] Shape, double[] Errors, Finding[] Findings) Assess()
    {
        MeshEstimate estimate = site.Comparison.Estimate;
        double[] factors = new double[Values.Length];
        Array.Fill(factors, Kind == GoalKind.Signature ? estimate.SignatureFactor : estimate.Factor);
        Verdict[] verdicts = Judge(factors);
        if (estimate.FactorOf is { } factorOf)
        {
            foreach ((Finding finding, int[] covered) in verdicts)
            {
                double factor = factorOf(finding);
                Array.ForEach(covered, index => factors[index] = factor);
            }
            verdicts = Judge(factors);
        }
        Finding[] findings = [.. verdicts.Select(verdict => verdict.Finding)];
        if (!site.IsStepped)
        {
            return (Dataset.Shape, Errors, findings);
        }
        int[] rows = [.. Enumerable.Range(0, Rows).Where(IsJudged)];
        double Largest(int column) => rows.Select(row => Errors[row * Width + column]).DefaultIfEmpty().Max();
        return ([1, .. Dataset.Shape[1..]], [.. Enumerable.Range(0, Width).Select(Largest)], findings);
    }

    public bool IsJudged(int row) => JudgedRows[row];

    public IEnumerable<int> Row(int row) => Enumerable.Range(row * Width, Width);

    /// <summary>The magnitude of the whole value that an index belongs to.</summary>
    public double Size(double[] numbers, int index) =>
        Dataset.IsComplex ? double.Hypot(numbers[index & ~1], numbers[index | 1]) : Math.Abs(numbers[index]);

    public double Peak(double[] numbers, IEnumerable<int> indices) => indices.Select(index => Size(numbers, index)).DefaultIfEmpty().Max();

    protected abstract string Words(int signal);

    /// <summary>What an entry of a row is of the currents. A complex value is one entry.</summary>
    protected abstract Functional FunctionalOf(int row, int entry);

    /// <summary>The size that a signal would have but for symmetry; 0 if it cannot be silent, as behind a shield.</summary>
    protected virtual double Natural(int row, int signal) => 0;

    protected virtual double[] EddyPart() => Values;

    protected virtual GoalKind KindAt(int row) => Kind;

    /// <summary>No mesh holds the sheet of current at a jump.</summary>
    protected virtual bool IsSudden(double time) => HasKnot(time, knot => knot.Jump != 0);

    protected bool HasKnot(double time, Func<Waveform.Knot, bool> counts) => Problem.Signals.Any(signal =>
        signal.Amplitude != 0 && signal.Waveform.KnotsUpTo(time) is > 0 and int passed && signal.Waveform.Knots[passed - 1] is var knot
        && time - knot.Time <= 1e-9 * time && counts(knot));

    protected virtual IEnumerable<Verdict> Verdicts() => Signals.SelectMany((columns, signal) => site.IsInTime
        ? InTime(signal, columns)
        : Enumerable.Range(0, Rows).Select(row => AtFrequency(row, signal, columns)));

    /// <summary>
    /// What the errors of some values are relative to: their peak, unless they are zero. They are zero only if they and their errors
    /// are both negligible against their natural size. A large error alone makes nothing zero.
    /// </summary>
    protected virtual Scale ScaleOf(int[] indices, double natural)
    {
        double peak = Peak(Values, indices), error = Peak(Errors, indices), negligible = Negligible * natural;
        if (!(peak < LeewayOfZero * negligible))
        {
            return new Scale(peak);
        }
        if (error > LeewayOfZero * negligible)
        {
            // The value may be small by chance. Against itself, its error would jump about from mesh to mesh.
            return new Scale(Math.Max(peak, negligible));
        }
        bool standsOut = peak > Significance * Math.Max(error, Peak(Differences, indices));
        bool isReal = standsOut && (peak > Noise * natural || IsOfFlaw(peak, indices));
        return isReal ? new Scale(peak) : new Scale(natural, IsZero: true);
    }

    /// <summary>The finding for some values of a row, by the one with the largest error.</summary>
    protected Finding Found(int row, int signal, string words, int[] indices, Scale scale, ComplexPart part = ComplexPart.Whole)
    {
        int worst = indices.MaxBy(index => Size(Errors, index)), largest = indices.MaxBy(index => Size(Values, index));
        double error = part == ComplexPart.Whole ? Size(Errors, worst) : Errors[worst];
        Complex At(double[] numbers, int index) => Dataset.IsComplex ? new Complex(numbers[index & ~1], numbers[index | 1]) : numbers[index];
        return new Finding(words + site.At(row), KindAt(row), site.Hz(row), Ratio(error, scale.Size))
        {
            Key = new FindingKey(Paths.First(), site.IsStepped ? 0 : row, signal),
            Configuration = site.Configuration,
            IsJudged = Places.Any(place => Problem.Judged.Selects(place.Name)),
            MixesFrequencies = site.IsStepped,
            Part = part,
            Scale = scale.Size,
            IsZero = scale.IsZero,
            Value = At(Values, worst),
            Difference = At(Differences, worst),
            Error = At(Errors, worst),
            Peak = (At(Values, largest), At(Errors, largest)),
            LazyEntry = new(() => FunctionalOf(row, worst % Width / Parts)),
        };
    }

    private Verdict[] Judge(double[] factors)
    {
        Errors = site.Comparison.Rule.Errors(this, factors);
        return Values.Length == 0 ? [] : [.. Verdicts()];
    }

    private bool IsOfFlaw(double peak, int[] indices) =>
        Kind != GoalKind.Signature && peak > BrokenSymmetry * Peak(site.Background.Read(name), indices);

    private Verdict AtFrequency(int row, int signal, int[] columns)
    {
        int[] indices = Array.ConvertAll(columns, column => row * Width + column);
        return new Verdict(Found(row, signal, Words(signal), indices, ScaleOf(indices, Natural(row, signal))), indices);
    }

    /// <summary>Even steps are judged against their peak, and each listed time against itself.</summary>
    private IEnumerable<Verdict> InTime(int signal, int[] columns)
    {
        int[] rows = [.. Enumerable.Range(0, Rows).Where(IsJudged)];
        if (rows.Length == 0)
        {
            return [];
        }
        int[] At(int row) => Array.ConvertAll(columns, column => Math.Clamp(row, 0, Rows - 1) * Width + column);
        int[] all = [.. rows.SelectMany(At)];
        Scale whole = ScaleOf(all, Natural(rows.MaxBy(row => Peak(Values, At(row))), signal));
        if (site.IsStepped)
        {
            int worst = rows.MaxBy(row => Peak(Errors, At(row)));
            return [new Verdict(Found(worst, signal, Words(signal), At(worst), whole), all)];
        }

        // A sample where the signal passes through zero is judged against those beside it.
        bool Crosses(int row) => At(row - 1).Zip(At(row + 1)).Any(pair => Values[pair.First] * Values[pair.Second] < 0);
        double Own(int row) => Peak(Values, Crosses(row) ? [.. At(row - 1), .. At(row + 1)] : At(row));
        bool isOwnPeak = whole.Size == Peak(Values, all);
        Scale Of(int row) => isOwnPeak ? new Scale(Math.Max(Own(row), Transient.ListedRange * whole.Size)) : whole;
        return rows.Select(row => new Verdict(Found(row, signal, Words(signal), At(row), Of(row)), At(row)));
    }

    /// <summary>The size that an error is relative to, and whether it stands in for a value that is zero.</summary>
    protected readonly record struct Scale(double Size, bool IsZero = false);

    /// <summary>A finding, and the indices whose errors take its factor.</summary>
    protected sealed record Verdict(Finding Finding, int[] Covered);
}
