using EddyHpc.Algebra;

namespace EddyHpc.Accuracy.Outputs;

/// <summary>A symmetric matrix between the terminals at each frequency.</summary>
internal abstract class TerminalMatrixOutput(Site site, string name) : ComparedOutput(site, name)
{
    public override bool IsResistive => true;

    protected int Terminals => Problem.Terminals;

    protected override Functional FunctionalOf(int row, int entry) =>
        new Functional.Reaction(Site.Unit(entry / Terminals), Site.Unit(entry % Terminals));

    /// <summary>A signal is the column of its first number.</summary>
    protected override string Words(int signal)
    {
        (int i, int j) = Math.DivRem(signal / 2, Terminals);
        return i == j ? $"{Name} of {NameOf(i)}{Site.InFlaw}" : $"{Name} between {NameOf(j)} and {NameOf(i)}{Site.InFlaw}";
    }

    protected override IEnumerable<Verdict> Verdicts() =>
        from row in Enumerable.Range(0, Rows)
        from i in Enumerable.Range(0, Terminals)
        from j in Enumerable.Range(0, i + 1)
        from verdict in i == j ? Own(row, i) : [Between(row, i, j, MutualScale(row, i, j))]
        select verdict;

    protected abstract IEnumerable<Verdict> Own(int row, int terminal);

    protected abstract Scale MutualScale(int row, int i, int j);

    protected int Entry(int row, int i, int j) => row * Width + 2 * (i * Terminals + j);

    protected string NameOf(int terminal) => Wording.Quote(Problem.Inputs[terminal].Name);

    protected Verdict Between(int row, int i, int j, Scale scale)
    {
        int entry = Entry(row, i, j), mirrored = Entry(row, j, i), signal = entry % Width;
        return new Verdict(Found(row, signal, Words(signal), [entry], scale), [entry, entry + 1, mirrored, mirrored + 1]);
    }
}

/// <summary>Z. A terminal's own resistance and reactance are each judged against itself.</summary>
internal sealed class ImpedanceOutput(Site site) : TerminalMatrixOutput(site, "Z")
{
    // Behind a wall, a mutual Z is the small remainder of its value in air and dZ, and has the solver's error in dZ.
    // So it is judged against this share of dZ, but never against more than that multiple of itself.
    private const double FaintRemainder = 1e-2, MostLeniency = 10;

    private const double Rounding = 1e-11;

    public override bool HasUnlikeParts => true;

    protected override double[] EddyPart()
    {
        double[] change = Site.Read("dZ");
        bool IsOfCoils(int entry) => Math.Min(entry / Terminals, entry % Terminals) >= Problem.Ports.Length;
        return [.. Values.Select((value, index) => IsOfCoils(index % Width / 2) ? change[index] : value)];
    }

    protected override IEnumerable<Verdict> Own(int row, int terminal)
    {
        Verdict Of(ComplexPart part, string words, int index)
        {
            var scale = new Scale(Math.Max(Math.Abs(Values[index]), Rounding * Size(Values, index)));
            return new Verdict(Found(row, index % Width, $"the {words} of {NameOf(terminal)}{Site.InFlaw}", [index], scale, part), [index]);
        }
        int entry = Entry(row, terminal, terminal);
        return [Of(ComplexPart.Real, "resistance", entry), Of(ComplexPart.Imaginary, "reactance", entry + 1)];
    }

    protected override Scale MutualScale(int row, int i, int j)
    {
        int entry = Entry(row, i, j);
        var driven = Matrix.Of(Terminals, 1, (input, _) => input == j ? 1 : 0);
        double natural = Site.CouplingAt(row).Natural(i, driven);
        Scale scale = ScaleOf([entry], natural);
        double lenient = Math.Min(FaintRemainder * Size(Eddy, entry), MostLeniency * Size(Values, entry));
        return scale with { Size = Math.Max(scale.Size, lenient) };
    }
}

/// <summary>dZ: what the part adds to the coils' Z.</summary>
internal sealed class ImpedanceChangeOutput(Site site) : TerminalMatrixOutput(site, "dZ")
{
    protected override IEnumerable<Verdict> Own(int row, int terminal) =>
        [Between(row, terminal, terminal, new Scale(Size(Values, Entry(row, terminal, terminal))))];

    protected override Scale MutualScale(int row, int i, int j) =>
        ScaleOf([Entry(row, i, j)], Math.Sqrt(Size(Values, Entry(row, i, i)) * Size(Values, Entry(row, j, j))));
}
