using System.Globalization;

namespace EddyHpc.Tests;

/// <summary>
/// One table, written in seeded random styles. It must give its numbers, or if it is damaged, those or a refusal.
/// </summary>
public class TablePropertyTests
{
    private const int Tables = 3000;

    private static readonly string[] Titles =
    [
        "Bench 2, second try", "Model,DSO-X 2024A", "Sample Interval,2e-3", "\"Attenuation = \",10,1", "Record Length;5;Points",
        "Date: 2024-03-01 10:11:12", "exported by the logger", "Vertical Scale,50 mV/div", "----------", "Shot 12 of 40",
    ];

    private static readonly string[] Spoilt = ["", "#DIV/0!", "#N/A", "NaN", "1.o", "abc", "--", "1e", "∞", "#¡VALOR!"];
    private static readonly string[] LabelForms = ["{0} ({1})", "{0} [{1}]", "{0}({1})", "{0}_{1}", "{0}/{1}", "{0} in {1}"];

    private static readonly Column[] Waveform =
    [
        new("time", [0, 0.00125, 0.002, 0.0045, 0.007], [("s", 1), ("ms", 1e-3), ("us", 1e-6), ("µs", 1e-6)]),
        new("value", [0.5, -2.25, 40, 3, 0.125], [("A", 1), ("mA", 1e-3), ("kA", 1e3), ("MA", 1e6), ("mV", 1e-3)]),
    ];

    private static readonly (string, double)[] Lengths = [("m", 1), ("cm", 1e-2), ("mm", 1e-3), ("um", 1e-6)];
    private static readonly Column[] Points =
    [
        new("x", [0.001, -0.0035, 0, 0.25, 2], Lengths), new("y", [0.002, 0.004, 1, -0.5, 0.0125], Lengths), new("z",
            [0.01, 0.01, 0.03, 0, -1], Lengths),
    ];

    [Test]
    public void AnUndamagedTableGivesItsNumbers([Values] bool isWaveform)
    {
        Column[] columns = isWaveform ? Waveform : Points;
        for (int seed = 0; seed < Tables; seed++)
        {
            string text = Written(columns, new Random(seed), isDamaged: false);
            Assert.That(() => AssertNumbers(text, columns), Throws.Nothing, text);
        }
    }

    [Test]
    public void ADamagedTableGivesItsNumbersOrIsRefused([Values] bool isWaveform)
    {
        Column[] columns = isWaveform ? Waveform : Points;
        int refused = 0;
        for (int seed = 0; seed < Tables; seed++)
        {
            try
            {
                AssertNumbers(Written(columns, new Random(seed), isDamaged: true), columns);
            }
            catch (InputException error)
            {
                Assert.That(error.Message, Does.Match(@"^t\.csv:\d+: [^\n]+$"));
                refused++;
            }
        }
        // Damage in a spare column does no harm.
        Assert.That(refused, Is.InRange(Tables / 2, Tables - 1));
    }

    private static void AssertNumbers(string text, Column[] columns)
    {
        double[][] found = TableTests.Read(text, [.. columns.Select(column => column.Name)]);
        Assert.That(found, Is.EqualTo(columns.Select(column => column.Values)).Within(1e-12), text);
    }

    private static string Written(Column[] columns, Random random, bool isDamaged)
    {
        T Any<T>(params T[] choices) => choices[random.Next(choices.Length)];
        string separator = Any(",", ", ", ";", "\t", "|", " ", "   "), comment = Any("#", "# ", "% ", "// ");
        string mark = separator[0] == ',' ? "." : Any(".", ",");
        string format = Any("0.############", "0.000000e+00"), form = Any(LabelForms);
        bool hasNames = random.Next(5) > 0, hasUnits = hasNames && random.Next(4) > 0, hasUnitRow = hasUnits && random.Next(4) == 0;

        List<(string Name, string Unit, string[] Fields)> written = [];
        foreach (Column column in columns)
        {
            (string unit, double size) = hasUnits ? Any(column.Units) : ("", 1);
            string[] fields =
                [.. column.Values.Select(value => (value / size).ToString(format, CultureInfo.InvariantCulture)
                    .Replace(".", mark))];
            written.Add((hasUnits && !hasUnitRow
                ? string.Format(CultureInfo.InvariantCulture, form, column.Name, unit)
                : column.Name, $"({unit})", fields));
        }
        if (hasNames)
        {
            (string, string, string[])[] spare = [("index", "(-)", ["1", "2", "3", "4", "5"]),
                ("gain", "(-)", ["7", "7", "8", "8", "9"]), ("note", "(-)", ["a", "b", "peak", "d", "e"])];
            written = [.. written.Concat(spare.Where(_ => random.Next(3) == 0)).OrderBy(_ => random.Next())];
        }

        List<string>[] rows = [.. Enumerable.Range(0, columns[0].Values.Length)
            .Select(row => written.Select(column => column.Fields[row]).ToList())];
        if (isDamaged)
        {
            Damage(rows[Any(0, 0, 2, rows.Length - 1)], random);
        }

        string headerMark = Any("", "", comment), ending = separator.Trim() == "" ? "" : Any("", "", separator);
        List<string> lines = [.. Titles.Where(_ => random.Next(8) == 0).Select(title => Any("", comment) + title)];
        if (hasNames)
        {
            lines.Add(headerMark + string.Join(separator, written.Select(column => column.Name)));
        }
        if (hasUnitRow)
        {
            lines.Add(headerMark + string.Join(separator, written.Select(column => column.Unit)));
        }
        foreach (List<string> row in rows)
        {
            lines.AddRange(Any<string[]>([], [], [], [], [""], [$"{comment}checked twice"]));
            lines.Add(string.Join(separator, row) + ending);
        }
        return string.Join(Any("\n", "\r\n"), lines);
    }

    private static void Damage(List<string> row, Random random)
    {
        int column = random.Next(row.Count);
        switch (random.Next(6))
        {
            case 0:
                row.RemoveAt(column);
                break;
            case 1:
                row.Insert(column, "5");
                break;
            default:
                row[column] = Spoilt[random.Next(Spoilt.Length)];
                break;
        }
    }

    private sealed record Column(string Name, double[] Values, (string Text, double Size)[] Units);
}
