using System.Numerics;
using EddyHpc.Sources;

namespace EddyHpc.Circuits;

/// <summary>In the order in which a normal tree takes them.</summary>
internal enum BranchKind
{
    Voltage,
    Capacitor,
    Resistor,
    Inductor,
    Current,
}

/// <summary>An element between two nodes. Its current flows through it from the first to the second, and its voltage is positive at the first.</summary>
/// <param name="Kind">A coil or a port is an inductor.</param>
/// <param name="Name">As the case has it.</param>
/// <param name="From">The first node.</param>
/// <param name="To">The second.</param>
/// <param name="Place">Where it was written.</param>
internal sealed record Branch(BranchKind Kind, string Name, string From, string To, string Place)
{
    public const string Ground = "0";

    /// <summary>In ohms, henries or farads.</summary>
    public double Value { get; init; }

    /// <summary>A capacitor's voltage or an inductor's current at t = 0.</summary>
    public double? Initial { get; init; }

    /// <summary>For a coil or a port, its index among the inputs.</summary>
    public int? Input { get; init; }

    /// <summary>A source's value in time.</summary>
    public Source? Signal { get; init; }

    /// <summary>A source's value in the frequency analysis, if it has one.</summary>
    public Complex? Phasor { get; init; }

    /// <summary>SPICE knows no case, and has two names for the ground.</summary>
    public static string Node(string name) => name.ToLowerInvariant() is var lower and not "gnd" ? lower : Ground;
}

/// <summary>The coupling factor between two inductors of a netlist.</summary>
internal sealed record Coupling(string First, string Second, double Factor, string Place);
