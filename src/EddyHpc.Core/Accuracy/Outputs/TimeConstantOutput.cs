namespace EddyHpc.Accuracy.Outputs;

/// <summary>The time constants, each against itself. Those of ideal conductors are infinite, and have no error.</summary>
internal sealed class TimeConstantOutput(Site site) : ComparedOutput(site, "tau")
{
    public override GoalKind Kind => GoalKind.Mode;

    protected override string Words(int signal) => $"the time constant of mode {signal + 1}{Site.InFlaw}";

    protected override Functional FunctionalOf(int row, int entry) => new Functional.TimeConstant(row);

    protected override IEnumerable<Verdict> Verdicts() =>
        from mode in Enumerable.Range(0, Rows)
        where double.IsFinite(Values[mode])
        select new Verdict(Found(mode, 0, Words(mode), [mode], new Scale(Values[mode])), [mode]);
}
