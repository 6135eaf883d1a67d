using EddyHpc.Algebra;
using EddyHpc.Circuits;
using EddyHpc.Meshes;
using EddyHpc.Sources;

namespace EddyHpc.Cases;

/// <summary>A case, checked and bound to its mesh. It is the same on every rank, and nothing changes it.</summary>
internal sealed record Problem
{
    /// <summary>The case file's name, for messages.</summary>
    public required string Origin { get; init; }

    /// <summary>The case as TOML, with its defaults filled in.</summary>
    public required string Text { get; init; }

    /// <summary>A hash of that text and of the files that it names.</summary>
    public required string Fingerprint { get; init; }

    public required Solid Solid { get; init; }

    /// <summary>The cells that were solved on, if the solid's are only pieces of them for pictures.</summary>
    public int? SolvedCells { get; init; }

    /// <summary>The skin depth that the mesh is graded to, if it comes from the plate generator.</summary>
    public required double? PlateSkinDepth { get; init; }

    /// <summary>The background, then one for each flaw.</summary>
    public required Configuration[] Configurations { get; init; }

    /// <summary>The susceptibility of each cell with the cores alone.</summary>
    public required double[] Cores { get; init; }

    public required Electrode[] Electrodes { get; init; }
    public required Port[] Ports { get; init; }

    /// <summary>The ports' leads, then the coils, then the uniform fields.</summary>
    public required Source[] Inputs { get; init; }

    /// <summary>How many inputs have a voltage: the ports and the coils.</summary>
    public required int Terminals { get; init; }

    /// <summary>The circuit that drives some terminals, whose amplitudes are then 0. Null if all currents are given.</summary>
    public Network? Network { get; init; }

    /// <summary>The bodies whose force and torque are wanted.</summary>
    public ForceBody[] Forces { get; init; } = [];

    /// <summary>The scans that leave the cells where they are.</summary>
    public required Scan[] Scans { get; init; }

    /// <summary>The others.</summary>
    public Scan[] CarriedScans { get; init; } = [];

    /// <summary>How many mixtures of the positions may stand for them all, where only signatures are wanted.</summary>
    public int ScanDirections { get; init; }

    /// <summary>How the report turns and scales the scans' signatures, if it does.</summary>
    public Calibration? Calibration { get; init; }

    public required Sensor[] Sensors { get; init; }
    public required CrossSection[] CrossSections { get; init; }

    /// <summary>The regions that the conductors list, whose losses are given one by one.</summary>
    public required CellSet[] Regions { get; init; }

    public required Studies Studies { get; init; }
    public required SolverSettings Solver { get; init; }
    public required OutputSettings Output { get; init; }

    /// <summary>The outputs that must meet the accuracy.</summary>
    public OutputChoice Judged { get; init; } = OutputChoice.All;

    /// <summary>The frequencies of a transient's spectra, if it has any with an error.</summary>
    public double[] Tones => Studies.Transient is { Times: null } && Sensors.Length > 0 && Network is null
        && Array.Find(Inputs, input => input.Amplitude != 0 && input.Waveform.IsMultisine) is { } driven
        ? [.. driven.Waveform.Terms.Select(term => term.Hz)]
        : [];

    /// <summary>All that is given in time: the inputs, and then the circuit's sources.</summary>
    public Source[] Signals => [.. Inputs, .. Network?.Signals ?? []];

    /// <summary>The inputs' own resistances, on a diagonal. No model holds them.</summary>
    public Matrix WireResistance => Matrix.Of(Inputs.Length, Inputs.Length, (i, j) => i == j ? Inputs[i].Resistance : 0);

    public bool IsMagnetic => Configurations.Any(configuration => configuration.Materials.Length > 0);

    /// <summary>Whether there are only sources, and no part.</summary>
    public bool IsInAir => Solid.Cells.Length == 0;

    public bool HasIdealConductors => Configurations.Any(configuration => configuration.Resistivity.Contains(0));

    /// <summary>Whether the transient has a sample at a jump of a current, which only the fastest modes can follow.</summary>
    public bool HasJumps => Studies.Transient is { } transient
        && Inputs.Concat(Network?.Branches.Where(branch => branch.Kind == BranchKind.Current).Select(branch => branch.Signal!) ?? [])
            .Any(input => input.Amplitude != 0 && input.Waveform.Knots.Any(knot => knot.Jump != 0 && transient.SamplesJump(knot.Time)));

    public int SensorValues => Sensors.Sum(sensor => sensor.Values);

    /// <summary>The outputs that are linear in the current: every sensor's values, then each cross-section's current.</summary>
    public int Probes => SensorValues + CrossSections.Length;

    /// <summary>The members of all scans in each of their positions.</summary>
    public int ScanColumns => Scans.Sum(scan => scan.Members * scan.Shifts.Length);

    /// <summary>The inputs, and then each member of a scan in each position.</summary>
    public Source[] PlacedSources => [.. Inputs, .. Scans.SelectMany(scan => scan.Placed(Inputs))];

    public IEnumerable<Scan> AllScans => Scans.Concat(CarriedScans);

    /// <summary>Whether a scan gives only signatures, which takes a modal model.</summary>
    public bool NeedsModel => AllScans.Any(scan => !scan.IsAbsolute);

    /// <summary>The count of the mixtures that stand for the positions; 0 if every position is solved for.</summary>
    public int SketchWidth => ScanColumns > 2 * ScanDirections && !IsMagnetic && Scans.All(scan => !scan.IsAbsolute && scan.Dipoles.Length == 0) ? ScanDirections : 0;

    public bool EverConducts(int cell) => Configurations.Any(configuration => configuration.Conducts(cell));

    public Range ProbesOf(int sensor) => Sensors.Take(sensor).Sum(earlier => earlier.Values)..Sensors.Take(sensor + 1).Sum(earlier => earlier.Values);
}

/// <summary>The conductor with one flaw, or with none.</summary>
/// <param name="Name">The flaw's name, or "background".</param>
/// <param name="Resistivity">For each cell; infinite where it does not conduct.</param>
/// <param name="ClosedFaces">The faces of a closed crack.</param>
internal sealed record Configuration(string Name, double[] Resistivity, IReadOnlySet<int> ClosedFaces)
{
    public const string Background = "background";

    /// <summary>For each cell, χ: its relative permeability less 1.</summary>
    public double[] Susceptibility { get; init; } = new double[Resistivity.Length];

    /// <summary>The regions that have magnetic cells.</summary>
    public MagneticMaterial[] Materials { get; init; } = [];

    /// <summary>The least <see cref="SkinResistivity"/> of a conductor that is not ideal; infinite if there is none.</summary>
    public double LeastSkinResistivity =>
        Enumerable.Range(0, Resistivity.Length).Select(SkinResistivity).Where(value => value > 0).DefaultIfEmpty(double.PositiveInfinity).Min();

    public bool Conducts(int cell) => cell >= 0 && double.IsFinite(Resistivity[cell]);

    public bool IsMagnetic(int cell) => cell >= 0 && Susceptibility[cell] > 0;

    /// <summary>Whether a cell is anything but air.</summary>
    public bool Fills(int cell) => Conducts(cell) || IsMagnetic(cell);

    public bool Differs(int cell, Configuration other, int otherCell) =>
        Resistivity[cell] != other.Resistivity[otherCell] || Susceptibility[cell] != other.Susceptibility[otherCell];

    /// <summary>ρ/μr: the resistivity of a non-magnetic metal with the same skin depth.</summary>
    public double SkinResistivity(int cell) => Resistivity[cell] / (1 + Susceptibility[cell]);

    public double SkinDepth(int cell, double hz) => Physics.SkinDepth(SkinResistivity(cell), hz);

    /// <summary>B over M in a magnetic cell.</summary>
    public double FluxDensityFactor(int cell) => Physics.Mu0 * (1 + 1 / Susceptibility[cell]);
}

/// <summary>A magnetic region, and the B in tesla above which it is no longer linear; infinite if the case gives none.</summary>
internal sealed record MagneticMaterial(string Name, int[] Cells, double Saturation);

internal sealed record Electrode(string Name, int[] Faces, Vec3 Center);

/// <summary>A current that enters at the electrode with index From, and leaves at To.</summary>
internal sealed record Port(string Name, int From, int To)
{
    /// <summary>In place of electrodes, the section of a closed ring that the current crosses.</summary>
    public CrossSection? Cut { get; init; }
}

/// <summary>Some cells, or else the coil that is an input, and the point that the torque is taken about.</summary>
internal sealed record ForceBody(string Name, int[] Cells, int? Coil, Vec3 About)
{
    /// <summary>The force, the torque, and the virial ∫ x·f. No symmetry silences that, so it tells what is small for the others.</summary>
    public const int Parts = 7;
}

/// <summary>The amplitude, and the phase in degrees, that one flaw's indication is set to.</summary>
internal sealed record Calibration(string Flaw, double Amplitude, double Phase);

internal sealed record CellSet(string Name, int[] Cells)
{
    /// <summary>Its name in a dataset's path.</summary>
    public string Link => LinkOf(Name);

    /// <summary>A name from a mesh may hold a slash, which would start a group.</summary>
    public static string LinkOf(string name) =>
        name == "." ? "%2E" : name.Replace("%", "%25", StringComparison.Ordinal).Replace("/", "%2F", StringComparison.Ordinal);
}

/// <summary>A surface whose current is wanted. A sign is +1 where the face's normal is the surface's.</summary>
internal sealed record CrossSection(string Name, (int Face, int Sign)[] Faces);

/// <summary>Points where B is wanted.</summary>
/// <param name="Name">Its name in the case.</param>
/// <param name="Points">The positions.</param>
/// <param name="Component">The name of the one component to give, if not all three.</param>
/// <param name="IncludesSources">Whether the sources' own field is added to the conductor's.</param>
internal sealed record Sensor(string Name, Vec3[] Points, string? Component, bool IncludesSources)
{
    public int Values => Points.Length * (Component is null ? 3 : 1);

    /// <summary>The trailing axes of its datasets.</summary>
    public int[] Shape => Component is null ? [Points.Length, 3] : [Points.Length];

    /// <summary>The point and direction of each value, in the order of the datasets.</summary>
    public IEnumerable<(Vec3 Point, Vec3 Direction)> Readings => Points.SelectMany(point => Directions(point).Select(direction => (point, direction)));

    private Vec3[] Directions(Vec3 point) => Component switch
    {
        null => [Vec3.UnitX, Vec3.UnitY, Vec3.UnitZ],
        "radial" => [(point with { Z = 0 }).Unit],
        "azimuthal" => [Vec3.UnitZ.Cross(point).Unit],
        _ => [Vec3.Axis(Component[0] - 'x')],
    };
}
