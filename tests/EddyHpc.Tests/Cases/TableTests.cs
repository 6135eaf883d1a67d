using System.Text;
using EddyHpc.Cases.Csv;

namespace EddyHpc.Tests;

/// <summary>Every waveform here is 0, 2 and 1 at 0, 1 and 2 ms. Every list of points is (1, 2, 10) and (3, 4, 10) mm.</summary>
public class TableTests : Sandbox
{
    private const string Seconds = "0,0\n0.001,2\n0.002,1\n", Milliseconds = "0,0\n1,2\n2,1\n", Spaced = "0 0\n1 2\n2 1\n";
    private const string Millimetres = "1,2,10\n3,4,10\n", SpacedMillimetres = "1 2 10\n3 4 10\n";
    private const string Bar = """
        mesh.plate = { from = [0, 0, 0], to = [0.1, 0.01, 0.005], refinement = 0.1, layers = 1, skin_depth = 1 }
        conductor = [{ region = "plate", resistivity = 1.7e-8 }]
        port = [{ name = "feed", from = "xmin", to = "xmax", waveform = "w" }]
        waveform.w = { type = "table", file = "w.csv" }
        transient = { step = 1e-3, steps = 2 }
        output = { report = false, fields = false }
        """;

    private static readonly double[][] Pulse = [[0, 0.001, 0.002], [0, 2, 1]], Points = [[0.001, 0.003], [0.002, 0.004],
        [0.01, 0.01]];

    [TestCase(Seconds)]
    [TestCase("\uFEFFtime,value\r\n0,0\r\n\r\n1e-3,2\r\n2e-3,1\r\n,\r\n")]
    [TestCase("sep=;\nZeit;Wert\n0;0\n;\n0,001;2,0\n0,002;1\n")]
    [TestCase("0\t−0,0\n0,001\t2\n0,002\t1")]
    [TestCase("0,0 0,0\n0,001 2,0\n0,002 1,0")]
    [TestCase("  0   0\n  0.001  2  \n0.002 1 # the tail")]
    [TestCase("\"time\",\"value\"\n\"0\",\"0\"\n\"0,001\",\"2\"\n\"0,002\",\"1\"")]
    [TestCase("# probe 3\nindex,Value,Time (ms)\n1,0,0\n2,2,1\n3,1,2")]
    [TestCase("Current (A),Time (s)\n0,0\n2,0.001\n1,0.002")]
    [TestCase("time (ms),I (MA)\n0,0\n1,2e-6\n2,1e-6")]
    [TestCase("t [us];I(kA)\n0;0\n1000;0,002\n2000;0,001")]
    [TestCase("time (ms),value,note\n0,0,\n1,2,peak\n2,1,")]
    [TestCase("time (ms),value (%)\n0,0\n1,200\n2,100")]
    [TestCase("# time (ms),value\n" + Milliseconds)]
    [TestCase("# time (ms), value\n" + Spaced)]
    [TestCase("# time_ms value\n" + Milliseconds)]
    [TestCase("time (ms) value\n" + Spaced)]
    [TestCase("Time [ms]   Coil current [A]\n" + Spaced)]
    [TestCase("% t / ms I / A\n" + Spaced)]
    [TestCase("TIME_MS,VALUE\n" + Milliseconds)]
    [TestCase("tms,ikA\n-,-\n0,0\n1,0.002\n2,0.001")]
    [TestCase("timeMs,current\n" + Milliseconds)]
    [TestCase("time in milliseconds,current in amperes\n" + Milliseconds)]
    [TestCase("Время (мс),Ток (А)\n" + Milliseconds)]
    [TestCase("time,value\nms,A\n" + Milliseconds)]
    [TestCase("time (ms),value\n# taken on 2024-03-01\n# at 5 V/div\n# by the second probe\n" + Milliseconds)]
    [TestCase("# times are in ms\ntime,value\n" + Milliseconds)]
    [TestCase("Units: ms, A\n" + Milliseconds)]
    [TestCase("# rise 5 us, lift-off (mm): 2\n# Current pulse\n0 0\n0.001 2\n0.002 1\nEND")]
    [TestCase("Date,2024-03-01\nTime,12:30:00\nPoints,3\n" + Seconds)]
    [TestCase("\"time\n(ms)\",\"current\r\n(A)\"\n" + Milliseconds)]
    [TestCase("\"Time\n\n[ms]\n\";value\n0;0\n1;2\n2;1")]
    [TestCase("\"Tube A\ntime (ms),value,note\n0,0,\"\n1,2,\"\n2,1,\"")]
    public void AWaveformReadsAlikeHoweverItWasSaved(string text) => AssertColumns(Waveform(text), Pulse);

    [TestCase("x-axis,1\nsecond,Volt\n-1.0E-03,\n+0.0E+00,+0.0E+00\n+1.0E-03,+2.0E+00\n+2.0E-03,+1.0E+00\n+3.0E-03,\n", Description = "Keysight")]
    [TestCase("Revision:,0\nStart:,0\nPoints:,3\nXInc:,1E-03\nXOrg:,0\nXUnits:,second\nYUnits:,Volt\nDate:,10 DEC 2020\nTime:,10:11:12\nData:,\n0\n2\n1\n")]
    [TestCase("Revision:,0\nXInc:,1E-03\nXUnits:,second\nYUnits:,Volt\nDate:,10 DEC 2020\nTime:,10:11:12\nData:,\n" + Seconds)]
    [TestCase("X,CH1,Start,Increment,\nSequence,Volt,0.000000e+00,1.000000e-03\n0,0.0,\n1,2.0,\n2,1.0,\n", Description = "Rigol")]
    [TestCase("X,CH1,Start,Increment,\nSequence,Volt,-2.2e-02,1.0e-03,\n22,0.0,\n23,2.0,\n24,1.0,\n")]
    [TestCase("X,CH1,\nSecond,Volt,\n0,0,\n1e-3,2,\n2e-3,1,\n")]
    [TestCase("CH1(V),t0 = 0s, tInc = 0.001s,\n0.0,,\n2.0,,\n1.0,,\n")]
    [TestCase("LECROYHDO9404,30152,Waveform\nSegments,1,SegmentSize,3\nSegment,TrigTime,TimeSinceSegment1\n#1,28-Dec-2020 13:34:10,0\nTime,Ampl\n" + Seconds)]
    [TestCase("LECROYHDO9404 30152 Waveform\nSegments 1 SegmentSize 3\nSegment TrigTime TimeSinceSegment1\n#1 28-Dec-2020 13:34:10 0\nTime Ampl\n0 0\n0.001 2\n0.002 1")]
    [TestCase("Record Length,3,,0,0,\nSample Interval,1e-3,,0.001,2000,\nVertical Units,mV,,0.002,1000,\n", Description = "Tektronix")]
    [TestCase("\"Record Length\",3,\"Points\",0,0\n\"Sample Interval\",1e-3,s,0.001,2\n,,,0.002,1\n")]
    [TestCase("Model,MDO3024\n\nPoint Format,Y,\nHorizontal Units,ms,\nSample Interval,1,\nVertical Units,A,\nVertical Scale,0.5,\n,,\nLabel,,\nTIME,CH1\n" + Milliseconds)]
    [TestCase("Record Length,Analog:3\nSample Interval,CH1:0.001\nVertical Units,CH1:V,,\nHorizontal Units,s,,\nSource,CH1\nSecond,Value\n" + Seconds, Description = "Siglent")]
    [TestCase("Time;Channel A\n(ms);(mV)\n\n0,00;0,00\n1,00;2000,00\n2,00;1000,00\n", Description = "PicoScope")]
    [TestCase("time\tV(g)\nStep Information: R=1K  (Run: 1/1)\n0.0e+000\t0\n1.0e-003\t2\n2.0e-003\t1\n", Description = "LTspice")]
    [TestCase("# fs = 1 kHz\nSample,I (mA)\n0,0\n1,2000\n2,1000")]
    public void AnInstrumentsExportIsReadAsSaved(string text) => AssertColumns(Waveform(text), Pulse);

    [TestCase("x-axis,1,2\nsecond,Volt,Volt\n+0.0E+00,+0.0E+00,+5.0E+00\n+1.0E-03,+2.0E+00,+5.0E+00\n+2.0E-03,+1.0E+00,+5.0E+00\n", "[1, 2]")]
    [TestCase("\"Attenuation = \",10,1\n\"Time (s)\",\"Voltage (V)\",\"Voltage (V)\"\n0,0,5\n1E-3,2,5\n2E-3,1,5\n", "[1, 2]")]
    [TestCase("X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,0,1e-3\n0,0,5,\n1,2,5,\n2,1,5,\n", "[1, 2]")]
    [TestCase("CH1(V),CH2(V),t0 = 0s, tInc = 0.001s,\n0,5,,\n2,5,,\n1,5,,\n", "[1]")]
    [TestCase("Vertical Units,mV,V\nTIME,CH1,CH2\n0,0,5\n0.001,2000,5\n0.002,1000,5\n", "[1, 2]")]
    [TestCase("a,,,0,0,5\nb,,,0.001,2,5\nc,,,0.002,1,5\n", "[4, 5]")]
    public void SeveralChannelsAreRefusedWithAdviceThatWorks(string text, string columns)
    {
        Write("w.csv", text);
        Assert.That(Refusal(Case(Bar)), Does.Contain($"columns = {columns}"));
        Assert.That(Drive($"waveform.w.columns={columns}"), Is.EqualTo(Pulse[1]).Within(1e-12));
    }

    [TestCase("x [mm],y [mm],z [mm]\n" + Millimetres)]
    [TestCase("x [mm] y [mm] z [mm]\n" + SpacedMillimetres)]
    [TestCase("# x_mm y_mm z_mm\n" + SpacedMillimetres)]
    [TestCase("# all lengths in mm\n" + SpacedMillimetres)]
    [TestCase("# unit: mm\nx,y,z\n" + Millimetres)]
    [TestCase("x,y,z\nmm,mm,mm\n" + Millimetres)]
    [TestCase("# z,y,x\n0.01,0.002,0.001\n0.01,0.004,0.003")]
    [TestCase("posZ,posY,posX\n0.01,0.002,0.001\n0.01,0.004,0.003")]
    [TestCase("# columns: z y x\n0.01 0.002 0.001\n0.01 0.004 0.003")]
    [TestCase("name,x_err,pos_z (cm),Y (µm),X (m)\nprobe 1,7,1,2000,0.001\nprobe 2,7,1,4000,0.003")]
    public void PointsReadAlikeHoweverTheyWereSaved(string text) => AssertColumns(Read(text, "x", "y", "z"), Points);

    [TestCase("0,1,5\n0,002,-2,5", 1, "decimal commas")]
    [TestCase("0,1\n0,002,-2", 2, "decimal comma")]
    [TestCase("0;1.5\n1,234;2", 2, "one decimal mark")]
    [TestCase("time,value\n0,1.o\n1,2", 2, "holds \"1.o\"")]
    [TestCase("time,value\n0,\n0.001,1\n0.002,0", 2, "is empty")]
    [TestCase("time,value\nabc,0\n0.001,1\n0.002,0", 2, "holds \"abc\"")]
    [TestCase("NaN,NaN\n0.001,1\n0.002,0", 1, "holds \"NaN\"")]
    [TestCase("0\n0.001,1\n0.002,0", 1, "missing number")]
    [TestCase("0,1\n1,\n2,3", 2, "is empty")]
    [TestCase("0,1\n#WERT!,2\n2,3", 2, "holds \"#WERT!\"")]
    [TestCase("0,1\n1,2\n#N/A,#N/A", 3, "holds \"#N/A\"")]
    [TestCase("0,1\n1,9.9e37", 2, "at most 1e20")]
    [TestCase("time value spare\n0 1 7\n1 7\n2 3 7", 3, "missing number")]
    [TestCase("time\tI(L1)\n0\t1\nStep Information: R=2 (Run: 2/2)\n0\t2", 3, "several runs")]
    [TestCase("time [min],value\n0,1", 1, "the unit \"min\"")]
    [TestCase("time_h,value\n0,1", 1, "the unit \"h\"")]
    [TestCase("time (10 ms),value\n0,1", 1, "the unit \"10 ms\"")]
    [TestCase("time,B (kOe)\n0,1", 1, "the unit \"kOe\"")]
    [TestCase("time,value\nms,furlong\n0,1", 2, "the unit \"furlong\"")]
    [TestCase("TIME_MS,I_MA\n0,1", 1, "mega or milli")]
    [TestCase("f (Hz),value\n0,1", 1, "the unit \"Hz\"")]
    [TestCase("# time in us\ntime (ms),value\n0,1", 1, "contradicts \"ms\" on line 2")]
    [TestCase("# the delay was set in ms\n0,1", 1, "may or may not be")]
    [TestCase("Sequence,Volt\n0,1\n1,2", 2, "samples' numbers")]
    [TestCase("0 ms 1 A\n1 ms 2 A", 1, "stands in a row")]
    [TestCase("# rise time\n0 1\n1 2", 2, "may be a title")]
    public void ADamagedOrAmbiguousWaveformIsRefusedWithItsLine(string text, int line, string cause) =>
        Assert.That(Assert.Throws<InputException>(() => Waveform(text)).Message,
            Does.StartWith($"t.csv:{line}: ").And.Contain(cause));

    [TestCase("x,y,z\n0.001,0.002,\n0.003,0.004,0.01", "t.csv:2: column 3 is empty")]
    [TestCase("x,y,z\n#DIV/0!,0.002,0.01\n0.003,0.004,0.01", "t.csv:2: column 1 holds \"#DIV/0!\"")]
    [TestCase("x,y,z (mm)\n" + Millimetres, "but none for x")]
    [TestCase("x (in),y (in),z (in)\n" + Millimetres, "the unit \"in\"")]
    [TestCase("r,theta,z\n" + Millimetres, "cylindrical")]
    [TestCase("# the z, y and x of each probe\n" + Millimetres, "in another order")]
    [TestCase("x,y,z\n", "t.csv: no row has 3 numbers")]
    public void DamagedOrAmbiguousPointsAreRefused(string text, string message) =>
        Assert.That(Assert.Throws<InputException>(() => Read(text, "x", "y", "z")).Message, Does.Contain(message));

    [TestCase("magnitude,phase\n1,2\n3,4", "t.csv:1: the header names a phase")]
    [TestCase("R,X\n1,2\n3,4", "columns = [1, 2]")]
    [TestCase("Bx,By,Bz\n" + Millimetres, "no header names real, imaginary")]
    public void PhasorsInAnotherFormAreRefused(string text, string message) =>
        Assert.That(Assert.Throws<InputException>(() => Read(text, "real", "imaginary")).Message, Does.Contain(message));

    [TestCase("Im,Re\n2,1\n4,3")]
    [TestCase("in phase,quadrature\n1,2\n3,4")]
    public void APhasorsPartsAreFound(string text) => AssertColumns(Read(text, "real", "imaginary"), [[1, 3], [2, 4]]);

    [Test]
    public void AColumnBeyondTheLastIsRefused()
    {
        Write("w.csv", "time value\n" + Spaced);
        Assert.That(Refusal(Case(Bar, "waveform.w.columns=9")), Does.Contain("column 9 is empty"));
    }

    [TestCase("time [min],value\n0,0\n1,2\n2,1", "[0.001, 'A']")]
    [TestCase("Sequence,Volt\n" + Milliseconds, "[1e-3, 'A']")]
    [TestCase("TIME_MS,I_MA\n0,0\n1,2000\n2,1000", "['ms', 'mA']")]
    public void TheCasesUnitsReplaceTheHeaders(string text, string units)
    {
        Write("w.csv", text);
        Assert.That(Refusal(Case(Bar)), Does.Contain("units = ["));
        Assert.That(Drive($"waveform.w.units={units}"), Is.EqualTo(Pulse[1]).Within(1e-12));
    }

    [Test]
    public void TheRunSaysWhatItRead()
    {
        Write("w.csv", "I (kA),time (ms)\n0,0\n#7,0.5\n0.002,1\n0.001,2\n");
        Assert.That(Check(Case(Bar)), Does.Contain(
            "w.csv: 3 rows on lines 2 to 5; time is column 2 \"time (ms)\" in ms, from 0 to 0.002 s; "
            + "value is column 1 \"I (kA)\" in kA, from 0 to 2; not read as data: line 3."));
    }

    [Test]
    public void RowsBeforeZeroAreWarnedOfAndCanBeShiftedAndScaled()
    {
        Write("w.csv", "time,value\n-0.001,0\n0,0.2\n0.001,0.1\n");
        Assert.That(Solve(Bar).Warnings, Has.One.Contains("set shift = 0.001"));
        Assert.That(Drive("waveform.w.shift=0.001", "waveform.w.scale=10"), Is.EqualTo(Pulse[1]).Within(1e-12));
        Assert.That(Printed, Does.Not.Contain("warning"));
    }

    internal static double[][] Read(string text, params string[] names) =>
        new NumberTable("t.csv", Encoding.UTF8.GetBytes(text), new TableRequest(names), RunLog.Silent).Columns;

    private static double[][] Waveform(string text) => Read(text, "time", "value");

    private static void AssertColumns(double[][] found, double[][] expected) =>
        Assert.That(found, Is.EqualTo(expected).Within(1e-15));

    private double[] Drive(params string[] overrides) => Solve(Bar, overrides).Read("/background/transient/drive");
}
