using EddyHpc.Sources;

namespace EddyHpc.Cases;

/// <summary>One dataset of a scan: a weighted sum of what its members receive.</summary>
/// <param name="Name">The coil, probe or sensor.</param>
/// <param name="Weights">For each member.</param>
/// <param name="IsField">Whether it is a flux density, and not an impedance.</param>
internal sealed record ScanSignal(string Name, double[] Weights, bool IsField = false)
{
    /// <summary>For a field: the coils' own, which no position changes.</summary>
    public double InAir { get; init; }

    public string Units => IsField ? "T" : "ohm";
}

/// <summary>The positions of some coils that travel as one. Its members are those coils, and then a dipole for each reading of a sensor.</summary>
/// <param name="Coils">Indices of inputs.</param>
/// <param name="Start">The probe's centre before it moves.</param>
/// <param name="Shifts">Each position's distance from there, row after row.</param>
/// <param name="Shape">The count, or the rows and the count.</param>
internal sealed record Scan(int[] Coils, Vec3 Start, Vec3[] Shifts, int[] Shape)
{
    /// <summary>On a circle or a helix, how the probe is turned about its centre in each position.</summary>
    public Mat3[]? Turns { get; init; }

    /// <summary>The current in each coil.</summary>
    public required double[] Drive { get; init; }

    public required ScanSignal[] Signals { get; init; }

    /// <summary>Loops with a moment of 1, whose flux is B along their axis.</summary>
    public Source[] Dipoles { get; init; } = [];

    /// <summary>False if only the flaws' signatures are wanted.</summary>
    public bool IsAbsolute { get; init; } = true;

    /// <summary>The cells that travel too.</summary>
    public int[] Carried { get; init; } = [];

    public int Members => Coils.Length + Dipoles.Length;

    public Vec3 Place(Vec3 point, int position) => Turns is null ? point + Shifts[position] : Start + Shifts[position] + Turns[position] * (point - Start);

    public Source Place(Source source, int position) => Shifts[position] == default && Turns is null ? source : source.Moved(point => Place(point, position), Turns?[position]);

    /// <summary>Each member in each position.</summary>
    public IEnumerable<Source> Placed(Source[] inputs) =>
        from member in Coils.Select(coil => inputs[coil]).Concat(Dipoles)
        from position in Enumerable.Range(0, Shifts.Length)
        select Place(member, position);

    /// <summary>The box round some points in all positions.</summary>
    public Box Sweep(Vec3[] points)
    {
        (var own, var shifts) = (Box.Around(points), Box.Around(Shifts));
        return Turns is null
            ? new Box(own.Low + shifts.Low, own.High + shifts.High)
            : Enumerable.Range(0, Shifts.Length).Select(position => Box.Around([.. points.Select(point => Place(point, position))])).Aggregate((all, box) => all.Union(box));
    }

    public Scan Only(int[] positions) => this with
    {
        Shifts = Array.ConvertAll(positions, position => Shifts[position]),
        Turns = Turns is null ? null : Array.ConvertAll(positions, position => Turns[position]),
        Shape = [positions.Length],
    };
}
